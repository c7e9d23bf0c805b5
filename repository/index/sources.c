#include "repository/index/sources.h"

#include <stdlib.h>
#include <sys/stat.h>

#include "repository/change/change_internal.h"
#include "repository/index/index.h"
#include "repository/index/signature.h"
#include "support/digest.h"
#include "support/download.h"
#include "support/nearest.h"
#include "support/path.h"
#include "support/source.h"
#include "support/subtree.h"

#define SOURCES_FILE STATE_DIRECTORY "/sources"

struct index_source *sources_get(struct index_sources sources, const char *name)
{
    FOR_EACH (source, sources)
        if (text_equal(source->name, name))
            return source;
    return NULL;
}

/* The location comes last, since a path may hold blanks. */
static bool parse_line(struct arena *arena, const char *line, struct index_source *source)
{
    struct words words = words_split(arena, line);
    if (words.count < 3)
        return false;
    const char *location = strstr(line, words.at[1]) + strlen(words.at[1]);
    *source = (struct index_source){words.at[0], location + strspn(location, " \t"), words.at[1]};
    return text_is_name(source->name, "-.") && public_key_is_valid(source->key) &&
           (*source->location == '/' || url_is_supported(source->location));
}

bool sources_read(struct index_sources *sources, struct arena *arena, const char *root,
                  struct diagnostics *diagnostics)
{
    *sources = (struct index_sources){0};
    struct place place = IN_FILE(path_join(arena, root, SOURCES_FILE));
    struct buffer text = {0};
    bool is_read = !file_exists(place.file) || source_read(place.file, &text, diagnostics);
    struct words lines = words_split_at(arena, buffer_finish(&text, arena), '\n');
    if (!is_read)
        return false;
    FOR_EACH (line, lines) {
        struct index_source source;
        place.line++;
        if (!(*line)[strspn(*line, " \t")])
            continue;
        if (!parse_line(arena, *line, &source))
            return report_error(diagnostics, place,
                                "expected a name, a public key, and a URL or absolute path");
        if (sources_get(*sources, source.name))
            return report_error(diagnostics, place, "the source %s is listed twice", source.name);
        if (*source.location != '/' &&
            !text_equal(source.location, url_public_name(arena, source.location)))
            return report_error(diagnostics, place,
                                "a password or query does not belong here: delete the line, and "
                                "give the URL to `ecosadmin source add`");
        vector_push(arena, sources, source);
    }
    return true;
}

const struct index_source *sources_find(struct index_sources sources, const char *name,
                                        struct diagnostics *diagnostics)
{
    const struct index_source *found = sources_get(sources, name);
    if (found)
        return found;
    struct nearest nearest = {.wanted = name};
    FOR_EACH (source, sources)
        nearest_offer(&nearest, source->name);
    report_error(diagnostics, NOWHERE, "there is no source %s", name);
    if (!nearest_hint(&nearest, diagnostics))
        report_hint(diagnostics, "`ecosadmin source list` shows the sources");
    return NULL;
}

const struct index_source *sources_find_origin(struct index_sources sources, struct origin origin)
{
    const struct index_source *found = NULL;
    int best = 1;
    FOR_EACH (source, sources) {
        size_t length = strlen(source->location);
        bool is_here = origin.location && text_starts_with(origin.location, source->location) &&
                       origin.location[length] == '/';
        int agreeing = is_here + text_equal(source->name, origin.source) +
                       (origin.key && text_equal(source->key, origin.key));
        if (agreeing > best) {
            best = agreeing;
            found = source;
        }
    }
    return found;
}

/* The user's file with the whole URL of a location. NULL if the user has no home. */
static const char *credentials_path(struct arena *arena, const char *location)
{
    const char *settings = getenv("XDG_CONFIG_HOME"), *home = getenv("HOME");
    if (!settings || *settings != '/')
        settings = home && *home ? path_join(arena, home, ".config") : NULL;
    return settings ? text_concatenate(arena, settings, "/cdlkit/credentials/",
                                       digest_bytes(DIGEST_SHA256, span_of(location)).text)
                    : NULL;
}

static bool keep_credentials(struct change *change, const char *location, const char *url)
{
    struct arena *arena = change->context.arena;
    const char *path = credentials_path(arena, location);
    if (!path)
        return report_error(change->context.diagnostics, NOWHERE,
                            "there is nowhere to keep the password: HOME is not set");
    change_log(change, "keeping the private part of the URL in %s", path);
    if (change->settings.dry_run)
        return true;
    mode_t mask = umask(S_IRWXG | S_IRWXO);
    bool is_kept =
        directory_make(path_directory(arena, path)) && file_replace(path, span_of(url), PRECIOUS);
    umask(mask);
    return is_kept || report_errno(change->context.diagnostics, "write", path);
}

static bool stage_sources(struct change *change, struct index_sources sources, const char *name)
{
    struct buffer text = {0};
    FOR_EACH (source, sources)
        buffer_add_all(&text, source->name, " ", source->key, " ", source->location, "\n");
    const char *staged = transaction_scratch(&change->transaction);
    if (!file_replace(staged, buffer_finish_span(&text, change->context.arena), REGENERABLE))
        return report_errno(change->context.diagnostics, "write", staged);
    change_note_subject(change, name, NULL);
    return transaction_put(&change->transaction, staged, SOURCES_FILE, NULL);
}

/* Names the folder, with no final slash, also if the index file was named. NULL after an error. */
static const char *tidy_location(struct arena *arena, const char *given,
                                 struct diagnostics *diagnostics)
{
    bool is_url = url_is_supported(given);
    /* A mistyped URL may hold a password, and must not be stored as a path. */
    bool is_mistyped = !is_url && strchr(given, ':') && !file_exists(given);
    if (!*given || strpbrk(given, "\r\n") || is_mistyped) {
        report_error(diagnostics, NOWHERE,
                     "a source is a path, or a URL that starts with https://, http:// or file://");
        return NULL;
    }
    if (is_url && url_is_ambiguous(given)) {
        report_error(diagnostics, NOWHERE, "it is not clear where the host starts in this URL");
        report_hint(diagnostics, "but for the @ before the host, write @ as %%40; in a password, "
                                 "write / ? # and a blank as %%2F %%3F %%23 %%20");
        return NULL;
    }
    const char *location = is_url ? given : path_absolute(arena, given);
    size_t query = is_url ? strcspn(location, "?") : strlen(location);
    char *folder = arena_copy_part(arena, location, query);
    size_t length = query - (text_ends_with(folder, "/" INDEX_FILE) ? strlen(INDEX_FILE) : 0);
    if (length > 1 && folder[length - 1] == '/')
        length--;
    folder[length] = '\0';
    return text_concatenate(arena, folder, location + query);
}

bool change_add_source(struct change *change, const char *name, const char *location,
                       const char *key)
{
    struct arena *arena = change->context.arena;
    struct diagnostics *diagnostics = change->context.diagnostics;
    if (!text_is_name(name, "-."))
        return report_error(diagnostics, NOWHERE,
                            "the name of a source consists of letters, digits, and . - _");
    struct index_sources sources;
    const char *whole = tidy_location(arena, location, diagnostics);
    struct index_source source = {.name = name, .key = public_key_read(arena, key, diagnostics)};
    if (!whole || !source.key ||
        !sources_read(&sources, arena, change->database->root, diagnostics))
        return false;
    source.location = *whole == '/' ? whole : url_public_name(arena, whole);

    struct index_source *old = sources_get(sources, name);
    bool is_same =
        old && text_equal(old->location, source.location) && text_equal(old->key, source.key);
    if (old && !is_same && !change->settings.force) {
        report_error(diagnostics, NOWHERE, "the source %s exists, with another %s", name,
                     text_equal(old->key, source.key) ? "URL" : "key");
        return report_hint(diagnostics, "--force replaces it");
    }
    change_log(change, "%s source %s: %s", is_same ? "keeping" : "adding", name, source.location);
    if (old)
        *old = source;
    else
        vector_push(arena, &sources, source);
    return (text_equal(whole, source.location) ||
            keep_credentials(change, source.location, whole)) &&
           (is_same || stage_sources(change, sources, name));
}

bool change_remove_source(struct change *change, const char *name)
{
    struct arena *arena = change->context.arena;
    struct diagnostics *diagnostics = change->context.diagnostics;
    struct index_sources sources;
    if (!sources_read(&sources, arena, change->database->root, diagnostics))
        return false;
    const struct index_source *source = sources_find(sources, name, diagnostics);
    if (!source)
        return false;
    change_log(change, "removing source %s", name);
    /* Its serial number is forgotten, for a publisher who has started afresh. */
    const char *copy = source_copy_path(arena, change->database->root, source);
    if (!change->settings.dry_run && !subtree_remove(copy))
        return report_errno(diagnostics, "remove", copy);
    size_t position = (size_t)(source - sources.at);
    vector_remove(&sources, position);
    return stage_sources(change, sources, name);
}

static const char *with_credentials(struct arena *arena, const char *location)
{
    const char *path = credentials_path(arena, location);
    struct buffer text = {0};
    bool is_kept = path && file_read(path, &text);
    const char *url = buffer_finish(&text, arena);
    return is_kept ? url : location;
}

const char *source_file_url(struct arena *arena, const struct index_source *source,
                            const char *file)
{
    if (*source->location == '/')
        return text_concatenate(arena, "file://",
                                url_escape(arena, path_join(arena, source->location, file), "/"));
    const char *folder = with_credentials(arena, source->location);
    size_t query = strcspn(folder, "?");
    return text_concatenate(arena, arena_copy_part(arena, folder, query), "/",
                            url_escape(arena, file, "/"), folder + query);
}

const char *source_file_name(struct arena *arena, const struct index_source *source,
                             const char *file)
{
    return path_join(arena, source->location, file);
}

const char *source_copy_path(struct arena *arena, const char *root,
                             const struct index_source *source)
{
    return path_join(arena, root,
                     text_concatenate(arena, STATE_DIRECTORY "/indexes/", source->name));
}
