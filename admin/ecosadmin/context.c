#include "admin/ecosadmin/context.h"

#include <stdio.h>

#include "repository/transaction/recovery.h"

const struct flag version_flag = {"version", "VERSION",
                                  .summary = "the version to act on, or the name to give",
                                  .is_original = true};
const struct flag keep_targets_flag = {
    "keep_targets", .summary = "keep a target with an unknown package, less that package",
    .is_original = true, .opposite = &remove_targets_flag};
const struct flag remove_targets_flag = {"remove_targets",
                                         .summary = "drop a target with an unknown package",
                                         .is_original = true, .opposite = &keep_targets_flag};
const struct flag force_flag = {"force",
                                .summary = "replace installed versions and templates that differ"};
const struct flag dry_run_flag = {"dry-run",
                                  .summary = "print what would change, and change nothing"};
const struct flag output_flag = {"output", "FILE", .summary = "the distribution to write",
                                 .letter = 'o'};
const struct flag list_files_flag = {"verbose", .summary = "list the files", .letter = 'v'};
const struct flag against_flag = {"against", "VERSION",
                                  .summary = "the version of an ABI's host to pack drivers against",
                                  .repeats = true};

static void warn_if_unfinished(struct context *context, const struct inventory *inventory)
{
    FOR_EACH (layer, inventory->layers)
        if (recovery_is_due(context->repository_context.arena, (*layer)->root))
            report_warning(context->repository_context.diagnostics, IN_FILE((*layer)->root),
                           "a change was interrupted; the next one will finish or undo it");
}

bool context_read_inventory(struct context *context, struct inventory *inventory)
{
    if (!inventory_read(inventory, context->repository_context, context->search_path))
        return false;
    warn_if_unfinished(context, inventory);
    return true;
}

bool context_open_repository(struct context *context)
{
    if (!context_read_inventory(context, &context->inventory) ||
        !inventory_require_undamaged(&context->inventory, context->repository_context.diagnostics))
        return false;
    context->repository = inventory_repository(&context->inventory, context->repository_context);
    return true;
}

const struct package_version *context_find_version(struct context *context, const char *package)
{
    struct diagnostics *diagnostics = context->repository_context.diagnostics;
    const char *name = flag_value(context->line, &version_flag);
    const struct package_record *record = inventory_find(&context->inventory, package, diagnostics);
    const struct package *found =
        record ? repository_package(context->repository, record->name) : NULL;
    const struct package_version *version = found ? package_find_version(found, name) : NULL;
    if (record && !version)
        report_error(diagnostics, NOWHERE, "%s has no version%s%s", record->name, name ? " " : "",
                     name ? name : "");
    return version;
}

struct change_settings context_change_settings(struct context *context)
{
    return (struct change_settings){
        .command = context->line->command->name,
        .dry_run = flag_is_set(context->line, &dry_run_flag),
        .force = flag_is_set(context->line, &force_flag),
        .orphans = flag_is_set(context->line, &keep_targets_flag)     ? ORPHANS_KEPT
                   : flag_is_set(context->line, &remove_targets_flag) ? ORPHANS_REMOVED
                                                                      : ORPHANS_USUAL,
        .progress = terminal_progress(context->terminal),
    };
}

bool context_begin_change(struct context *context, struct change *change)
{
    struct change_settings settings = context_change_settings(context);
    if (!change_begin(change, context->repository_context, context->search_path, settings))
        return false;
    if (settings.dry_run)
        warn_if_unfinished(context, &change->inventory);
    return true;
}

bool context_end_change(struct context *context, struct change *change, bool is_ready)
{
    bool is_made = is_ready && change_commit(change);
    change_end(change);
    terminal_clear(context->terminal);
    if (is_made && context->json) {
        json_put_words(context->json, "log", change->log);
        json_put_words(context->json, "effects", change->transaction.effects);
    }
    if (!is_made || context->json)
        return is_made;
    FOR_EACH (line, change->log)
        puts(*line);
    if (!change->settings.dry_run)
        return true;
    FOR_EACH (effect, change->transaction.effects)
        printf("would %s\n", *effect);
    if (!change->transaction.effects.count)
        puts("would change nothing");
    return true;
}
