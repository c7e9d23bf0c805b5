#include "repository/database/repository.h"

#include <stdlib.h>

#include "repository/database/version.h"
#include "support/files.h"
#include "support/nearest.h"
#include "support/path.h"
#include "support/source.h"

struct listed_record {
    const struct package_record *record;
    const char *root;
};

/* All the records of one package name, and what is on disk for them. */
struct listing {
    VECTOR(struct listed_record) records;
    struct package package;
    bool probed;
};

const char *repository_choose_path(struct arena *arena, const char *given)
{
    if (given)
        return given;
    const char *variable = getenv("ECOS_REPOSITORY");
    if (variable && *variable)
        return variable;
    const char *program = path_of_program(arena);
    return program ? path_directory(arena, program) : ".";
}

static void list_records(struct repository *repository, const struct layer *layer)
{
    struct arena *arena = &repository->arena;
    FOR_EACH (record, layer->database.packages) {
        if ((*record)->faulty)
            continue;
        struct listing *listing = table_get(&repository->listings_by_name, (*record)->name);
        if (!listing) {
            listing = arena_new(arena, struct listing);
            listing->package.name = (*record)->name;
            table_put(arena, &repository->listings_by_name, (*record)->name, listing);
            vector_push(arena, &repository->listings, listing);
        }
        vector_push(arena, &listing->records, (struct listed_record){*record, layer->root});
    }
    FOR_EACH (target, layer->database.targets)
        if (!(*target)->faulty && table_add(arena, &repository->target_names, (*target)->name))
            vector_push(arena, &repository->targets, *target);
}

bool repository_check_root(struct arena *arena, const char *root, const char *advice,
                           struct diagnostics *diagnostics)
{
    const char *database = path_join(arena, root, "ecos.db");
    if (file_exists(database))
        return source_check_link(database, root, diagnostics);
    const char *packages = path_join(arena, root, "packages");
    report_error(diagnostics, NOWHERE, "there is no ecos.db in %s", root);
    if (file_exists(path_join(arena, packages, "ecos.db")))
        return report_hint(diagnostics, "that is the top of a checkout: the repository is %s",
                           packages);
    return report_hint(diagnostics, "%s", advice);
}

bool repository_split_path(struct arena *arena, const char *search_path, struct words *entries,
                           struct diagnostics *diagnostics)
{
    do {
        size_t length = strcspn(search_path, ":");
        const char *entry = path_expand_home(arena, arena_copy_part(arena, search_path, length));
        if (!length)
            return report_error(diagnostics, NOWHERE,
                                "the repository search path has an empty entry");
        if (!repository_check_root(
                arena, entry,
                "set ECOS_REPOSITORY, or give --srcdir, to the directory that holds ecos.db",
                diagnostics))
            return false;
        vector_push(arena, entries, entry);
        search_path += length + (search_path[length] == ':');
    } while (*search_path);
    return true;
}

struct repository *repository_new(struct script_host *host, struct diagnostics *diagnostics)
{
    struct arena arena = {0};
    struct repository *repository = arena_new(&arena, struct repository);
    *repository = (struct repository){.arena = arena, .diagnostics = diagnostics, .host = host};
    return repository;
}

void repository_add_layer(struct repository *repository, const char *root, struct database database)
{
    struct arena *arena = &repository->arena;
    struct layer layer = {path_absolute(arena, root), database};
    vector_push(arena, &repository->layers, layer);
    list_records(repository, &layer);
    vector_push(arena, &repository->roots, layer.root);
    repository->search_path = words_join(arena, repository->roots, ":");
}

static bool read_layers(struct repository *repository, struct script_host *host,
                        const char *search_path)
{
    struct arena *arena = &repository->arena;
    struct words entries = {0};
    if (!repository_split_path(arena, search_path, &entries, repository->diagnostics))
        return false;
    FOR_EACH (entry, entries) {
        const char *root = path_absolute(arena, *entry);
        struct database database = {0};
        if (!database_read_file(&database, arena, host, root, path_join(arena, root, "ecos.db")))
            return false;
        repository_add_layer(repository, root, database);
    }
    return true;
}

struct repository *repository_open(const char *search_path, struct script_host *host,
                                   struct diagnostics *diagnostics)
{
    struct repository *repository = repository_new(host, diagnostics);
    if (read_layers(repository, host, search_path))
        return repository;
    repository_free(repository);
    return NULL;
}

void repository_free(struct repository *repository)
{
    if (repository)
        arena_free(&repository->arena);
}

const char *package_find_script(struct arena *arena, const char *version_path, const char *name)
{
    const char *path = path_join(arena, path_join(arena, version_path, "cdl"), name);
    if (file_is_regular(path))
        return path;
    path = path_join(arena, version_path, name);
    return file_is_regular(path) ? path : NULL;
}

const struct package_version *package_find_version(const struct package *package, const char *name)
{
    if (!name || !*name)
        return package->preferred ? package->preferred : package->versions.at[0];
    FOR_EACH (version, package->versions)
        if (text_equal((*version)->name, name))
            return *version;
    return NULL;
}

void repository_prefer(struct repository *repository, const struct package_version *version)
{
    struct listing *listing = table_get(&repository->listings_by_name, version->package->name);
    listing->package.preferred = version;
}

void repository_amend(struct repository *repository, const struct package *package,
                      struct amendment amendment)
{
    struct listing *listing = table_get(&repository->listings_by_name, package->name);
    vector_push(&repository->arena, &listing->package.amendments, amendment);
    FOR_EACH (version, listing->package.versions)
        (*version)->meta = NULL;
}

void repository_add_patch(struct repository *repository, const struct package *package,
                          struct package_patch patch)
{
    struct listing *listing = table_get(&repository->listings_by_name, package->name);
    vector_push(&repository->arena, &listing->package.patches, patch);
}

/* By insertion, since the order of versions can have cycles, which qsort need not survive. */
static void insert_version(struct arena *arena, struct package *package,
                           struct package_version *version)
{
    size_t i = package->versions.count;
    vector_push(arena, &package->versions, version);
    for (; i > 0 && version_compare(version->name, package->versions.at[i - 1]->name) > 0; i--)
        package->versions.at[i] = package->versions.at[i - 1];
    package->versions.at[i] = version;
}

/* Returns whether the version is usable, be it new or hidden by an earlier layer's. */
static bool probe_version(struct repository *repository, struct package *package,
                          struct listed_record listed, const char *name)
{
    struct arena *arena = &repository->arena;
    struct package_version version = {.package = package, .name = name, .root = listed.root};
    version.directory = path_tidy(arena, path_join(arena, listed.record->directory, name));
    version.path = path_join(arena, listed.root, version.directory);
    version.script = package_find_script(arena, version.path, listed.record->script);
    if (!version.script)
        report_warning(repository->diagnostics, listed.record->place,
                       "version %s of %s is ignored: %s has no %s", name, package->name,
                       version.path, listed.record->script);
    else if (!package_find_version(package, name))
        insert_version(arena, package, arena_copy_bytes(arena, &version, sizeof version));
    return version.script != NULL;
}

static void probe_record(struct repository *repository, struct package *package,
                         struct listed_record listed)
{
    const char *path = path_join(&repository->arena, listed.root, listed.record->directory);
    struct directory_entries entries;
    if (!directory_list(&repository->arena, path, &entries))
        return;
    bool usable = false;
    FOR_EACH (entry, entries)
        if (entry->is_directory && !repository_ignores(entry->name))
            usable |= probe_version(repository, package, listed, entry->name);
    if (!usable)
        report_warning(repository->diagnostics, listed.record->place, "%s has no version in %s",
                       package->name, path);
    else if (!package->record)
        package->record = listed.record;
}

static const struct package *probe(struct repository *repository, struct listing *listing)
{
    if (!listing->probed) {
        listing->probed = true;
        FOR_EACH (listed, listing->records)
            probe_record(repository, &listing->package, *listed);
    }
    return listing->package.record ? &listing->package : NULL;
}

bool repository_ignores(const char *name)
{
    return name[0] == '.' || text_equal(name, "CVS") || text_equal(name, "cvs");
}

const struct package *repository_package(struct repository *repository, const char *name)
{
    struct listing *listing = table_get(&repository->listings_by_name, name);
    return listing ? probe(repository, listing) : NULL;
}

const struct package *repository_find_package(struct repository *repository, const char *name)
{
    const struct package *package = repository_package(repository, name);
    if (package)
        return package;
    FOR_EACH (layer, repository->layers) {
        FOR_EACH (record, layer->database.packages) {
            if (!words_contain((*record)->aliases, name))
                continue;
            package = repository_package(repository, (*record)->name);
            if (package && package->record == *record)
                return package;
        }
    }
    return NULL;
}

bool repository_hint_near_package(const struct repository *repository, const char *name)
{
    struct nearest nearest = {.wanted = name};
    FOR_EACH (listing, repository->listings) {
        const struct package_record *record = (*listing)->records.at[0].record;
        if (text_equal(record->name, name) || words_contain(record->aliases, name)) {
            report_hint(repository->diagnostics, "%s:%u lists it, but no version is installed",
                        record->place.file, record->place.line);
            return true;
        }
        nearest_offer(&nearest, record->name);
        FOR_EACH (alias, record->aliases)
            nearest_offer(&nearest, *alias);
    }
    return nearest_hint(&nearest, repository->diagnostics);
}

struct packages repository_packages(struct repository *repository)
{
    struct packages packages = {0};
    FOR_EACH (listing, repository->listings)
        if (probe(repository, *listing))
            vector_push(&repository->arena, &packages, &(*listing)->package);
    return packages;
}

const struct target_record *repository_target(const struct repository *repository, const char *name)
{
    FOR_EACH (target, repository->targets)
        if (text_equal((*target)->name, name))
            return *target;
    return NULL;
}

const struct target_record *repository_find_target(const struct repository *repository,
                                                   const char *name)
{
    const struct target_record *named = repository_target(repository, name);
    if (named)
        return named;
    FOR_EACH (target, repository->targets)
        if (words_contain((*target)->aliases, name))
            return *target;
    return NULL;
}

void repository_warn_of_oddities(struct repository *repository)
{
    FOR_EACH (listing, repository->listings) {
        const struct package_record *record = (*listing)->records.at[0].record;
        if (!probe(repository, *listing))
            report_warning(repository->diagnostics, record->place, "%s is not installed in %s",
                           record->name, record->directory);
    }
    FOR_EACH (target, repository->targets) {
        FOR_EACH (name, (*target)->packages) {
            const struct package *package = repository_package(repository, *name);
            if (!package || !package->record->hardware)
                report_warning(repository->diagnostics, (*target)->place,
                               "target %s lists %s, which is not %s", (*target)->name, *name,
                               package ? "a hardware package" : "installed");
        }
    }
}
