#include "admin/cli/repository_names.h"

struct collection {
    struct arena *arena;
    struct words names;
};

static void add(struct collection *collection, const char *name)
{
    vector_push(collection->arena, &collection->names, arena_copy(collection->arena, name));
}

/* The first alias is for display, and has blanks. */
static void add_with_aliases(struct collection *collection, const char *name, struct words aliases)
{
    add(collection, name);
    for (size_t i = 1; i < aliases.count; i++)
        add(collection, aliases.at[i]);
}

static void add_versions(struct collection *collection, struct repository *repository,
                         const char *owner)
{
    const struct template_set *set = repository_template(repository, owner);
    const struct package *named = repository_find_package(repository, owner);
    if (set) {
        FOR_EACH (version, set->versions)
            add(collection, version->name);
        return;
    }
    struct packages packages = repository_packages(repository);
    FOR_EACH (package, packages)
        FOR_EACH (version, (*package)->versions)
            if (!named || named == *package)
                add(collection, (*version)->name);
}

struct words repository_names(struct repository *repository, const struct command_line *line,
                              const char *placeholder, struct arena *arena)
{
    struct collection collection = {.arena = arena};
    if (text_equal(placeholder, "PACKAGE")) {
        struct packages packages = repository_packages(repository);
        FOR_EACH (package, packages)
            add_with_aliases(&collection, (*package)->name, (*package)->record->aliases);
    } else if (text_equal(placeholder, "TARGET")) {
        FOR_EACH (target, repository->targets)
            add_with_aliases(&collection, (*target)->name, (*target)->aliases);
    } else if (text_equal(placeholder, "TEMPLATE")) {
        struct template_sets sets = repository_templates(repository);
        FOR_EACH (set, sets)
            add(&collection, (*set)->name);
    } else if (text_equal(placeholder, "VERSION")) {
        struct words operands = line->operands;
        add_versions(&collection, repository,
                     operands.count ? operands.at[operands.count - 1] : "");
    }
    return collection.names;
}
