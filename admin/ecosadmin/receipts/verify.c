/* verify and adopt */
#include "admin/ecosadmin/context.h"
#include "support/path.h"

struct verifier {
    struct context *context;
    json_t *differences; /* NULL without --json */
    struct words without_receipt;
    size_t checked;
    size_t differing;
    struct table done; /* two records may share a directory */
};

static void show(struct verifier *verifier, const char *package, const char *version,
                 const char *file, enum receipt_verdict verdict)
{
    if (!verifier->differences) {
        printf("%s: %s\n", file, receipt_verdict_name(verdict));
        return;
    }
    json_t *object = json_add_object(verifier->differences);
    json_put_text(object, "package", package);
    json_put_text(object, "version", version);
    json_put_text(object, "file", file);
    json_put_text(object, "state", receipt_verdict_name(verdict));
}

static bool verify_version(struct verifier *verifier, const struct database_file *layer,
                           const struct package_record *package, const char *version)
{
    struct repository_context context = verifier->context->repository_context;
    const char *directory =
        path_tidy(context.arena, path_join(context.arena, package->directory, version));
    const char *path = path_join(context.arena, layer->root, directory);
    if (!table_add(context.arena, &verifier->done, path))
        return true;
    struct arena arena = {0};
    struct receipt receipt;
    struct receipt_differences differences = {0};
    bool fine = receipt_read(&receipt, &arena, layer->root, directory, context.diagnostics) &&
                (!receipt.exists ||
                 receipt_compare(&receipt, &arena, path, false, &differences, context.diagnostics));
    if (fine && !receipt.exists)
        vector_push(context.arena, &verifier->without_receipt,
                    text_concatenate(context.arena, package->name, " ", version));
    verifier->checked += receipt.exists;
    verifier->differing += differences.count != 0;
    FOR_EACH (each, differences)
        show(verifier, package->name, version, path_join(&arena, path, each->path), each->verdict);
    arena_free(&arena);
    return fine;
}

static void sum_up(const struct verifier *verifier)
{
    json_t *json = verifier->context->json;
    size_t without = verifier->without_receipt.count;
    if (json) {
        json_put_number(json, "checked", verifier->checked);
        json_put_words(json, "without_receipt", verifier->without_receipt);
        return;
    }
    printf("%zu of %zu versions are as their receipts say\n",
           verifier->checked - verifier->differing, verifier->checked);
    if (without)
        printf("%zu %s no receipt; `ecosadmin adopt` writes them\n", without,
               without == 1 ? "version has" : "versions have");
}

static bool run_verify(struct context *context, struct words operands)
{
    struct diagnostics *diagnostics = context->repository_context.diagnostics;
    struct inventory inventory;
    struct words names = {0};
    if (!context_read_inventory(context, &inventory) ||
        !inventory_require_undamaged(&inventory, diagnostics))
        return false;
    FOR_EACH (wanted, operands) {
        const struct package_record *package = inventory_find(&inventory, *wanted, diagnostics);
        if (!package)
            return false;
        vector_push(context->repository_context.arena, &names, package->name);
    }
    struct verifier verifier = {
        context,
        .differences = context->json ? json_put_array(context->json, "differences") : NULL};
    bool fine = true;
    FOR_EACH (layer, inventory.layers) {
        FOR_EACH (package, (*layer)->records.packages) {
            if (names.count && !words_contain(names, (*package)->name))
                continue;
            struct words versions = receipt_versions(*layer, *package);
            FOR_EACH (version, versions)
                fine &= verify_version(&verifier, *layer, *package, *version);
        }
    }
    sum_up(&verifier);
    return fine && !verifier.differing;
}

const struct command verify_command = {
    .name = "verify",
    .usage = "[PACKAGE...]",
    .summary = "list the files that differ from their receipts",
    .description = "Lists the files that were changed, added or deleted since their receipt was\n"
                   "written, and fails if there are any. Versions with no receipt are counted.",
    .run = run_verify,
    .operands = {0, ANY_NUMBER},
    .flags = FLAGS(&json_flag),
};

static bool run_adopt(struct context *context, struct words operands)
{
    struct change change;
    bool is_ready = context_begin_change(context, &change) && change_adopt(&change, operands);
    return context_end_change(context, &change, is_ready);
}

const struct command adopt_command = {
    .name = "adopt",
    .usage = "[PACKAGE...]",
    .summary = "write receipts for versions that have none",
    .description = "Writes a receipt for each version that has none, such as those of a stock\n"
                   "eCos, so that `verify` finds later edits.",
    .run = run_adopt,
    .operands = {0, ANY_NUMBER},
    .flags = FLAGS(&dry_run_flag, &json_flag),
};
