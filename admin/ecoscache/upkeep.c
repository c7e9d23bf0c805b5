/* ecoscache stats, verify and prune */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>
#include <unistd.h>

#include "admin/ecoscache/context.h"
#include "builder/store/manifest.h"
#include "builder/store/siginfo.h"
#include "builder/store/store_entry.h"
#include "support/path.h"
#include "support/subtree.h"

static const struct flag remove_flag = {"remove", .summary = "remove the damaged files"};
static const struct flag max_size_flag = {"max-size", "SIZE",
                                          .summary = "in bytes, or with K, M, G or T: 500M, 1.5G"};

static const char units[] = "KMGT";

static const char *size_text(struct arena *arena, uint64_t bytes)
{
    double size = (double)bytes;
    size_t steps = 0;
    for (; size >= 1024 && steps < strlen(units); steps++)
        size /= 1024;
    return steps ? arena_format(arena, "%.1f %ciB", size, units[steps - 1])
                 : arena_format(arena, "%.0f B", size);
}

static bool parse_size(const char *text, uint64_t *bytes)
{
    char *end;
    double size = strtod(text, &end);
    if (!is_digit(*text) || (size_t)(end - text) != strspn(text, "0123456789."))
        return false;
    const char *unit = *end ? strchr(units, to_upper(*end)) : NULL;
    for (const char *each = units; unit && each <= unit; each++)
        size *= 1024;
    end += unit != NULL;
    *bytes = size < (double)INT64_MAX ? (uint64_t)size : INT64_MAX;
    return !*end || strcasecmp(end, "B") == 0 || (unit && strcasecmp(end, "iB") == 0);
}

static void report_total(struct context *context, const char *name, size_t files, uint64_t bytes)
{
    if (context->json)
        json_object_set_new(
            context->json, name,
            json_pack("{s:I, s:I}", "files", (json_int_t)files, "bytes", (json_int_t)bytes));
    else
        printf("%-11s %7zu  %10s\n", name, files, size_text(context->arena, bytes));
}

static bool list_store(struct context *context, struct store_items *items)
{
    return store_list(context->arena, context->store, items) ||
           report_errno(context->diagnostics, "read the store", context->store);
}

static bool run_stats(struct context *context, struct words arguments)
{
    static const char *const names[STORE_KINDS] = {"entries", "siginfos", "manifests", "toolchains",
                                                   "unfinished"};
    (void)arguments;
    struct store_items items;
    if (!list_store(context, &items))
        return false;
    size_t files[STORE_KINDS] = {0};
    uint64_t bytes[STORE_KINDS] = {0}, total = 0;
    FOR_EACH (item, items) {
        files[item->kind]++;
        bytes[item->kind] += item->size;
        total += item->size;
    }
    if (context->json)
        json_put_text(context->json, "store", context->store);
    else
        printf("store       %s\n", context->store);
    for (size_t kind = 0; kind < STORE_KINDS; kind++)
        report_total(context, names[kind], files[kind], bytes[kind]);
    report_total(context, "total", items.count, total);
    return true;
}

const struct command stats_command = {
    .name = "stats",
    .summary = "report what the store holds",
    .description =
        "Reports where the store is, how many files of each kind it holds, and their size.",
    .run = run_stats,
};

static enum entry_state examine(const struct store_item *item, const char *scratch)
{
    struct arena arena = {0};
    struct siginfo siginfo;
    struct manifest manifest = {0};
    enum entry_state state = ENTRY_SOUND;
    if (item->kind == STORE_ENTRY) {
        const char *unpacked = path_join(&arena, scratch, "entry");
        state = store_entry_unpack(item->path, item->hash, unpacked);
        subtree_remove(unpacked);
    } else if (item->kind == STORE_SIGINFO ? !siginfo_read(&arena, item->path, &siginfo) ||
                                                 !text_equal(siginfo.signature.text, item->hash)
                                           : !manifest_read(&arena, item->path, &manifest)) {
        state = access(item->path, R_OK) == 0 ? ENTRY_DAMAGED : ENTRY_UNAVAILABLE;
    }
    arena_free(&arena);
    return state;
}

/* A running build may have put a sound file in the place of one that was pruned meanwhile. */
static enum entry_state examine_twice(const struct store_item *item, const char *scratch)
{
    return examine(item, scratch) == ENTRY_SOUND ? ENTRY_SOUND : examine(item, scratch);
}

/* True if the file is gone. */
static bool deal_with_damage(struct context *context, const char *path, json_t *list)
{
    bool removed = flag_is_set(context->line, &remove_flag) &&
                   (unlink(path) == 0 || report_errno(context->diagnostics, "remove", path));
    if (list)
        json_array_append_new(list,
                              json_pack("{s:o, s:b}", "file", json_text(path), "removed", removed));
    else
        printf("%s: damaged%s\n", path, removed ? ", removed" : "");
    return removed;
}

static bool run_verify(struct context *context, struct words arguments)
{
    (void)arguments;
    struct store_items items;
    if (!list_store(context, &items))
        return false;
    const char *scratch = subtree_make_temporary(context->arena, context->diagnostics);
    if (!scratch)
        return false;
    json_t *list = context->json ? json_put_array(context->json, "damaged") : NULL;
    size_t checked = 0, damaged = 0;
    bool is_sound = true;
    FOR_EACH (item, items) {
        if (item->kind == STORE_TOOLS || item->kind == STORE_TEMPORARY)
            continue;
        enum entry_state state = examine_twice(item, scratch);
        checked += state != ENTRY_UNAVAILABLE;
        damaged += state == ENTRY_DAMAGED;
        if (state == ENTRY_DAMAGED)
            is_sound &= deal_with_damage(context, item->path, list);
        else if (state == ENTRY_UNAVAILABLE && file_exists(item->path))
            is_sound = report_error(context->diagnostics, IN_FILE(item->path),
                                    "cannot read it, or cannot unpack it in %s", scratch);
    }
    subtree_remove(scratch);
    if (context->json)
        json_put_number(context->json, "checked", checked);
    else
        printf("%zu files checked, %zu damaged\n", checked, damaged);
    return is_sound;
}

const struct command verify_command = {
    .name = "verify",
    .usage = "[--remove]",
    .summary = "check every file of the store",
    .description = "Unpacks and checks every entry, and reads every .siginfo and manifest. The\n"
                   "status is 1 if a damaged file remains. A build takes such a file for a miss.",
    .run = run_verify,
    .flags = FLAGS(&remove_flag),
};

static bool run_prune(struct context *context, struct words arguments)
{
    (void)arguments;
    const char *size = flag_value(context->line, &max_size_flag);
    uint64_t most;
    if (!parse_size(size, &most)) {
        report_error(context->diagnostics, NOWHERE, "%s is not a size", size);
        return report_hint(context->diagnostics, "write, for example: --max-size 500M");
    }
    struct store_items items;
    if (!list_store(context, &items))
        return false;
    struct store_pruning pruning = store_prune(items, most);
    if (context->json) {
        json_put_number(context->json, "removed", pruning.removed);
        json_put_number(context->json, "bytes_freed", pruning.freed);
        json_put_number(context->json, "bytes_left", pruning.left);
    } else {
        printf("%zu files removed, %s freed, %s left\n", pruning.removed,
               size_text(context->arena, pruning.freed), size_text(context->arena, pruning.left));
    }
    errno = pruning.cause;
    return !pruning.obstacle || report_errno(context->diagnostics, "remove", pruning.obstacle);
}

const struct command prune_command = {
    .name = "prune",
    .usage = "--max-size SIZE",
    .summary = "shrink the store, least recently used first",
    .description = "Removes what was least recently used until the store is no larger than SIZE.\n"
                   "It is safe while builds are running.",
    .run = run_prune,
    .flags = FLAGS(&max_size_flag),
    .required = FLAGS(&max_size_flag),
};
