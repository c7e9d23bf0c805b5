/* Removing what was made for an earlier plan and has no place in the present one. */
#include "builder/jobs/jobs.h"

#include <errno.h>
#include <unistd.h>

#include "builder/generate/generate.h"
#include "builder/plan/rows.h"
#include "support/subtree.h"

struct sweep {
    struct state *state;
    const struct plan *plan;
    struct diagnostics *diagnostics;
    struct table wanted;  /* files, and the names of records */
    bool is_first_format; /* the first release did not record what it wrote */
};

/* Steps rely on these two, even while they are empty. */
static bool always_exists(const char *below_prefix)
{
    return text_equal(below_prefix, "/lib") || text_equal(below_prefix, "/include/pkgconf");
}

static bool is_removable(const struct plan *plan, const char *path)
{
    if (*path == '/')
        return path_is_within(path, plan->prefix) && !text_equal(path, plan->prefix) &&
               !path_climbs_out(path + strlen(plan->prefix)) &&
               !always_exists(path + strlen(plan->prefix));
    FOR_EACH (package, plan->packages)
        if (text_equal(path, (*package)->directory))
            return false;
    return !text_equal(path, ".") && !text_equal(path, STATE_DIRECTORY) && !path_climbs_out(path);
}

/* Removes a file, and the parents left empty. A parent may be a link of the user's, which stays. */
static void remove_unless_wanted(struct sweep *sweep, const char *path, bool is_parent)
{
    if (table_get(&sweep->wanted, path) || !is_removable(sweep->plan, path))
        return;
    if (is_parent ? rmdir(path) == 0 || errno == ENOENT
                  : owned_remove(sweep->state, file_at(sweep->state, path), sweep->diagnostics))
        remove_unless_wanted(sweep, path_directory(&sweep->state->arena, path), true);
}

/* No build may have got to write what a plan names, and then a text there is the user's. */
static void remove_planned(struct sweep *sweep, const char *path)
{
    struct state *state = sweep->state;
    struct file *file = file_at(state, arena_copy(&state->arena, path));
    if (!table_get(&sweep->wanted, path) &&
        (sweep->is_first_format || !owned_is_unknown(state, file) || !file_is_text(state, file)))
        remove_unless_wanted(sweep, file->path, file_look(state, file) == FILE_DIRECTORY);
}

static void keep(struct sweep *sweep, const char *path)
{
    table_add(&sweep->state->arena, &sweep->wanted, path);
}

typedef void file_visitor(struct sweep *sweep, const char *path);

/* A compiler that was killed leaves files that no record names. */
static void visit_object(struct sweep *sweep, const struct plan_compilation *compilation,
                         file_visitor *visit)
{
    const char *object = compilation_object(&sweep->state->arena, compilation);
    visit(sweep, object);
    visit(sweep, text_concatenate(&sweep->state->arena, object, ".dep"));
}

static void visit_files(struct sweep *sweep, const struct plan *plan, file_visitor *visit)
{
    struct arena *arena = &sweep->state->arena;
    /* An install tree that has been left for another keeps its content. */
    if (text_equal(plan->prefix, sweep->plan->prefix)) {
        FOR_EACH (file, plan->files)
            visit(sweep, path_join(arena, plan->prefix, file->path));
        FOR_EACH (export, plan->exports)
            visit(sweep, path_join(arena, plan->prefix, export->destination));
        FOR_EACH (archive, plan->archives)
            visit(sweep, arena_format(arena, "%s/lib/%s", plan->prefix, archive->name));
        FOR_EACH (test, plan->tests)
            visit(sweep, path_join(arena, plan->prefix, test_program(arena, test)));
    }
    FOR_EACH (compilation, plan->compilations)
        visit_object(sweep, compilation, visit);
    FOR_EACH (test, plan->tests)
        visit_object(sweep, &test->compilation, visit);
    FOR_EACH (program, plan->programs) {
        struct words files = program_files(arena, program);
        FOR_EACH (file, files)
            visit(sweep, *file);
        FOR_EACH (compilation, program->compilations)
            visit_object(sweep, compilation, visit);
        visit(sweep, program->package->directory);
    }
    FOR_EACH (package, plan->packages) {
        if (plan->generator == GENERATOR_MAKE)
            visit(sweep, path_join(arena, (*package)->directory, "makefile"));
        visit(sweep, (*package)->directory);
    }
    visit(sweep, build_file_name(plan->generator));
}

/* An object's record has the object's name. */
static void keep_records(struct sweep *sweep, const struct plan *plan)
{
    struct arena *arena = &sweep->state->arena;
    FOR_EACH (archive, plan->archives)
        keep(sweep, record_of_archive(arena, archive->name));
    FOR_EACH (tool, plan->host_tools)
        if (*tool->sources)
            keep(sweep, text_concatenate(arena, RECORD_OF_HOST_TOOL, tool->name));
    FOR_EACH (step, plan->steps)
        keep(sweep, record_of_step(arena, step));
    FOR_EACH (test, plan->tests)
        keep(sweep, text_concatenate(arena, RECORD_OF_PROGRAM, test_program(arena, test)));
    FOR_EACH (program, plan->programs) {
        struct words files = program_files(arena, program);
        FOR_EACH (file, files)
            keep(sweep, text_concatenate(arena, RECORD_OF_PROGRAM, *file));
    }
}

/* A file that the job has altered goes too, so that the job that made it runs again. */
static void remove_record(struct sweep *sweep, const struct record *record)
{
    for (size_t i = record->outputs.count; i > 0; i--) {
        const struct output *output = &record->outputs.at[i - 1];
        if (output->role == OUTPUT_ALTERED && is_removable(sweep->plan, output->file->path))
            owned_remove(sweep->state, output->file, sweep->diagnostics);
        else if (output->role == OUTPUT_MADE)
            remove_unless_wanted(sweep, output->file->path, false);
    }
    record_forget(sweep->state, record->name);
}

/* The first release kept a file for each record. Its steps' outputs go, to be made and known again.
 */
static enum walk remove_first_format(void *data, const struct subtree_entry *entry)
{
    struct sweep *sweep = data;
    char *position = text_starts_with(entry->name, "step-")
                         ? rows_read(entry->arena, entry->path, "cdlkit record 1")
                         : NULL;
    for (struct row row; position && rows_next(&position, &row);) {
        struct file *file = file_at(sweep->state, arena_copy(&sweep->state->arena, row.at[1]));
        if (text_equal(row.at[0], "out") &&
            (!*row.at[3] || text_equal(file_value(sweep->state, file), row.at[3])))
            remove_unless_wanted(sweep, file->path, false);
    }
    if (text_ends_with(entry->name, ".job"))
        subtree_remove(entry->path);
    return WALK_ON;
}

void remove_stale(struct state *state, const struct plan *plan, struct diagnostics *diagnostics)
{
    struct sweep sweep = {.state = state, .plan = plan, .diagnostics = diagnostics};
    struct records records = records_list(state);
    struct plan old;
    visit_files(&sweep, plan, keep);
    keep_records(&sweep, plan);
    FOR_EACH (record, records)
        if (!table_get(&sweep.wanted, (*record)->name))
            remove_record(&sweep, *record);
    bool has_old = plan_load(&old, ".");
    sweep.is_first_format = has_old && file_exists(STATE_DIRECTORY "/tree.job");
    if (sweep.is_first_format) {
        subtree_walk(STATE_DIRECTORY, remove_first_format, &sweep);
        FOR_EACH (package, old.packages)
            subtree_walk((*package)->directory, remove_first_format, &sweep);
    }
    if (has_old) {
        owned_recognize(state, installed_headers(state, &old));
        visit_files(&sweep, &old, remove_planned);
    }
    plan_free(&old);
}
