/* What a project adds to generating a tree, and building one of its programs. */
#include "admin/ecosconfig/project/project.h"

#include <unistd.h>

#include "admin/ecosconfig/tree/tree.h"
#include "builder/jobs/tree.h"
#include "builder/plan/plan_programs.h"
#include "cdl/workspace/project/pins.h"
#include "cdl/workspace/project/update.h"
#include "support/digest.h"
#include "support/files.h"
#include "support/path.h"
#include "support/process.h"

static const char *savefile_of(struct context *context)
{
    return path_join(&context->arena, context->workspace.project->build_tree, "ecos.ecc");
}

/* The state folder also marks the savefile beside it as generated. */
static bool make_variant_folder(struct context *context)
{
    const char *state =
        path_join(&context->arena, context->workspace.project->build_tree, VARIANT_STATE_FOLDER);
    if (!file_is_directory(state) && file_name_is_taken(savefile_of(context))) {
        report_error(&context->diagnostics, IN_FILE(savefile_of(context)),
                     "the project would overwrite this savefile, which it has not made");
        return report_hint(&context->diagnostics, "move it away, or give the variant another name");
    }
    return directory_make(state) || report_errno(&context->diagnostics, "create", state);
}

bool context_check_lock(struct context *context)
{
    return (context->options.no_updates || make_variant_folder(context)) &&
           workspace_check_lock(&context->workspace, context->config);
}

bool context_plan_programs(struct context *context, struct plan *plan)
{
    const struct workspace *workspace = &context->workspace;
    FOR_EACH (input, workspace->inputs)
        if (!text_equal(path_name(*input), LOCK_FILE) && **input == '/')
            plan_watch(plan, *input);
    vector_push(&plan->arena, &plan->qualifiers,
                text_concatenate(&plan->arena, "--variant=", workspace->project->variant));
    return plan_add_programs(plan, lines_programs(&context->arena, workspace_lines(workspace)),
                             &context->diagnostics);
}

bool context_write_variant(struct context *context)
{
    struct buffer text = {0};
    const char *description = context->config->description;
    context->config->description = "Generated from " PROJECT_FILE ". Changes here are overwritten.";
    savefile_print(context->config, SAVEFILE_FULL, &text);
    context->config->description = description;
    bool written = file_replace(savefile_of(context), buffer_span(&text), REGENERABLE) ||
                   report_errno(&context->diagnostics, "write", savefile_of(context));
    buffer_free(&text);
    workspace_remember_values(&context->workspace, context->config);
    return written;
}

#define REQUEST_FILE STATE_DIRECTORY "/planned-for"

/* All that a plan depends on besides files, which the tree's record covers. */
static const char *describe_request(struct context *context, const struct plan *plan)
{
    struct arena *arena = &context->arena;
    const struct workspace_project *project = context->workspace.project;
    struct digester digester = digester_start(DIGEST_SHA256);
    digester_add_words(&digester,
                       WORDS(plan->build_tree, plan->prefix, plan->program, plan->search_path,
                             plan->generator == GENERATOR_NINJA ? "ninja" : "make", plan->savefile,
                             project ? project->variant : "",
                             context->options.no_resolve ? "no-resolve" : "",
                             context->options.ignore_errors ? "ignore-errors" : "",
                             context->options.verbosity == VERBOSITY_QUIET ? "quiet" : ""));
    FOR_EACH (operand, context->line->operands)
        if (is_assignment(*operand))
            digester_add_text(&digester, *operand);
    FOR_EACH (package, context->config->packages)
        digester_add_text(&digester, (*package)->version->path);
    struct project_lines lines =
        project ? workspace_lines(&context->workspace) : (struct project_lines){0};
    FOR_EACH (line, lines)
        digester_add_words(&digester,
                           WORDS(line->directory, line_text(arena, line->kind, line->words)));
    for (char **variable = environ; *variable; variable++) {
        const char *name = arena_copy_part(arena, *variable, strcspn(*variable, "="));
        if (!words_contain(WORDS("_", "PWD", "OLDPWD", "SHLVL"), name))
            digester_add_text(&digester, *variable);
    }
    return arena_copy(arena, digester_finish(&digester).text);
}

static bool has_build_files(struct arena *arena, const struct plan *plan)
{
    FOR_EACH (package, plan->packages)
        if (plan->generator == GENERATOR_MAKE &&
            !file_exists(path_join(arena, (*package)->directory, "makefile")))
            return false;
    return file_exists("compile_commands.json");
}

bool context_reuse_plan(struct context *context, struct plan *plan)
{
    struct plan stored = {0};
    bool is_reusable = context->line->command->needs & REUSES_PLAN &&
                       !context->request.trusts_scripts &&
                       file_has_content(REQUEST_FILE, span_of(describe_request(context, plan))) &&
                       plan_load(&stored, ".") && has_build_files(&context->arena, &stored) &&
                       tree_is_current(&stored);
    if (!is_reusable) {
        plan_free(&stored);
        unlink(REQUEST_FILE);
        return false;
    }
    stored.site = plan->site;
    stored.sandbox = context->config->catalog->host;
    plan_free(plan);
    *plan = stored;
    return true;
}

void context_offer_plan(struct context *context, const struct plan *plan)
{
    if (context->line->command->needs & REUSES_PLAN)
        (void)file_replace(REQUEST_FILE, span_of(describe_request(context, plan)), REGENERABLE);
}

const struct project_program *context_find_program(struct context *context, const char *name)
{
    struct project_programs programs =
        lines_programs(&context->arena, workspace_lines(&context->workspace));
    struct words names = {0};
    FOR_EACH (program, programs) {
        if (name ? text_equal(name, program->name) : programs.count == 1)
            return program;
        vector_push(&context->arena, &names, program->name);
    }
    struct diagnostics *diagnostics = &context->diagnostics;
    struct place place = IN_FILE(context->workspace.path);
    if (name || !names.count)
        report_error(diagnostics, place, "the project has no program%s%s", name ? " " : "",
                     name ? name : "");
    else
        report_error(diagnostics, place, "the project has several programs");
    if (names.count)
        report_hint(diagnostics, "name one of: %s", words_join(&context->arena, names, " "));
    else
        report_hint(diagnostics, "write a line such as `program app { sources src/*.c }`");
    return NULL;
}

const char *context_choose_program(struct context *context, const char *name)
{
    const struct project_program *program = context_find_program(context, name);
    return program ? program->name : NULL;
}

const char *context_build_program(struct context *context, const char *name, struct plan *plan)
{
    if (!(name = context_choose_program(context, name)))
        return NULL;
    const char *file = program_file(&context->arena, name, "elf");
    return context_build_goals(context, WORDS(file), plan)
               ? path_join(&context->arena, plan->build_tree, file)
               : NULL;
}
