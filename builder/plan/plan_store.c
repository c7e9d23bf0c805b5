/* A plan as a file. Compilations, steps and tests name their package by its directory. */
#include "builder/plan/plan.h"

#include <limits.h>
#include <stdlib.h>

#include "builder/plan/rows.h"
#include "support/files.h"
#include "support/path.h"

/* New fields go at the end of a row, so that every release can regenerate an older one's tree. */
#define PLAN_FORMAT "cdlkit plan 1"
#define SAVEFILE_FLAG "--config="
#define REPOSITORY_FLAG "--srcdir="

static const char *flag(bool value, const char *word)
{
    return value ? word : "";
}

static void print_compilation(struct buffer *out, const char *kind,
                              const struct plan_compilation *compilation, const char *name)
{
    row_add(out, kind, compilation->package->directory, compilation->source, compilation->object,
            flag(compilation->is_generated, "generated"), name,
            flag(compilation->has_namesake, "namesake"));
}

static void print_words(struct buffer *out, const char *kind, struct words words)
{
    FOR_EACH (word, words)
        row_add(out, kind, *word);
}

void plan_print(const struct plan *plan, struct buffer *out)
{
    struct arena arena = {0};
    row_add(out, PLAN_FORMAT);
    row_add(out, "tree", plan->build_tree, plan->prefix,
            plan->generator == GENERATOR_NINJA ? "ninja" : "make", plan->program);
    row_add(out, "qualifier", text_concatenate(&arena, SAVEFILE_FLAG, plan->savefile));
    row_add(out, "qualifier", text_concatenate(&arena, REPOSITORY_FLAG, plan->search_path));
    print_words(out, "qualifier", plan->qualifiers);
    row_add(out, "tools", plan->command_prefix, plan->global_cflags, plan->global_ldflags,
            flag(plan->has_fixes, "fixes"));
    FOR_EACH (each, plan->packages) {
        const struct plan_package *package = *each;
        row_add(out, "package", package->name, package->root, package->directory, package->cflags,
                package->ldflags, flag(package->has_old_rules, "old rules"), package->rules);
    }
    FOR_EACH (file, plan->files)
        row_add(out, "file", file->path, file->content);
    FOR_EACH (export, plan->exports)
        row_add(out, "export", export->source, export->destination);
    FOR_EACH (tool, plan->host_tools)
        row_add(out, "host tool", tool->package->directory, tool->name, tool->sources, tool->flags);
    FOR_EACH (compilation, plan->compilations)
        print_compilation(out, "compile", compilation, "");
    FOR_EACH (archive, plan->archives) {
        row_add(out, "archive", archive->name);
        print_words(out, "member", archive->members);
    }
    FOR_EACH (step, plan->steps) {
        row_add(out, "step", step->package->directory, step->target, step->prerequisites,
                flag(step->makes_object, "object"),
                flag((size_t)(step - plan->steps.at) < plan->early_steps, "early"));
        print_words(out, "recipe", step->recipe);
    }
    FOR_EACH (test, plan->tests)
        print_compilation(out, "test", &test->compilation, test->name);
    FOR_EACH (program, plan->programs) {
        row_add(out, "program", program->name, program->package->cflags);
        FOR_EACH (compilation, program->compilations)
            row_add(out, "source", compilation->source, compilation->object);
        print_words(out, "link", program->link_words);
        print_words(out, "format", program->formats);
    }
    FOR_EACH (said, plan->declarations)
        row_add(out, "declaration", said->package, said->verb, said->kind, said->name, said->value);
    row_add(out, "end");
    arena_free(&arena);
}

static void load_package(struct plan *plan, struct table *packages, const char *const *field)
{
    struct plan_package *package = arena_new(&plan->arena, struct plan_package);
    *package = (struct plan_package){.name = field[1],
                                     .root = field[2],
                                     .directory = field[3],
                                     .sources = path_join(&plan->arena, field[2], field[3]),
                                     .rules = field[7],
                                     .cflags = field[4],
                                     .ldflags = field[5],
                                     .has_old_rules = *field[6]};
    vector_push(&plan->arena, &plan->packages, package);
    table_put(&plan->arena, packages, package->directory, package);
}

static bool load_package_row(struct plan *plan, const struct plan_package *package,
                             const char *const *field)
{
    struct plan_compilation compilation = {package, field[2], field[3], *field[4], *field[6]};
    if (text_equal(field[0], "compile")) {
        vector_push(&plan->arena, &plan->compilations, compilation);
    } else if (text_equal(field[0], "test")) {
        vector_push(&plan->arena, &plan->tests, (struct plan_test){compilation, field[5]});
    } else if (text_equal(field[0], "host tool")) {
        vector_push(&plan->arena, &plan->host_tools,
                    (struct plan_host_tool){package, field[2], field[3], field[4]});
    } else if (text_equal(field[0], "step")) {
        vector_push(&plan->arena, &plan->steps,
                    (struct plan_step){package, field[2], field[3], .makes_object = *field[4]});
        plan->early_steps += *field[5] != '\0';
    } else {
        return false;
    }
    return true;
}

static bool load_program_row(struct plan *plan, const char *const *field)
{
    struct plan_program *program = &plan->programs.at[plan->programs.count - 1];
    if (text_equal(field[0], "source"))
        vector_push(
            &plan->arena, &program->compilations,
            (struct plan_compilation){program->package, field[1], field[2], .has_namesake = true});
    else if (text_equal(field[0], "link"))
        vector_push(&plan->arena, &program->link_words, field[1]);
    else if (text_equal(field[0], "format"))
        vector_push(&plan->arena, &program->formats, field[1]);
    else
        return false;
    return true;
}

static void load_qualifier(struct plan *plan, const char *word)
{
    if (text_starts_with(word, SAVEFILE_FLAG) && plan->build_tree)
        plan->savefile = path_tidy(
            &plan->arena, path_from(&plan->arena, plan->build_tree, word + strlen(SAVEFILE_FLAG)));
    else if (text_starts_with(word, REPOSITORY_FLAG))
        plan->search_path = word + strlen(REPOSITORY_FLAG);
    else if (!text_starts_with(word, "--prefix="))
        vector_push(&plan->arena, &plan->qualifiers, word);
}

static bool load_row(struct plan *plan, struct table *packages, const char *const *field)
{
    struct arena *arena = &plan->arena;
    const char *kind = field[0];
    if (text_equal(kind, "export")) {
        vector_push(arena, &plan->exports, (struct plan_export){field[1], field[2]});
    } else if (text_equal(kind, "member") && plan->archives.count) {
        vector_push(arena, &plan->archives.at[plan->archives.count - 1].members, field[1]);
    } else if (text_equal(kind, "recipe") && plan->steps.count) {
        vector_push(arena, &plan->steps.at[plan->steps.count - 1].recipe, field[1]);
    } else if (text_equal(kind, "archive")) {
        vector_push(arena, &plan->archives, (struct plan_archive){.name = field[1]});
    } else if (text_equal(kind, "file")) {
        vector_push(arena, &plan->files, (struct plan_file){field[1], field[2]});
    } else if (text_equal(kind, "package")) {
        load_package(plan, packages, field);
    } else if (text_equal(kind, "qualifier")) {
        load_qualifier(plan, field[1]);
    } else if (text_equal(kind, "declaration")) {
        vector_push(arena, &plan->declarations,
                    (struct plan_declaration){field[1], field[2], field[3], field[4], field[5]});
    } else if (text_equal(kind, "tools")) {
        plan->command_prefix = field[1];
        plan->global_cflags = field[2];
        plan->global_ldflags = field[3];
        plan->has_fixes = *field[4];
    } else if (text_equal(kind, "tree")) {
        plan->build_tree = field[1];
        plan->prefix = field[2];
        plan->generator = text_equal(field[3], "ninja") ? GENERATOR_NINJA : GENERATOR_MAKE;
        plan->program = field[4];
    } else if (text_equal(kind, "program") && plan->build_tree) {
        vector_push(arena, &plan->programs,
                    (struct plan_program){
                        field[1], .package = program_package_new(plan, field[1], field[2])});
    } else if (!plan->programs.count || !load_program_row(plan, field)) {
        const struct plan_package *package = table_get(packages, field[1]);
        return package && load_package_row(plan, package, field);
    }
    return true;
}

/* A directory that has been copied or moved as a whole. */
struct move {
    struct arena *arena;
    const char *from;
    const char *to;
};

static const char *moved(struct move move, const char *path)
{
    const char *plain = path_collapse(move.arena, path);
    if (!path_is_within(plain, move.from))
        return path;
    return path_tidy(move.arena,
                     text_concatenate(move.arena, move.to, "/", plain + strlen(move.from)));
}

/* A copy need not include the repository. */
static const char *moved_if_there(struct move move, const char *path)
{
    return *path && file_exists(moved(move, path)) ? moved(move, path) : path;
}

/* The folder that holds both the savefile and the build tree has moved, or else only the tree. */
static struct move find_move(struct plan *plan, const char *build_tree)
{
    struct arena *arena = &plan->arena;
    struct move tree = {arena, plan->build_tree, build_tree}, whole = tree;
    while (!path_is_within(path_collapse(arena, plan->savefile), whole.from) && *whole.from == '/')
        whole = (struct move){arena, path_directory(arena, whole.from),
                              path_directory(arena, whole.to)};
    bool has_moved = !text_equal(whole.from, whole.to) && !text_equal(whole.from, "/") &&
                     file_exists(moved(whole, plan->savefile));
    return has_moved ? whole : tree;
}

static void follow_move(struct plan *plan, const char *build_tree)
{
    struct move tree = {&plan->arena, plan->build_tree, build_tree};
    struct move move = find_move(plan, build_tree);
    plan->savefile = moved(move, plan->savefile);
    plan->prefix =
        moved(path_is_within(path_collapse(tree.arena, plan->prefix), tree.from) ? tree : move,
              plan->prefix);
    plan->build_tree = build_tree;
    struct words layers = words_split_at(&plan->arena, plan->search_path, ':');
    FOR_EACH (layer, layers)
        *layer = moved_if_there(move, *layer);
    plan->search_path = words_join(&plan->arena, layers, ":");
    FOR_EACH (each, plan->packages) {
        struct plan_package *package = (struct plan_package *)*each;
        package->root = moved_if_there(move, package->root);
        package->sources = path_join(&plan->arena, package->root, package->directory);
        package->rules = moved_if_there(move, package->rules);
    }
    FOR_EACH (export, plan->exports)
        export->source = moved_if_there(move, export->source);
}

bool plan_load(struct plan *plan, const char *build_tree)
{
    *plan = (struct plan){0};
    char *position =
        rows_read(&plan->arena, path_join(&plan->arena, build_tree, PLAN_FILE), PLAN_FORMAT);
    struct table packages = {0};
    struct row row = {{""}};
    while (position && rows_next(&position, &row) && load_row(plan, &packages, row.at))
        continue;
    char here[PATH_MAX];
    if (!text_equal(row.at[0], "end") || !plan->command_prefix || !plan->savefile ||
        !plan->search_path || !realpath(build_tree, here))
        return false;
    if (!text_equal(here, plan->build_tree))
        follow_move(plan, arena_copy(&plan->arena, here));
    return true;
}
