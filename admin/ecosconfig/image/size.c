/* size */
#include "admin/ecosconfig/image/subject.h"

#include "admin/ecosconfig/tree/tree.h"
#include "admin/report/image/size.h"
#include "support/files.h"

static const struct flag by_flag = {"by", "package|file|symbol",
                                    .summary = "what each row is (default: a package)"};
static const struct flag diff_flag = {
    "diff", "FILE", .summary = "show the change from a report that was saved with --json"};
static const struct flag html_flag = {"html", "FILE",
                                      .summary = "also write a page with a treemap and a table"};

static bool choose_level(struct context *context, enum size_level *level)
{
    const char *name = flag_value(context->line, &by_flag);
    for (*level = BY_PACKAGE; *level < SIZE_LEVELS; ++*level)
        if (!name || text_equal(name, size_level_name(*level)))
            return true;
    return report_error(&context->diagnostics, NOWHERE,
                        "--by takes package, file or symbol, not `%s`", name);
}

static bool write_page(struct context *context, const struct size_report *report)
{
    const char *path = flag_value(context->line, &html_flag);
    struct buffer page = {0};
    bool written = !path || (workspace_check_output(&context->workspace, path, OUTPUT_REPORT) &&
                             size_print_page(report, &page, &context->diagnostics) &&
                             write_report(context, path, buffer_span(&page)));
    buffer_free(&page);
    return written;
}

static void show(struct context *context, const struct size_report *report,
                 const struct size_report *old, enum size_level level)
{
    struct size_report change = {0};
    if (old)
        change = size_report_difference(&context->arena, old, report);
    if (context->json) {
        size_put_json(context->json, report);
        if (old) {
            json_object_set_new(context->json, "diff", json_object());
            size_put_json(json_object_get(context->json, "diff"), &change);
        }
    } else if (old) {
        size_print_difference(&change, level);
    } else {
        size_print(report, level);
    }
}

static bool run_size(struct context *context, struct words operands)
{
    struct workspace *workspace = &context->workspace;
    const char *other = flag_value(context->line, &diff_flag);
    struct size_report old;
    enum size_level level;
    if (!choose_level(context, &level) ||
        (other && !size_read_json(&old, &context->arena, other, &context->diagnostics)))
        return false;
    vector_push(&workspace->arena, &workspace->inputs, operands.at[0]);
    if (other)
        vector_push(&workspace->arena, &workspace->inputs, other);

    struct subject subject = {0};
    bool succeeded = subject_open(&subject, context, operands.at[0], false);
    if (succeeded) {
        struct size_report report = size_report_of(&context->arena, &subject.inventory);
        succeeded = write_page(context, &report);
        if (succeeded)
            show(context, &report, other ? &old : NULL, level);
    }
    subject_close(&subject);
    return succeeded;
}

const struct command size_command = {
    .name = "size",
    .usage = "FILE",
    .summary = "say what takes a linked program's ROM and RAM",
    .run = run_size,
    .operands = {1, 1},
    .flags = FLAGS(&by_flag, &diff_flag, &html_flag, &builddir_flag),
    .needs = LOADS,
};
