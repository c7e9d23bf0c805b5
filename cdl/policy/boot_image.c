#include "cdl/policy/boot_image.h"

#include "repository/database/repository.h"
#include "support/files.h"
#include "support/path.h"
#include "support/source.h"
#include "support/tcl/splice.h"

#define LIBRARY "libextras.a"

struct editor {
    struct repository_context context;
    const char *directory;
    struct splices *splices; /* of the file being read */
    struct table files;      /* those that have been read */
    bool has_library;
};

static const struct script_language language;

static void replace(struct script_call *call, struct extent extent, const char *replacement)
{
    struct editor *editor = call->data;
    if (extent.end) {
        vector_push(editor->context.arena, editor->splices, (struct splice){extent, replacement});
        return;
    }
    script_error(call, "cannot send the objects to " LIBRARY ", since Tcl computes this line");
    report_hint(call->diagnostics, "ramFS needs it written out");
}

static void replace_word(struct script_call *call, size_t index, const char *replacement)
{
    if (!span_is(script_word(call, index), replacement))
        replace(call, script_extent(call, call->words[index].source), replacement);
}

static void on_entity(struct script_call *call)
{
    if (call->count == 3)
        script_run_body(call, 2);
}

static void on_package(struct script_call *call)
{
    struct editor *editor = call->data;
    if (call->count != 3 || !script_run_body(call, 2) || editor->has_library)
        return;
    size_t start = script_extent(call, call->words[2].source).start;
    /* No line moves, since a licence's sum may be of some lines of this file. */
    replace(call, (struct extent){start, start}, " library " LIBRARY " ;");
}

static void on_library(struct script_call *call)
{
    struct editor *editor = call->data;
    editor->has_library = true;
    if (call->count > 1)
        replace_word(call, call->count - 1, LIBRARY);
}

/* Options come first, may be abbreviated, and all take a value. */
static void on_objects(struct script_call *call)
{
    struct editor *editor = call->data;
    for (size_t i = 1; i < call->count; i++) {
        char *word = script_copy_word(call, i, editor->context.arena);
        if (word[0] != '-' || text_equal(word, "--"))
            return;
        char *value = strchr(word, '=');
        if (value)
            *value = '\0';
        else if (++i == call->count)
            return;
        if (text_abbreviates(word + strspn(word, "-"), "library"))
            replace_word(call, i, value ? "-library=" LIBRARY : LIBRARY);
    }
}

static bool edit_file(struct editor *editor, struct script *script, const char *name)
{
    struct repository_context context = editor->context;
    const char *path = package_find_script(context.arena, editor->directory, name);
    if (!path || !path_stays_below(name))
        return report_error(context.diagnostics, NOWHERE, "the package has no CDL file %s", name);
    if (!table_add(context.arena, &editor->files, path))
        return true;
    struct buffer content = {0};
    struct splices splices = {0};
    struct splices *outer = editor->splices;
    bool fine = source_read(path, &content, context.diagnostics);
    const char *text = buffer_finish(&content, context.arena);
    editor->splices = &splices;
    fine =
        fine && script_run_text(script, span_of(text), (struct place){name, 1}, &language, editor);
    editor->splices = outer;
    if (!fine || !splices.count)
        return fine;
    return file_replace(path, span_of(splices_apply(context.arena, text, splices)), REGENERABLE) ||
           report_errno(context.diagnostics, "write", path);
}

static void on_script(struct script_call *call)
{
    struct editor *editor = call->data;
    if (call->count > 1)
        edit_file(editor, call->script,
                  script_copy_word(call, call->count - 1, editor->context.arena));
}

static void ignore(struct script_call *call)
{
    (void)call;
}

static const struct script_command commands[] = {
    {"cdl_package", on_package, 0},  {"cdl_component", on_entity, 0}, {"cdl_option", on_entity, 0},
    {"cdl_interface", on_entity, 0}, {"library", on_library, 0},      {"compile", on_objects, 0},
    {"make_object", on_objects, 0},  {"script", on_script, 0},
};

static const struct script_language language = {commands, COUNT_OF(commands), ignore};

bool boot_image_edit_cdl(struct repository_context context, const char *directory,
                         const char *script)
{
    struct editor editor = {.context = context, .directory = directory};
    return edit_file(&editor, script_new(context.host), script);
}
