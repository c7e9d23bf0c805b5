#include "builder/store/store.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "support/files.h"
#include "support/path.h"

enum { ABANDONED_AFTER_SECONDS = 3600, MOST_DRAFT_NAMES = 1000 };

static const char *const suffixes[STORE_KINDS] = {".entry", ".siginfo", ".manifest", ".tools",
                                                  ".tmp"};

static const char *setting(const char *name)
{
    const char *value = getenv(name);
    return value && *value ? value : NULL;
}

const char *store_choose(struct arena *arena, const char *configured)
{
    const char *chosen = setting("ECOS_CACHE"), *caches = setting("XDG_CACHE_HOME");
    const char *home = setting("HOME");
    if (chosen || configured)
        return path_absolute(arena, chosen ? path_expand_home(arena, chosen) : configured);
    if (caches && *caches == '/')
        return path_join(arena, caches, "cdlkit");
    return home ? path_absolute(arena, path_join(arena, home, ".cache/cdlkit")) : NULL;
}

static bool starts_with_hash(const char *text)
{
    return strspn(text, "0123456789abcdef") == STORE_HASH_LENGTH;
}

bool store_is_hash(const char *text)
{
    return starts_with_hash(text) && !text[STORE_HASH_LENGTH];
}

const char *store_name(struct arena *arena, const char *hash, enum store_kind kind)
{
    return arena_format(arena, "%s%s", hash, suffixes[kind]);
}

enum store_kind store_kind_of(const char *name)
{
    if (!starts_with_hash(name) || strchr(name, '/'))
        return STORE_KINDS;
    for (enum store_kind kind = 0; kind < STORE_TEMPORARY; kind++)
        if (text_equal(name + STORE_HASH_LENGTH, suffixes[kind]))
            return kind;
    return text_ends_with(name, suffixes[STORE_TEMPORARY]) ? STORE_TEMPORARY : STORE_KINDS;
}

const char *store_path(struct arena *arena, const char *store, const char *name)
{
    return path_join(arena, store, arena_format(arena, "%.2s/%s", name, name));
}

const char *store_file(struct arena *arena, const char *store, const char *hash,
                       enum store_kind kind)
{
    return store_path(arena, store, store_name(arena, hash, kind));
}

bool store_draft_open(struct store_draft *draft, struct arena *arena, const char *path)
{
    *draft = (struct store_draft){.path = path, .descriptor = -1};
    if (!directory_make(path_directory(arena, path)))
        return false;
    /* Machines and containers that share a store have the same process ids. */
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    for (long i = 0; i < MOST_DRAFT_NAMES; i++) {
        draft->temporary = arena_format(arena, "%s.%lx-%lx%s", path, (long)getpid(),
                                        now.tv_nsec + i, suffixes[STORE_TEMPORARY]);
        draft->descriptor = open(draft->temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (draft->descriptor >= 0 || errno != EEXIST)
            break;
    }
    return draft->descriptor >= 0;
}

bool store_draft_close(struct store_draft *draft, bool is_complete)
{
    /* A draft that is gone was pruned, which is what would have happened to the file. */
    if (file_close_after(draft->descriptor, is_complete) &&
        (rename(draft->temporary, draft->path) == 0 || errno == ENOENT))
        return true;
    int cause = errno;
    unlink(draft->temporary);
    errno = cause;
    return false;
}

bool store_write(const char *path, struct span content)
{
    struct arena arena = {0};
    struct store_draft draft;
    bool written =
        store_draft_open(&draft, &arena, path) &&
        store_draft_close(&draft, file_write_all(draft.descriptor, content.at, content.length));
    arena_free(&arena);
    return written;
}

void store_touch(const char *path)
{
    (void)utimensat(AT_FDCWD, path, NULL, 0);
}

static bool list_shard(struct arena *arena, const char *store, const char *shard,
                       struct store_items *items)
{
    struct directory_entries files;
    if (!directory_list(arena, path_join(arena, store, shard), &files))
        return errno == ENOENT;
    FOR_EACH (file, files) {
        enum store_kind kind = store_kind_of(file->name);
        const char *path = store_path(arena, store, file->name);
        struct stat status;
        if (kind == STORE_KINDS || !text_starts_with(file->name, shard) ||
            lstat(path, &status) != 0 || !S_ISREG(status.st_mode))
            continue;
        vector_push(arena, items,
                    (struct store_item){path, arena_copy_part(arena, file->name, STORE_HASH_LENGTH),
                                        kind, (uint64_t)status.st_size, status.st_mtim});
    }
    return true;
}

bool store_list(struct arena *arena, const char *store, struct store_items *items)
{
    *items = (struct store_items){0};
    struct directory_entries shards;
    if (!directory_list(arena, store, &shards))
        return errno == ENOENT;
    FOR_EACH (shard, shards)
        if (shard->is_directory && strlen(shard->name) == 2 &&
            !list_shard(arena, store, shard->name, items))
            return false;
    return true;
}

static int compare_use(const void *first, const void *second)
{
    const struct store_item *a = first, *b = second;
    if (a->used.tv_sec != b->used.tv_sec)
        return a->used.tv_sec < b->used.tv_sec ? -1 : 1;
    if (a->used.tv_nsec != b->used.tv_nsec)
        return a->used.tv_nsec < b->used.tv_nsec ? -1 : 1;
    return strcmp(a->path, b->path);
}

static void remove_item(struct store_pruning *pruning, const struct store_item *item)
{
    if (unlink(item->path) == 0 || errno == ENOENT) {
        pruning->removed++;
        pruning->freed += item->size;
        pruning->left -= item->size;
    } else if (!pruning->obstacle) {
        pruning->obstacle = item->path;
        pruning->cause = errno;
    }
}

static bool is_abandoned(const struct store_item *item, time_t now)
{
    return item->kind == STORE_TEMPORARY && item->used.tv_sec < now - ABANDONED_AFTER_SECONDS;
}

struct store_pruning store_prune(struct store_items items, uint64_t most)
{
    struct store_pruning pruning = {0};
    time_t now = time(NULL);
    for (size_t i = 0; i < items.count; i++) {
        struct store_item *item = &items.at[i];
        pruning.left += item->size;
        /* A .siginfo goes with its entry. */
        if (i && item->kind == STORE_SIGINFO && text_equal(item->hash, item[-1].hash))
            item->used = item[-1].used;
        if (is_abandoned(item, now))
            remove_item(&pruning, item);
    }
    vector_sort(&items, compare_use);
    const char *last = "";
    FOR_EACH (item, items) {
        if (pruning.left <= most && !text_equal(item->hash, last))
            break;
        if (!is_abandoned(item, now))
            remove_item(&pruning, item);
        last = item->hash;
    }
    return pruning;
}
