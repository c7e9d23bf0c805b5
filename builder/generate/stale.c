/* Removing what was made for an earlier plan and has no place in the present one. */
#include "builder/generate/tree.h"

#include <errno.h>
#include <stdio.h>

#include "builder/generate/graph.h"
#include "builder/generate/record.h"
#include "support/path.h"

struct sweep {
    struct arena arena;
    const struct plan *plan;
    struct table wanted;
    const char *moved_prefix; /* where P was, if it has moved with the build tree */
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

/* Removes a file or an empty directory in the plan's trees, and the parents left empty. */
static void remove_output(const struct plan *plan, const char *path)
{
    struct arena arena = {0};
    while (is_removable(plan, path) && (remove(path) == 0 || errno == ENOENT))
        path = path_directory(&arena, path);
    arena_free(&arena);
}

typedef void belonging_visitor(struct sweep *sweep, const char *path);

/* A compiler that was killed leaves files that no record names. */
static void visit_object(struct sweep *sweep, const char *object, belonging_visitor *visit)
{
    visit(sweep, object);
    visit(sweep, arena_format(&sweep->arena, "%s.d", object));
    visit(sweep, record_of_object(&sweep->arena, object));
}

/* Visits the files that a plan names, and the records, which name the rest. */
static void visit_belongings(struct sweep *sweep, const struct plan *plan, belonging_visitor *visit)
{
    struct arena *arena = &sweep->arena;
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
        visit_object(sweep, compilation_object(arena, compilation), visit);
    FOR_EACH (test, plan->tests) {
        const char *object = compilation_object(arena, &test->compilation);
        visit(sweep, record_of_program(arena, object));
        visit_object(sweep, object, visit);
    }
    FOR_EACH (archive, plan->archives)
        visit(sweep, record_of_archive(arena, archive->name));
    FOR_EACH (step, plan->steps)
        visit(sweep, record_of_step(arena, step));
    FOR_EACH (package, plan->packages) {
        if (plan->generator == GENERATOR_MAKE)
            visit(sweep, path_join(arena, (*package)->directory, "makefile"));
        visit(sweep, (*package)->directory);
    }
    visit(sweep, build_file_name(plan->generator));
}

static void keep(struct sweep *sweep, const char *path)
{
    table_add(&sweep->arena, &sweep->wanted, path);
}

static const char *follow_move(struct sweep *sweep, const char *path)
{
    if (!sweep->moved_prefix || !path_is_within(path, sweep->moved_prefix))
        return path;
    return text_concatenate(&sweep->arena, sweep->plan->prefix, path + strlen(sweep->moved_prefix));
}

static bool has_moved(const struct plan *old, const struct plan *plan)
{
    return !text_equal(old->build_tree, plan->build_tree) &&
           path_is_within(old->prefix, old->build_tree) &&
           path_is_within(plan->prefix, plan->build_tree) &&
           text_equal(old->prefix + strlen(old->build_tree),
                      plan->prefix + strlen(plan->build_tree));
}

static void remove_unless_kept(struct sweep *sweep, const char *path)
{
    if (table_get(&sweep->wanted, path))
        return;
    if (*path != '/' && text_ends_with(path, ".job")) {
        struct record record = record_read(&sweep->arena, path);
        FOR_EACH (output, record.outputs)
            remove_output(sweep->plan, follow_move(sweep, output->path));
    }
    remove_output(sweep->plan, path);
}

void tree_remove_stale(const struct plan *plan)
{
    struct sweep sweep = {.plan = plan};
    struct plan old;
    if (plan_load(&old, ".")) {
        /* After a move no record matches its files any more, so nothing is kept. */
        if (has_moved(&old, plan)) {
            sweep.moved_prefix = old.prefix;
            old.prefix = plan->prefix;
        } else {
            visit_belongings(&sweep, plan, keep);
        }
        visit_belongings(&sweep, &old, remove_unless_kept);
    }
    plan_free(&old);
    arena_free(&sweep.arena);
}
