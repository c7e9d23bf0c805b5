#include "builder/plan/make_text.h"

#include <stdlib.h>

#include "support/process.h"

enum { DEEPEST_EXPANSION = 32, MOST_ARGUMENTS = 3 };

static void expand_into(struct make_scope *scope, struct buffer *out, struct span text, int depth);

static const char *expand_span(struct make_scope *scope, struct span text, int depth)
{
    struct buffer out = {0};
    expand_into(scope, &out, text, depth + 1);
    return buffer_finish(&out, scope->arena);
}

static const char *find_variable(struct make_scope *scope, const char *name)
{
    FOR_EACH (variable, scope->overrides)
        if (text_equal(variable->name, name))
            return variable->text;
    FOR_EACH (variable, scope->variables)
        if (text_equal(variable->name, name))
            return variable->text;
    const char *value = getenv(name);
    if (!value && scope->is_strict)
        scope->unsupported = name;
    if (!value || !*value || !scope->sandbox || script_host_allows_env(scope->sandbox, name))
        return value ? value : "";
    words_add(scope->arena, &scope->hidden, name);
    return arena_format(scope->arena, "$${%s}", name);
}

/* The length up to the first `stop` that is not inside a further pair of brackets. */
static size_t length_until(struct span text, char stop)
{
    size_t length = 0;
    for (int depth = 0; length < text.length && (depth || text.at[length] != stop); length++) {
        depth += text.at[length] == '(' || text.at[length] == '{';
        depth -= depth && (text.at[length] == ')' || text.at[length] == '}');
    }
    return length;
}

static struct span skip(struct span text, size_t count)
{
    count = count < text.length ? count : text.length;
    return (struct span){text.at + count, text.length - count};
}

/* Expands `count` arguments. The last takes all that is left, commas included. */
static void expand_arguments(struct make_scope *scope, struct span text, const char **arguments,
                             size_t count, int depth)
{
    for (size_t i = 0; i < count; i++) {
        size_t length = i + 1 < count ? length_until(text, ',') : text.length;
        arguments[i] = expand_span(scope, (struct span){text.at, length}, depth);
        text = skip(text, length + 1);
    }
}

static const char *filter(struct arena *arena, const char *wanted_text, const char *text)
{
    struct words wanted = words_split(arena, wanted_text);
    struct words all = words_split(arena, text);
    struct words kept = {0};
    FOR_EACH (word, all)
        if (words_contain(wanted, *word))
            vector_push(arena, &kept, *word);
    return words_join(arena, kept, " ");
}

/* NULL if it is not supported. */
static const char *call_function(struct make_scope *scope, struct span name, struct span text,
                                 int depth)
{
    const char *arguments[MOST_ARGUMENTS];
    if (span_is(name, "shell"))
        return arena_format(scope->arena, "$(%s)", expand_span(scope, text, depth));
    if (span_is(name, "filter")) {
        expand_arguments(scope, text, arguments, 2, depth);
        return strchr(arguments[0], '%') ? NULL : filter(scope->arena, arguments[0], arguments[1]);
    }
    expand_arguments(scope, text, arguments, 3, depth);
    if (span_is(name, "subst") && *arguments[0])
        return text_replace(scope->arena, arguments[2], arguments[0], arguments[1]);
    if (span_is(name, "if"))
        return arguments[0][strspn(arguments[0], " \t")] ? arguments[1] : arguments[2];
    return NULL;
}

static void expand_reference(struct make_scope *scope, struct buffer *out, struct span inside,
                             int depth)
{
    struct span name = {inside.at, length_until(inside, ' ')};
    const char *result = NULL;
    if (depth < DEEPEST_EXPANSION && name.length < inside.length)
        result = call_function(scope, name, skip(inside, name.length + 1), depth);
    else if (depth < DEEPEST_EXPANSION && length_until(inside, ':') == inside.length)
        result = expand_span(scope, span_of(find_variable(scope, expand_span(scope, name, depth))),
                             depth);
    if (result)
        buffer_add(out, result);
    else
        scope->unsupported = arena_format(scope->arena, "$(%.*s)", (int)inside.length, inside.at);
}

static void expand_into(struct make_scope *scope, struct buffer *out, struct span text, int depth)
{
    /* A variable that refers to itself would otherwise take for ever to reach the depth limit. */
    if (scope->unsupported && depth > DEEPEST_EXPANSION / 2)
        return;
    for (const char *dollar; text.length && (dollar = memchr(text.at, '$', text.length));) {
        buffer_add_bytes(out, text.at, (size_t)(dollar - text.at));
        text = skip(text, (size_t)(dollar - text.at) + 1);
        char next = text.length ? *text.at : '$';
        struct span inside = {text.at, 1};
        text = skip(text, 1);
        if (next == '(' || next == '{') {
            inside = (struct span){text.at, length_until(text, next == '(' ? ')' : '}')};
            text = skip(text, inside.length + 1);
        }
        if (next == '$')
            buffer_add_char(out, '$');
        else
            expand_reference(scope, out, inside, depth);
    }
    buffer_add_bytes(out, text.at, text.length);
}

const char *make_expand(struct make_scope *scope, const char *text)
{
    return strchr(text, '$') ? expand_span(scope, span_of(text), 0) : text;
}

const char *make_literal(struct arena *arena, const char *text)
{
    return text_replace(arena, text, "$", "$$");
}

const char *make_shell_word(struct arena *arena, const char *text)
{
    return shell_needs_quotes(text) ? make_literal(arena, shell_join(arena, WORDS(text))) : text;
}

size_t make_arguments_length(const char *text)
{
    size_t round = length_until(span_of(text), ')'), curly = length_until(span_of(text), '}');
    return round < curly ? round : curly;
}

void make_print_assignment(struct buffer *out, const char *name, const char *operator_text,
                           const char *text)
{
    buffer_add_all(out, name, " ", operator_text, " ");
    for (const char *hash; (hash = strchr(text, '#')); text = hash + 1) {
        buffer_add_bytes(out, text, (size_t)(hash - text));
        for (const char *before = hash; before > text && before[-1] == '\\'; before--)
            buffer_add_char(out, '\\');
        buffer_add(out, "\\#");
    }
    buffer_add_all(out, text, text_ends_with(text, "\\") ? "$()\n" : "\n");
}
