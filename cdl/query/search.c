#include "cdl/query/search.h"

#include "cdl/query/repository_index.h"

enum { MOST_DEFINERS_NAMED = 3 };

static const char *resolve_alias(const struct config *config, const char *name)
{
    const struct package *package = repository_find_package(config->catalog->repository, name);
    return package ? package->name : name;
}

struct entity *search_loaded(const struct config *config, const char *name)
{
    struct entity *entity = config_find(config, name);
    return entity ? entity : config_find(config, resolve_alias(config, name));
}

static bool is_in_loaded_package(const struct config *config, const struct definition *definition)
{
    return config_find_package(config, definition_package(definition)->name) != NULL;
}

struct definitions search_unloaded(const struct config *config, const char *name,
                                   struct arena *arena)
{
    struct definitions all = repository_index_definers(repository_index_of(config->catalog),
                                                       resolve_alias(config, name));
    struct definitions unloaded = {0};
    FOR_EACH (definition, all)
        if (!is_in_loaded_package(config, *definition))
            vector_push(arena, &unloaded, *definition);
    return unloaded;
}

const char *definers_text(struct arena *arena, struct definitions definitions)
{
    struct words names = {0};
    FOR_EACH (definition, definitions)
        words_add(arena, &names, definition_package(*definition)->name);
    if (names.count < 2)
        return words_join(arena, names, "");
    const char *last = names.at[--names.count];
    if (names.count > MOST_DEFINERS_NAMED) {
        last = arena_format(arena, "%zu others", names.count + 1 - MOST_DEFINERS_NAMED);
        names.count = MOST_DEFINERS_NAMED;
    }
    return arena_format(arena, "%s or %s", words_join(arena, names, ", "), last);
}

static bool hint_definers(struct config *config, const char *name)
{
    struct definitions definers = search_unloaded(config, name, &config->arena);
    struct definitions newest =
        repository_index_definers(repository_index_of(config->catalog), name);
    if (definers.count == 1)
        report_hint(config->diagnostics, "`ecosconfig add %s` loads it",
                    definition_package(definers.at[0])->name);
    else if (definers.count)
        report_hint(config->diagnostics, "it comes with %s",
                    definers_text(&config->arena, definers));
    else if (newest.count)
        report_hint(config->diagnostics, "version %s of %s defines it",
                    newest.at[0]->package->version->name, definition_package(newest.at[0])->name);
    return definers.count || newest.count;
}

struct entity *search_loaded_or_report(struct config *config, const char *name)
{
    struct entity *entity = search_loaded(config, name);
    if (entity)
        return entity;
    report_error(config->diagnostics, NOWHERE, "no loaded package defines %s", name);
    if (hint_definers(config, name) || config_hint_near_name(config, name) ||
        repository_index_hint_near_name(repository_index_of(config->catalog), name))
        return NULL;
    report_hint(config->diagnostics, "`ecosconfig search TEXT` finds options");
    repository_index_hint_faulty(repository_index_of(config->catalog));
    return NULL;
}

/* A blank in the phrase stands for any run of white space. */
static bool starts_with_phrase(const char *text, const char *phrase)
{
    for (; *phrase; phrase++) {
        if (*phrase == ' ' && is_space(*text))
            text += strspn(text, " \t\n\v\f\r");
        else if (to_lower(*text++) != to_lower(*phrase))
            return false;
    }
    return true;
}

static bool has_phrase(const char *text, const char *phrase)
{
    for (; text && *text; text++)
        if (starts_with_phrase(text, phrase))
            return true;
    return false;
}

static enum match match_all(const struct definition *definition, struct words phrases)
{
    const char *texts[] = {definition->name->text, definition->display, definition->description};
    enum match worst = MATCH_NAME;
    FOR_EACH (phrase, phrases) {
        enum match match = MATCH_NAME;
        while (match < MATCH_NONE && !has_phrase(texts[match], *phrase))
            match++;
        if (match > worst)
            worst = match;
    }
    return worst;
}

static void add_best_first(struct arena *arena, struct hits *hits, struct hits candidates,
                           struct words phrases)
{
    FOR_EACH (hit, candidates)
        hit->match = match_all(hit->definition, phrases);
    for (enum match match = MATCH_NAME; match < MATCH_NONE; match++)
        FOR_EACH (hit, candidates)
            if (hit->match == match)
                vector_push(arena, hits, *hit);
}

struct hits search_text(struct config *config, struct words phrases, bool everywhere,
                        struct arena *arena)
{
    struct arena scratch = {0};
    struct words tidy = {0};
    FOR_EACH (phrase, phrases)
        vector_push(&scratch, &tidy, text_on_one_line(&scratch, *phrase));

    struct hits loaded = {0};
    for (struct entity *entity = NULL; (entity = config_next_entity(config, entity));)
        vector_push(&scratch, &loaded, (struct hit){entity->definition, entity, MATCH_NONE});
    struct hits others = {0};
    struct definitions all =
        everywhere ? repository_index_of(config->catalog)->definitions : (struct definitions){0};
    FOR_EACH (definition, all)
        if (!is_in_loaded_package(config, *definition))
            vector_push(&scratch, &others, (struct hit){*definition, NULL, MATCH_NONE});

    struct hits hits = {0};
    add_best_first(arena, &hits, loaded, tidy);
    add_best_first(arena, &hits, others, tidy);
    arena_free(&scratch);
    return hits;
}
