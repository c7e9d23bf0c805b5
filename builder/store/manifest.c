#include "builder/store/manifest.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include "builder/store/store.h"
#include "builder/store/store_json.h"
#include "support/files.h"
#include "support/path.h"

enum { MOST_RUNS = 16, LOCK_TRIES = 100, LOCK_PAUSE_MICROSECONDS = 10000 };

static bool same_run(const struct manifest_run *a, const struct manifest_run *b)
{
    if (a->reads.count != b->reads.count)
        return false;
    for (size_t i = 0; i < a->reads.count; i++)
        if (!text_equal(a->reads.at[i], b->reads.at[i]))
            return false;
    return a->reads.count || text_equal(a->signature, b->signature);
}

static void append(struct arena *arena, struct manifest *manifest, struct manifest_run run)
{
    FOR_EACH (known, *manifest)
        if (same_run(known, &run))
            return;
    vector_push(arena, manifest, run);
}

static bool read_run(struct arena *arena, const json_t *item, struct manifest_run *run)
{
    const json_t *reads = json_object_get(item, "reads");
    *run = (struct manifest_run){.signature =
                                     store_json_to_text(arena, json_object_get(item, "signature"))};
    for (size_t i = 0; i < json_array_size(reads); i++) {
        const char *name = store_json_to_text(arena, json_array_get(reads, i));
        if (!name)
            return false;
        vector_push(arena, &run->reads, name);
    }
    return json_is_array(reads) && run->signature && store_is_hash(run->signature);
}

bool manifest_read(struct arena *arena, const char *path, struct manifest *manifest)
{
    json_t *document = store_json_read(path);
    const json_t *runs = json_object_get(document, "runs");
    bool is_sound = json_is_array(runs) && json_array_size(runs) <= MOST_RUNS;
    for (size_t i = 0; is_sound && i < json_array_size(runs); i++) {
        struct manifest_run run;
        is_sound = read_run(arena, json_array_get(runs, i), &run);
        if (is_sound)
            append(arena, manifest, run);
    }
    json_decref(document);
    return is_sound;
}

static bool write_manifest(struct manifest manifest, const char *path)
{
    json_t *runs = json_array();
    for (size_t i = 0; i < manifest.count && i < MOST_RUNS; i++) {
        json_t *reads = json_array();
        FOR_EACH (name, manifest.at[i].reads)
            json_array_append_new(reads, store_json_from_text(*name));
        json_array_append_new(
            runs, json_pack("{s:s, s:o}", "signature", manifest.at[i].signature, "reads", reads));
    }
    return store_json_write(json_pack("{s:i, s:o}", "version", STORE_JSON_VERSION, "runs", runs),
                            path);
}

/* Without the lock another build's run may be lost, which is a miss and not worth a long wait. */
static void try_to_lock(int directory)
{
    for (int i = 0; i < LOCK_TRIES; i++) {
        if (flock(directory, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK)
            return;
        usleep(LOCK_PAUSE_MICROSECONDS);
    }
}

bool manifest_add(const char *path, struct manifest_run run)
{
    struct arena arena = {0};
    const char *shard = path_directory(&arena, path);
    int directory = directory_make(shard) ? open(shard, O_RDONLY | O_DIRECTORY | O_CLOEXEC) : -1;
    bool added = false;
    if (directory >= 0) {
        struct manifest manifest = {0};
        try_to_lock(directory);
        append(&arena, &manifest, run);
        manifest_read(&arena, path, &manifest);
        added = file_close_after(directory, write_manifest(manifest, path));
    }
    arena_free(&arena);
    return added;
}
