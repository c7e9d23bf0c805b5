/* ecoscache get and put: see builder/store/exchange.h. What fails here is a miss, and no error. */
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include "admin/ecoscache/context.h"
#include "builder/store/exchange.h"
#include "builder/store/mirror.h"
#include "builder/store/store_entry.h"
#include "support/download.h"
#include "support/files.h"
#include "support/path.h"

#define GIVEN_UP "given up"
#define ANSWERED " answered"

struct getter {
    struct arena *arena;
    const char *store;
    const char *directory;
    struct words wanted;
};

static bool is_here(const struct getter *getter, const char *name)
{
    return file_exists(path_join(getter->arena, getter->directory, name));
}

static enum entry_state unpack(const struct getter *getter, const char *name, const char *path)
{
    return store_entry_unpack(path, arena_copy_part(getter->arena, name, STORE_HASH_LENGTH),
                              path_join(getter->arena, getter->directory, name));
}

static void get_from_store(const struct getter *getter, const char *name)
{
    const char *path = store_path(getter->arena, getter->store, name);
    if (is_here(getter, name) || !file_is_regular(path))
        return;
    enum entry_state state = unpack(getter, name, path);
    if (state == ENTRY_SOUND)
        store_touch(path);
    else if (state == ENTRY_DAMAGED)
        unlink(path);
}

static void keep_in_store(const struct getter *getter, const struct download *download)
{
    struct store_draft draft;
    int source = open(download->destination, O_RDONLY | O_CLOEXEC);
    if (source < 0)
        return;
    const char *path = store_path(getter->arena, getter->store, download->name);
    if (!store_draft_open(&draft, getter->arena, path) ||
        !store_draft_close(&draft, file_copy_rest(source, draft.descriptor)))
        exchange_warn_unwritable(getter->directory, getter->store);
    close(source);
}

/* False if it is damaged. */
static bool take_entry(const struct getter *getter, const struct download *download)
{
    enum entry_state state = unpack(getter, download->name, download->destination);
    if (state == ENTRY_SOUND)
        keep_in_store(getter, download);
    unlink(download->destination);
    return state != ENTRY_DAMAGED;
}

/* How a mirror has behaved is kept for the whole build, over several runs of this program. */
static void get_from_mirror(const struct getter *getter, const char *url, size_t number)
{
    struct arena *arena = getter->arena;
    const char *subject = arena_format(arena, "mirror-%04zu", number);
    const char *state = exchange_read(arena, getter->directory, subject);
    if (text_equal(state, GIVEN_UP))
        return;
    struct mirror mirror = {.url = url,
                            .waited = strtol(state, NULL, 10),
                            .has_answered = text_ends_with(state, ANSWERED)};
    struct downloads downloads = {0};
    FOR_EACH (name, getter->wanted) {
        const char *destination =
            arena_format(arena, "%s/%s.%zu", getter->directory, *name, number);
        if (!is_here(getter, *name))
            vector_push(arena, &downloads, (struct download){*name, destination, false});
    }
    mirror_fetch(&mirror, downloads, arena);
    state = mirror.fault
                ? GIVEN_UP
                : arena_format(arena, "%ld%s", mirror.waited, mirror.has_answered ? ANSWERED : "");
    file_replace(path_join(arena, getter->directory, subject), span_of(state), REGENERABLE);

    const char *shown = url_public_name(arena, url);
    const char *access = arena_format(arena, "%s-access", subject);
    if (mirror.has_answered || mirror.fault)
        exchange_withdraw_warning(getter->directory, access);
    else if (mirror.refusal)
        exchange_warn(getter->directory, access,
                      "the mirror %s answered every request with %s: if it needs a password, put "
                      "that in ~/.netrc",
                      shown, mirror.refusal);
    if (mirror.fault)
        exchange_warn(getter->directory, subject, "did without the mirror %s: %s", shown,
                      mirror.fault);
    FOR_EACH (download, downloads)
        if (download->arrived && store_kind_of(download->name) == STORE_ENTRY &&
            !take_entry(getter, download))
            exchange_warn(getter->directory, subject, "the mirror %s sent a damaged %s", shown,
                          download->name);
}

static bool run_get(struct context *context, struct words arguments)
{
    struct getter getter = {context->arena, context->store, arguments.at[0],
                            (struct words){arguments.at + 1, arguments.count - 1, 0}};
    FOR_EACH (name, getter.wanted) {
        if (store_kind_of(*name) > STORE_MANIFEST)
            return report_error(context->diagnostics, NOWHERE, "a store has no file %s", *name);
        if (store_kind_of(*name) == STORE_ENTRY)
            get_from_store(&getter, *name);
    }
    struct words urls = words_split(
        context->arena, exchange_read(context->arena, getter.directory, EXCHANGE_MIRRORS));
    for (size_t i = 0; i < urls.count; i++)
        get_from_mirror(&getter, urls.at[i], i);
    return true;
}

const struct command get_command = {
    .name = "get",
    .usage = "DIRECTORY NAME...",
    .description = "For `ecosconfig build` alone: fetches files from the store or its mirrors.",
    .run = run_get,
    .operands = {2, ANY_NUMBER},
};

static bool read_list(struct context *context, const char *path, struct words *files)
{
    struct buffer content = {0};
    bool was_read = file_read(path, &content) || report_errno(context->diagnostics, "read", path);
    struct span list = buffer_finish_span(&content, context->arena);
    for (const char *file = list.at; file < list.at + list.length; file += strlen(file) + 1)
        vector_push(context->arena, files, file);
    return was_read;
}

static bool run_put(struct context *context, struct words arguments)
{
    struct arena *arena = context->arena;
    const char *directory = arguments.at[0];
    for (size_t i = 1; i < arguments.count; i++) {
        const char *signature = arguments.at[i];
        struct words files = {0};
        if (!store_is_hash(signature))
            return report_error(context->diagnostics, NOWHERE, "%s is no signature", signature);
        if (!read_list(context, arena_format(arena, "%s/%s.list", directory, signature), &files))
            return false;
        if (!store_entry_pack(store_file(arena, context->store, signature, STORE_ENTRY), signature,
                              files))
            exchange_warn_unwritable(directory, context->store);
    }
    return true;
}

const struct command put_command = {
    .name = "put",
    .usage = "DIRECTORY SIGNATURE...",
    .description = "For `ecosconfig build` alone: adds entries to the store.",
    .run = run_put,
    .operands = {2, ANY_NUMBER},
};
