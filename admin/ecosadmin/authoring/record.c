/* abi record and license record: both bring lines of a package.meta up to date. */
#include "admin/ecosadmin/context.h"

#include "repository/meta/abi.h"
#include "repository/meta/license.h"
#include "repository/meta/meta_edit.h"
#include "support/path.h"

static const struct flag since_flag = {"since", "VERSION",
                                       .summary = "the version that brought the ABI's number"};

static bool begin(struct context *context, const char *package, struct meta_edit *edit)
{
    const struct package_version *version =
        context_open_repository(context) ? context_find_version(context, package) : NULL;
    if (!version)
        return false;
    if (!text_equal(version->root, context->repository->roots.at[0])) {
        report_error(context->repository_context.diagnostics, NOWHERE,
                     "%s %s is in %s, and only the first entry of the search path is changed",
                     version->package->name, version->name, version->root);
        return report_hint(context->repository_context.diagnostics,
                           "put that entry first, with --srcdir");
    }
    if (!path_stays_below(version->directory))
        return report_error(context->repository_context.diagnostics,
                            version->package->record->place,
                            "%s is not changed: its directory %s leads out of the repository",
                            version->package->name, version->directory);
    *edit = (struct meta_edit){.arena = context->repository_context.arena,
                               .meta = repository_meta(context->repository, version)};
    return !edit->meta->fault;
}

static bool finish(struct context *context, const struct meta_edit *edit)
{
    bool dry_run = flag_is_set(context->line, &dry_run_flag);
    if (edit->lines.count && !dry_run &&
        !meta_edit_save(edit, context->repository_context.diagnostics))
        return false;
    if (context->json) {
        json_put_text(context->json, "file", edit->meta->path);
        json_put_words(context->json, "lines", edit->lines);
        return true;
    }
    if (!edit->lines.count)
        printf("%s is up to date\n", edit->meta->path);
    else
        printf("%s %s:\n", dry_run ? "would record in" : "recorded in", edit->meta->path);
    FOR_EACH (line, edit->lines)
        printf("  %s\n", *line);
    return true;
}

static bool run_abi_record(struct context *context, struct words operands)
{
    struct diagnostics *diagnostics = context->repository_context.diagnostics;
    const char *since = flag_value(context->line, &since_flag);
    struct meta_edit edit;
    if (since && !version_name_is_valid(since))
        return report_error(diagnostics, NOWHERE, "`%s` is not a name for a version", since);
    if (!begin(context, operands.at[0], &edit))
        return false;
    const struct meta *meta = edit.meta;
    if (!meta->abis.count) {
        report_error(diagnostics, IN_FILE(meta->path), "%s declares no ABI", meta->package);
        return report_hint(diagnostics, "write: abi NAME -header FILE -macro MACRO");
    }
    bool has_news = false;
    FOR_EACH (abi, meta->abis) {
        if (abi->fault)
            return abi_check_one(edit.arena, meta, abi, diagnostics);
        has_news |= !abi_is_as_recorded(abi) || !abi->since;
    }
    /* --since is for the ABIs that have changed. Only if none has does it correct the others. */
    FOR_EACH (declared, meta->abis) {
        bool is_settled = abi_is_as_recorded(declared) && declared->since;
        if (is_settled && (has_news || !since || text_equal(since, declared->since)))
            continue;
        struct abi abi = *declared;
        abi.is_recorded = true;
        abi.recorded = abi.number;
        abi.since = since ? since : meta->version;
        meta_edit_replace(&edit, abi.declared, meta_abi_line(edit.arena, &abi));
    }
    return finish(context, &edit);
}

const struct command abi_record_command = {
    .name = "abi record",
    .usage = "PACKAGE",
    .summary = "record a header's ABI numbers in package.meta",
    .description =
        "Brings the `abi` lines of the newest version up to date. A new number is taken\n"
        "to have come with that version, unless --since names another.",
    .run = run_abi_record,
    .operands = {1, 1},
    .flags = FLAGS(&version_flag, &since_flag, &dry_run_flag, &json_flag),
};

static bool run_license_record(struct context *context, struct words operands)
{
    struct diagnostics *diagnostics = context->repository_context.diagnostics;
    struct meta_edit edit;
    if (!begin(context, operands.at[0], &edit))
        return false;
    const struct meta *meta = edit.meta;
    if (!meta->license_files.count) {
        report_error(diagnostics, IN_FILE(meta->path), "%s names no licence file", meta->package);
        return report_hint(diagnostics, "write, for example: license_file COPYING");
    }
    return license_record(&edit, diagnostics) && finish(context, &edit);
}

const struct command license_record_command = {
    .name = "license record",
    .usage = "PACKAGE",
    .summary = "write the checksums of a package's licence files",
    .description =
        "Writes or refreshes the sums on the `license_file` lines of the newest version.\n"
        "Read the licence first: the sums are there to make you notice a change.",
    .run = run_license_record,
    .operands = {1, 1},
    .flags = FLAGS(&version_flag, &dry_run_flag, &json_flag),
};
