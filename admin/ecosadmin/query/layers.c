/* layers: which entry of the search path supplies what. */
#include "admin/ecosadmin/context.h"

#include "repository/diff/layer_faults.h"
#include "repository/diff/repository_diff.h"
#include "support/files.h"
#include "support/path.h"

struct supply {
    const char *kind;
    const char *name;
    const char *version; /* NULL for a target or a class */
    const char *root;
    const char *path;                     /* of its file or directory; NULL for a target */
    const struct package_record *package; /* each of these two is NULL for other kinds */
    const struct target_record *target;
    struct words hidden;    /* the later entries that have it too */
    struct words differing; /* those of them in which it differs */
};

struct supplies {
    VECTOR_OF(struct supply *);
    struct arena *arena;
    struct diagnostics *diagnostics;
    struct table by_key;
};

/* What cannot be read is reported, and counts as different. */
static bool are_alike(struct supplies *supplies, const struct supply *a, const struct supply *b)
{
    struct arena *arena = supplies->arena;
    if (a->target)
        return !target_records_compare(arena, a->target, b->target).count;
    struct file_differences files;
    if (a->package)
        return !package_records_compare(arena, a->package, b->package).count &&
               directories_compare(arena, a->path, b->path, &files, supplies->diagnostics) &&
               !files.count;
    bool alike;
    return files_compare(a->path, b->path, &alike, supplies->diagnostics) && alike;
}

static void offer(struct supplies *supplies, struct supply supply)
{
    const char *key = arena_format(supplies->arena, "%s/%s/%s", supply.kind, supply.name,
                                   supply.version ? supply.version : "");
    struct supply *first = table_get(&supplies->by_key, key);
    if (!first) {
        first = arena_copy_bytes(supplies->arena, &supply, sizeof supply);
        table_put(supplies->arena, &supplies->by_key, key, first);
        vector_push(supplies->arena, supplies, first);
    } else if (first->root != supply.root && !words_contain(first->hidden, supply.root)) {
        vector_push(supplies->arena, &first->hidden, supply.root);
        if (!are_alike(supplies, first, &supply))
            vector_push(supplies->arena, &first->differing, supply.root);
    }
}

static void offer_versions(struct supplies *supplies, const struct database_file *layer,
                           const struct package_record *package)
{
    struct arena *arena = supplies->arena;
    struct words versions = inventory_versions(layer, package);
    FOR_EACH (version, versions) {
        const char *path =
            arena_format(arena, "%s/%s/%s", layer->root, package->directory, *version);
        if (package_find_script(arena, path, package->script))
            offer(supplies, (struct supply){"package", package->name, *version, layer->root, path,
                                            .package = package});
    }
}

/* The names of a directory's files that have a suffix, without it. */
static struct words stems(struct arena *arena, const char *directory, const char *suffix)
{
    struct directory_entries entries;
    struct words names = {0};
    (void)directory_list(arena, directory, &entries);
    FOR_EACH (entry, entries)
        if (!entry->is_directory && !repository_ignores(entry->name) &&
            text_ends_with(entry->name, suffix))
            vector_push(arena, &names, text_without_end(arena, entry->name, suffix));
    return names;
}

static void offer_layer(struct supplies *supplies, const struct database_file *layer,
                        struct template_sets sets)
{
    struct arena *arena = supplies->arena;
    const char *root = layer->root;
    FOR_EACH (package, layer->records.packages)
        if (!(*package)->faulty)
            offer_versions(supplies, layer, *package);
    FOR_EACH (target, layer->records.targets)
        offer(supplies, (struct supply){"target", (*target)->name, NULL, root, .target = *target});
    FOR_EACH (set, sets) {
        const char *directory = arena_format(arena, "%s/templates/%s", root, (*set)->name);
        struct words versions = stems(arena, directory, ".ect");
        FOR_EACH (version, versions)
            offer(supplies,
                  (struct supply){"template", (*set)->name, *version, root,
                                  .path = arena_format(arena, "%s/%s.ect", directory, *version)});
    }
    struct words classes = stems(arena, path_join(arena, root, "classes"), ".meta");
    FOR_EACH (class, classes)
        offer(supplies, (struct supply){"class", *class, NULL, root,
                                        .path = meta_class_path(arena, root, *class)});
}

static void print_supply(const struct supply *supply)
{
    printf("  %s %s", supply->kind, supply->name);
    if (supply->version)
        printf(" %s", supply->version);
    FOR_EACH (root, supply->hidden)
        printf("%s %s%s", root == supply->hidden.at ? ", hiding that of" : " and", *root,
               words_contain(supply->differing, *root) ? " (differs)" : "");
    putchar('\n');
}

static void put_supply(json_t *object, const struct supply *supply)
{
    json_put_text(object, "kind", supply->kind);
    json_put_text(object, "name", supply->name);
    json_put_text(object, "version", supply->version);
    json_put_words(object, "hides", supply->hidden);
    json_put_words(object, "differs_from", supply->differing);
}

static void print_layer(const struct supplies *supplies, const struct database_file *layer,
                        bool is_base, json_t *layers)
{
    const char *root = layer->root;
    json_t *array = NULL;
    if (layers) {
        json_t *object = json_add_object(layers);
        json_put_text(object, "root", root);
        array = json_put_array(object, "supplies");
        /* warn_of_layer_faults reports what cannot be listed. */
        struct words unread = {0};
        if (!is_base)
            unread = layer_unread_files(layer, &(struct diagnostics){0});
        json_put_words(object, "unread", unread);
    } else {
        puts(root);
    }
    FOR_EACH (supply, *supplies) {
        if ((*supply)->root == root && array)
            put_supply(json_add_object(array), *supply);
        else if ((*supply)->root == root)
            print_supply(*supply);
    }
}

static bool run_layers(struct context *context, struct words operands)
{
    (void)operands;
    if (!context_open_repository(context))
        return false;
    struct supplies supplies = {.arena = context->repository_context.arena,
                                .diagnostics = context->repository_context.diagnostics};
    struct template_sets sets = repository_templates(context->repository);
    FOR_EACH (layer, context->inventory.layers)
        offer_layer(&supplies, *layer, sets);
    json_t *layers = context->json ? json_put_array(context->json, "layers") : NULL;
    size_t count = context->inventory.layers.count;
    for (size_t i = 0; i < count; i++)
        print_layer(&supplies, context->inventory.layers.at[i], i + 1 == count, layers);
    warn_of_layer_faults(&context->inventory, supplies.diagnostics);
    return !supplies.diagnostics->errors;
}

const struct command layers_command = {
    .name = "layers",
    .summary = "show what each entry of the search path supplies",
    .description = "Lists the package versions, targets, templates and classes that each entry\n"
                   "supplies, and the later entries whose own it hides, with those that differ.\n"
                   "Warns of files in a layer that nothing reads.",
    .run = run_layers,
    .flags = FLAGS(&json_flag),
};
