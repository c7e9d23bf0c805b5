/* What a handler can ask about its call, and Tcl's syntax for those who write it. */
#include "support/tcl/script_internal.h"

#include "support/nearest.h"
#include "support/source.h"
#include "support/tcl/literal.h"

/* A word's value in Tcl's encoding. */
static struct span tcl_text(struct script_call *call, size_t index)
{
    struct script_word *word = &call->words[index];
    if (word->source.at && !word->text.at)
        word->text = literal_value(&call->script->run->arena, word);
    return word->text;
}

struct span script_word(struct script_call *call, size_t index)
{
    struct script_run *run = call->script->run;
    struct span text = tcl_text(call, index);
    if (run->is_ascii && run_contains(run, text.at))
        return text;
    return bytes_from_tcl(&run->arena, text);
}

char *script_copy_word(struct script_call *call, size_t index, struct arena *arena)
{
    struct span word = script_word(call, index);
    return arena_copy_part(arena, word.at, word.length);
}

bool script_split_word(struct script_call *call, size_t index, struct arena *arena,
                       struct words *elements)
{
    struct arena *scratch = &call->script->run->arena;
    struct span list = tcl_text(call, index);
    Tcl_Size count;
    const char **parts;
    if (Tcl_SplitList(NULL, arena_copy_part(scratch, list.at, list.length), &count, &parts) !=
        TCL_OK) {
        struct span name = script_word(call, 0);
        script_error(call, "`%.*s` needs a well-formed list", (int)name.length, name.at);
        return report_hint(call->diagnostics, "check its quotes and braces");
    }
    for (Tcl_Size i = 0; i < count; i++) {
        struct span part = bytes_from_tcl(scratch, span_of(parts[i]));
        vector_push(arena, elements, arena_copy_part(arena, part.at, part.length));
    }
    Tcl_Free((void *)parts);
    return true;
}

/* Where a word lies in the file. One that came through Tcl is sought by its text. */
static const char *locate(const struct script_call *call, size_t index)
{
    const struct script_word *word = &call->words[index];
    struct span delegated = call->script->run->delegated;
    if (word->source.at || !word->text.at || !delegated.at)
        return word->source.at;
    return memmem(delegated.at, delegated.length, word->text.at, word->text.length);
}

struct place script_word_place(const struct script_call *call, size_t index)
{
    return run_place(call->script->run, locate(call, index));
}

struct place script_place(const struct script_call *call)
{
    if (call->source.at)
        return run_place(call->script->run, call->source.at);
    const char *position = locate(call, call->count - 1);
    return run_place(call->script->run, position ? position : locate(call, 0));
}

static size_t offset_of(struct script_run *run, const char *position)
{
    size_t wanted = (size_t)(position - run->text.at);
    if (run->is_ascii)
        return wanted;
    for (; run->measured < wanted; run->measured++)
        run->escapes += is_escaped_byte(run->text.at + run->measured);
    while (run->measured > wanted)
        run->escapes -= is_escaped_byte(run->text.at + --run->measured);
    return wanted - run->escapes * (ESCAPED_BYTE_LENGTH - 1);
}

struct extent script_extent(const struct script_call *call, struct span source)
{
    struct script_run *run = call->script->run;
    if (!source.at || !run_contains(run, source.at))
        return (struct extent){0};
    size_t start = offset_of(run, source.at);
    return (struct extent){start, offset_of(run, source.at + source.length)};
}

size_t script_computations(const struct script *script)
{
    return script->computations;
}

bool script_run_body(struct script_call *call, size_t index)
{
    const struct script_word *word = &call->words[index];
    /* In braces only backslash-newline is replaced, and that means the same when left alone. */
    if (word->is_braced)
        return script_walk(call->script, word->source);
    struct span body = tcl_text(call, index);
    const char *in_file = word->source.at ? NULL : locate(call, index);
    return script_walk(call->script, in_file ? (struct span){in_file, body.length} : body);
}

bool script_expect(struct script_call *call, size_t arguments, const char *usage)
{
    if (call->count == arguments + 1)
        return true;
    struct span name = script_word(call, 0);
    script_error(call, "`%.*s` takes %zu argument%s, not %zu", (int)name.length, name.at, arguments,
                 plural_ending(arguments), call->count - 1);
    return report_hint(call->diagnostics, "write: %.*s %s", (int)name.length, name.at, usage);
}

void script_reject(struct script_call *call)
{
    struct script_run *run = call->script->run;
    const struct script_language *language = run->index->language;
    struct nearest nearest = {.wanted = script_copy_word(call, 0, &run->arena)};
    if (nearest.wanted[strspn(nearest.wanted, " \t")] == '\n') {
        report_error(call->diagnostics, script_word_place(call, 0),
                     "a body stands where a command should");
        report_hint(call->diagnostics, "in Tcl, a body opens on the line of its command");
        return;
    }
    report_error(call->diagnostics, script_word_place(call, 0), "unknown command `%.80s`",
                 nearest.wanted);
    if (nearest.wanted[0] == '}') {
        report_hint(call->diagnostics, "this brace closes nothing: look for one too many above");
        return;
    }
    const char *stray = describe_stray_text(nearest.wanted);
    if (stray) {
        report_hint(call->diagnostics, "%s", stray);
        return;
    }
    for (size_t i = 0; i < language->count; i++)
        if (!text_equal(language->commands[i].name, nearest.wanted))
            nearest_offer(&nearest, language->commands[i].name);
    nearest_hint(&nearest, call->diagnostics);
}

bool script_is_complete(const char *text)
{
    return Tcl_CommandComplete(text) != 0;
}

static bool braces_balance(const char *text)
{
    long open = 0;
    for (; *text && open >= 0; text++)
        open += (*text == '{') - (*text == '}');
    return open == 0;
}

void script_quote(struct buffer *out, const char *text)
{
    size_t plain = strcspn(text, " \t\n\v\f\r\x1a{}\\$\"[]#;");
    if (plain && !text[plain] && !starts_with_typographic_quote(text)) {
        buffer_add_bytes(out, text, plain);
        return;
    }
    /* Balanced braces stay bare, which is how the original tools write them. */
    const char *special = braces_balance(text) ? "\\$\"[]" : "\\$\"[]{}";
    buffer_add_char(out, '"');
    for (; *text; text++) {
        /* The reader would change these, or take them for an unfinished merge. */
        if (*text == '\r' || *text == '\x1a' || text_starts_with(text, "\n<<<<<<< ")) {
            buffer_format(out, "\\%03o", *text);
            continue;
        }
        if (strchr(special, *text))
            buffer_add_char(out, '\\');
        buffer_add_char(out, *text);
    }
    buffer_add_char(out, '"');
}

char *script_join_list(struct arena *arena, struct words words)
{
    char *merged = Tcl_Merge((Tcl_Size)words.count, words.at);
    char *list = arena_copy(arena, merged);
    Tcl_Free(merged);
    return list;
}
