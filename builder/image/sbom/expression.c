#include "builder/image/sbom/expression.h"

#include "builder/image/sbom/prose.h"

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

static struct words tokens_of(struct arena *arena, const char *text)
{
    return words_split(arena,
                       text_replace(arena, text_replace(arena, text, "(", " ( "), ")", " ) "));
}

static bool is_operator(const char *token)
{
    return text_equal(token, "AND") || text_equal(token, "OR") || text_equal(token, "WITH");
}

static bool is_name(const char *token)
{
    const char *end = token;
    while (is_id_character(*end))
        end++;
    return end > token && !end[*end == '+'] && !is_operator(token);
}

static bool follows_with(struct words tokens, size_t index)
{
    return index && text_equal(tokens.at[index - 1], "WITH");
}

/* SPDX 2.3 has no way to name an exception that it does not list. */
static bool is_expression(const struct knowledge *knowledge, struct words tokens)
{
    bool wants_operand = true;
    size_t depth = 0;
    for (size_t i = 0; i < tokens.count; i++) {
        const char *token = tokens.at[i];
        if (follows_with(tokens, i) &&
            (!is_name(tokens.at[i - 2]) || follows_with(tokens, i - 2) ||
             !knowledge_spelling(knowledge, &knowledge->exceptions, token)))
            return false;
        if (wants_operand && text_equal(token, "("))
            depth++;
        else if (!wants_operand && depth && text_equal(token, ")"))
            depth--;
        else if (wants_operand ? is_name(token) : is_operator(token))
            wants_operand = !wants_operand;
        else
            return false;
    }
    return !wants_operand && !depth;
}

static const struct own_license *find_own(const struct own_licenses *own, const char *id)
{
    FOR_EACH (license, *own)
        if (text_equal(license->id, id))
            return license;
    return NULL;
}

static const char *own_id(struct arena *arena, struct own_licenses *own, const char *name,
                          const char *text)
{
    if (text_starts_with(name, OWN_LICENSE) && name[strlen(OWN_LICENSE)])
        name += strlen(OWN_LICENSE);
    text = *text ? text : name;
    const char *wanted = text_concatenate(arena, OWN_LICENSE, spdx_name(arena, name));
    struct own_license fresh = {wanted, name, text, prose_phrase(arena, text)};
    for (unsigned n = 2;; fresh.id = arena_format(arena, "%s-%u", wanted, n++)) {
        const struct own_license *known = find_own(own, fresh.id);
        if (!known)
            vector_push(arena, own, fresh);
        if (!known || text_equal(known->words, fresh.words))
            return fresh.id;
    }
}

static const char *listed_license(const struct knowledge *knowledge, const char *token)
{
    bool or_later = text_ends_with(token, "+");
    const char *name =
        knowledge_spelling(knowledge, &knowledge->licenses,
                           arena_copy_part(knowledge->arena, token, strlen(token) - or_later));
    return name && or_later ? text_concatenate(knowledge->arena, name, "+") : name;
}

const char *license_expression(const struct knowledge *knowledge, struct own_licenses *own,
                               const char *written, const char *text)
{
    struct arena *arena = knowledge->arena;
    struct words tokens = tokens_of(arena, written);
    if (!is_expression(knowledge, tokens))
        return own_id(arena, own, written, text);
    for (size_t i = 0; i < tokens.count; i++) {
        const char *token = tokens.at[i];
        if (!is_name(token))
            continue;
        const char *listed = follows_with(tokens, i)
                                 ? knowledge_spelling(knowledge, &knowledge->exceptions, token)
                                 : listed_license(knowledge, token);
        tokens.at[i] = listed ? listed : own_id(arena, own, token, text);
    }
    const char *spaced = words_join(arena, tokens, " ");
    return text_replace(arena, text_replace(arena, spaced, "( ", "("), " )", ")");
}

const char *license_conjunction(struct arena *arena, struct words expressions)
{
    struct words terms = {0};
    FOR_EACH (expression, expressions)
        words_add(arena, &terms, *expression);
    words_sort(&terms);
    FOR_EACH (term, terms)
        if (terms.count > 1 && strstr(*term, " OR "))
            *term = text_concatenate(arena, "(", *term, ")");
    return terms.count ? words_join(arena, terms, " AND ") : NULL;
}

struct words license_names(struct arena *arena, const char *expression)
{
    struct words tokens = tokens_of(arena, expression);
    struct words names = {0};
    for (size_t i = 0; i < tokens.count; i++)
        if (is_name(tokens.at[i]) && !follows_with(tokens, i))
            vector_push(arena, &names, tokens.at[i]);
    return names;
}
