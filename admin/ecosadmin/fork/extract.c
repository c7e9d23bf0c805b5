/* extract: a vendor's copy of everything as a layer over its base. */
#include "repository/diff/extract.h"
#include "admin/ecosadmin/context.h"

static const struct flag base_flag = {"base", "DIR", .summary = "the repository that was forked"};
static const struct flag layer_flag = {"output", "DIR", .summary = "the layer to write",
                                       .letter = 'o'};

static void print_items(struct context *context, const char *key, const char *verb,
                        struct layer_items items)
{
    json_t *array = context->json ? json_put_array(context->json, key) : NULL;
    FOR_EACH (item, items) {
        if (array)
            json_array_append_new(array, json_pack("{ss so so}", "kind", item->kind, "name",
                                                   json_text(item->name), "version",
                                                   json_text(item->version)));
        else
            printf("%s %s %s%s%s\n", verb, item->kind, item->name, item->version ? " " : "",
                   item->version ? item->version : "");
    }
}

static void warn_of_version_macros(const struct repository_diff *diff)
{
    if (!diff->renamed.count)
        return;
    const char *name = diff->renamed.at[0];
    const struct package_version *version =
        repository_package(diff->after.repository, name)->versions.at[0];
    report_warning(diff->context.diagnostics, NOWHERE,
                   "the version macros of %zu package%s will differ from the fork's",
                   diff->renamed.count, plural_ending(diff->renamed.count));
    report_hint(diff->context.diagnostics, "%s is %s in the fork, and will be %s, as in the base",
                name, version->name, repository_diff_name_before(diff, version));
}

static bool extract(struct context *context, const struct repository_diff *diff,
                    const char *directory)
{
    bool dry_run = flag_is_set(context->line, &dry_run_flag);
    struct extraction extraction = extraction_plan(diff);
    if (!dry_run && !extraction_write(&extraction, diff->context, directory))
        return false;
    print_items(context, "extracted", dry_run ? "would extract" : "extracting", extraction.taken);
    print_items(context, "inexpressible", "a layer cannot express the deletion of",
                extraction.inexpressible);
    if (context->json)
        json_put_words(context->json, "renamed", diff->renamed);
    warn_of_version_macros(diff);
    if (!dry_run && !context->json)
        printf("use it with ECOS_REPOSITORY=%s:%s\n", directory,
               flag_value(context->line, &base_flag));
    return true;
}

static bool run_extract(struct context *context, struct words operands)
{
    const char *directory = flag_value(context->line, &layer_flag);
    if (!extraction_check_directory(context->repository_context, directory))
        return false;
    struct repository_diff diff;
    bool fine = repository_diff_read(&diff, context->repository_context,
                                     flag_value(context->line, &base_flag), operands.at[0]) &&
                extract(context, &diff, directory);
    repository_diff_free(&diff);
    return fine;
}

const struct command extract_command = {
    .name = "extract",
    .usage = "DIR --base DIR -o DIR",
    .summary = "turn a fork into a layer over its base",
    .description = "Writes a layer with only the packages, targets and templates of the fork that\n"
                   "differ from the base, and names the deletions, which a layer cannot express.",
    .run = run_extract,
    .operands = {1, 1},
    .flags = FLAGS(&base_flag, &layer_flag, &dry_run_flag, &json_flag),
    .required = FLAGS(&base_flag, &layer_flag),
};
