/* sbom */
#include "admin/ecosconfig/context.h"

#include <stdlib.h>

#include "admin/report/spdx.h"
#include "support/files.h"
#include "support/path.h"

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

static json_t *make_document(struct context *context)
{
    time_t now;
    if (!find_time(context, &now))
        return NULL;
    struct plan plan = {.program = "ecosconfig"};
    plan.build_tree = path_absolute(&plan.arena, ".");
    plan.prefix = path_join(&plan.arena, plan.build_tree, "install");
    json_t *document =
        plan_make(&plan, context->config) ? spdx_document(context->config, &plan, now) : NULL;
    plan_free(&plan);
    return document;
}

static bool write_document(struct context *context, const json_t *document, const char *path)
{
    char *text = must_have_memory(json_dumps(document, JSON_INDENT(2)));
    const char *content = arena_format(&context->arena, "%s\n", text);
    free(text);
    if (!path && !context->json)
        fputs(content, stdout);
    return !path || context->options.no_updates || file_replace(path, span_of(content), PRECIOUS) ||
           report_errno(&context->diagnostics, "write", path);
}

static bool run_sbom(struct context *context, struct words arguments)
{
    const char *path = arguments.count ? arguments.at[0] : NULL;
    if (path && !workspace_check_output(&context->workspace, path, OUTPUT_REPORT))
        return false;
    size_t conflicts = config_conflicts(context->config).count;
    if (conflicts)
        report_warning(&context->diagnostics, IN_FILE(context->workspace.path),
                       "the configuration has %zu conflict(s), which `ecosconfig check` lists",
                       conflicts);
    json_t *document = make_document(context);
    bool written = document && write_document(context, document, path);
    if (written && context->json)
        json_object_set(context->json, "sbom", document);
    json_decref(document);
    return written;
}

const struct command sbom_command = {
    .name = "sbom",
    .usage = "[FILE]",
    .summary = "write an SPDX document of the packages, their licences and sources",
    .run = run_sbom,
    .operands = {0, 1},
    .needs = LOADS,
};
