/* The command `tree`. */
#include "admin/ecosconfig/tree/tree.h"

#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include "admin/ecosconfig/project/project.h"
#include "admin/ecosconfig/tree/doctor.h"
#include "builder/generate/tool_settings.h"
#include "support/files.h"
#include "support/path.h"

const struct flag builddir_flag = {"builddir", "DIRECTORY",
                                   .summary = "the build tree (default: the current directory)"};
const struct flag generator_flag = {
    "generator", "make|ninja",
    .summary = "the build tool (default: the one that the tree has, or make)"};

extern const struct command tree_command;

bool context_prepare_build(struct context *context, unsigned needs)
{
    struct arena *arena = &context->arena;
    struct workspace_request *request = &context->request;
    const char *builddir = flag_value(context->line, &builddir_flag),
               *variable = getenv("ECOS_REPOSITORY");
    struct plan old;
    if (plan_load(&old, builddir ? builddir : ".") && !plan_is_of_project(&old)) {
        bool is_usual = text_equal(old.savefile, path_absolute(arena, "ecos.ecc"));
        if (!request->savefile && !is_usual)
            request->savefile = arena_copy(arena, old.savefile);
        if (!request->search_path && !(variable && *variable))
            request->search_path = arena_copy(arena, old.search_path);
        if (!context->options.prefix)
            context->options.prefix = arena_copy(arena, old.prefix);
    }
    plan_free(&old);
    return context_prepare(context, needs);
}

static bool choose_generator(struct context *context, enum generator *generator)
{
    const char *name = flag_value(context->line, &generator_flag);
    *generator = name && text_equal(name, "ninja") ? GENERATOR_NINJA : GENERATOR_MAKE;
    return !name || *generator == GENERATOR_NINJA || text_equal(name, "make") ||
           report_error(&context->diagnostics, NOWHERE,
                        "there is no generator `%s`: choose make or ninja", name);
}

static enum generator generator_of_tree(void)
{
    struct plan old = {0};
    bool has_ninja = file_exists("build.ninja") && plan_load(&old, ".");
    enum generator generator = has_ninja ? old.generator : GENERATOR_MAKE;
    plan_free(&old);
    return generator;
}

/* --enable-debug is left out: the savefile has its effect, and may since have been changed. */
static void remember_qualifiers(struct context *context, struct plan *plan)
{
    const struct options *options = &context->options;
    const char *switches[] = {
        options->no_resolve ? "--no-resolve" : NULL,
        options->ignore_errors ? "--ignore-errors" : NULL,
        context->request.trusts_scripts ? "--trust-scripts" : NULL,
        options->verbosity == VERBOSITY_QUIET ? "--quiet" : NULL,
    };
    for (size_t i = 0; i < COUNT_OF(switches); i++)
        if (switches[i])
            vector_push(&plan->arena, &plan->qualifiers, switches[i]);
}

bool context_make_plan(struct context *context, struct plan *plan)
{
    plan->has_fixes = context->examination.fixed != context->config;
    return plan_make(plan, context->examination.fixed);
}

static bool write_tree(struct context *context, const char *site, struct plan *plan)
{
    struct tree_request request = {
        context->line->command == &tree_command && !tree_is_being_refreshed(), context->began};
    plan_watch(plan, plan->savefile);
    plan_watch(plan, site);
    FOR_EACH (input, context->examination.inputs)
        plan_watch(plan, *input);
    return tree_check(plan, &context->diagnostics) &&
           tree_lock(&context->tree_lock, &context->diagnostics) &&
           tree_write(plan, request, &context->diagnostics);
}

static bool write_for_tools(struct context *context, const struct plan *plan)
{
    const struct workspace_project *project = context->workspace.project;
    return tool_settings_write(plan, project ? project->file.directory : plan->build_tree,
                               &context->diagnostics) &&
           (!project || context_write_variant(context));
}

/* A tree that is new is locked only once it has a plan, so that a faulty one leaves nothing. */
static bool generate_here(struct context *context, const char *site, struct plan *plan)
{
    const char *program = path_of_program(&plan->arena);
    bool writes = !context->options.no_updates;
    if (writes && file_exists(PLAN_FILE) && !tree_lock(&context->tree_lock, &context->diagnostics))
        return false;
    if (!flag_value(context->line, &generator_flag))
        plan->generator = generator_of_tree();
    plan->build_tree = writes || !context->workspace.project
                           ? path_absolute(&plan->arena, ".")
                           : context->workspace.project->build_tree;
    plan->prefix =
        plan->prefix ? plan->prefix : path_join(&plan->arena, plan->build_tree, "install");
    plan->program = program ? program : "ecosconfig";
    plan->search_path = context->workspace.repository->search_path;
    plan->site = &context->workspace.site;
    remember_qualifiers(context, plan);
    bool is_project = context->workspace.project != NULL;
    if (writes && context_reuse_plan(context, plan))
        return write_for_tools(context, plan);
    unsigned warnings = context->diagnostics.warnings;
    if (!context_apply_fixes(context, plan->build_tree, context->line->command != &tree_command) ||
        !context_make_plan(context, plan) ||
        (is_project && !context_plan_programs(context, plan)) ||
        (writes && !(write_tree(context, site, plan) && write_for_tools(context, plan))))
        return false;
    /* A warning must come again in the next build. */
    if (writes && context->diagnostics.warnings == warnings)
        context_offer_plan(context, plan);
    return true;
}

static bool generate_in(struct context *context, const char *directory, const char *site,
                        struct plan *plan)
{
    int origin = open(".", O_PATH | O_CLOEXEC);
    if (origin < 0)
        return report_errno(&context->diagnostics, "open", ".");
    bool generated = directory_make(directory) && chdir(directory) == 0
                         ? generate_here(context, site, plan)
                         : report_errno(&context->diagnostics, "use the directory", directory);
    if (fchdir(origin) != 0)
        generated = report_errno(&context->diagnostics, "return from", directory);
    close(origin);
    return generated;
}

bool context_generate_tree(struct context *context, struct plan *plan)
{
    const struct options *options = &context->options;
    const struct workspace_project *project = context->workspace.project;
    if (!choose_generator(context, &plan->generator) || (project && !context_check_lock(context)) ||
        !context_prepare_tree(context))
        return false;
    const char *site = path_absolute(&plan->arena, context->workspace.site.path);
    plan->savefile = project ? path_join(&plan->arena, project->file.directory, PROJECT_FILE)
                             : path_absolute(&plan->arena, context->workspace.path);
    plan->prefix = options->prefix ? path_absolute(&plan->arena, options->prefix) : NULL;
    const char *builddir = flag_value(context->line, &builddir_flag);
    if (!builddir && project && !tree_is_being_refreshed())
        builddir = project->build_tree;
    bool generated = builddir && !options->no_updates ? generate_in(context, builddir, site, plan)
                                                      : generate_here(context, site, plan);
    if (generated && context->json && !options->no_updates) {
        json_put_text(context->json, "build_tree", plan->build_tree);
        json_put_text(context->json, "install_tree", plan->prefix);
    }
    return generated;
}

/* Make and Ninja never write the savefile, so they cannot go on with another version than it names.
 */
static bool load_for_refresh(struct context *context)
{
    context->request.is_read_only = context->request.is_strict = true;
    context->request.is_remembered = true;
    if (!context_prepare(context, LOADS))
        return false;
    if (!context->config->has_stand_ins)
        return true;
    report_error(&context->diagnostics, IN_FILE(context->workspace.path),
                 "it names a version of a package that is not installed");
    return report_hint(&context->diagnostics,
                       "install that version, or choose another with `ecosconfig version`");
}

static bool run_tree(struct context *context, struct words arguments)
{
    (void)arguments;
    struct plan plan = {0};
    bool generated = (tree_is_being_refreshed() ? load_for_refresh(context)
                                                : context_prepare(context, CHANGES)) &&
                     context_generate_tree(context, &plan);
    plan_free(&plan);
    return generated;
}

const struct command tree_command = {
    .name = "tree",
    .summary = "generate the build tree and the configuration headers",
    .run = run_tree,
    .flags = FLAGS(TREE_FLAGS, &all_variants_flag),
    .needs = PREPARES_ITSELF,
    .is_original = true,
};
