/* list and compare */
#include "admin/ecosadmin/context.h"
#include "admin/ecosadmin/query/findings.h"
#include "admin/ecosadmin/query/records_json.h"
#include "repository/database/version.h"

/* A record's own versions, and those that later layers have of the same package. */
static struct words all_versions(const struct inventory *inventory, size_t first,
                                 const struct package_record *package)
{
    struct words versions = inventory_versions(inventory->layers.at[first], package);
    for (size_t i = first + 1; i < inventory->layers.count; i++) {
        const struct database_file *layer = inventory->layers.at[i];
        const struct package_record *other = database_file_package(layer, package->name);
        struct words more = other ? inventory_versions(layer, other) : (struct words){0};
        FOR_EACH (version, more)
            words_add(layer->arena, &versions, *version);
    }
    version_sort(&versions);
    return versions;
}

static bool is_in_earlier_layer(const struct inventory *inventory, size_t layer, const char *name)
{
    while (layer--)
        if (database_file_package(inventory->layers.at[layer], name))
            return true;
    return false;
}

/* Prints the packages, or adds them to `array` if that is not NULL. */
static void list_packages(const struct inventory *inventory, struct arena *arena, json_t *array)
{
    for (size_t i = 0; i < inventory->layers.count; i++) {
        FOR_EACH (package, inventory->layers.at[i]->records.packages) {
            if (is_in_earlier_layer(inventory, i, (*package)->name))
                continue;
            struct words versions = all_versions(inventory, i, *package);
            if (array)
                json_array_append_new(array, package_json(*package, versions));
            else
                printf("%s: %s\n", (*package)->name, script_join_list(arena, versions));
        }
    }
}

static void list_targets(const struct inventory *inventory, struct arena *arena, json_t *array)
{
    struct table seen = {0};
    FOR_EACH (layer, inventory->layers)
        FOR_EACH (target, (*layer)->records.targets)
            if (table_add(arena, &seen, (*target)->name))
                json_array_append_new(array, target_json(*target));
}

static bool run_list(struct context *context, struct words operands)
{
    (void)operands;
    struct inventory inventory;
    if (!context_read_inventory(context, &inventory))
        return false;
    bool is_complete =
        report_database_faults(&inventory, false, context->repository_context.diagnostics);
    report_absent_packages(&inventory, context->repository_context.diagnostics);
    json_t *json = context->json;
    list_packages(&inventory, context->repository_context.arena,
                  json ? json_put_array(json, "packages") : NULL);
    if (json)
        list_targets(&inventory, context->repository_context.arena,
                     json_put_array(json, "targets"));
    return is_complete;
}

const struct command list_command = {
    .name = "list",
    .summary = "list packages",
    .description = "Prints each package with its versions, newest first.",
    .run = run_list,
    .flags = FLAGS(&json_flag),
    .is_original = true,
};

static bool run_compare(struct context *context, struct words operands)
{
    (void)context;
    int order = version_compare(operands.at[0], operands.at[1]);
    puts(order > 0 ? ">" : order < 0 ? "<" : "=");
    return true;
}

const struct command compare_command = {
    .name = "compare",
    .usage = "A B",
    .summary = "compare two version names",
    .description = "Prints > if version A is newer than B, < if it is older, and = if they tie.",
    .run = run_compare,
    .operands = {2, 2},
};
