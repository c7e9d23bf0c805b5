/* size */
#include "admin/ecosconfig/image/limits.h"

#include "admin/ecosconfig/image/trials.h"
#include "admin/ecosconfig/project/project.h"
#include "admin/ecosconfig/tree/tree.h"
#include "admin/report/image/size.h"
#include "support/files.h"

enum { USUAL_SECONDS = 60 };

static const struct flag by_flag = {"by", "package|file|symbol",
                                    .summary = "what each row is (default: a package)"};
static const struct flag diff_flag = {
    "diff", "VARIANT",
    .summary = "show the change from a variant, or from a file saved with --json"};
static const struct flag html_flag = {"html", "FILE",
                                      .summary = "also write a page with a treemap and a table"};
static const struct flag try_flag = {
    "try", .summary = "build with each NAME=VALUE alone, and show what it saves or costs"};
static const struct flag suggest_flag = {
    "suggest", .summary = "look for options to switch off and packages to remove"};
static const struct flag seconds_flag = {
    "seconds", "NUMBER", .summary = "start no trial of --suggest after this time (default: 60)"};

/* What the command line asks for. */
struct order {
    const char *program; /* a file, a project's program, or NULL */
    enum size_level level;
    const char *other; /* to compare with, or NULL */
    struct words assignments;
    bool suggests;
    unsigned seconds;
};

static bool take_level(struct context *context, enum size_level *level)
{
    const char *name = flag_value(context->line, &by_flag);
    for (*level = BY_PACKAGE; *level < SIZE_LEVELS; ++*level)
        if (!name || text_equal(name, size_level_name(*level)))
            return true;
    return report_error(&context->diagnostics, NOWHERE,
                        "--by takes package, file or symbol, not `%s`", name);
}

static bool take_order(struct context *context, struct words operands, struct order *order)
{
    const struct command_line *line = context->line;
    struct diagnostics *diagnostics = &context->diagnostics;
    bool tries = flag_is_set(line, &try_flag);
    *order = (struct order){.other = flag_value(line, &diff_flag),
                            .suggests = flag_is_set(line, &suggest_flag),
                            .seconds = USUAL_SECONDS};
    FOR_EACH (operand, operands) {
        if (tries && strchr(*operand, '='))
            vector_push(&context->arena, &order->assignments, *operand);
        else if (strchr(*operand, '=') && !file_exists(*operand))
            return report_error(diagnostics, NOWHERE,
                                "there is no file `%s`; to build with that change, add --try",
                                *operand);
        else if (order->program)
            return report_error(diagnostics, NOWHERE,
                                "`size` takes one program, and `%s` is a second", *operand);
        else
            order->program = *operand;
    }
    const char *seconds = flag_value(line, &seconds_flag), *end = seconds;
    if (tries && !order->assignments.count)
        return report_error(diagnostics, NOWHERE, "--try needs a change, as in NAME=VALUE");
    if (tries + order->suggests + (order->other != NULL) > 1)
        return report_error(diagnostics, NOWHERE, "give only one of --diff, --try and --suggest");
    if (seconds && (!order->suggests || !text_take_number(&end, &order->seconds) || *end))
        return report_error(diagnostics, NOWHERE, "--seconds needs --suggest, and a whole number");
    return take_level(context, &order->level);
}

static bool check_has_program(struct context *context, const struct order *order)
{
    if (order->program || context->workspace.project)
        return true;
    report_error(&context->diagnostics, NOWHERE, "beside a savefile, `size` needs a linked FILE");
    return report_hint(&context->diagnostics,
                       "--try and --suggest need a project, which `ecosconfig init` makes");
}

static bool read_other(struct context *context, const struct subject *subject, const char *other,
                       struct size_report *sizes)
{
    struct workspace *workspace = &context->workspace;
    const struct project *project = subject->program ? &workspace->project->file : NULL;
    if (project &&
        (project_variant(project, other) || (!file_exists(other) && !strpbrk(other, "./"))))
        return project_choose_variant(project, other) &&
               size_of_variant(context, other, subject->program->name, sizes);
    if (is_elf_file(other)) {
        report_error(&context->diagnostics, IN_FILE(other),
                     "this is a program, and --diff takes a variant or a report of sizes");
        return report_hint(&context->diagnostics,
                           "where it was built, save one with: ecosconfig size %s --json > FILE",
                           other);
    }
    vector_push(&workspace->arena, &workspace->inputs, other);
    return size_read_json(sizes, &context->arena, other, &context->diagnostics);
}

static bool write_page(struct context *context, const struct size_report *sizes)
{
    struct workspace *workspace = &context->workspace;
    const char *path = flag_value(context->line, &html_flag);
    if (!path)
        return true;
    vector_push(&workspace->arena, &workspace->inputs, sizes->program);
    FOR_EACH (row, sizes->rows[BY_FILE])
        if (row->file->kind == OWNER_APPLICATION && row->file->path)
            vector_push(&workspace->arena, &workspace->inputs,
                        arena_copy(&workspace->arena, row->file->path));
    struct buffer page = {0};
    bool written = check_report(context, path, "size") &&
                   size_print_page(sizes, &page, &context->diagnostics) &&
                   write_report(context, path, buffer_span(&page));
    buffer_free(&page);
    return written;
}

static void show_difference(struct context *context, const struct size_report *old,
                            const struct size_report *sizes, enum size_level level)
{
    struct size_report change = size_report_difference(&context->arena, old, sizes);
    if (context->json) {
        json_object_set_new(context->json, "diff", json_object());
        size_put_json(json_object_get(context->json, "diff"), &change);
    } else {
        size_print_difference(&change, level);
    }
}

static bool describe(struct context *context, struct subject *subject, const struct order *order)
{
    struct size_report sizes = size_report_of(&context->arena, &subject->inventory), old;
    if ((order->other && !read_other(context, subject, order->other, &old)) ||
        !write_page(context, &sizes))
        return false;
    if (context->json)
        size_put_json(context->json, &sizes);
    if (order->suggests)
        return suggest_changes(context, subject, &sizes, order->seconds);
    if (order->assignments.count)
        return try_changes(context, subject, &sizes, order->assignments);
    if (order->other)
        show_difference(context, &old, &sizes, order->level);
    else if (!context->json)
        size_print(&sizes, order->level);
    fflush(stdout);
    /* Nothing builds a file that was linked by hand, so only this can hold it to a budget. */
    return check_limits(context, &subject->inventory,
                        subject->program ? SEVERITY_WARNING : SEVERITY_ERROR);
}

static bool run_size(struct context *context, struct words operands)
{
    struct order order;
    struct subject subject = {0};
    bool succeeded = take_order(context, operands, &order) && subject_prepare(context) &&
                     check_has_program(context, &order) &&
                     subject_open(&subject, context, order.program, order.suggests) &&
                     describe(context, &subject, &order);
    subject_close(&subject);
    return succeeded;
}

const struct command size_command = {
    .name = "size",
    .usage = "[FILE | PROGRAM] [NAME=VALUE...]",
    .summary = "say what takes a program's ROM and RAM, and what would save some",
    .description = "Says what takes the ROM and the RAM of a project's program, which it builds,\n"
                   "or of a FILE that was linked with this configuration's libraries.",
    .run = run_size,
    .operands = {0, ANY_NUMBER},
    .flags = FLAGS(&by_flag, &diff_flag, &html_flag, &try_flag, &suggest_flag, &seconds_flag,
                   BUILD_FLAGS, &all_variants_flag),
    .needs = PREPARES_ITSELF | FETCHES,
};
