#include "builder/toolchain/doctor/pattern.h"

#include <locale.h>

enum { LONGEST_PATTERN = 500 };

/* Sources are bytes, whatever the user's locale. Returns the locale to go back to. */
static locale_t use_c_locale(void)
{
    static locale_t c_locale;
    if (!c_locale)
        c_locale = must_have_memory(newlocale(LC_ALL_MASK, "C", NULL));
    return uselocale(c_locale);
}

static int compile(regex_t *compiled, const char *text)
{
    locale_t users = use_c_locale();
    int error = regcomp(compiled, text, REG_EXTENDED | REG_NEWLINE);
    uselocale(users);
    return error;
}

/* glibc takes exponential time or memory over back-references and stacked repetitions. */
static const char *costly_part(const char *pattern)
{
    for (const char *at = pattern; *at; at++) {
        if (*at == '\\' && at[1]) {
            if (is_digit(*++at))
                return "it has a back-reference";
        } else if (*at == '{') {
            return "it has a counted repetition; write \\{ for a brace";
        } else if (strchr("*+?", *at) && at[1] && strchr("*+?", at[1]) &&
                   (*at == '+' || at[1] == '+')) {
            return "it repeats a repetition";
        }
    }
    return strlen(pattern) > LONGEST_PATTERN ? "it is longer than 500 bytes" : NULL;
}

const char *pattern_fault(struct arena *arena, const char *pattern)
{
    const char *costly = costly_part(pattern);
    if (costly)
        return costly;
    regex_t compiled;
    int error = compile(&compiled, pattern);
    if (!error) {
        regfree(&compiled);
        return NULL;
    }
    char message[100];
    regerror(error, &compiled, message, sizeof message);
    return arena_copy(arena, message);
}

/* The last character of the bracket expression that starts here. */
static const char *end_of_brackets(const char *at)
{
    at += at[1] == '^' ? 2 : 1;
    for (at += *at == ']'; *at != ']'; at++)
        if (*at == '[' && strchr(":.=", at[1]))
            at = strstr(at + 2, (char[]){at[1], ']', '\0'}) + 1;
    return at;
}

/* Takes the longest run of letters that stands outside all groups, and is not optional. */
static void choose_literal(struct pattern *pattern, const char *text)
{
    size_t depth = 0, run = 0;
    for (const char *at = text; *at; at++) {
        bool is_optional = at[1] && strchr("*?", at[1]);
        run = !depth && is_name_character(*at) && !is_optional ? run + 1 : 0;
        if (run > strlen(pattern->literal) && run < sizeof pattern->literal)
            memcpy(pattern->literal, at + 1 - run, run);
        if (*at == '\\')
            at++;
        else if (*at == '[')
            at = end_of_brackets(at);
        else if (*at == '(')
            depth++;
        else if (*at == ')' && depth)
            depth--;
        else if (*at == '|' && !depth) {
            pattern->literal[0] = '\0';
            return;
        }
    }
}

void pattern_compile(struct pattern *pattern, const char *text)
{
    *pattern = (struct pattern){0};
    if (compile(&pattern->compiled, text) != 0)
        must_have_memory(NULL);
    choose_literal(pattern, text);
}

void pattern_free(struct pattern *pattern)
{
    regfree(&pattern->compiled);
}

bool pattern_next(const struct pattern *pattern, const char *text, struct match *match)
{
    struct span last = match->groups[0];
    if (last.at && !last.at[last.length])
        return false;
    const char *from = last.at ? last.at + (last.length ? last.length : 1) : text;
    regmatch_t found[COUNT_OF(match->groups)];
    int flags = from > text && from[-1] != '\n' ? REG_NOTBOL : 0;
    if (!strstr(from, pattern->literal))
        return false;
    locale_t users = use_c_locale();
    int outcome = regexec(&pattern->compiled, from, COUNT_OF(found), found, flags);
    uselocale(users);
    if (outcome != 0)
        return false;
    for (size_t i = 0; i < COUNT_OF(found); i++)
        match->groups[i] =
            found[i].rm_so < 0
                ? span_of("")
                : (struct span){from + found[i].rm_so, (size_t)(found[i].rm_eo - found[i].rm_so)};
    return true;
}

bool pattern_occurs(const char *pattern, const char *text)
{
    struct pattern compiled;
    pattern_compile(&compiled, pattern);
    bool occurs = pattern_next(&compiled, text, &(struct match){0});
    pattern_free(&compiled);
    return occurs;
}

void pattern_expand(struct buffer *out, const char *replacement, const struct match *match)
{
    for (const char *at = replacement; *at; at++) {
        if (*at != '\\' || !at[1]) {
            buffer_add_char(out, *at);
        } else if (is_digit(*++at)) {
            struct span group = match->groups[*at - '0'];
            buffer_add_bytes(out, group.at, group.length);
        } else {
            buffer_add_char(out, *at == 'n' ? '\n' : *at);
        }
    }
}
