/* Licences in SPDX's terms. */
#include "admin/report/spdx.h"

#include "repository/meta/license.h"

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

static const json_t *find_text(const json_t *texts, const char *id)
{
    for (size_t i = 0; i < json_array_size(texts); i++) {
        const json_t *entry = json_array_get(texts, i);
        if (text_equal(json_string_value(json_object_get(entry, "licenseId")), id))
            return entry;
    }
    return NULL;
}

/*
 * SPDX wants the text of each licence that is not on its list. Two vendors may use one name for
 * different terms, so the identifier that is returned may have a number added.
 */
static const char *add_text(struct arena *arena, const struct meta *meta, const char *wanted,
                            const char *name, json_t *texts)
{
    struct buffer text = {0};
    FOR_EACH (file, meta->license_files)
        license_read_text(arena, meta, file, &text);
    json_t *entry = json_object();
    json_put_text(entry, "name", name);
    json_put_text(entry, "extractedText", text.length ? buffer_text(&text) : name);
    buffer_free(&text);

    const char *id = wanted;
    for (unsigned n = 2;; id = arena_format(arena, "%s-%u", wanted, n++)) {
        json_put_text(entry, "licenseId", id);
        const json_t *known = find_text(texts, id);
        if (!known)
            json_array_append(texts, entry);
        if (!known || json_equal(known, entry))
            break;
    }
    json_decref(entry);
    return id;
}

const char *spdx_license(struct arena *arena, const struct meta *meta, json_t *texts)
{
    if (!meta->license)
        return "NOASSERTION";
    const char *spaced =
        text_replace(arena, text_replace(arena, meta->license, "(", " ( "), ")", " ) ");
    struct words tokens = words_split(arena, spaced);
    if (!is_expression(tokens))
        return add_text(arena, meta,
                        arena_format(arena, OWN_LICENSE "%s", spdx_name(arena, meta->license)),
                        meta->license, texts);
    FOR_EACH (token, tokens)
        if (text_starts_with(*token, OWN_LICENSE))
            *token = add_text(arena, meta, *token, *token + strlen(OWN_LICENSE), texts);
    spaced = words_join(arena, tokens, " ");
    return text_replace(arena, text_replace(arena, spaced, "( ", "("), " )", ")");
}
