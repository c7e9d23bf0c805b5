#include "builder/cache/session.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "builder/cache/cache.h"
#include "builder/plan/rows.h"
#include "builder/store/exchange.h"
#include "repository/meta/meta.h"
#include "support/subtree.h"

#define SESSION_FORMAT "cdlkit session 1"
#define SESSION_FILE "session"
#define SESSION_PREFIX "session-"

static const char *option_state(struct arena *arena, const struct config *config, const char *name)
{
    const struct entity *option = config_find(config, name);
    if (!option)
        return "not loaded";
    const struct setting *setting = entity_setting(option);
    return arena_format(arena, "%s%s%s", value_text(setting->data),
                        setting->enabled ? "" : " (disabled)",
                        option->state.active ? "" : " (inactive)");
}

static void print_inputs(struct arena *arena, struct buffer *out, const struct config *config,
                         const char *package, const char *verb, struct signature_inputs inputs)
{
    static const char *const kinds[] = {
        [INPUT_OPTION] = "option", [INPUT_ENVIRONMENT] = "environment", [INPUT_FILE] = "file"};
    FOR_EACH (input, inputs)
        row_add(out, "term", package, verb, kinds[input->kind],
                input->path ? path_absolute(arena, input->path) : input->name,
                input->kind == INPUT_OPTION ? option_state(arena, config, input->name) : "");
}

static void print_terms(struct arena *arena, struct buffer *out, const struct config *config,
                        const char *package, const struct cache_settings *terms)
{
    print_inputs(arena, out, config, package, "include", terms->included);
    print_inputs(arena, out, config, package, "exclude", terms->excluded);
    FOR_EACH (salt, terms->salts)
        row_add(out, "term", package, "salt", "", *salt);
    FOR_EACH (step, terms->steps)
        row_add(out, "term", package, "step", "", step->target, step->cacheable ? "yes" : "no");
}

static const char *find_helper(struct arena *arena, const struct plan *plan)
{
    const char *beside = path_join(arena, path_directory(arena, plan->program), "ecoscache");
    if (*beside == '/' && access(beside, X_OK) == 0)
        return beside;
    struct words places = program_locations(arena, "ecoscache");
    return places.count ? path_absolute(arena, places.at[0]) : NULL;
}

static const char *mirror_list(struct arena *arena, const struct site *site)
{
    const char *given = getenv("ECOS_CACHE_MIRRORS");
    return words_join(arena, given ? words_split(arena, given) : site->cache_mirrors, "\n");
}

/* Builds that were killed leave theirs behind. */
static void remove_old_sessions(struct arena *arena, const char *state)
{
    struct directory_entries entries;
    directory_list(arena, state, &entries);
    FOR_EACH (entry, entries)
        if (text_starts_with(entry->name, SESSION_PREFIX))
            subtree_remove(path_join(arena, state, entry->name));
}

static bool write_session(struct arena *arena, const char *directory,
                          const struct cache_request *request, const char *store,
                          const char *helper)
{
    struct config *config = request->config;
    const char *mirrors = mirror_list(arena, request->site);
    struct buffer text = {0};
    row_add(&text, SESSION_FORMAT);
    row_add(&text, "store", store, helper, *mirrors ? "mirrors" : "",
            request->explains ? "explain" : "", request->only_signs ? "sign" : "",
            config->target ? config->target : "");
    /* A package.meta with errors has been reported, and may lack a term that matters. */
    bool is_whole = true;
    FOR_EACH (package, config->packages) {
        const struct meta *meta = repository_meta(config->catalog->repository, (*package)->version);
        print_terms(arena, &text, config, (*package)->name, &meta->cache);
        is_whole &= !meta->fault;
    }
    print_terms(arena, &text, config, "", &request->site->cache);
    errno = EINVAL;
    bool written =
        is_whole && directory_make(directory) &&
        file_replace(path_join(arena, directory, EXCHANGE_MIRRORS), span_of(mirrors),
                     REGENERABLE) &&
        file_replace(path_join(arena, directory, SESSION_FILE), buffer_span(&text), REGENERABLE);
    buffer_free(&text);
    return written;
}

const char *cache_session_begin(struct arena *arena, const struct plan *plan,
                                const struct cache_request *request,
                                struct diagnostics *diagnostics)
{
    if (!request->config)
        return NULL;
    const char *store = store_choose(arena, request->site->cache_directory);
    const char *helper = find_helper(arena, plan);
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    const char *directory = arena_format(arena, STATE_DIRECTORY "/" SESSION_PREFIX "%llx.%lx",
                                         (long long)now.tv_sec, now.tv_nsec);
    remove_old_sessions(arena, path_join(arena, plan->build_tree, STATE_DIRECTORY));
    if (store && helper &&
        write_session(arena, path_join(arena, plan->build_tree, directory), request, store, helper))
        return directory;
    report_warning(diagnostics, NOWHERE, "building without the store: %s",
                   !store    ? "neither ECOS_CACHE nor HOME is set"
                   : !helper ? "ecoscache is not installed"
                             : strerror(errno));
    return NULL;
}

void cache_session_end(const struct plan *plan, const char *directory, struct words environment,
                       struct diagnostics *diagnostics)
{
    struct arena arena = {0};
    const char *path = path_join(&arena, plan->build_tree, directory);
    struct process share = {.command = WORDS(plan->program, JOB_FLAG, "share"),
                            .directory = plan->build_tree,
                            .environment = environment};
    /* Only a task that has missed can have something to store. */
    if (file_exists(path_join(&arena, path, ".missed")))
        process_run(&share, NULL);
    struct words warnings = exchange_warnings(&arena, path);
    FOR_EACH (warning, warnings)
        report_warning(diagnostics, NOWHERE, "%s", *warning);
    subtree_remove(path);
    arena_free(&arena);
}

/* In MAKEFLAGS a backslash protects the next character, and a dollar is doubled. */
static void read_overrides(struct cache *cache)
{
    for (const char *next = cache->job->settings.overrides; *next; next += *next == ' ') {
        struct buffer word = {0};
        for (; *next && *next != ' '; next++) {
            next += (next[0] == '\\' && next[1]) || (next[0] == '$' && next[1] == '$');
            buffer_add_char(&word, *next);
        }
        char *value = buffer_finish(&word, cache->arena);
        const char *name = strsep(&value, "=");
        if (value && text_is_identifier(name))
            vector_push(cache->arena, &cache->overrides, (struct make_variable){name, value});
        else
            cache->has_odd_override = true;
    }
}

struct cache *cache_open(struct job *job)
{
    const char *directory = getenv(CACHE_VARIABLE);
    if (!directory)
        return NULL;
    const char *path = path_join(&job->arena, directory, SESSION_FILE);
    char *position = rows_read(&job->arena, path, SESSION_FORMAT);
    struct stat status;
    struct row row;
    if (!position || !rows_next(&position, &row) || stat(path, &status) != 0)
        return NULL;
    struct cache *cache = arena_new(&job->arena, struct cache);
    *cache = (struct cache){.job = job,
                            .arena = &job->arena,
                            .plan = &job->plan,
                            .directory = directory,
                            .began = status.st_ctim,
                            .store = row.at[1],
                            .helper = row.at[2],
                            .target = row.at[6],
                            .has_mirrors = *row.at[3],
                            .explains = *row.at[4],
                            .only_signs = *row.at[5]};
    while (rows_next(&position, &row))
        vector_push(cache->arena, &cache->terms,
                    (struct term){row.at[1], row.at[2], row.at[3], row.at[4], row.at[5]});
    places_find(cache);
    read_overrides(cache);
    return cache;
}

bool cache_has_restored(const struct record *record)
{
    const char *directory = getenv(CACHE_VARIABLE);
    return directory && text_equal(record->command, directory);
}

const char *session_note_path(struct cache *cache, const char *subject, const char *kind)
{
    return arena_format(cache->arena, "%s/%.*s.%s", cache->directory, *subject ? 16 : 0,
                        digest_bytes(DIGEST_SHA256, span_of(subject)).text, kind);
}

void session_note(struct cache *cache, const char *subject, const char *kind, const char *text)
{
    file_replace(session_note_path(cache, subject, kind), span_of(text), REGENERABLE);
}

bool session_has_note(struct cache *cache, const char *subject, const char *kind)
{
    return file_exists(session_note_path(cache, subject, kind));
}

void session_run_helper(struct cache *cache, const char *command, struct words names)
{
    struct process helper = {.input = STREAM_NULL};
    struct words start = WORDS(cache->helper, "--store", cache->store, command, cache->directory);
    FOR_EACH (word, start)
        vector_push(cache->arena, &helper.command, *word);
    FOR_EACH (name, names)
        vector_push(cache->arena, &helper.command, *name);
    if (names.count && process_run(&helper, NULL) != 0)
        exchange_warn(cache->directory, EXCHANGE_STORE, "`%s %s` failed", cache->helper, command);
}
