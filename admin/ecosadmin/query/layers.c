/* layers: which entry of the search path supplies what. */
#include "admin/ecosadmin/context.h"

#include "support/files.h"
#include "support/path.h"

struct supply {
    const char *kind;
    const char *name;
    const char *version; /* NULL for a target or a class */
    const char *root;
    struct words hidden; /* the later entries that have it too */
};

struct supplies {
    VECTOR_OF(struct supply *);
    struct arena *arena;
    struct table by_key;
};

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
            offer(supplies, (struct supply){"package", package->name, *version, layer->root, {0}});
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
            vector_push(arena, &names,
                        arena_copy_part(arena, entry->name, strlen(entry->name) - strlen(suffix)));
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
        offer(supplies, (struct supply){"target", (*target)->name, NULL, root, {0}});
    FOR_EACH (set, sets) {
        struct words versions =
            stems(arena, arena_format(arena, "%s/templates/%s", root, (*set)->name), ".ect");
        FOR_EACH (version, versions)
            offer(supplies, (struct supply){"template", (*set)->name, *version, root, {0}});
    }
    struct words classes = stems(arena, path_join(arena, root, "classes"), ".meta");
    FOR_EACH (class, classes)
        offer(supplies, (struct supply){"class", *class, NULL, root, {0}});
}

static void print_supply(struct arena *arena, const struct supply *supply)
{
    printf("  %s %s", supply->kind, supply->name);
    if (supply->version)
        printf(" %s", supply->version);
    if (supply->hidden.count)
        printf(", hiding that of %s", words_join(arena, supply->hidden, " and "));
    putchar('\n');
}

static void put_supply(json_t *object, const struct supply *supply)
{
    json_put_text(object, "kind", supply->kind);
    json_put_text(object, "name", supply->name);
    json_put_text(object, "version", supply->version);
    json_object_set_new(object, "hides", json_words(supply->hidden));
}

static void print_layer(const struct supplies *supplies, const char *root, json_t *layers)
{
    json_t *array = NULL;
    if (layers) {
        json_t *object = json_add_object(layers);
        json_put_text(object, "root", root);
        array = json_put_array(object, "supplies");
    } else {
        puts(root);
    }
    FOR_EACH (supply, *supplies) {
        if ((*supply)->root == root && array)
            put_supply(json_add_object(array), *supply);
        else if ((*supply)->root == root)
            print_supply(supplies->arena, *supply);
    }
}

static bool run_layers(struct context *context, struct words operands)
{
    (void)operands;
    if (!context_open_repository(context))
        return false;
    struct supplies supplies = {.arena = context->repository_context.arena};
    struct template_sets sets = repository_templates(context->repository);
    FOR_EACH (layer, context->inventory.layers)
        offer_layer(&supplies, *layer, sets);
    json_t *layers = context->json ? json_put_array(context->json, "layers") : NULL;
    FOR_EACH (layer, context->inventory.layers)
        print_layer(&supplies, (*layer)->root, layers);
    return true;
}

const struct command layers_command = {
    .name = "layers",
    .summary = "show what each entry of the search path supplies",
    .description = "Lists the package versions, targets, templates and classes that each entry\n"
                   "supplies, and the later entries whose own it hides.",
    .run = run_layers,
    .flags = FLAGS(&json_flag),
};
