#include "admin/ecosconfig/image/subject.h"

#include "admin/ecosconfig/tree/doctor.h"
#include "admin/ecosconfig/tree/tree.h"
#include "support/files.h"
#include "support/path.h"

/* Without --prefix, the build tree remembers where it installs. */
static const char *find_prefix(struct context *context, const char *build_tree)
{
    if (context->options.prefix)
        return path_absolute(&context->arena, context->options.prefix);
    struct plan stored;
    const char *prefix = plan_load(&stored, build_tree) && text_equal(stored.build_tree, build_tree)
                             ? arena_copy(&context->arena, stored.prefix)
                             : path_join(&context->arena, build_tree, "install");
    plan_free(&stored);
    return prefix;
}

bool subject_plan(struct subject *subject, struct context *context)
{
    struct plan *plan = &subject->plan;
    const char *builddir = flag_value(context->line, &builddir_flag);
    plan->program = "ecosconfig";
    plan->build_tree = path_absolute(&plan->arena, builddir ? builddir : ".");
    plan->prefix = find_prefix(context, plan->build_tree);
    if (!context_apply_fixes(context, plan->build_tree, false))
        return false;
    subject->config = context->examination.fixed;
    return plan_make(plan, subject->config);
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

bool subject_open(struct subject *subject, struct context *context, const char *program,
                  bool wants_headers)
{
    struct arena *arena = &context->arena;
    if (!subject_plan(subject, context))
        return false;
    struct inventory_request request = {
        .program = program,
        .map = map_beside(arena, program),
        .application.directory = path_absolute(arena, "."),
        .wants_headers = wants_headers,
    };
    add_test_source(subject, path_absolute(arena, program), &request.application);
    return inventory_take(&subject->inventory, subject->config, &subject->plan, request);
}

void subject_close(struct subject *subject)
{
    inventory_free(&subject->inventory);
    plan_free(&subject->plan);
}

bool write_report(struct context *context, const char *path, struct span content)
{
    return context->options.no_updates || file_replace(path, content, PRECIOUS) ||
           report_errno(&context->diagnostics, "write", path);
}
