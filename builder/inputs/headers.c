#include "builder/inputs/headers.h"

#include "builder/inputs/directives.h"
#include "builder/inputs/options.h"
#include "support/path.h"

struct tracer {
    struct state *state;
    struct compiler_call *call;
    struct files listed;
    struct moment start;
    struct input_set *reads;
    unsigned listed_mark; /* a file with either of these marks is among the reads */
    unsigned other_mark;
    struct trace trace;
};

static void add_read(struct tracer *tracer, struct file *file, unsigned mark)
{
    if (file->mark == tracer->listed_mark || file->mark == tracer->other_mark)
        return;
    file->mark = mark;
    read_add_file(tracer->state, tracer->reads, file, tracer->start);
}

/* A file may have several paths, but it has one stamp. */
static bool was_listed(struct tracer *tracer, struct file *file)
{
    if (file->mark == tracer->listed_mark)
        return true;
    if (file_look(tracer->state, file) == FILE_REGULAR)
        FOR_EACH (listed, tracer->listed)
            if (memcmp(&(*listed)->stamp, &file->stamp, sizeof file->stamp) == 0)
                return true;
    return false;
}

/* The file of that name in a directory, or else the first part of its path that is missing. */
static struct file *look_in(struct state *state, const char *directory, const char *name)
{
    struct arena *arena = &state->arena;
    const char *path = path_tidy(arena, path_from(arena, directory, name));
    size_t end =
        *name != '/' && text_starts_with(path, directory) ? strlen(directory) : strlen(path);
    while (path[end]) {
        end += 1 + strcspn(path + end + 1, "/");
        struct file *part = table_get_span(&state->files, (struct span){path, end});
        part = part ? part : file_at(state, arena_copy_part(arena, path, end));
        if (!path[end] || file_look(state, part) == FILE_ABSENT)
            return part;
    }
    return file_at(state, path);
}

/* The places on the search path for a name. They are the same for most sources of a package. */
static struct files candidates_of(struct tracer *tracer, const char *name)
{
    struct state *state = tracer->state;
    struct compiler_call *call = tracer->call;
    struct files *candidates = table_get(&call->searches, name);
    if (candidates)
        return *candidates;
    if (!call->search_path.count)
        call->search_path = call_search_path(state, call);
    candidates = arena_new(&state->arena, struct files);
    FOR_EACH (directory, call->search_path)
        vector_push(&state->arena, candidates, look_in(state, (*directory)->path, name));
    table_put(&state->arena, &call->searches, name, candidates);
    return *candidates;
}

static void add_candidate(struct tracer *tracer, struct file *file)
{
    tracer->trace.may_mislead_ccache |=
        file_look(tracer->state, file) == FILE_REGULAR && !was_listed(tracer, file);
    add_read(tracer, file, tracer->other_mark);
}

/*
 * Adds every place up to the last one at which a listed file lies, which also covers
 * #include_next. If there is none, the line was not obeyed. `home` is the includer's directory.
 * Returns the number of those places.
 */
static size_t search(struct tracer *tracer, const char *home, struct inclusion inclusion)
{
    struct files candidates = candidates_of(tracer, inclusion.name);
    struct file *beside = inclusion.is_quoted ? look_in(tracer->state, home, inclusion.name) : NULL;
    size_t count = candidates.count;
    while (count && !inclusion.is_probe && !was_listed(tracer, candidates.at[count - 1]))
        count--;
    if (count && tracer->call->toolchain->is_wrapped)
        count = candidates.count;
    if (beside && count)
        add_candidate(tracer, beside);
    for (size_t i = 0; i < count; i++)
        add_candidate(tracer, candidates.at[i]);
    tracer->trace.may_mislead_ccache |= inclusion.is_probe;
    return count;
}

/*
 * gcc takes NAME.gch in place of a source's first header, and then lists neither. It looks no
 * further for that than for NAME.
 */
static void search_with_precompiled(struct tracer *tracer, const char *home,
                                    struct inclusion inclusion)
{
    size_t count = search(tracer, home, inclusion);
    const char *name = text_concatenate(&tracer->state->arena, inclusion.name, ".gch");
    struct files candidates = candidates_of(tracer, name);
    if (inclusion.is_quoted)
        add_candidate(tracer, look_in(tracer->state, home, name));
    for (size_t i = 0; i < (count ? count : candidates.count); i++)
        add_candidate(tracer, candidates.at[i]);
}

/* A name that is not written out may have been that of any listed file, below any directory. */
static void search_for_listed(struct tracer *tracer, const char *home, size_t first)
{
    candidates_of(tracer, "stdc-predef.h");
    for (size_t i = first; i < tracer->listed.count; i++) {
        const char *path = tracer->listed.at[i]->path;
        FOR_EACH (directory, tracer->call->search_path) {
            size_t length = strlen((*directory)->path);
            if (strncmp(path, (*directory)->path, length) == 0 && path[length] == '/')
                search(tracer, home,
                       (struct inclusion){.name = path + length + 1, .is_quoted = true});
        }
    }
}

static void add_unknown(struct tracer *tracer, const char *reason)
{
    input_add(&tracer->state->arena, tracer->reads, "unknown", reason, VALUE_UNKNOWN);
    tracer->trace.may_mislead_ccache = true;
}

static void follow(struct tracer *tracer, const struct source_scan *scan, const char *path,
                   struct table *macro_homes)
{
    struct arena *arena = &tracer->state->arena;
    const char *home =
        scan->inclusions.count || scan->includes_by_macro ? path_directory(arena, path) : ".";
    tracer->trace.embeds_files |= scan->embeds_files;
    if (scan->probes_by_macro || (scan->inclusions.count && scan->inclusions.at->is_probe &&
                                  !tracer->call->toolchain->is_known))
        add_unknown(tracer,
                    arena_format(arena, "%s probes for a header that it does not name", path));
    bool is_source = tracer->listed.count && path == tracer->listed.at[0]->path;
    FOR_EACH (inclusion, scan->inclusions) {
        if (is_source && !inclusion->is_probe)
            search_with_precompiled(tracer, home, *inclusion);
        else
            search(tracer, home, *inclusion);
    }
    if (scan->includes_by_macro && table_add(arena, macro_homes, home))
        search_for_listed(tracer, home, 1);
}

static struct tracer tracer_start(struct state *state, struct compiler_call *call,
                                  struct files listed, struct moment start, struct input_set *reads)
{
    struct tracer tracer = {state,
                            call,
                            {0},
                            start,
                            reads,
                            .listed_mark = state->mark + 1,
                            .other_mark = state->mark + 2};
    state->mark += 2;
    FOR_EACH (file, listed) {
        if ((*file)->mark != tracer.listed_mark)
            vector_push(&state->arena, &tracer.listed, *file);
        add_read(&tracer, *file, tracer.listed_mark);
    }
    return tracer;
}

struct trace trace_headers(struct state *state, struct compiler_call *call, struct files listed,
                           struct moment start, struct input_set *reads)
{
    struct tracer tracer = tracer_start(state, call, listed, start, reads);
    struct table macro_homes = {0};
    FOR_EACH (file, tracer.listed) {
        if (file_look(state, *file) == FILE_ABSENT)
            add_unknown(&tracer, arena_format(&state->arena, "%s is gone", (*file)->path));
        follow(&tracer, scan_file(state, *file), (*file)->path, &macro_homes);
        snapshot_keep(state, *file);
    }
    follow(&tracer, scan_flags(state, call->flags), arena_copy(&state->arena, listed.at[0]->path),
           &macro_homes);
    FOR_EACH (flag, call->flags) {
        if (!text_starts_with(*flag, "-include") && !text_starts_with(*flag, "-imacros"))
            continue;
        struct inclusion forced = {.name = *flag + strlen("-include"), .is_quoted = true};
        search_with_precompiled(&tracer, call->directory, forced);
    }
    /* gcc includes this of its own accord. */
    search(&tracer, call->directory, (struct inclusion){.name = "stdc-predef.h"});
    return tracer.trace;
}

void trace_embedded(struct state *state, struct compiler_call *call, struct files listed,
                    struct moment start, struct input_set *reads)
{
    /* The list also has the compiler's temporary file, and the name given to `.file`. */
    struct files existing = {0};
    FOR_EACH (file, listed)
        if (file_look(state, *file) != FILE_ABSENT)
            vector_push(&state->arena, &existing, *file);
    struct tracer tracer = tracer_start(state, call, existing, start, reads);
    search_for_listed(&tracer, call->directory, 0);
    input_add(&state->arena, reads, "note", NOTE_EMBEDS, "yes");
}
