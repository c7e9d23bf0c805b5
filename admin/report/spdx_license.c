/* Licences in SPDX's terms. */
#include "admin/report/spdx.h"

#include "repository/license.h"

#define OWN_LICENSE "LicenseRef-"

static bool is_id_character(char c)
{
    return is_letter(c) || is_digit(c) || c == '.' || c == '-';
}

char *spdx_name(struct arena *arena, const char *text)
{
    char *name = arena_copy(arena, text);
    for (char *c = name; *c; c++)
        if (!is_id_character(*c))
            *c = '-';
    return name;
}

static bool is_operator(const char *token)
{
    return text_equal(token, "AND") || text_equal(token, "OR") || text_equal(token, "WITH");
}

static bool is_license_id(const char *token)
{
    const char *end = token;
    while (is_id_character(*end))
        end++;
    return end > token && !end[*end == '+'] && !is_operator(token) && !text_equal(token, "CLOSED");
}

/* Only the grammar is checked: SPDX's list of licences grows every few months. */
static bool is_expression(struct words tokens)
{
    bool wants_operand = true;
    size_t depth = 0;
    FOR_EACH (token, tokens) {
        if (wants_operand && text_equal(*token, "("))
            depth++;
        else if (!wants_operand && depth && text_equal(*token, ")"))
            depth--;
        else if (wants_operand ? is_license_id(*token) : is_operator(*token))
            wants_operand = !wants_operand;
        else
            return false;
    }
    return !wants_operand && !depth;
}

/* SPDX wants the text of each licence that is not on its list. */
static void add_text(struct arena *arena, const struct meta *meta, const char *id, json_t *texts)
{
    for (size_t i = 0; i < json_array_size(texts); i++)
        if (text_equal(json_string_value(json_object_get(json_array_get(texts, i), "licenseId")),
                       id))
            return;
    struct buffer text = {0};
    FOR_EACH (file, meta->license_files)
        license_read_text(arena, meta, file, &text);
    json_t *object = json_add_object(texts);
    json_put_text(object, "licenseId", id);
    json_put_text(object, "name", meta->license);
    json_put_text(object, "extractedText", text.length ? buffer_text(&text) : meta->license);
    buffer_free(&text);
}

const char *spdx_license(struct arena *arena, const struct meta *meta, json_t *texts)
{
    if (!meta->license)
        return "NOASSERTION";
    const char *spaced =
        text_replace(arena, text_replace(arena, meta->license, "(", " ( "), ")", " ) ");
    struct words tokens = words_split(arena, spaced);
    if (!is_expression(tokens)) {
        const char *id = arena_format(arena, OWN_LICENSE "%s", spdx_name(arena, meta->license));
        add_text(arena, meta, id, texts);
        return id;
    }
    FOR_EACH (token, tokens)
        if (text_starts_with(*token, OWN_LICENSE))
            add_text(arena, meta, *token, texts);
    return meta->license;
}
