/*
 * package.meta, which is also its own ABI header and licence file here. Rewriting its lines must
 * keep what it declares.
 */
#include "tests/fuzz/fuzz.h"

#include "repository/meta/license.h"
#include "repository/meta/meta_edit.h"

static void rewrite(struct repository_context context, const struct meta *meta)
{
    struct meta_edit edit = {.arena = context.arena, .meta = meta};
    FOR_EACH (abi, meta->abis)
        meta_edit_replace(&edit, abi->declared, meta_abi_line(context.arena, abi));
    FOR_EACH (use, meta->abi_uses)
        meta_edit_replace(&edit, use->declared, meta_abi_use_line(context.arena, use));
    FOR_EACH (file, meta->license_files)
        meta_edit_replace(&edit, file->declared, meta_license_file_line(context.arena, file));
    const struct meta *again = meta_reread(context, meta, meta_edit_text(&edit));
    require(!again->fault && again->abis.count == meta->abis.count &&
            again->abi_uses.count == meta->abi_uses.count &&
            again->license_files.count == meta->license_files.count);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct arena arena = {0};
    struct diagnostics diagnostics = {0};
    struct repository_context context = {&arena, script_host_new(&diagnostics, false),
                                         &diagnostics};
    put_file(META_FILE, data, size);
    const struct meta *meta = meta_read(context, (struct words){0}, "CYGPKG_P", "v1", ".");
    require(!meta->fault == !diagnostics.errors);
    license_verify(&arena, meta);
    if (!meta->fault)
        rewrite(context, meta);
    script_host_free(context.host);
    arena_free(&arena);
    return 0;
}
