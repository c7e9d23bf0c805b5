/* The command `tree`. */
#include "admin/ecosconfig/tree/tree.h"

#include <fcntl.h>
#include <unistd.h>

#include "builder/generate/tree.h"
#include "support/files.h"
#include "support/path.h"

const struct flag builddir_flag = {"builddir", "DIRECTORY",
                                   .summary = "the build tree (default: the current directory)"};
const struct flag generator_flag = {
    "generator", "make|ninja",
    .summary = "the build tool (default: the one that the tree has, or make)"};

/* The files that the command line names, as absolute paths. */
struct named_files {
    const char *savefile;
    const char *site;
    const char *prefix; /* NULL for the default */
};

static bool choose_generator(struct context *context, enum generator *generator)
{
    const char *name = flag_value(context->line, &generator_flag);
    *generator = name && text_equal(name, "ninja") ? GENERATOR_NINJA : GENERATOR_MAKE;
    return !name || *generator == GENERATOR_NINJA || text_equal(name, "make") ||
           report_error(&context->diagnostics, NOWHERE,
                        "there is no generator `%s`: choose make or ninja", name);
}

/* A path inside the build tree is kept relative, so that the tree can be moved or copied. */
static void add_path_qualifier(struct plan *plan, const char *flag, const char *path)
{
    if (path_is_within(path, plan->build_tree) && !text_equal(plan->build_tree, "/"))
        path = path_tidy(&plan->arena,
                         arena_format(&plan->arena, ".%s", path + strlen(plan->build_tree)));
    vector_push(&plan->arena, &plan->qualifiers, arena_format(&plan->arena, "%s=%s", flag, path));
}

/* --enable-debug is left out: the savefile has its effect, and may since have been changed. */
static void remember_qualifiers(struct context *context, struct named_files files,
                                struct plan *plan)
{
    const struct options *options = &context->options;
    const char *switches[] = {
        options->no_resolve ? "--no-resolve" : NULL,
        options->ignore_errors ? "--ignore-errors" : NULL,
        context->request.trusts_scripts ? "--trust-scripts" : NULL,
        options->verbosity == VERBOSITY_QUIET ? "--quiet" : NULL,
        arena_format(&plan->arena, "--srcdir=%s", context->workspace.repository->search_path),
    };
    for (size_t i = 0; i < COUNT_OF(switches); i++)
        if (switches[i])
            vector_push(&plan->arena, &plan->qualifiers, switches[i]);
    add_path_qualifier(plan, "--config", files.savefile);
    if (files.prefix)
        add_path_qualifier(plan, "--prefix", files.prefix);
}

static bool generate_here(struct context *context, struct named_files files, struct plan *plan)
{
    const char *program = path_of_program(&plan->arena);
    if (!flag_value(context->line, &generator_flag))
        plan->generator = tree_generator();
    plan->build_tree = path_absolute(&plan->arena, ".");
    plan->prefix =
        files.prefix ? files.prefix : path_join(&plan->arena, plan->build_tree, "install");
    plan->program = program ? program : "ecosconfig";
    remember_qualifiers(context, files, plan);

    bool generated = plan_make(plan, context->config);
    if (generated && !context->options.no_updates) {
        plan_watch(plan, files.savefile);
        plan_watch(plan, files.site);
        plan_watch(plan, plan->program);
        generated = tree_write(plan, &context->diagnostics);
    }
    return generated;
}

static bool generate_in(struct context *context, const char *directory, struct named_files files,
                        struct plan *plan)
{
    int origin = open(".", O_PATH | O_CLOEXEC);
    if (origin < 0)
        return report_errno(&context->diagnostics, "open", ".");
    bool generated = directory_make(directory) && chdir(directory) == 0
                         ? generate_here(context, files, plan)
                         : report_errno(&context->diagnostics, "use the directory", directory);
    if (fchdir(origin) != 0)
        generated = report_errno(&context->diagnostics, "return from", directory);
    close(origin);
    return generated;
}

bool context_generate_tree(struct context *context, struct plan *plan)
{
    const struct options *options = &context->options;
    if (!choose_generator(context, &plan->generator) || !context_prepare_tree(context))
        return false;
    struct named_files files = {
        path_absolute(&plan->arena, context->workspace.path),
        path_absolute(&plan->arena, context->workspace.site.path),
        options->prefix ? path_absolute(&plan->arena, options->prefix) : NULL,
    };
    const char *builddir = flag_value(context->line, &builddir_flag);
    bool generated = builddir && !options->no_updates ? generate_in(context, builddir, files, plan)
                                                      : generate_here(context, files, plan);
    if (generated && context->json && !options->no_updates) {
        json_put_text(context->json, "build_tree", plan->build_tree);
        json_put_text(context->json, "install_tree", plan->prefix);
    }
    return generated;
}

static bool run_tree(struct context *context, struct words arguments)
{
    (void)arguments;
    struct plan plan = {0};
    bool generated = context_generate_tree(context, &plan);
    plan_free(&plan);
    return generated;
}

const struct command tree_command = {
    .name = "tree",
    .summary = "generate the build tree and the configuration headers",
    .run = run_tree,
    .flags = FLAGS(TREE_FLAGS),
    .needs = CHANGES,
    .is_original = true,
};
