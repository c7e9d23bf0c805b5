/*
 * A job's input set as a key. It has the same inputs as the job's record, each in the form that is
 * the same in every checkout: a path is portable, a tool is its content, a directory is its files,
 * and a configuration header is the options that the task can name.
 */
#include "builder/cache/sharing.h"

#include <inttypes.h>
#include <stdlib.h>

#include "builder/inputs/options.h"
#include "builder/inputs/shell.h"
#include "builder/plan/rows.h"

/* It goes up whenever the same inputs come to mean another result, or entries change their form. */
#define SIGNATURE_FORMAT "4"

static bool is_named_by_path(const char *kind)
{
    return words_contain(WORDS("file", "mode", "directory", "pattern", "declared file", "excluded"),
                         kind);
}

const char *read_name(struct cache *cache, const struct input *input)
{
    const char *name =
        is_named_by_path(input->kind) ? portable_path(cache, input->name) : input->name;
    return text_equal(input->kind, "file")
               ? name
               : text_concatenate(cache->arena, "@", input->kind, " ", name);
}

void read_add_named(struct cache *cache, struct input_set *reads, const char *name)
{
    const char *blank = *name == '@' ? strchr(name, ' ') : NULL;
    const char *kind =
        blank ? arena_copy_part(cache->arena, name + 1, (size_t)(blank - name - 1)) : "file";
    name = blank ? blank + 1 : name;
    if (text_equal(kind, "note"))
        input_add(cache->arena, reads, kind, name, "yes");
    else
        read_add(cache->state, reads, kind,
                 is_named_by_path(kind) ? local_path(cache, name) : name);
}

static const char *version_of(struct cache *cache, const char *path)
{
    struct file *file = file_at(cache->state, path);
    file_look(cache->state, file);
    return arena_format(cache->arena, "%" PRIu64 ":%" PRId64, file->stamp.size,
                        file->stamp.modified);
}

/* The C library is updated often, and that does not change what a tool produces. */
static bool is_c_library(const char *path)
{
    return text_starts_with_any(path_name(path),
                                WORDS("ld-", "libc.so", "libm.so", "libdl.so", "libpthread.so"));
}

/* Much of an assembler or a linker may be in its shared libraries. The digest is the last row. */
static const char *describe_tool(struct cache *cache, const char *path)
{
    struct file *file = file_at(cache->state, path);
    bool is_binary = !file_is_text(cache->state, file) && file->is_executable;
    const char *listing = is_binary ? tool_ask(cache->state, WORDS("ldd"), WORDS(path)) : NULL;
    struct words libraries = words_split(cache->arena, listing ? listing : "");
    struct digester digester = digester_start(DIGEST_SHA256);
    struct buffer out = {0};
    const char *own = file_value(cache->state, file);
    digester_add_text(&digester, own);
    FOR_EACH (library, libraries) {
        if (**library != '/' || is_c_library(*library))
            continue;
        row_add(&out, "library", *library, version_of(cache, *library));
        digester_add_text(&digester, file_value(cache->state, file_at(cache->state, *library)));
    }
    row_add(&out, "digest", text_equal(own, VALUE_UNKNOWN) ? own : digester_finish(&digester).text);
    return buffer_finish(&out, cache->arena);
}

/* NULL if a library has changed since. */
static const char *digest_in(struct cache *cache, const char *description)
{
    char *position = description ? arena_copy(cache->arena, description) : NULL;
    for (struct row row; position && rows_next(&position, &row);) {
        if (text_equal(row.at[0], "digest"))
            return row.at[1];
        if (!text_equal(version_of(cache, row.at[1]), row.at[2]))
            break;
    }
    return NULL;
}

/* Reading a compiler takes longer than restoring a build, so the store keeps its digest. */
static const char *tool_digest(struct cache *cache, const char *identity)
{
    const char *path = identity_path(cache->arena, identity);
    const char *digest = path ? table_get(&cache->memos, identity) : identity;
    if (digest)
        return digest;
    const char *name = text_concatenate(cache->arena, "content of ", path),
               *libraries = getenv("LD_LIBRARY_PATH");
    const char *subject = text_concatenate(cache->arena, identity, " ", libraries ? libraries : "");
    const char *question =
        arena_copy(cache->arena, digest_bytes(DIGEST_SHA256, span_of(subject)).text);
    if (!(digest = digest_in(cache, tool_recall(cache->state, name, question)))) {
        const char *description = describe_tool(cache, path);
        tool_remember(cache->state, name, question, description);
        digest = digest_in(cache, description);
    }
    table_put(cache->arena, &cache->memos, identity, digest);
    return digest;
}

struct renderer {
    struct cache *cache;
    struct shared_task *task;
    struct words excluded_options;
    struct words excluded_files;
    struct identifier_set identifiers;
    struct input_set out;
};

static struct renderer renderer_for(struct cache *cache, struct shared_task *task)
{
    struct renderer renderer = {cache, task, .identifiers = {cache->state, 0, true}};
    FOR_EACH (said, cache->build->plan->declarations) {
        if (!text_equal(said->verb, "exclude") ||
            (*said->package && !(task->package && text_equal(said->package, task->package->name))))
            continue;
        struct words *list =
            text_equal(said->kind, "file") ? &renderer.excluded_files : &renderer.excluded_options;
        vector_push(cache->arena, list, said->name);
    }
    return renderer;
}

/* Compilers read the copy of an exported header. */
static bool is_excluded(const struct renderer *renderer, const char *path)
{
    const struct plan *plan = renderer->cache->build->plan;
    const char *source = path;
    FOR_EACH (export, plan->exports)
        if (renderer->excluded_files.count && text_ends_with(path, export->destination) &&
            text_equal(path, path_join(renderer->cache->arena, plan->prefix, export->destination)))
            source = export->source;
    FOR_EACH (excluded, renderer->excluded_files)
        if (path_is_within(source, *excluded))
            return true;
    return false;
}

static const char *portable_value(struct cache *cache, struct file *file, const char *value)
{
    enum { LARGEST_TEXT = 4 << 20 };
    bool is_generated =
        *file->path != '/' || (path_is_installed(cache->state, file->path) && file->written);
    const char *maker = table_get(&cache->build->makers, file->path);
    if (!is_generated || file->type != FILE_REGULAR || file->stamp.size > LARGEST_TEXT ||
        file_later_change(cache->state, file) ||
        (maker && !*maker && !text_ends_with(file->path, ".mak")) ||
        !file_is_text(cache->state, file))
        return value;
    struct buffer content = {0};
    enum relocation relocation =
        file_content(cache->state, file, &content)
            ? relocation_of(cache, file->path, (struct span){buffer_text(&content), content.length})
            : RELOCATE_NOTHING;
    if (relocation)
        value = text_concatenate(cache->arena, "relocated ",
                                 portable_text(cache, buffer_text(&content), relocation));
    buffer_free(&content);
    return relocation ? arena_copy(cache->arena, digest_bytes(DIGEST_SHA256, span_of(value)).text)
                      : value;
}

static void emit(struct renderer *renderer, const char *kind, const char *name, const char *value)
{
    struct cache *cache = renderer->cache;
    if (text_equal(value, VALUE_UNKNOWN) && !renderer->task->uncacheable_reason)
        renderer->task->uncacheable_reason = arena_format(cache->arena, "%s cannot be read", name);
    input_add(cache->arena, &renderer->out, kind,
              is_named_by_path(kind) ? portable_path(cache, name) : name, value);
}

static void render_file(struct renderer *renderer, struct file *file, const char *value)
{
    if (is_excluded(renderer, file->path))
        return;
    const char *rest =
        options_add(renderer->identifiers, file, renderer->excluded_options, &renderer->out);
    emit(renderer, "file", file->path, rest ? rest : portable_value(renderer->cache, file, value));
}

static void render_directory(struct renderer *renderer, const struct input *input)
{
    struct state *state = renderer->cache->state;
    struct files files = {0};
    if (!read_list_files(state, input, &files))
        emit(renderer, input->kind, input->name, VALUE_UNKNOWN);
    FOR_EACH (file, files) {
        render_file(renderer, *file, file_value_in_view(state, *file));
        if ((*file)->is_executable && (*file)->type == FILE_REGULAR)
            emit(renderer, "mode", (*file)->path, "executable");
    }
}

static void render(struct renderer *renderer, const struct input *input)
{
    struct cache *cache = renderer->cache;
    const char *kind = input->kind, *value = input->value;
    if (text_equal(kind, "file"))
        render_file(renderer, file_at(cache->state, input->name), value);
    else if (text_equal(kind, "directory") || text_equal(kind, "pattern"))
        render_directory(renderer, input);
    else if (text_equal(kind, "tool") || text_equal(kind, "program"))
        emit(renderer, kind, input->name, tool_digest(cache, value));
    else if (text_equal(kind, "flags"))
        emit(renderer, kind, input->name,
             portable_command(cache, shell_unquote(cache->arena, value)));
    else if (text_equal(kind, "source"))
        emit(renderer, kind, input->name, portable_path(cache, value));
    else if (text_equal(kind, "recipe") || text_equal(kind, "variable") ||
             (text_equal(kind, "environment") && text_ends_with(input->name, "PATH")))
        emit(renderer, kind, input->name, portable_text(cache, value, RELOCATE_ALL));
    else if (!text_equal(kind, "place") && !text_equal(kind, "note") &&
             !(text_equal(kind, "mode") && text_equal(value, "plain")))
        emit(renderer, kind, input->name, value);
}

static struct input_set render_all(struct renderer renderer, struct input_set inputs,
                                   bool with_places)
{
    struct cache *cache = renderer.cache;
    FOR_EACH (input, inputs)
        render(&renderer, *input);
    FOR_EACH (place, cache->build->places)
        if (with_places)
            input_add(cache->arena, &renderer.out, "place", place->name, place->path);
    return input_set_sorted(cache->arena, renderer.out);
}

/* Without both kinds of map, __FILE__ has a length that depends on the places. */
static bool hides_places(struct cache *cache, struct input_set base)
{
    bool compiles = false;
    FOR_EACH (input, base) {
        const char *kind = (*input)->kind, *value = (*input)->value;
        compiles |= text_equal(kind, "flags") && text_starts_with((*input)->name, "system ");
        if ((text_equal(kind, "flags") || text_equal(kind, "recipe")) &&
            (strstr(value, " -gz") || strstr(value, "compress-debug")))
            return false;
    }
    /* A host tool has no such setting: its compiler is given no absolute path. */
    return !compiles || !input_set_find(base, "setting", "PATH_MAP") ||
           words_contain(cache->build->map_kinds, "macro");
}

/* The first source of each language gives the package's flags. One that differs has its own. */
static void add_job(struct cache *cache, const struct job *job, struct input_set *base,
                    struct table *usual)
{
    FOR_EACH (each, job->base) {
        struct input *input = *each;
        if (!job->source || !text_equal(input->kind, "flags") ||
            !text_ends_with(input->name, "FLAGS")) {
            vector_push(cache->arena, base, input);
            continue;
        }
        if (!table_get(usual, input->name))
            table_put(cache->arena, usual, input->name, input->value);
        bool is_usual = text_equal(table_get(usual, input->name), input->value);
        input_add(cache->arena, base, "flags",
                  is_usual ? input->name
                           : text_concatenate(cache->arena, input->name, " of ", job->name),
                  input->value);
    }
}

struct shared_task *shared_task_of(struct cache *cache, struct task *task)
{
    struct arena *arena = cache->arena;
    struct shared_task *shared = arena_new(arena, struct shared_task);
    struct input_set base = {0};
    struct table usual = {0};
    *shared = (struct shared_task){.info.task = task->name,
                                   .package = task->package,
                                   .uncacheable_reason = task->uncacheable_reason};
    vector_push(arena, &shared->parts, task);
    input_add(arena, &base, "format", "signature", SIGNATURE_FORMAT);
    for (size_t i = 0; i < task->jobs.count; i++) {
        const struct job *job = task->jobs.at[i];
        add_job(cache, job, &base, &usual);
        if (job->call && (!i || job->call != task->jobs.at[i - 1]->call))
            words_append(arena, &shared->flags, job->call->flags);
    }
    if (shared->flags.count && *foreign_launcher())
        input_add(arena, &base, "setting", NOTE_LAUNCHER, foreign_launcher());
    input_set_append(arena, &base, task->named);
    base = input_set_sorted(arena, base);
    shared->info.base = render_all(renderer_for(cache, shared), base,
                                   task->shows_places || !hides_places(cache, base));
    siginfo_sign(&shared->info);
    return shared;
}

struct shared_task *install_task_of(struct cache *cache, struct tasks parts, struct input_set trees)
{
    struct arena *arena = cache->arena;
    struct shared_task *install = arena_new(arena, struct shared_task);
    struct input_set base = {0};
    *install = (struct shared_task){.info.task = "install", .parts = parts};
    input_set_append(arena, &base, trees);
    FOR_EACH (part, parts) {
        struct shared_task *shared = shared_task_of(cache, *part);
        input_add(arena, &base, "task", (*part)->name, shared->info.base_hash.text);
        if (shared->uncacheable_reason && !install->uncacheable_reason)
            install->uncacheable_reason = arena_format(arena, "%s is not", (*part)->name);
    }
    install->info.base = render_all(renderer_for(cache, install), base, false);
    siginfo_sign(&install->info);
    return install;
}

void shared_task_sign(struct cache *cache, struct shared_task *task, struct words reads)
{
    struct renderer renderer = renderer_for(cache, task);
    struct input_set inputs = {0};
    struct files files = {0};
    task->reads = reads;
    FOR_EACH (name, reads)
        if (!text_equal(*name, READS_PLACES))
            read_add_named(cache, &inputs, *name);
    FOR_EACH (input, inputs)
        if ((*input)->file)
            vector_push(cache->arena, &files, (*input)->file);
    if (task->flags.count)
        renderer.identifiers = identifier_set_of(cache->state, files, task->flags);
    task->info.read = render_all(renderer, inputs, words_contain(reads, READS_PLACES));
    siginfo_sign(&task->info);
}
