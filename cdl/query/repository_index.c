#include "cdl/query/repository_index.h"

#include "repository/meta/meta.h"
#include "support/capture.h"
#include "support/nearest.h"

static void file_under(struct arena *arena, struct table *index, const char *key,
                       const struct definition *definition)
{
    struct definitions *list = table_get(index, key);
    if (!list) {
        list = arena_new(arena, struct definitions);
        table_put(arena, index, key, list);
    }
    if (!list->count || list->at[list->count - 1] != definition)
        vector_push(arena, list, definition);
}

static void take_in(struct repository_index *index, const struct package_definition *package)
{
    struct arena *arena = &index->catalog->arena;
    vector_push(arena, &index->packages, package);
    FOR_EACH (entity, package->entities) {
        vector_push(arena, &index->definitions, *entity);
        file_under(arena, &index->by_name, (*entity)->name->text, *entity);
        FOR_EACH (rule, (*entity)->rules)
            if (rule->kind == RULE_IMPLEMENTS)
                file_under(arena, &index->by_interface, rule->formula.mentions.at[0]->text,
                           *entity);
    }
}

const struct repository_index *repository_index_of(struct catalog *catalog)
{
    if (catalog->index)
        return catalog->index;
    struct repository_index *index = arena_new(&catalog->arena, struct repository_index);
    catalog->index = index;
    index->catalog = catalog;
    struct arena scratch = {0};
    struct capture capture;
    capture_begin(&capture, &scratch, catalog->diagnostics);
    struct packages packages = repository_packages(catalog->repository);
    FOR_EACH (package, packages) {
        const struct package_definition *read =
            catalog_read(catalog, package_find_version(*package, NULL));
        if (read)
            take_in(index, read);
        else
            vector_push(&catalog->arena, &index->faulty, *package);
    }
    capture_end(&capture);
    arena_free(&scratch);
    return index;
}

static struct definitions look_up(const struct table *index, const char *key)
{
    const struct definitions *list = table_get(index, key);
    return list ? *list : (struct definitions){0};
}

struct definitions repository_index_definers(const struct repository_index *index, const char *name)
{
    return look_up(&index->by_name, name);
}

struct definitions repository_index_implementors(const struct repository_index *index,
                                                 const char *interface)
{
    return look_up(&index->by_interface, interface);
}

const char *repository_index_new_name(const struct repository_index *index, const char *name)
{
    struct arena scratch = {0};
    struct capture of_faulty_files;
    capture_begin(&of_faulty_files, &scratch, index->catalog->diagnostics);
    const char *found = NULL;
    for (size_t i = 0; !found && i < index->packages.count; i++) {
        const char *latest = meta_latest_name(
            repository_meta(index->catalog->repository, index->packages.at[i]->version), name);
        found = latest != name && repository_index_definers(index, latest).count ? latest : NULL;
    }
    capture_end(&of_faulty_files);
    arena_free(&scratch);
    return found;
}

bool repository_index_hint_near_name(const struct repository_index *index, const char *name)
{
    const char *new_name = repository_index_new_name(index, name);
    if (new_name) {
        report_hint(index->catalog->diagnostics, "%s has been renamed to %s", name, new_name);
        return true;
    }
    struct nearest nearest = {.wanted = name};
    FOR_EACH (definition, index->definitions)
        nearest_offer(&nearest, (*definition)->name->text);
    return nearest_hint(&nearest, index->catalog->diagnostics);
}

void repository_index_hint_faulty(const struct repository_index *index)
{
    if (!index->faulty.count)
        return;
    struct arena *arena = &index->catalog->arena;
    struct words names = {0};
    FOR_EACH (package, index->faulty)
        vector_push(arena, &names, (*package)->name);
    report_hint(index->catalog->diagnostics,
                "not searched, for errors in the CDL that `ecosadmin check --deep` shows: %s",
                words_join(arena, names, ", "));
}

bool is_foreign_hardware(const struct config *config, const struct package_definition *package)
{
    const struct package *entry = package->version->package;
    if ((!entry->record->hardware && !package->hardware) ||
        config_find_package(config, entry->name))
        return false;
    const struct target_record *target =
        repository_target(config->catalog->repository, config->target);
    return !target || !words_contain(target->packages, entry->name);
}
