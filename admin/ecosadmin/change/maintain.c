/* remove, merge and clean */
#include "admin/ecosadmin/context.h"

static bool run_remove(struct context *context, struct words operands)
{
    struct change change;
    bool is_ready =
        context_begin_change(context, &change) &&
        change_remove(&change, operands.at[0], flag_value(context->line, &version_flag));
    return context_end_change(context, &change, is_ready);
}

const struct command remove_command = {
    .name = "remove",
    .usage = "PACKAGE",
    .summary = "remove a package",
    .description = "Removes a package, given by name or alias, or with --version one version of\n"
                   "it. Targets lose the package but stay, unless --remove_targets is given.",
    .run = run_remove,
    .operands = {1, 1},
    .flags = FLAGS(&version_flag, &keep_targets_flag, &remove_targets_flag, &dry_run_flag),
    .is_original = true,
};

static bool run_merge(struct context *context, struct words operands)
{
    struct change change;
    bool is_ready = context_begin_change(context, &change) && change_merge(&change, operands.at[0]);
    return context_end_change(context, &change, is_ready);
}

const struct command merge_command = {
    .name = "merge",
    .usage = "DIR",
    .summary = "copy what another repository has and this one lacks",
    .description = "Takes over the records, versions, templates and top-level files of the\n"
                   "repository DIR. No file is ever replaced.",
    .run = run_merge,
    .operands = {1, 1},
    .flags = FLAGS(&dry_run_flag),
    .is_original = true,
};

static bool run_clean(struct context *context, struct words operands)
{
    (void)operands;
    struct change change;
    bool is_ready = context_begin_change(context, &change) && change_clean(&change);
    return context_end_change(context, &change, is_ready);
}

const struct command clean_command = {
    .name = "clean",
    .summary = "take unknown packages out of the targets",
    .description = "Takes every name that has no package record out of the targets.",
    .run = run_clean,
    .flags = FLAGS(&keep_targets_flag, &remove_targets_flag, &dry_run_flag),
    .is_original = true,
};
