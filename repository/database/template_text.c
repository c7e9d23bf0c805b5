#include "repository/database/template_text.h"

#include "support/source.h"

struct reader {
    struct template_text *result;
    struct arena *arena;
};

static void on_configuration(struct script_call *call)
{
    if (script_expect(call, 2, "NAME { ... }"))
        script_run_body(call, 2);
}

static void on_package(struct script_call *call)
{
    struct reader *reader = call->data;
    size_t index = 1;
    while (index < call->count && script_word(call, index).at[0] == '-')
        index++;
    if (index == call->count)
        return;
    struct template_package package = {
        script_copy_word(call, index, reader->arena), script_place(call), {0}};
    if (call->source.at) {
        /* A word's extent leaves out a closing quote or brace. */
        const char *text = reader->result->text;
        size_t name_end = script_extent(call, call->words[index].source).end;
        size_t end = script_extent(call, call->words[call->count - 1].source).end;
        package.version.start = name_end + (text[name_end] == '"' || text[name_end] == '}');
        package.version.end = script_extent(call, call->source).end;
        while (package.version.end > end && strchr("; \t\n", text[package.version.end - 1]))
            package.version.end--;
        if (package.version.start > package.version.end)
            package.version.start = package.version.end;
    }
    vector_push(reader->arena, &reader->result->packages, package);
}

static void on_other(struct script_call *call)
{
    (void)call;
}

static const struct script_command commands[] = {
    {"cdl_configuration", on_configuration, 0},
    {"package", on_package, 0},
};

static const struct script_language language = {commands, COUNT_OF(commands), on_other};

bool template_text_read(struct template_text *result, struct repository_context context,
                        const char *path)
{
    struct buffer text = {0};
    bool read = source_read(path, &text, context.diagnostics);
    *result = (struct template_text){.text = buffer_finish(&text, context.arena)};
    return read &&
           script_run_text(script_new(context.host), span_of(result->text), (struct place){path, 1},
                           &language, &(struct reader){result, context.arena});
}
