#include "admin/ecosconfig/image/limits.h"

#include <inttypes.h>

#include "admin/ecosconfig/image/subject.h"
#include "admin/ecosconfig/project/project.h"
#include "admin/ecosconfig/tree/tree.h"
#include "admin/report/image/size.h"
#include "builder/plan/plan_programs.h"
#include "support/files.h"
#include "support/path.h"

static bool check_regions(struct context *context, struct inventory *inventory)
{
    bool fits = true;
    FOR_EACH (region, inventory->regions) {
        if (region->used <= region->capacity)
            continue;
        fits = report_error(&context->diagnostics, NOWHERE,
                            "%s overflows the region %s by %" PRIu64 " bytes: it needs %" PRIu64
                            ", and there are %" PRIu64,
                            path_name(inventory->request.program), region->name,
                            region->used - region->capacity, region->used, region->capacity);
        size_explain_excess(inventory, &(struct size_scope){.region = region},
                            &context->diagnostics);
    }
    return fits;
}

static bool check_budget(struct context *context, struct inventory *inventory, bool is_ram,
                         enum severity severity)
{
    const struct site *site = &context->workspace.site;
    const struct budget *budget = is_ram ? &site->ram_budget : &site->rom_budget;
    int64_t used = 0;
    FOR_EACH (section, inventory->image.sections)
        if (is_ram ? (*section)->takes_ram : (*section)->takes_rom)
            used += (int64_t)(*section)->size;
    if (!budget->place.file || used <= budget->bytes)
        return true;
    report(&context->diagnostics, severity, budget->place,
           "%s exceeds the %s budget by %" PRId64 " bytes: it takes %" PRId64
           ", and may take %" PRId64,
           path_name(inventory->request.program), is_ram ? "RAM" : "ROM", used - budget->bytes,
           used, budget->bytes);
    if (severity != SEVERITY_ERROR)
        return true;
    size_explain_excess(inventory, &(struct size_scope){.is_ram = is_ram}, &context->diagnostics);
    return false;
}

bool check_limits(struct context *context, struct inventory *inventory, enum severity of_budgets)
{
    bool fits = check_regions(context, inventory);
    fits &= check_budget(context, inventory, false, of_budgets);
    fits &= check_budget(context, inventory, true, of_budgets);
    if (!fits && context->workspace.project && !inventory->image.is_stripped)
        report_hint(&context->diagnostics,
                    "`ecosconfig size --suggest` looks for what can be switched off");
    return fits;
}

static bool has_budget(const struct site *site)
{
    return site->rom_budget.place.file || site->ram_budget.place.file;
}

static bool is_among_goals(struct arena *arena, const struct plan_program *program,
                           struct words goals)
{
    bool is_built = !goals.count;
    FOR_EACH (goal, goals) {
        if (text_equal(*goal, "clean"))
            is_built = false;
        else
            is_built |= text_equal(*goal, "build") || text_equal(*goal, program->name) ||
                        words_contain(program_files(arena, program), *goal);
    }
    return is_built;
}

static bool has_failed_to_link(struct arena *arena, const struct plan *plan,
                               const struct plan_program *program)
{
    return file_exists(
        path_join(arena, plan->build_tree, program_forced_file(arena, program, "elf")));
}

bool check_programs_fit(struct context *context, const struct plan *plan, struct words goals,
                        bool is_built)
{
    bool fits = is_built;
    FOR_EACH (program, plan->programs) {
        bool is_due = is_built ? has_budget(&context->workspace.site) &&
                                     is_among_goals(&context->arena, program, goals)
                               : has_failed_to_link(&context->arena, plan, program);
        struct inventory inventory = {0};
        struct inventory_request request = {.wants_headers = !is_built, .may_be_stripped = true};
        if (is_due && !context->options.no_updates)
            fits &=
                take_program_inventory(&inventory, context, plan, program, !is_built, request) &&
                check_limits(context, &inventory, SEVERITY_ERROR);
        inventory_free(&inventory);
    }
    return fits;
}

static const struct flag failed_flag = {"failed", .summary = "the build has failed"};

static bool run_size_check(struct context *context, struct words goals)
{
    bool is_built = !flag_is_set(context->line, &failed_flag);
    context->request.is_read_only = true;
    if (!context_read_project(context))
        return false;
    if (is_built && !has_budget(&context->workspace.site))
        return true;
    workspace_close(&context->workspace);
    struct subject subject = {0};
    bool fits = context_prepare(context, LOADS) && subject_plan(&subject, context) &&
                check_programs_fit(context, &subject.plan, goals, is_built);
    subject_close(&subject);
    return fits;
}

const struct command size_check_command = {
    .name = "size-check",
    .run = run_size_check,
    .operands = {0, ANY_NUMBER},
    .flags = FLAGS(&failed_flag, &builddir_flag),
    .needs = PREPARES_ITSELF,
};

bool check_programs_fit_in_tree(const struct plan *plan, struct words goals, bool is_built)
{
    if (!plan->programs.count)
        return is_built;
    struct arena arena = {0};
    bool is_due = false;
    FOR_EACH (program, plan->programs)
        is_due |= is_built ? is_among_goals(&arena, program, goals)
                           : has_failed_to_link(&arena, plan, program);
    struct words parts[] = {WORDS(plan->program,
                                  text_concatenate(&arena, "--config=", plan->savefile),
                                  text_concatenate(&arena, "--srcdir=", plan->search_path),
                                  text_concatenate(&arena, "--prefix=", plan->prefix)),
                            plan->qualifiers,
                            is_built ? WORDS(size_check_command.name, "--builddir=.")
                                     : WORDS(size_check_command.name, "--builddir=.", "--failed"),
                            goals};
    struct process process = {0};
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        FOR_EACH (word, parts[i])
            vector_push(&arena, &process.command, *word);
    bool fits = !is_due || process_run(&process, NULL) == 0;
    arena_free(&arena);
    return is_built && fits;
}
