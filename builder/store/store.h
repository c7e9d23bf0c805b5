/*
 * The shared-state store: a directory of files named HASH.KIND, each in a subdirectory named after
 * the first two characters of its hash. doc/reference/cache.md describes the kinds.
 *
 * Files appear by a rename and are never changed in place, so readers need no lock, and any file
 * may be removed at any time. A file's modification time is when it was last used.
 */
#ifndef BUILDER_STORE_STORE_H
#define BUILDER_STORE_STORE_H

#include <stdint.h>
#include <time.h>

#include "support/files.h"

enum store_kind {
    STORE_ENTRY,
    STORE_SIGINFO,
    STORE_MANIFEST,
    STORE_TOOLS,     /* what is known of one machine's toolchain */
    STORE_TEMPORARY, /* being written, or left by a build that was killed */
    STORE_KINDS
};

enum { STORE_HASH_LENGTH = 64, STORE_LARGEST_TEXT = 64 << 20 };

/* $ECOS_CACHE, else `configured` if not NULL, else the default. Absolute; NULL with no home. */
const char *store_choose(struct arena *arena, const char *configured);

bool store_is_hash(const char *text);
/* "HASH.KIND" */
const char *store_name(struct arena *arena, const char *hash, enum store_kind kind);
/* STORE_KINDS if the store would never give a file this name. */
enum store_kind store_kind_of(const char *name);
/* Where the file of that name lies. With "" for the store, the part that a mirror's URL gets. */
const char *store_path(struct arena *arena, const char *store, const char *name);
const char *store_file(struct arena *arena, const char *store, const char *hash,
                       enum store_kind kind);

/* A file on its way into the store. On failure these return false and leave errno set. */
struct store_draft {
    const char *path;
    const char *temporary;
    int descriptor;
};

bool store_draft_open(struct store_draft *draft, struct arena *arena, const char *path);
/* Publishes the draft if it is complete, and discards it if not. */
bool store_draft_close(struct store_draft *draft, bool is_complete);
bool store_write(const char *path, struct span content);

/* Notes that the file has been used, if the store may be written to. */
void store_touch(const char *path);

struct store_item {
    const char *path;
    const char *hash;
    enum store_kind kind;
    uint64_t size;
    struct timespec used;
};

struct store_items {
    VECTOR_OF(struct store_item);
};

/* The store's own files, by name. A store that does not exist is empty. */
bool store_list(struct arena *arena, const char *store, struct store_items *items);

struct store_pruning {
    size_t removed;
    uint64_t freed;
    uint64_t left;
    const char *obstacle; /* the first file that could not be removed, or NULL ... */
    int cause;            /* ... and the errno for that */
};

/* Removes abandoned drafts, and then what was least recently used until `most` bytes are left. */
struct store_pruning store_prune(struct store_items items, uint64_t most);

#endif
