/* merge, fork and clean */
#include "admin/ecosadmin/context.h"

static const struct flag keep_ours_flag = {
    "keep_ours", .summary = "go on, and keep our files, where a version differs"};

static bool run_merge(struct context *context, struct words operands)
{
    struct change change;
    bool is_ready = context_begin_change(context, &change);
    change.settings.keep_ours = flag_is_set(context->line, &keep_ours_flag);
    return context_end_change(context, &change, is_ready && change_merge(&change, operands.at[0]));
}

const struct command merge_command = {
    .name = "merge",
    .usage = "DIR",
    .summary = "copy what another repository has and this one lacks",
    .description = "Takes over the records, versions, templates and top-level files of the\n"
                   "repository DIR. No file is ever replaced. It refuses if both have a version\n"
                   "of one name with different files.",
    .run = run_merge,
    .operands = {1, 1},
    .flags = FLAGS(&keep_ours_flag, &dry_run_flag, &json_flag),
    .is_original = true,
};

static bool run_fork(struct context *context, struct words operands)
{
    struct change change;
    bool is_ready = context_begin_change(context, &change) &&
                    change_fork(&change, operands.at[0], flag_value(context->line, &version_flag));
    return context_end_change(context, &change, is_ready);
}

const struct command fork_command = {
    .name = "fork",
    .usage = "PACKAGE",
    .summary = "copy a package into the first layer, to edit it there",
    .description = "Copies the newest version of a package, and its record, from a later entry of\n"
                   "the search path into the first. The copy hides the original, and `verify`\n"
                   "lists what has been edited in it.",
    .run = run_fork,
    .operands = {1, 1},
    .flags = FLAGS(&version_flag, &dry_run_flag, &json_flag),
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
    .flags = FLAGS(&keep_targets_flag, &remove_targets_flag, &dry_run_flag, &json_flag),
    .is_original = true,
};
