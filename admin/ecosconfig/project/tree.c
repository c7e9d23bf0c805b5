/* What a project adds to generating a tree, and building one of its programs. */
#include "admin/ecosconfig/project/project.h"

#include "admin/ecosconfig/tree/tree.h"
#include "builder/plan/plan_programs.h"
#include "cdl/workspace/project/pins.h"
#include "cdl/workspace/project/update.h"
#include "support/nearest.h"
#include "support/path.h"
#include "support/process.h"
#include "support/subtree.h"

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

const char *context_choose_program(struct context *context, const char *name)
{
    struct project_programs programs =
        lines_programs(&context->arena, workspace_lines(&context->workspace));
    struct words names = {0};
    FOR_EACH (program, programs) {
        if (name ? text_equal(name, program->name) : programs.count == 1)
            return program->name;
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

const char *context_build_program(struct context *context, const char *name, struct plan *plan)
{
    if (!(name = context_choose_program(context, name)))
        return NULL;
    const char *file = program_file(&context->arena, name, "elf");
    return context_build_goals(context, WORDS(file), plan)
               ? path_join(&context->arena, plan->build_tree, file)
               : NULL;
}
