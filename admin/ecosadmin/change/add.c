#include <strings.h>

#include "admin/ecosadmin/context.h"
#include "repository/meta/abi.h"
#include "support/path.h"

static const struct flag accept_license_flag = {
    "accept_license", .summary = "accept the licence without being asked", .is_original = true};
static const struct flag extract_license_flag = {
    "extract_license", .summary = "only write the licence to pkgadd.txt in the repository",
    .is_original = true};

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

/* The host, or a class, may be installed next, so nothing here refuses the distribution. */
static void warn_of_meta(struct context *context, const struct change *change,
                         const struct epk *epk)
{
    struct repository_context repository_context = context->repository_context;
    struct repository *repository = context->repository =
        inventory_repository(&change->inventory, repository_context);
    struct metas arriving = {0};
    struct capture capture;
    capture_begin(&capture, repository_context.arena, repository_context.diagnostics);
    FOR_EACH (version, epk->versions)
        vector_push(repository_context.arena, &arriving,
                    meta_read(repository_context, repository->roots, version->package->name,
                              version->name,
                              path_join(repository_context.arena, epk->top, version->directory)));
    FOR_EACH (meta, arriving)
        abi_warn_of_missing_hosts(repository, *meta, arriving);
    struct diagnostic_list said = capture_end(&capture);
    /* Files are named as in the archive, not by the place where it is unpacked. */
    capture_rename(said, repository_context.arena,
                   path_join(repository_context.arena, epk->top, ""), "");
    capture_replay(said, repository_context.diagnostics, SEVERITY_WARNING);
}

static bool install(struct context *context, struct change *change, struct epk *epk)
{
    if (!epk_examine(epk, context->repository_context, change->settings.progress))
        return false;
    warn_of_meta(context, change, epk); /* while the files are still where they were unpacked */
    if (!change_add(change, epk))
        return false;
    /* Nobody should have to read a licence only to be told that the archive is refused. */
    return !epk->license.at || change->settings.dry_run ||
           flag_is_set(context->line, &accept_license_flag) ||
           ask_for_consent(context, epk->license);
}

static bool run_add(struct context *context, struct words operands)
{
    struct change change;
    struct epk epk;
    bool is_ready =
        context_begin_change(context, &change) &&
        epk_unpack(&epk, context->repository_context, operands.at[0],
                   transaction_scratch(&change.transaction), change.settings.progress) &&
        (flag_is_set(context->line, &extract_license_flag) ? change_extract_license(&change, &epk)
                                                           : install(context, &change, &epk));
    return context_end_change(context, &change, is_ready);
}

const struct command add_command = {
    .name = "add",
    .usage = "FILE",
    .summary = "add packages",
    .description = "Installs a distribution (.epk), whole or not at all. A new target that names\n"
                   "an unknown package is dropped, unless --keep_targets is given.",
    .run = run_add,
    .operands = {1, 1},
    .flags = FLAGS(&accept_license_flag, &extract_license_flag, &keep_targets_flag,
                   &remove_targets_flag, &force_flag, &dry_run_flag),
    .is_original = true,
};
