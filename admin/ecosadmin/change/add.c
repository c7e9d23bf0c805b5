#include "admin/ecosadmin/change/add.h"

#include <strings.h>

#include "repository/meta/abi.h"
#include "support/path.h"

const struct flag accept_license_flag = {
    "accept_license", .summary = "accept the licence without being asked", .is_original = true};
static const struct flag extract_license_flag = {
    "extract_license", .summary = "only write the licence to pkgadd.txt in the repository",
    .is_original = true};

static const struct flag update_flag = {
    "update", .summary = "lay the files over an installed version, as the original does"};

static bool ask_for_consent(struct context *context, struct span license)
{
    terminal_clear(context->terminal);
    fwrite(license.at, 1, license.length, stdout);
    fputs("\nDo you accept all the terms of the preceding license agreement? (y/n) ", stdout);
    fflush(stdout);
    char line[64];
    struct words answer =
        words_split(context->repository_context.arena, fgets(line, sizeof line, stdin) ? line : "");
    if (answer.count == 1 &&
        (strcasecmp(answer.at[0], "y") == 0 || strcasecmp(answer.at[0], "yes") == 0))
        return true;
    report_error(context->repository_context.diagnostics, NOWHERE,
                 "license agreement not accepted");
    return report_hint(context->repository_context.diagnostics,
                       "answer y or yes; in a script, give --accept_license");
}

/* Distributions with the same terms share one question. */
static bool have_licenses_accepted(struct context *context, struct distributions distributions)
{
    struct table accepted = {0};
    FOR_EACH (each, distributions) {
        struct span license = each->epk.license;
        if (!license.at || table_get_span(&accepted, license))
            continue;
        terminal_clear(context->terminal);
        if (distributions.count > 1)
            printf("\nThe licence of %s:\n\n", each->epk.name);
        if (!ask_for_consent(context, license))
            return false;
        table_add(context->repository_context.arena, &accepted, license.at);
    }
    return true;
}

/* The host, or a class, may be installed next, so nothing here refuses a distribution. */
static void warn_of_meta(struct repository_context context, const struct inventory *inventory,
                         struct distributions distributions)
{
    struct repository *repository = inventory_repository(inventory, context);
    struct metas arriving = {0};
    struct capture capture;
    capture_begin(&capture, context.arena, context.diagnostics);
    FOR_EACH (each, distributions)
        FOR_EACH (version, each->epk.versions)
            vector_push(context.arena, &arriving,
                        meta_read(context, repository->roots, version->package->name, version->name,
                                  path_join(context.arena, each->epk.top, version->directory)));
    FOR_EACH (meta, arriving)
        abi_warn_of_missing_hosts(repository, *meta, arriving);
    struct diagnostic_list said = capture_end(&capture);
    /* Files are named as in the archive, not by the place where it is unpacked. */
    FOR_EACH (each, distributions)
        capture_rename(said, context.arena, path_join(context.arena, each->epk.top, ""), "");
    capture_replay(said, context.diagnostics, SEVERITY_WARNING);
    repository_free(repository);
}

bool add_distributions(struct context *context, struct change *change,
                       struct distributions distributions)
{
    struct repository_context repository_context = context->repository_context;
    FOR_EACH (each, distributions) {
        if (!change_unpack(change, each))
            return false;
        if (!epk_examine(&each->epk, repository_context, change->settings.progress))
            return distributions.count > 1 &&
                   report_hint(repository_context.diagnostics,
                               "so %s is refused, and nothing is added", each->epk.name);
    }
    /* While the files are still where they were unpacked. */
    warn_of_meta(repository_context, &change->inventory, distributions);
    /* Nobody should have to read a licence only to be told that the archive is refused. */
    return change_add(change, distributions) &&
           (change->settings.dry_run || flag_is_set(context->line, &accept_license_flag) ||
            have_licenses_accepted(context, distributions));
}

static bool extract_license(struct change *change, struct distributions distributions)
{
    if (distributions.count > 1)
        return report_error(change->context.diagnostics, NOWHERE,
                            "--extract_license takes one distribution at a time");
    return change_unpack(change, distributions.at) &&
           change_extract_license(change, &distributions.at->epk);
}

static bool run_add(struct context *context, struct words operands)
{
    struct distributions distributions = {0};
    FOR_EACH (file, operands)
        vector_push(context->repository_context.arena, &distributions,
                    (struct distribution){.file = *file});
    struct change change;
    bool is_ready = context_begin_change(context, &change);
    change.settings.update = flag_is_set(context->line, &update_flag);
    if (change.settings.update && change.settings.force)
        is_ready = report_error(context->repository_context.diagnostics, NOWHERE,
                                "give --update or --force, not both");
    is_ready = is_ready && (flag_is_set(context->line, &extract_license_flag)
                                ? extract_license(&change, distributions)
                                : add_distributions(context, &change, distributions));
    return context_end_change(context, &change, is_ready);
}

const struct command add_command = {
    .name = "add",
    .usage = "FILE...",
    .summary = "add packages",
    .description = "Installs distributions (.epk), all or none, and writes a receipt for each\n"
                   "version. A new target that names an unknown package is dropped, unless\n"
                   "--keep_targets is given.",
    .run = run_add,
    .operands = {1, ANY_NUMBER},
    .flags = FLAGS(&accept_license_flag, &extract_license_flag, &keep_targets_flag,
                   &remove_targets_flag, &force_flag, &update_flag, &dry_run_flag, &json_flag),
    .is_original = true,
};
