#include "admin/ecosconfig/image/subject.h"

#include <fcntl.h>
#include <unistd.h>

#include "admin/ecosconfig/project/project.h"
#include "admin/ecosconfig/tree/doctor.h"
#include "admin/ecosconfig/tree/tree.h"
#include "builder/plan/plan_programs.h"
#include "support/files.h"
#include "support/path.h"

bool subject_prepare(struct context *context)
{
    if (!context_prepare_build(context, 0))
        return false;
    if (context->workspace.project)
        workspace_lock(&context->workspace);
    return context_load(context);
}

bool subject_plan(struct subject *subject, struct context *context)
{
    struct plan *plan = &subject->plan;
    const struct workspace_project *project = context->workspace.project;
    const char *builddir = flag_value(context->line, &builddir_flag);
    const char *prefix = context->options.prefix;
    plan->program = "ecosconfig";
    if (project)
        plan->savefile = path_join(&plan->arena, project->file.directory, PROJECT_FILE);
    plan->site = &context->workspace.site;
    plan->build_tree = path_absolute(&plan->arena, builddir  ? builddir
                                                   : project ? project->build_tree
                                                             : ".");
    plan->prefix = prefix ? path_absolute(&plan->arena, prefix)
                          : path_join(&plan->arena, plan->build_tree, "install");
    return context_apply_fixes(context, plan->build_tree, false) &&
           context_make_plan(context, plan) && (!project || context_plan_programs(context, plan));
}

/* A package's test is an application whose object is known. */
static void add_test_source(struct subject *subject, const char *program,
                            struct application *application)
{
    struct plan *plan = &subject->plan;
    struct arena *arena = &plan->arena;
    FOR_EACH (test, plan->tests) {
        const char *path = path_join(arena, plan->prefix, test_program(arena, test));
        if (!text_starts_with(program, path) ||
            (program[strlen(path)] && program[strlen(path)] != '.'))
            continue;
        const char *object = compilation_object(arena, &test->compilation);
        if (!test->compilation.is_generated)
            vector_push(arena, &application->sources,
                        (struct application_source){compilation_source(arena, &test->compilation),
                                                    path_join(arena, plan->build_tree, object)});
    }
}

static const char *map_beside(struct arena *arena, const char *program)
{
    size_t length = strlen(program) - (text_ends_with(program, ".elf") ? strlen(".elf") : 0);
    return arena_format(arena, "%.*s.map", (int)length, program);
}

static bool open_file(struct subject *subject, struct context *context, const char *path,
                      bool wants_headers)
{
    struct arena *arena = &context->arena;
    if (!subject_plan(subject, context))
        return false;
    const char *here = path_absolute(arena, ".");
    struct inventory_request request = {.program = path,
                                        .map = map_beside(arena, path),
                                        .link_directory = here,
                                        .application.directory = here,
                                        .wants_headers = wants_headers};
    add_test_source(subject, path_absolute(arena, path), &request.application);
    return inventory_take(&subject->inventory, context->examination.fixed, &subject->plan, request);
}

bool take_program_inventory(struct inventory *inventory, struct context *context,
                            const struct plan *plan, const struct plan_program *program,
                            bool has_failed, struct inventory_request request)
{
    struct arena *arena = &context->arena;
    const char *file = has_failed ? program_forced_file(arena, program, "elf")
                                  : program_file(arena, program->name, "elf");
    const char *path = path_join(arena, plan->build_tree, file);
    request.program = path;
    request.map = map_beside(arena, path);
    request.link_directory = plan->build_tree;
    request.application.directory = context->workspace.project->file.directory;
    request.application.alias = MAPPED_PROJECT;
    request.is_fresh = !context->options.no_updates;
    FOR_EACH (compilation, program->compilations)
        vector_push(arena, &request.application.sources,
                    (struct application_source){compilation->source,
                                                path_join(arena, plan->build_tree,
                                                          compilation_object(arena, compilation))});
    bool is_taken =
        (context->examination.fixed || context_apply_fixes(context, plan->build_tree, false)) &&
        inventory_take(inventory, context->examination.fixed, plan, request);
    if (has_failed) {
        unlink(path);
        unlink(request.map);
    }
    inventory->request.program =
        path_join(arena, plan->build_tree, program_file(arena, program->name, "elf"));
    return is_taken;
}

/* The report may go to standard output, so the build keeps off it. */
static bool build_aside(struct subject *subject, struct context *context, const char *name)
{
    struct build_order order;
    if (!context_request_build(context, WORDS(program_file(&context->arena, name, "elf")), &order))
        return false;
    order.progress.is_preliminary = true;
    order.progress.is_quiet |= !order.progress.is_verbose && !isatty(STDERR_FILENO);
    fflush(stdout);
    int output = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    dup2(STDERR_FILENO, STDOUT_FILENO);
    bool is_generated = context_generate_tree(context, &subject->plan);
    bool is_built = is_generated && context_build(context, &subject->plan, order);
    fflush(stdout);
    dup2(output, STDOUT_FILENO);
    close(output);
    FOR_EACH (program, subject->plan.programs)
        if (is_generated && text_equal(program->name, name))
            subject->program = program;
    return is_built;
}

/* A program that is too large is the one that most needs looking at. */
static bool open_program(struct subject *subject, struct context *context, const char *name,
                         bool wants_headers)
{
    const struct plan *plan = &subject->plan;
    bool is_built = build_aside(subject, context, name);
    if (!subject->program)
        return false;
    const char *forced = path_join(&context->arena, plan->build_tree,
                                   program_forced_file(&context->arena, subject->program, "elf"));
    bool is_taken =
        (is_built || file_exists(forced)) &&
        take_program_inventory(&subject->inventory, context, plan, subject->program, !is_built,
                               (struct inventory_request){.wants_headers = wants_headers});
    FOR_EACH (region, subject->inventory.regions)
        subject->overflows |= !is_built && region->used > region->capacity;
    if (is_built || subject->overflows)
        return is_taken;
    return report_error(&context->diagnostics, NOWHERE, "the build failed");
}

static bool names_program(struct context *context, const char *name)
{
    struct project_programs programs =
        lines_programs(&context->arena, workspace_lines(&context->workspace));
    FOR_EACH (program, programs)
        if (text_equal(program->name, name))
            return true;
    return !strchr(name, '/') && !file_exists(name);
}

bool subject_open(struct subject *subject, struct context *context, const char *name,
                  bool wants_headers)
{
    if (!context->workspace.project || (name && !names_program(context, name)))
        return open_file(subject, context, name, wants_headers);
    name = context_choose_program(context, name);
    bool is_open = name && open_program(subject, context, name, wants_headers);
    tree_unlock(&context->tree_lock);
    return is_open;
}

void subject_close(struct subject *subject)
{
    inventory_free(&subject->inventory);
    plan_free(&subject->plan);
}

bool is_elf_file(const char *path)
{
    struct buffer content = {0};
    bool is = file_is_regular(path) && file_read(path, &content) &&
              text_starts_with(buffer_text(&content), "\177ELF");
    buffer_free(&content);
    return is;
}

/* `size FILE` reads its FILE, so a user may well give a program where a report is meant. */
bool check_report(struct context *context, const char *path, const char *reader)
{
    if (path && is_elf_file(path)) {
        report_error(&context->diagnostics, IN_FILE(path),
                     "this is a program, and a report would overwrite it");
        return report_hint(&context->diagnostics, "to describe it, write: %s %s", reader, path);
    }
    return !path || workspace_check_output(&context->workspace, path, OUTPUT_REPORT);
}

bool write_report(struct context *context, const char *path, struct span content)
{
    return context->options.no_updates || file_replace(path, content, PRECIOUS) ||
           report_errno(&context->diagnostics, "write", path);
}
