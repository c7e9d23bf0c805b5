#include "cdl/tree/tree.h"

#include <errno.h>

#include "cdl/tree/finder.h"
#include "cdl/tree/graph.h"
#include "support/path.h"

struct writer {
    struct arena arena;
    const struct plan *plan;
    struct diagnostics *diagnostics;
    struct buffer text;
    struct record record;
};

bool tree_replace_file(const char *path, struct span content, struct diagnostics *diagnostics)
{
    if (file_replace(path, content, REGENERABLE))
        return true;
    struct arena arena = {0};
    bool written = errno == ENOENT && directory_make(path_directory(&arena, path)) &&
                   file_replace(path, content, REGENERABLE);
    if (!written)
        report_errno(diagnostics, "write", path);
    arena_free(&arena);
    return written;
}

static void note_output(struct writer *writer, const char *path)
{
    vector_push(&writer->arena, &writer->record.outputs,
                (struct file_state){path, STAMP_PRESENT, ""});
}

/* Writes the text that has been printed, and starts a new one. */
static bool write_text(struct writer *writer, const char *path)
{
    struct span text = buffer_span(&writer->text);
    writer->text.length = 0;
    note_output(writer, path);
    return tree_replace_file(path, text, writer->diagnostics);
}

static bool write_install_tree(struct writer *writer)
{
    const char *prefix = writer->plan->prefix;
    FOR_EACH (file, writer->plan->files) {
        buffer_add(&writer->text, file->content);
        if (!write_text(writer, path_join(&writer->arena, prefix, file->path)))
            return false;
    }
    const char *lib = path_join(&writer->arena, prefix, "lib");
    note_output(writer, lib);
    return directory_make(lib) || report_errno(writer->diagnostics, "create", lib);
}

static bool write_packages(struct writer *writer)
{
    bool uses_make = writer->plan->generator == GENERATOR_MAKE;
    FOR_EACH (package, writer->plan->packages) {
        const char *directory = (*package)->directory;
        if (uses_make) {
            package_makefile_print(*package, &writer->text);
            if (!write_text(writer, path_join(&writer->arena, directory, "makefile")))
                return false;
        } else if (directory_make(directory)) {
            note_output(writer, directory);
        } else {
            return report_errno(writer->diagnostics, "create", directory);
        }
    }
    if (uses_make)
        package_rules_print(writer->plan, &writer->text);
    return !uses_make || write_text(writer, PACKAGE_RULES_FILE);
}

static bool check_places(const struct plan *plan, struct diagnostics *diagnostics)
{
    bool has_line_end = strchr(plan->prefix, '\n') || strchr(plan->program, '\n');
    FOR_EACH (package, plan->packages) {
        has_line_end = has_line_end || strchr((*package)->sources, '\n');
        if (text_equal((*package)->root, plan->build_tree)) {
            report_error(diagnostics, NOWHERE, "the build tree cannot be the repository itself");
            return report_hint(diagnostics, "work in another directory, or give --builddir");
        }
    }
    return !has_line_end ||
           report_error(diagnostics, NOWHERE, "a build cannot use a path with a line end in it");
}

static void warn_of_awkward_places(const struct plan *plan, struct diagnostics *diagnostics)
{
    FOR_EACH (step, plan->steps) {
        const char *places[] = {plan->prefix, step->package->sources};
        for (size_t i = 0; i < COUNT_OF(places); i++) {
            if (!path_is_awkward(places[i]))
                continue;
            report_warning(diagnostics, NOWHERE,
                           "custom steps, such as those of %s, may fail on the path '%s'",
                           step->package->name, places[i]);
            report(diagnostics, SEVERITY_HINT, NOWHERE,
                   "if one does, use a path without spaces or special characters");
            return;
        }
    }
}

/* The plan goes first and the record last, so that a run which is cut short leaves no orphans. */
static bool write_all(struct writer *writer, const struct plan *old, struct span build_file)
{
    const struct plan *plan = writer->plan;
    if (old)
        tree_remove_stale(plan, old);
    plan_print(plan, &writer->text);
    if (!write_text(writer, PLAN_FILE) || !write_install_tree(writer) || !write_packages(writer))
        return false;
    compile_commands_print(plan, &writer->text);
    if (!write_text(writer, "compile_commands.json") ||
        !tree_replace_file(plan->generator == GENERATOR_MAKE ? "makefile" : "build.ninja",
                           build_file, writer->diagnostics))
        return false;
    writer->record.command = plan->build_tree;
    writer->record.inputs = plan->finder->watched;
    record_print(&writer->record, &writer->text);
    return write_text(writer, TREE_RECORD);
}

bool tree_write(const struct plan *plan, const struct plan *old, struct diagnostics *diagnostics)
{
    if (!check_places(plan, diagnostics))
        return false;
    warn_of_awkward_places(plan, diagnostics);
    struct writer writer = {.plan = plan, .diagnostics = diagnostics, .record = EMPTY_RECORD};
    struct buffer build_file = {0};
    bool written = true;
    if (plan->generator == GENERATOR_MAKE)
        makefile_print(plan, &build_file);
    else
        written = ninja_print(plan, (struct make_variables){0}, &build_file, diagnostics);
    written = written && write_all(&writer, old, buffer_span(&build_file));
    buffer_free(&build_file);
    buffer_free(&writer.text);
    arena_free(&writer.arena);
    return written;
}
