/* Migration: guessing what a vanished name is called now. */
#include "cdl/migrate/migrator.h"

#include "cdl/config/renames.h"
#include "cdl/query/repository_index.h"
#include "support/nearest.h"

/* A name is respelt, which `nearest` finds, or some of its words are replaced. */
struct guess {
    struct arena arena;
    struct nearest nearest;
    struct words parts;
    const char *best;
    size_t likeness; /* the words that the two names share, in percent */
};

enum { LEAST_LIKENESS = 66 };

static struct words parts_of(struct arena *arena, const char *name)
{
    return words_split(arena, text_replace(arena, name, "_", " "));
}

static void start_guess(struct guess *guess, const char *name)
{
    *guess = (struct guess){.nearest = {.wanted = name}, .likeness = LEAST_LIKENESS - 1};
    guess->parts = parts_of(&guess->arena, name);
}

static void offer(struct guess *guess, const char *candidate)
{
    nearest_offer(&guess->nearest, candidate);
    struct words parts = parts_of(&guess->arena, candidate);
    size_t shared = 0;
    FOR_EACH (part, guess->parts)
        shared += words_contain(parts, *part);
    size_t likeness = shared ? 200 * shared / (parts.count + guess->parts.count) : 0;
    if (likeness <= guess->likeness)
        return;
    /* Siblings share a long start. It is the last word that says what an option is. */
    bool ends_alike =
        text_equal(parts.at[parts.count - 1], guess->parts.at[guess->parts.count - 1]);
    if (ends_alike || (shared + 1 >= parts.count && shared + 1 >= guess->parts.count)) {
        guess->best = candidate;
        guess->likeness = likeness;
    }
}

static const char *finish_guess(struct guess *guess)
{
    arena_free(&guess->arena);
    return guess->nearest.best ? guess->nearest.best : guess->best;
}

const char *successor_of_option(const struct migrator *migrator, const char *name)
{
    const struct entity *renamed = config_find_renamed(migrator->config, name);
    if (renamed)
        return renamed->name;
    struct guess guess;
    start_guess(&guess, name);
    FOR_EACH (package, migrator->config->packages)
        FOR_EACH (entity, (*package)->entities)
            if (definition_is_settable(entity->definition) &&
                !table_get(&migrator->misfits.fitting, entity->name))
                offer(&guess, entity->name);
    return finish_guess(&guess);
}

const char *nearest_option(const struct migrator *migrator, const char *name)
{
    struct nearest nearest = {.wanted = name};
    FOR_EACH (package, migrator->config->packages)
        FOR_EACH (entity, (*package)->entities)
            nearest_offer(&nearest, entity->name);
    return nearest.best;
}

/* What `check` suggests for a misspelt package, whose aliases count too. */
static const char *nearest_package(struct packages packages, const char *name)
{
    struct nearest nearest = {.wanted = name};
    FOR_EACH (package, packages) {
        nearest_offer(&nearest, (*package)->name);
        FOR_EACH (alias, (*package)->record->aliases)
            nearest_offer(&nearest, *alias);
    }
    return nearest.best;
}

const char *successor_of_package(const struct migrator *migrator, const char *name)
{
    struct catalog *catalog = migrator->config->catalog;
    struct definitions absorbed = repository_index_definers(repository_index_of(catalog), name);
    if (absorbed.count)
        return definition_package(absorbed.at[0])->name;
    struct guess guess;
    start_guess(&guess, name);
    struct packages packages = repository_packages(catalog->repository);
    FOR_EACH (package, packages)
        if (!table_get(&migrator->misfits.fitting, (*package)->name))
            offer(&guess, (*package)->name);
    const char *successor = finish_guess(&guess);
    return successor ? successor : nearest_package(packages, name);
}
