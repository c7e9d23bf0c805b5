/* Templates are not in the database: templates/NAME/VERSION.ect defines one. */
#include "repository/database/repository.h"

#include "repository/database/version.h"
#include "support/files.h"
#include "support/path.h"
#include "support/source.h"

static const char suffix[] = ".ect";

const struct template_version *template_find_version(const struct template_set *set,
                                                     const char *name)
{
    FOR_EACH (version, set->versions)
        if (!name || !*name || text_equal(version->name, name))
            return version;
    return NULL;
}

static void insert_version(struct arena *arena, struct template_set *set,
                           struct template_version version)
{
    size_t i = set->versions.count;
    vector_push(arena, &set->versions, version);
    for (; i > 0 && version_compare(version.name, set->versions.at[i - 1].name) > 0; i--)
        set->versions.at[i] = set->versions.at[i - 1];
    set->versions.at[i] = version;
}

static void add_versions(struct repository *repository, struct template_set *set, const char *root)
{
    struct arena *arena = &repository->arena;
    const char *directory = arena_format(arena, "%s/templates/%s", root, set->name);
    struct directory_entries entries;
    if (!directory_list(arena, directory, &entries))
        return;
    FOR_EACH (entry, entries) {
        if (entry->is_directory || repository_ignores(entry->name) ||
            !text_ends_with(entry->name, suffix))
            continue;
        struct template_version version = {text_without_end(arena, entry->name, suffix),
                                           path_join(arena, directory, entry->name)};
        if (!template_find_version(set, version.name) &&
            source_check_link(version.path, root, repository->diagnostics))
            insert_version(arena, set, version);
    }
}

const struct template_set *repository_template(struct repository *repository, const char *name)
{
    struct arena *arena = &repository->arena;
    if (!*name || repository_ignores(name) || strchr(name, '/'))
        return NULL;
    struct template_set *set = table_get(&repository->templates, name);
    if (!set) {
        set = arena_new(arena, struct template_set);
        set->name = arena_copy(arena, name);
        FOR_EACH (layer, repository->layers)
            add_versions(repository, set, layer->root);
        table_put(arena, &repository->templates, set->name, set);
    }
    return set->versions.count ? set : NULL;
}

struct template_sets repository_templates(struct repository *repository)
{
    struct arena *arena = &repository->arena;
    struct words names = {0};
    FOR_EACH (layer, repository->layers) {
        struct directory_entries entries;
        if (!directory_list(arena, path_join(arena, layer->root, "templates"), &entries))
            continue;
        FOR_EACH (entry, entries)
            if (entry->is_directory && !words_contain(names, entry->name))
                vector_push(arena, &names, entry->name);
    }
    words_sort(&names);
    struct template_sets sets = {0};
    FOR_EACH (name, names) {
        const struct template_set *set = repository_template(repository, *name);
        if (set)
            vector_push(arena, &sets, set);
    }
    return sets;
}
