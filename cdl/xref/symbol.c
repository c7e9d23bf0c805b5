#include "cdl/xref/symbol.h"

#include "cdl/query/repository_index.h"
#include "cdl/xref/macros.h"
#include "cdl/xref/symbol_scan.h"
#include "cdl/xref/xref.h"
#include "support/capture.h"
#include "support/files.h"
#include "support/path.h"

enum { DEEPEST = 8 };

struct source_file {
    const struct definition *owner; /* it has the `compile` property */
    const char *path;
};

struct sources {
    VECTOR_OF(struct source_file);
};

struct search {
    struct config *config;
    struct arena *arena;
    struct symbol symbol;
    struct config *trial; /* the one in which a supplier is being judged */
    struct table defined; /* the macros that the flags of that supplier's package define */
    unsigned depth;
    struct buffer content;
    struct suppliers found;
};

const char *symbol_in_linker_message(struct arena *arena, const char *line)
{
    /* GNU ld and gold quote the symbol, in a way that depends on the locale; lld and mold do not.
     */
    static const char *const openings[] = {"undefined reference to `", "undefined reference to '",
                                           "undefined reference to \xe2\x80\x98",
                                           "undefined symbol: "};
    for (size_t i = 0; i < COUNT_OF(openings); i++) {
        const char *start = strstr(line, openings[i]);
        if (!start)
            continue;
        start += strlen(openings[i]);
        size_t length = strcspn(start, "'\xe2\x1b\r");
        return length ? arena_copy_part(arena, start, length) : NULL;
    }
    return NULL;
}

static const char *last_name(struct arena *arena, const char *start, const char **end)
{
    const char *stop = *end;
    while (*end > start && is_name_character((*end)[-1]))
        --*end;
    return arena_copy_part(arena, *end, (size_t)(stop - *end));
}

static struct symbol parse_symbol(struct arena *arena, const char *text)
{
    const char *end = text + strcspn(text, "([");
    struct symbol symbol = {.name = last_name(arena, text, &end)};
    symbol.is_destructor = end > text && end[-1] == '~';
    end -= symbol.is_destructor;
    if (end - text > 2 && text_starts_with(end - 2, "::")) {
        end -= 2;
        symbol.scope = last_name(arena, text, &end);
    }
    return symbol;
}

static void add_need(struct search *search, struct supplier *supplier, enum need_kind kind,
                     const char *name)
{
    FOR_EACH (need, supplier->needs)
        if (text_equal(need->name, name))
            return;
    vector_push(search->arena, &supplier->needs, (struct need){kind, name});
}

static bool can_be_switched(const struct entity *entity)
{
    return definition_is_settable(entity->definition) &&
           flavor_has_flag(entity->definition->flavor);
}

/* For a name that is not loaded. */
static void need_loaded(struct search *search, struct supplier *supplier, const char *name)
{
    struct definitions definers =
        repository_index_definers(repository_index_of(search->config->catalog), name);
    const struct definition *definer = definers.count ? definers.at[0] : NULL;
    if (!definer || config_find_package(search->config, definition_package(definer)->name) ||
        is_foreign_hardware(search->config, definer->package))
        add_need(search, supplier, NEED_OTHER, name);
    else
        add_need(search, supplier, NEED_ADD, definition_package(definer)->name);
}

static void need_live(struct search *search, struct supplier *supplier,
                      const struct entity *entity);

/* Only an `active_if` that is one name is followed. */
static void need_active(struct search *search, struct supplier *supplier,
                        const struct entity *entity)
{
    if (entity->parent && !entity_is_live(entity->parent))
        need_live(search, supplier, entity->parent);
    FOR_EACH (rule, entity->rules) {
        if (rule->rule->kind != RULE_ACTIVE_IF || config_goal_holds(search->trial, rule))
            continue;
        const struct entity *target =
            rule->rule->formula.root->kind == OP_NAME ? rule->mentions[0].target : entity;
        if (!target)
            need_loaded(search, supplier, rule->rule->formula.mentions.at[0]->text);
        else if (target == entity || entity_is_live(target) || search->depth >= DEEPEST)
            add_need(search, supplier, NEED_OTHER, target->name);
        else
            need_live(search, supplier, target);
    }
}

static void need_live(struct search *search, struct supplier *supplier, const struct entity *entity)
{
    search->depth++;
    if (!entity->state.active)
        need_active(search, supplier, entity);
    search->depth--;
    if (!entity_setting(entity)->enabled && can_be_switched(entity))
        add_need(search, supplier, NEED_ENABLE, entity->name);
    else if (!entity_setting(entity)->enabled && entity->state.active)
        add_need(search, supplier, NEED_OTHER, entity->name);
}

static struct table macros_of_flags(struct search *search, const char *package)
{
    const struct entity *flags =
        config_find(search->trial, text_concatenate(search->arena, package, "_CFLAGS_ADD"));
    struct words words =
        words_split(search->arena, flags ? value_text(entity_setting(flags)->data) : "");
    struct table macros = {0};
    FOR_EACH (word, words)
        if (text_starts_with(*word, "-D"))
            table_add(search->arena, &macros,
                      arena_copy_part(search->arena, *word + 2, strcspn(*word + 2, "=")));
    return macros;
}

/* As `#ifndef __ECOS` is in code that was ported. */
static bool is_ruled_out(const struct search *search, struct guard guard)
{
    size_t failed = 0;
    FOR_EACH (term, guard.terms)
        failed += !term->truth && table_get(&search->defined, term->name);
    return failed && (!guard.needs_only_one || failed == guard.terms.count);
}

/* A name that is no option's macro may be anything, so it is taken to be as it should. */
static bool term_holds(const struct search *search, const struct table *macros,
                       struct guard_term term)
{
    const struct option_macro *macro = macros_find(macros, span_of(term.name));
    if (!macro)
        return !term.truth ||
               !repository_index_definers(repository_index_of(search->config->catalog), term.name)
                    .count;
    bool defined = false;
    for (; macro; macro = macro->other) {
        const char *suffix = term.name + strlen(macro->name);
        struct value value = entity_value(macro->entity);
        defined |= *suffix ? text_equal(suffix + 1, value_text(value))
                   : macro->entity->definition->kind == KIND_INTERFACE
                       ? value_is_true(value)
                       : entity_is_live(macro->entity);
    }
    return defined == term.truth;
}

static void need_term(struct search *search, struct supplier *supplier, const struct table *macros,
                      struct guard_term term)
{
    const struct option_macro *macro = macros_find(macros, span_of(term.name));
    if (!macro) {
        need_loaded(search, supplier, term.name);
    } else if (text_equal(macro->name, term.name) && term.truth && !entity_is_live(macro->entity)) {
        need_live(search, supplier, macro->entity);
    } else {
        bool simple = text_equal(macro->name, term.name) && can_be_switched(macro->entity);
        add_need(search, supplier, simple ? NEED_DISABLE : NEED_OTHER, macro->entity->name);
    }
}

/* Names with an underscore first are the compiler's. */
static void note_assumption(const struct search *search, struct supplier *supplier,
                            const struct table *macros, struct guard_term term)
{
    if (!supplier->assumes && term.truth && *term.name != '_' &&
        !table_get(&search->defined, term.name) && !macros_find(macros, span_of(term.name)))
        supplier->assumes = term.name;
}

static void need_guard(struct search *search, struct supplier *supplier, const struct table *macros,
                       struct guard guard)
{
    FOR_EACH (term, guard.terms)
        if ((!guard.needs_only_one || guard.terms.count == 1) && term_holds(search, macros, *term))
            note_assumption(search, supplier, macros, *term);
    FOR_EACH (term, guard.terms)
        if (guard.needs_only_one && term_holds(search, macros, *term))
            return;
    FOR_EACH (term, guard.terms)
        if (!term_holds(search, macros, *term) && (!guard.needs_only_one || term == guard.terms.at))
            need_term(search, supplier, macros, *term);
}

/* A copy with the package loaded, to see which of its options are on by default; or NULL. */
static struct config *copy_with(struct search *search, const struct package_version *version)
{
    struct capture capture;
    capture_begin(&capture, search->arena, search->config->diagnostics);
    struct config *copy = config_copy(search->config);
    if (copy && !(config_load(copy, version) && config_settle(copy))) {
        config_free(copy);
        copy = NULL;
    }
    capture_end(&capture);
    return copy;
}

/* False if nothing would get it compiled. */
static bool work_out_needs(struct search *search, struct supplier *supplier, struct guards guards)
{
    const struct package_version *version = supplier->owner->package->version;
    struct config *config = search->config;
    if (!config_find_package(config, version->package->name)) {
        add_need(search, supplier, NEED_ADD, version->package->name);
        config = supplier->is_foreign ? NULL : copy_with(search, version);
    }
    if (!config)
        return true;
    search->trial = config;
    search->defined = macros_of_flags(search, version->package->name);
    need_live(search, supplier, config_find(config, supplier->owner->name->text));
    struct table macros = macros_index(config, search->arena);
    bool is_possible = true;
    FOR_EACH (guard, guards) {
        is_possible &= !is_ruled_out(search, *guard);
        need_guard(search, supplier, &macros, *guard);
    }
    if (config != search->config)
        config_free(config);
    return is_possible;
}

static size_t distance_of(const struct supplier *supplier)
{
    size_t sum = supplier->is_foreign ? 1000 : supplier->assumes ? 2 : 0;
    FOR_EACH (need, supplier->needs)
        sum += need->kind == NEED_ADD || need->kind == NEED_OTHER ? 3 : 1;
    return sum;
}

static void add_supplier(struct search *search, struct supplier supplier)
{
    struct suppliers *found = &search->found;
    vector_push(search->arena, found, supplier);
    for (size_t i = found->count - 1; i && distance_of(&supplier) < distance_of(&found->at[i - 1]);
         i--) {
        found->at[i] = found->at[i - 1];
        found->at[i - 1] = supplier;
    }
}

/* Into `content`. False if it cannot be read. */
static bool read_source(struct search *search, const char *path)
{
    search->content.length = 0;
    return file_is_regular(path) && file_read(path, &search->content);
}

static bool content_has(const struct search *search, const char *text)
{
    struct span content = buffer_span(&search->content);
    return memmem(content.at, content.length, text, strlen(text)) != NULL;
}

static struct sightings scan_file(struct search *search, const char *path)
{
    if (!read_source(search, path) || !content_has(search, search->symbol.name))
        return (struct sightings){0};
    return symbol_scan(search->symbol, buffer_span(&search->content), text_ends_with(path, ".S"),
                       search->arena);
}

static void add_sighting(struct search *search, const struct definition *owner, struct place place,
                         struct guards guards)
{
    struct supplier supplier = {owner, place,
                                .is_foreign = is_foreign_hardware(search->config, owner->package)};
    if (work_out_needs(search, &supplier, guards))
        add_supplier(search, supplier);
}

static struct sources compiled_sources(struct arena *arena,
                                       const struct package_definition *package)
{
    const char *top = package->version->path;
    struct sources sources = {0};
    FOR_EACH (owner, package->entities)
        FOR_EACH (action, (*owner)->actions)
            for (size_t i = 0; action->kind == ACTION_COMPILE && i < action->words.count; i++) {
                const char *path = arena_format(arena, "%s/src/%s", top, action->words.at[i]);
                if (!file_is_regular(path))
                    path = path_join(arena, top, action->words.at[i]);
                vector_push(arena, &sources, (struct source_file){*owner, path});
            }
    return sources;
}

/* The owner of the first source that has the text, even in a comment; or NULL. */
static const struct definition *who_mentions(struct search *search, struct sources sources,
                                             const char *text)
{
    FOR_EACH (source, sources)
        if (read_source(search, source->path) && content_has(search, text))
            return source->owner;
    return NULL;
}

static bool is_inline_file(const char *name)
{
    return text_ends_with(name, ".inl");
}

/*
 * eCos keeps many functions in an .inl file, which one source includes out of line, often through
 * another header. That source sets the macros that the file tests, so its guards tell nothing.
 */
static void search_inline_file(struct search *search, struct sources sources, const char *path)
{
    struct sightings sightings = scan_file(search, path);
    if (!sightings.count)
        return;
    const struct definition *owner = who_mentions(search, sources, strrchr(path, '/'));
    if (owner || (owner = who_mentions(search, sources, search->symbol.name)))
        add_sighting(search, owner, (struct place){path, sightings.at[0].line}, (struct guards){0});
}

static void search_package(struct search *search, const struct package_definition *package)
{
    struct sources sources = compiled_sources(search->arena, package);
    FOR_EACH (source, sources) {
        struct sightings sightings = scan_file(search, source->path);
        FOR_EACH (sighting, sightings)
            add_sighting(search, source->owner, (struct place){source->path, sighting->line},
                         sighting->guards);
    }
    if (!sources.count)
        return;
    struct words inline_files = package_sources(package->version, is_inline_file, search->arena);
    FOR_EACH (path, inline_files)
        search_inline_file(search, sources, *path);
}

struct suppliers symbol_suppliers(struct config *config, const char *symbol, struct arena *arena)
{
    struct search search = {
        .config = config, .arena = arena, .symbol = parse_symbol(arena, symbol)};
    if (!*search.symbol.name)
        return search.found;
    FOR_EACH (package, config->packages)
        search_package(&search, (*package)->definition);
    FOR_EACH (package, repository_index_of(config->catalog)->packages)
        if (!config_find_package(config, (*package)->version->package->name))
            search_package(&search, *package);
    buffer_free(&search.content);
    /* Some processors' compilers put an underscore before every name of C. */
    if (!search.found.count && symbol[0] == '_' && symbol[1] != '_')
        return symbol_suppliers(config, symbol + 1, arena);
    return search.found;
}
