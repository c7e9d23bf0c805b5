#include "cdl/xref/xref.h"

#include "cdl/query/repository_index.h"
#include "cdl/xref/macros.h"
#include "support/c/lexer.h"
#include "support/subtree.h"

struct listing {
    struct arena *arena;
    bool (*wanted)(const char *);
    struct words paths;
};

static enum walk list_source(void *data, const struct subtree_entry *entry)
{
    struct listing *listing = data;
    if (entry->is_directory)
        return repository_ignores(entry->name) || text_equal(entry->relative, "host") ? WALK_PAST
                                                                                      : WALK_ON;
    if (listing->wanted(entry->name) && file_is_regular(entry->path))
        vector_push(listing->arena, &listing->paths, arena_copy(listing->arena, entry->path));
    return WALK_ON;
}

struct words package_sources(const struct package_version *version, bool (*wanted)(const char *),
                             struct arena *arena)
{
    struct listing listing = {.arena = arena, .wanted = wanted};
    subtree_walk(version->path, list_source, &listing);
    return listing.paths;
}

struct seeker {
    struct config *config;
    struct arena *arena;
    struct words macros;
    bool has_data;
    struct table visited; /* some packages share a directory */
    struct buffer content;
    struct using_files found;
};

/* NAME_VALUE is the option's, unless it is the name of another. */
static bool is_macro_of(const struct seeker *seeker, struct span name, const char *macro)
{
    size_t length = strlen(macro);
    if (name.length < length || memcmp(name.at, macro, length) != 0)
        return false;
    if (name.length == length)
        return true;
    if (!seeker->has_data || name.at[length] != '_')
        return false;
    const struct repository_index *index = repository_index_of(seeker->config->catalog);
    for (size_t end = length + 1; end <= name.length; end++) {
        if (end < name.length && name.at[end] != '_')
            continue;
        const char *longer = arena_copy_part(seeker->arena, name.at, end);
        if (config_find(seeker->config, longer) || repository_index_definers(index, longer).count)
            return false;
    }
    return true;
}

static void find_lines(struct seeker *seeker, struct using_file *file)
{
    struct lexer lexer = lexer_start(buffer_span(&seeker->content));
    while (lexer_next(&lexer)) {
        const struct lexeme *lexeme = &lexer.current;
        FOR_EACH (macro, seeker->macros)
            if (lexeme->kind == LEXEME_NAME && is_macro_of(seeker, lexeme->text, *macro) &&
                (!file->lines.count || file->lines.at[file->lines.count - 1] != lexeme->line))
                vector_push(seeker->arena, &file->lines, lexeme->line);
    }
}

static bool may_use_macro(const struct seeker *seeker)
{
    struct span text = buffer_span(&seeker->content);
    FOR_EACH (macro, seeker->macros)
        if (memmem(text.at, text.length, *macro, strlen(*macro)))
            return true;
    return false;
}

static void search_package(struct seeker *seeker, const struct package_version *version)
{
    struct words paths = package_sources(version, file_is_preprocessed, seeker->arena);
    FOR_EACH (path, paths) {
        struct using_file file = {.path = *path, .version = version};
        seeker->content.length = 0;
        if (table_add(seeker->arena, &seeker->visited, *path) &&
            file_read(*path, &seeker->content) && may_use_macro(seeker))
            find_lines(seeker, &file);
        if (file.lines.count)
            vector_push(seeker->arena, &seeker->found, file);
    }
}

struct using_files xref_uses(struct config *config, const struct definition *definition,
                             struct arena *arena)
{
    /* A package's data is its version, and many other macros start with its name. */
    struct seeker seeker = {.config = config,
                            .arena = arena,
                            .has_data = flavor_has_data(definition->flavor) &&
                                        definition->kind != KIND_PACKAGE};
    vector_push(arena, &seeker.macros, definition->name->text);
    FOR_EACH (action, definition->actions)
        if (action_macro(action))
            vector_push(arena, &seeker.macros, action_macro(action));
    FOR_EACH (package, config->packages)
        search_package(&seeker, (*package)->version);
    FOR_EACH (package, repository_index_of(config->catalog)->packages)
        if (!config_find_package(config, (*package)->version->package->name))
            search_package(&seeker, (*package)->version);
    buffer_free(&seeker.content);
    return seeker.found;
}
