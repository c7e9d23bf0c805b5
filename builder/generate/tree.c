#include "builder/generate/tree.h"

#include <errno.h>

#include "builder/generate/graph.h"
#include "builder/plan/finder.h"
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
        const char *path = path_join(&writer->arena, prefix, file->path);
        if (!tree_replace_file(path, span_of(file->content), writer->diagnostics))
            return false;
        /* Sources read these, so a build must not go on with one that has been altered. */
        vector_push(&writer->arena, &writer->record.outputs,
                    file_state_stamped(&writer->arena, path));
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

static bool check_places(struct arena *arena, const struct plan *plan,
                         struct diagnostics *diagnostics)
{
    bool has_line_end = strchr(plan->prefix, '\n') || strchr(plan->program, '\n');
    struct table roots = {0};
    FOR_EACH (package, plan->packages) {
        has_line_end = has_line_end || strchr((*package)->sources, '\n');
        /* `make clean` would delete the sources. Stamps tell, whatever the paths look like. */
        if (table_add(arena, &roots, (*package)->root) &&
            text_equal(file_stamp(arena, (*package)->root), file_stamp(arena, "."))) {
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

/* What the stored plan names is removed before that plan is replaced, so none is ever orphaned. */
static bool replace_plan(struct writer *writer)
{
    struct buffer text = {0};
    plan_print(writer->plan, &text);
    note_output(writer, PLAN_FILE);
    bool replaced = file_has_content(PLAN_FILE, buffer_span(&text));
    if (!replaced) {
        tree_remove_stale(writer->plan);
        replaced = tree_replace_file(PLAN_FILE, buffer_span(&text), writer->diagnostics);
    }
    buffer_free(&text);
    return replaced;
}

/* The record goes last, so that a build repeats a run that was cut short. */
static bool write_all(struct writer *writer)
{
    const struct plan *plan = writer->plan;
    if (plan->generator == GENERATOR_MAKE)
        makefile_print(plan, &writer->text);
    else if (!ninja_print(plan, (struct make_variables){0}, &writer->text, writer->diagnostics))
        return false;
    if (!replace_plan(writer) || !write_text(writer, build_file_name(plan->generator)) ||
        !write_install_tree(writer) || !write_packages(writer))
        return false;
    compile_commands_print(plan, &writer->text);
    if (!write_text(writer, "compile_commands.json"))
        return false;
    writer->record.command = plan->build_tree;
    writer->record.inputs = plan->finder->watched;
    record_print(&writer->record, &writer->text);
    return write_text(writer, TREE_RECORD);
}

bool tree_write(const struct plan *plan, struct diagnostics *diagnostics)
{
    struct writer writer = {.plan = plan, .diagnostics = diagnostics, .record = EMPTY_RECORD};
    bool written = check_places(&writer.arena, plan, diagnostics) && write_all(&writer);
    if (written)
        warn_of_awkward_places(plan, diagnostics);
    buffer_free(&writer.text);
    arena_free(&writer.arena);
    return written;
}

enum generator tree_generator(void)
{
    struct plan old = {0};
    bool has_ninja = file_exists(build_file_name(GENERATOR_NINJA)) && plan_load(&old, ".");
    plan_free(&old);
    return has_ninja ? old.generator : GENERATOR_MAKE;
}
