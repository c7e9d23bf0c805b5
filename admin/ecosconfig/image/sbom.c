/* sbom */
#include "admin/ecosconfig/image/subject.h"

#include <stdlib.h>

#include "admin/ecosconfig/image/limits.h"
#include "admin/ecosconfig/project/project.h"
#include "admin/ecosconfig/tree/tree.h"
#include "admin/report/image/sbom.h"
#include "builder/image/sbom/notices.h"
#include "support/files.h"
#include "support/path.h"

static const struct flag program_flag = {
    "program", "FILE", .summary = "describe this linked file, or this program of the project"};
static const struct flag format_flag = {"format", "spdx|cyclonedx",
                                        .summary = "the document's format (default: spdx)"};
static const struct flag notices_flag = {
    "notices", "FILE",
    .summary = "also write the licence texts and copyright lines that must ship"};

/* What the command line asks for. Either path may be NULL. */
struct order {
    json_t *(*make_document)(const struct bill *bill, time_t created);
    time_t now;
    const char *document;
    const char *notices;
};

/* Reproducible builds fix the time in this variable. */
static bool find_time(struct context *context, time_t *now)
{
    static const long long end_of_year_9999 = 253402300799;
    const char *fixed = getenv("SOURCE_DATE_EPOCH");
    *now = time(NULL);
    if (!fixed || !*fixed)
        return true;
    char *end;
    long long seconds = strtoll(fixed, &end, 10);
    *now = (time_t)seconds;
    return (!*end && seconds >= 0 && seconds <= end_of_year_9999) ||
           report_error(&context->diagnostics, NOWHERE,
                        "SOURCE_DATE_EPOCH must be a number of seconds, not `%s`", fixed);
}

static bool take_order(struct context *context, struct words operands, struct order *order)
{
    struct arena *arena = &context->arena;
    const char *format = flag_value(context->line, &format_flag);
    order->document = operands.count && !text_equal(operands.at[0], "-") ? operands.at[0] : NULL;
    order->notices = flag_value(context->line, &notices_flag);
    if (!format || text_equal(format, "spdx"))
        order->make_document = spdx_document;
    else if (text_equal(format, "cyclonedx"))
        order->make_document = cyclonedx_document;
    else
        return report_error(&context->diagnostics, NOWHERE,
                            "--format takes spdx or cyclonedx, not `%s`", format);
    if (order->document && order->notices &&
        text_equal(path_absolute(arena, order->document), path_absolute(arena, order->notices)))
        return report_error(&context->diagnostics, IN_FILE(order->notices),
                            "the document and the notices need a file each");
    return find_time(context, &order->now);
}

static bool check_outputs(struct context *context, const struct bill *bill,
                          const struct order *order)
{
    struct workspace *workspace = &context->workspace;
    if (bill->program)
        FOR_EACH (file, bill->program->files)
            vector_push(&workspace->arena, &workspace->inputs,
                        arena_copy(&workspace->arena, (*file)->path));
    return check_report(context, order->document, "sbom --program") &&
           check_report(context, order->notices, "sbom --program");
}

static bool write_notices(struct context *context, struct bill *bill, const char *path)
{
    struct buffer text = {0};
    notices_print(bill, &text, &context->diagnostics);
    /* Old sources have their authors' names in Latin-1, and new ones in UTF-8. */
    json_t *in_utf8 = json_text(buffer_text(&text));
    bool written = write_report(context, path, span_of(json_string_value(in_utf8)));
    json_decref(in_utf8);
    buffer_free(&text);
    return written;
}

static bool write_document(struct context *context, const struct bill *bill,
                           const struct order *order)
{
    json_t *document = order->make_document(bill, order->now);
    char *text = must_have_memory(json_dumps(document, JSON_INDENT(2)));
    const char *content = text_concatenate(&context->arena, text, "\n");
    free(text);
    bool written = !order->document || write_report(context, order->document, span_of(content));
    size_t unlicensed = bill_unlicensed_files(bill);
    if (written && context->json) {
        json_object_set(context->json, "sbom", document);
        json_put_number(context->json, "unlicensed_files", unlicensed);
    } else if (!order->document) {
        fputs(content, stdout);
    } else if (written && context->options.verbosity != VERBOSITY_QUIET) {
        printf("%s: %zu components; %zu file(s) of no known licence\n", order->document,
               bill->components.count, unlicensed);
    }
    json_decref(document);
    return written;
}

static void list_unlicensed_files(struct context *context, const struct bill *bill)
{
    FOR_EACH (component, bill->components)
        FOR_EACH (file, (*component)->files)
            if (sbom_lists_file(*component, *file) && bill_file_is_unlicensed(*component, *file))
                report_warning(&context->diagnostics, IN_FILE((*file)->path),
                               "this file of %s has no known licence", (*component)->name);
}

static struct words derived_files(struct arena *arena, const struct subject *subject)
{
    struct words paths = {0};
    const struct plan_program *program = subject->program;
    for (size_t i = 0; program && i < program->formats.count; i++)
        vector_push(arena, &paths,
                    path_join(arena, subject->plan.build_tree,
                              program_file(arena, program->name, program->formats.at[i])));
    return paths;
}

/* A project that has no program has only its libraries to describe. */
static bool open_subject(struct context *context, struct subject *subject)
{
    const char *name = flag_value(context->line, &program_flag);
    if (!name && !lines_programs(&context->arena, workspace_lines(&context->workspace)).count)
        return subject_plan(subject, context);
    return subject_open(subject, context, name, true) &&
           (!subject->program || check_limits(context, &subject->inventory, SEVERITY_ERROR));
}

static bool describe(struct context *context, struct subject *subject, const struct order *order)
{
    struct bill bill;
    struct bill_request request = {
        .config = context->examination.fixed,
        .site = &context->workspace.site,
        .examination = &context->examination,
        .plan = &subject->plan,
        .inventory = subject->inventory.request.program ? &subject->inventory : NULL,
        .derived_files = derived_files(&context->arena, subject),
    };
    bool written = bill_make(&bill, &request) && check_outputs(context, &bill, order) &&
                   (!order->notices || write_notices(context, &bill, order->notices)) &&
                   write_document(context, &bill, order);
    if (written && context->options.verbosity == VERBOSITY_VERBOSE)
        list_unlicensed_files(context, &bill);
    bill_free(&bill);
    return written;
}

static bool run_sbom(struct context *context, struct words operands)
{
    struct order order;
    if (!take_order(context, operands, &order) || !subject_prepare(context))
        return false;
    size_t conflicts = config_conflicts(context->config).count;
    if (conflicts && !context->workspace.project)
        report_warning(&context->diagnostics, IN_FILE(context->workspace.path),
                       "the configuration has %zu conflict(s), which `ecosconfig check` lists",
                       conflicts);
    struct subject subject = {0};
    bool written = open_subject(context, &subject) && describe(context, &subject, &order);
    subject_close(&subject);
    return written;
}

const struct command sbom_command = {
    .name = "sbom",
    .usage = "[FILE]",
    .summary = "write a bill of materials, in SPDX or CycloneDX",
    .description = "Writes a bill of materials to FILE, or to standard output. In a project it is\n"
                   "that of the program. Beside a savefile it is that of the libraries, unless\n"
                   "--program names a linked file.",
    .run = run_sbom,
    .operands = {0, 1},
    .flags = FLAGS(&program_flag, &format_flag, &notices_flag, BUILD_FLAGS),
    .needs = PREPARES_ITSELF | FETCHES,
};
