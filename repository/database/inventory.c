#include "repository/database/inventory.h"

#include <strings.h>

#include "repository/database/repository.h"
#include "repository/database/version.h"
#include "support/files.h"
#include "support/nearest.h"
#include "support/path.h"

void inventory_add_layer(struct inventory *inventory, struct database_file *layer)
{
    vector_push(layer->arena, &inventory->layers, layer);
    FOR_EACH (package, layer->records.packages)
        if (!table_get(&inventory->packages, (*package)->name))
            table_put(layer->arena, &inventory->packages, (*package)->name, *package);
}

bool inventory_read(struct inventory *inventory, struct repository_context context,
                    const char *search_path)
{
    struct words roots = {0};
    *inventory = (struct inventory){0};
    if (!repository_split_path(context.arena, search_path, &roots, context.diagnostics))
        return false;
    FOR_EACH (root, roots) {
        struct database_file *layer = database_file_read(context, *root, "ecos.db", NULL);
        if (!layer)
            return false;
        if (layer->is_damaged)
            database_file_recover(layer, context);
        inventory_add_layer(inventory, layer);
    }
    return true;
}

struct repository *inventory_repository(const struct inventory *inventory,
                                        struct repository_context context)
{
    struct repository *repository = repository_new(context.host, context.diagnostics);
    FOR_EACH (layer, inventory->layers)
        repository_add_layer(repository, (*layer)->root, (*layer)->records);
    return repository;
}

bool inventory_require_undamaged(const struct inventory *inventory, struct diagnostics *diagnostics)
{
    FOR_EACH (layer, inventory->layers) {
        if ((*layer)->is_damaged) {
            database_file_demand_sound(*layer, diagnostics);
            return report_hint(diagnostics, "mend the database, or `remove` the package at fault");
        }
    }
    return true;
}

struct words inventory_versions(const struct database_file *layer,
                                const struct package_record *package)
{
    struct arena *arena = layer->arena;
    struct words versions = {0};
    struct directory_entries entries;
    if (!package->directory || !*package->directory ||
        !directory_list(arena, path_join(arena, layer->root, package->directory), &entries))
        return versions;
    FOR_EACH (entry, entries)
        if (entry->is_directory && !repository_ignores(entry->name))
            vector_push(arena, &versions, entry->name);
    version_sort(&versions);
    return versions;
}

static bool answers_to(const struct package_record *package, const char *wanted)
{
    FOR_EACH (alias, package->aliases)
        if (strcasecmp(*alias, wanted) == 0)
            return true;
    return strcasecmp(package->name, wanted) == 0;
}

const struct package_record *inventory_find(const struct inventory *inventory, const char *wanted,
                                            struct diagnostics *diagnostics)
{
    const struct package_record *found = table_get(&inventory->packages, wanted);
    if (found)
        return found;
    struct nearest nearest = {.wanted = wanted};
    FOR_EACH (layer, inventory->layers) {
        FOR_EACH (package, (*layer)->records.packages) {
            nearest_offer(&nearest, (*package)->name);
            FOR_EACH (alias, (*package)->aliases)
                nearest_offer(&nearest, *alias);
            if (!answers_to(*package, wanted))
                continue;
            if (found && !text_equal(found->name, (*package)->name)) {
                report_error(diagnostics, NOWHERE, "the alias %s fits both %s and %s", wanted,
                             found->name, (*package)->name);
                report_hint(diagnostics, "give the package's name");
                return NULL;
            }
            found = table_get(&inventory->packages, (*package)->name);
        }
    }
    if (!found) {
        report_error(diagnostics, NOWHERE, "package %s not found", wanted);
        nearest_hint(&nearest, diagnostics);
    }
    return found;
}

const char *record_path_fault(struct arena *arena, const struct package_record *package)
{
    static const char *const reserved[] = {"templates", "pkgconf", "ecos.db", "pkgadd.db",
                                           "pkgadd.txt"};
    if (!package->directory)
        return "it names no directory";
    const char *directory = path_tidy(arena, package->directory);
    if (!path_stays_below(directory))
        return arena_format(arena, "its directory %s leads out of the repository", directory);
    if (text_equal(directory, "."))
        return "its directory is the whole repository";
    bool is_reserved = *directory == '.';
    for (size_t i = 0; i < COUNT_OF(reserved); i++)
        is_reserved |= path_is_within(directory, reserved[i]);
    if (is_reserved)
        return arena_format(arena, "its directory %s is not a place for packages", directory);
    if (package->script && !path_stays_below(package->script))
        return arena_format(arena, "its script %s lies outside the package", package->script);
    return NULL;
}

bool version_name_is_valid(const char *name)
{
    return *name && !repository_ignores(name) && !strchr(name, '/');
}

struct claimant {
    const char *kind;
    const char *name;
    struct place place;
};

static void claim_alias(struct arena *arena, struct table *table, struct claimant claimant,
                        const char *alias, struct diagnostics *diagnostics)
{
    const char *key = text_lower_case(arena, alias);
    const char *owner = table_get(table, key);
    if (!owner)
        table_put(arena, table, key, claimant.name);
    if (!owner || text_equal(owner, claimant.name))
        return;
    /* The same table records the clashes, so that each is reported once. */
    if (table_add(arena, table, arena_format(arena, "%s\n%s", claimant.name, key)) && diagnostics)
        report_warning(diagnostics, claimant.place, "the alias `%s` of %s %s clashes with %s",
                       alias, claimant.kind, claimant.name, owner);
}

static void claim_aliases(struct arena *arena, struct table *table, struct claimant claimant,
                          struct words aliases, struct diagnostics *diagnostics)
{
    claim_alias(arena, table, claimant, claimant.name, diagnostics);
    FOR_EACH (alias, aliases)
        claim_alias(arena, table, claimant, *alias, diagnostics);
}

void alias_index_add(struct alias_index *index, const struct database_file *file,
                     struct diagnostics *diagnostics)
{
    FOR_EACH (package, file->records.packages)
        claim_aliases(file->arena, &index->packages,
                      (struct claimant){"package", (*package)->name, (*package)->place},
                      (*package)->aliases, diagnostics);
    FOR_EACH (target, file->records.targets)
        claim_aliases(file->arena, &index->targets,
                      (struct claimant){"target", (*target)->name, (*target)->place},
                      (*target)->aliases, diagnostics);
}
