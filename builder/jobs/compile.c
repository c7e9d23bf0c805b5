/* Compiling sources. A job may take several commands, each in a batch of its own. */
#include "builder/jobs/jobs.h"

#include <stdlib.h>
#include <unistd.h>

#include "builder/inputs/options.h"
#include "builder/jobs/preprocessed.h"

#define NOTE_PREPROCESSED "preprocessed"

enum stage {
    STAGE_PREPROCESS, /* only options have changed, and the text may come out the same */
    STAGE_COMPILE,
    STAGE_BYPASS_CCACHE, /* its direct mode overlooks new files */
    STAGE_ASK_ASSEMBLER, /* only that knows which files it has read */
    STAGE_DONE
};

struct compilation {
    struct job job; /* first, so that a job leads back here */
    const struct plan_compilation *planned;
    struct command command;
    const char *source; /* these two are as the compiler is given them in B */
    const char *depfile;
    enum stage stage;
    struct moment start;
    struct input_set reads;
    const char *preprocessed; /* the digest of its text, if that has been needed */
};

static const char *directory_of(const struct compilation *compilation)
{
    return compilation->planned->package->directory;
}

static bool is_plain(const struct command *command)
{
    return command->words.count && !*command->before && !*command->after;
}

/* What the sources with one command line share. */
struct shared_call {
    struct compiler_call *call;
    struct input_set base;
};

/* The directory of the source follows from its name, so it is left out of the flags. */
static const struct shared_call *share_call(struct build *build,
                                            const struct compilation *compilation)
{
    struct arena *arena = build->arena;
    const struct plan_package *package = compilation->planned->package;
    bool is_cxx = source_language(compilation->source) == LANGUAGE_CXX ||
                  text_ends_with(compilation->source, ".cc");
    const char *name = is_cxx ? "CXXFLAGS" : "CFLAGS";
    const char *key =
        text_concatenate(arena, arena_format(arena, "%u ", build->state->view), name, package->name,
                         " ", words_join(arena, compilation->command.words, "\n"));
    struct shared_call *shared = table_get(&build->memos, key);
    if (shared)
        return shared;
    const char *own =
        text_concatenate(arena, "-I", path_directory(arena, compilation->source), "/");
    struct words flags = {0};
    FOR_EACH (word, compilation->command.words)
        vector_push(arena, &flags, text_equal(*word, own) ? "-ISOURCE_DIRECTORY" : *word);
    shared = arena_new(arena, struct shared_call);
    shared->call =
        compiler_call_new(build->state, package->directory, compilation->command.words, is_cxx);
    input_add(arena, &shared->base, "flags", name, shell_join(arena, flags));
    input_set_append(arena, &shared->base, shared->call->toolchain->inputs);
    input_set_append(arena, &shared->base, settings_inputs(build, package));
    table_put(arena, &build->memos, key, shared);
    return shared;
}

struct job *compile_job(struct build *build, const struct plan_compilation *planned,
                        struct command command)
{
    struct arena *arena = build->arena;
    struct state *state = build->state;
    struct compilation *compilation = arena_new(arena, struct compilation);
    struct job *job = &compilation->job;
    struct file *local =
        file_at(state, path_join(arena, planned->package->directory, planned->source));
    bool is_local = planned->is_generated || file_look(state, local) != FILE_ABSENT;
    *compilation = (struct compilation){
        .job = {.name = compilation_object(arena, planned)},
        .planned = planned,
        .command = command,
        .source = is_local ? planned->source : compilation_source(arena, planned),
        /* A comma would end the name inside -Wp. */
        .depfile = text_replace(arena, text_concatenate(arena, planned->object, ".dep"), ",", "_"),
    };
    job->product = file_at(state, job->name);
    job->source = file_seen_from(state, planned->package->directory, compilation->source);
    input_add(arena, &job->base, "source", job->name, job->source->path);
    if (command.words.count) {
        const struct shared_call *shared = share_call(build, compilation);
        job->call = shared->call;
        input_set_append(arena, &job->base, shared->base);
    } else {
        input_set_append(arena, &job->base, settings_inputs(build, planned->package));
    }
    if (!is_plain(&command))
        input_add(arena, &job->base, "recipe", job->name,
                  command.text ? command.text
                               : text_concatenate(arena, command.before, command.after));
    return job;
}

static struct words compiler_words(struct build *build, const struct compilation *compilation)
{
    struct words words = {0};
    words_append(build->arena, &words, compilation->command.words);
    words_append(build->arena, &words, path_map_options(build, build->map_kinds, NULL));
    return words;
}

/* `list` is the option that asks for a dependency file, up to that file's name; or NULL. */
static const char *compile_text(struct build *build, const struct compilation *compilation,
                                const char *launcher, const char *list)
{
    struct arena *arena = build->arena;
    struct words words = compiler_words(build, compilation);
    if (list)
        vector_push(arena, &words, text_concatenate(arena, list, compilation->depfile));
    words_append(arena, &words, WORDS("-o", compilation->planned->object, compilation->source));
    return text_concatenate(arena, compilation->command.before, launcher ? launcher : "",
                            launcher && *launcher ? " " : "", shell_join(arena, words),
                            compilation->command.after);
}

static struct preprocessing preprocessing_of(struct build *build,
                                             const struct compilation *compilation)
{
    const struct record *record = record_find(build->state, compilation->job.name);
    return (struct preprocessing){directory_of(compilation),
                                  compiler_words(build, compilation),
                                  compilation->source,
                                  compilation->depfile,
                                  compilation->job.verdict.changed_headers,
                                  input_set_find(record->reads, "note", NOTE_PREPROCESSED)};
}

static const char *shown_source(struct build *build, const struct plan_compilation *planned)
{
    const char *project = plan_project_directory(build->arena, build->plan);
    if (*planned->source != '/')
        return path_join(build->arena, planned->package->directory, planned->source);
    return planned->source + (path_is_within(planned->source, project) ? strlen(project) + 1 : 0);
}

/* The second runs are quiet, since the first has shown the compiler's warnings. */
static struct batch_item next_command(struct build *build, struct compilation *compilation)
{
    struct arena *arena = build->arena;
    struct batch_item item = {directory_of(compilation), .data = compilation};
    const char *usual = compilation->command.text
                            ? compilation->command.text
                            : compile_text(build, compilation, getenv("LAUNCHER"), "-Wp,-MD,");
    if (compilation->stage == STAGE_PREPROCESS) {
        item.command = preprocessing_command(build->state, preprocessing_of(build, compilation));
    } else if (compilation->stage == STAGE_COMPILE) {
        item = (struct batch_item){item.directory, usual, "CC",
                                   shown_source(build, compilation->planned), compilation};
        unlink(compilation->job.product->path);
    } else if (compilation->stage == STAGE_BYPASS_CCACHE) {
        item.command = arena_format(
            arena, "export CCACHE_NODIRECT=1 && { { %s; } >/dev/null 2>&1 || %s; }", usual, usual);
    } else {
        item.command = arena_format(
            arena, "export CCACHE_DISABLE=1 && { { %s; } >/dev/null 2>&1 || { rm -f %s; %s; }; }",
            compile_text(build, compilation, NULL, "-Wa,--MD,"),
            shell_join(arena, WORDS(compilation->depfile)),
            compile_text(build, compilation, NULL, NULL));
    }
    return item;
}

/* Reads and removes the dependency file. */
static bool take_listed(struct build *build, const struct compilation *compilation,
                        struct files *listed)
{
    const char *path = path_join(build->arena, directory_of(compilation), compilation->depfile);
    bool was_read = depfile_read(build->state, path, directory_of(compilation), listed);
    unlink(path);
    return was_read;
}

static void add_unknown(struct build *build, struct compilation *compilation, const char *reason)
{
    input_add(build->arena, &compilation->reads, "unknown", reason, VALUE_UNKNOWN);
}

/* Commands beside the compiler's, or in its place, may read what they name and all the package. */
static void add_other_commands(struct build *build, struct compilation *compilation)
{
    const struct plan_package *package = compilation->planned->package;
    struct recipe recipe = {package->directory, package->sources,
                            input_set_find(compilation->job.base, "recipe", compilation->job.name),
                            settings_environment(build, package),
                            .opaque_reason = "it is no plain compilation"};
    struct input_set named = {0};
    recipe_read(build->state, &recipe);
    recipe_find_inputs(build->state, &recipe, (struct words){0}, &named);
    FOR_EACH (input, named)
        if (!text_starts_with((*input)->name, package->directory))
            vector_push(build->arena, &compilation->reads, *input);
    read_add(build->state, &compilation->reads, "directory", package->sources);
    if (!compilation->job.call)
        read_add(build->state, &compilation->reads, "directory",
                 path_join(build->arena, build->plan->prefix, "include"));
}

static struct trace trace(struct build *build, struct compilation *compilation)
{
    struct job *job = &compilation->job;
    struct files listed = {0};
    struct trace found = {0};
    compilation->reads = (struct input_set){0};
    vector_push(build->arena, &listed, job->source);
    if (job->call) {
        if (!take_listed(build, compilation, &listed) && !text_ends_with(compilation->source, ".s"))
            add_unknown(build, compilation, "the compiler does not list its headers");
        found =
            trace_headers(build->state, job->call, listed, compilation->start, &compilation->reads);
        struct files named = call_named_files(build->state, job->call);
        FOR_EACH (file, named)
            read_add_file(build->state, &compilation->reads, *file, compilation->start);
    } else {
        read_add_file(build->state, &compilation->reads, job->source, compilation->start);
    }
    if (!is_plain(&compilation->command))
        add_other_commands(build, compilation);
    return found;
}

/* It may be the launcher, a word of CC, or a link with the compiler's name. */
static bool uses_ccache(struct build *build, const struct compilation *compilation)
{
    struct words programs = words_split(build->arena, getenv("LAUNCHER") ? getenv("LAUNCHER") : "");
    words_append(build->arena, &programs, compilation->job.call->program);
    FOR_EACH (program, programs)
        if (program_is_launcher(build->state, *program, "ccache"))
            return true;
    return false;
}

static enum stage stage_after(struct build *build, struct compilation *compilation)
{
    if (compilation->stage == STAGE_PREPROCESS) {
        if (!preprocessing_finish(build->state, preprocessing_of(build, compilation),
                                  &compilation->preprocessed))
            return STAGE_COMPILE;
        trace(build, compilation);
        return STAGE_DONE;
    }
    if (compilation->stage == STAGE_ASK_ASSEMBLER) {
        struct files listed = {0};
        if (!take_listed(build, compilation, &listed))
            add_unknown(build, compilation, "the assembler does not list its files");
        trace_embedded(build->state, compilation->job.call, listed, compilation->start,
                       &compilation->reads);
        return STAGE_DONE;
    }
    struct trace found = trace(build, compilation);
    if (found.embeds_files)
        return STAGE_ASK_ASSEMBLER;
    return compilation->stage == STAGE_COMPILE && found.may_mislead_ccache &&
                   uses_ccache(build, compilation)
               ? STAGE_BYPASS_CCACHE
               : STAGE_DONE;
}

static bool receive(struct build *build, const struct batch_item *item, bool succeeded)
{
    struct compilation *compilation = item->data;
    struct job *job = &compilation->job;
    const struct record *old = record_find(build->state, job->name);
    const char *launcher = compilation->stage == STAGE_PREPROCESS
                               ? input_set_find(old->reads, "note", NOTE_LAUNCHER)
                               : foreign_launcher();
    if (!succeeded) {
        take_listed(build, compilation, &(struct files){0});
        unlink(job->product->path);
    }
    compilation->stage = succeeded ? stage_after(build, compilation) : STAGE_DONE;
    if (compilation->stage != STAGE_DONE)
        return true;
    build->done++;
    if (succeeded && file_look(build->state, job->product) != FILE_REGULAR)
        return report_error(build->diagnostics, IN_FILE(job->source->path),
                            "compiling it has made no %s", job->name);
    if (launcher && *launcher)
        input_add(build->arena, &compilation->reads, "note", NOTE_LAUNCHER,
                  arena_copy(build->arena, launcher));
    if (compilation->preprocessed)
        input_add(build->arena, &compilation->reads, "note", NOTE_PREPROCESSED,
                  compilation->preprocessed);
    return succeeded &&
           job_record(build, job, compilation->reads, (struct files){&job->product, 1, 0});
}

/* Only a file that was looked at before a job can be told for certain to have changed during it. */
static void look_at_likely_inputs(struct build *build, const struct compilation *compilation,
                                  struct table *seen)
{
    struct state *state = build->state;
    const struct record *old = record_find(state, compilation->job.name);
    struct words directories =
        WORDS(compilation->planned->package->sources, directory_of(compilation),
              path_join(build->arena, build->plan->prefix, "include"));
    FOR_EACH (directory, directories)
        if (table_add(build->arena, seen, *directory))
            files_below(state, file_at(state, *directory), &(struct files){0});
    for (size_t i = 0; old && i < old->reads.count; i++)
        if (old->reads.at[i]->file)
            file_look(state, old->reads.at[i]->file);
}

static bool prepare(struct build *build, struct compilation *compilation)
{
    struct job *job = &compilation->job;
    const struct record *old = record_find(build->state, job->name);
    const char *directory = path_directory(build->arena, job->name);
    bool may_stay = job->verdict.changed_headers.count && is_plain(&compilation->command) &&
                    !input_set_find(old->reads, "note", NOTE_EMBEDS);
    compilation->stage = may_stay ? STAGE_PREPROCESS : STAGE_COMPILE;
    if (file_look(build->state, job->source) == FILE_ABSENT)
        return report_error(build->diagnostics, IN_FILE(job->source->path),
                            "its package has no such source, and no custom step has made it");
    return directory_make(directory) || report_errno(build->diagnostics, "create", directory);
}

bool compile_run(struct build *build, struct jobs jobs)
{
    struct jobs due = {0};
    struct table seen = {0};
    bool succeeded = true;
    FOR_EACH (job, jobs) {
        if (!(*job)->verdict.reason)
            continue;
        if (!prepare(build, (struct compilation *)*job)) {
            succeeded = false;
            continue;
        }
        look_at_likely_inputs(build, (struct compilation *)*job, &seen);
        vector_push(build->arena, &due, *job);
    }
    build->due += due.count;
    struct moment start = files_tick(build->state);
    for (enum stage round = 0; round < STAGE_DONE && (succeeded || build->request->keep_going);
         round++) {
        struct batch batch = {0};
        FOR_EACH (job, due) {
            struct compilation *compilation = (struct compilation *)*job;
            compilation->start = start;
            if (compilation->stage != STAGE_DONE)
                vector_push(build->arena, &batch, next_command(build, compilation));
        }
        succeeded &= batch_run(build, batch, receive);
    }
    return succeeded;
}

static void judge_sharing(struct build *build, struct task *task, const struct job *job)
{
    const struct compilation *compilation = (const struct compilation *)job;
    const char *reason = is_plain(&compilation->command)
                             ? call_uncacheable_reason(build->arena, job->call)
                             : "its rule does more than compile";
    task->uncacheable_reason = reason ? reason : task->uncacheable_reason;
}

static struct task *package_task(struct build *build, const struct plan_compilation *first,
                                 size_t count)
{
    struct arena *arena = build->arena;
    const struct plan_compilation **list =
        arena_array(arena, const struct plan_compilation *, count);
    struct command *commands = arena_array(arena, struct command, count);
    for (size_t i = 0; i < count; i++)
        list[i] = first + i;
    if (!commands_ask(build, list, NULL, count, commands, NULL))
        return NULL;
    struct task *task = arena_new(arena, struct task);
    *task = (struct task){.name = text_concatenate(arena, first->package->name, ":compile"),
                          .package = first->package};
    for (size_t i = 0; i < count; i++) {
        struct job *job = compile_job(build, list[i], commands[i]);
        if (!i || job->call != task->jobs.at[i - 1]->call || !is_plain(&commands[i]))
            judge_sharing(build, task, job);
        vector_push(arena, &task->jobs, job);
    }
    return task;
}

bool compile_tasks(struct build *build, struct tasks *tasks)
{
    const struct plan_compilation *all = build->plan->compilations.at;
    for (size_t first = 0, end = 0; first < build->plan->compilations.count; first = end) {
        while (end < build->plan->compilations.count && all[end].package == all[first].package)
            end++;
        struct task *task = package_task(build, all + first, end - first);
        if (!task)
            return false;
        vector_push(build->arena, tasks, task);
    }
    return true;
}

static bool run_tasks(struct build *build, struct tasks due)
{
    const struct build_cache *cache = build->request->cache;
    struct jobs jobs = {0};
    cache->restore(cache->data, build, due);
    FOR_EACH (task, due)
        FOR_EACH (job, (*task)->jobs)
            if ((*task)->outcome == TASK_DUE && !build->request->is_dry_run)
                vector_push(build->arena, &jobs, *job);
    bool succeeded = compile_run(build, jobs);
    FOR_EACH (task, due) {
        bool is_done = (*task)->outcome == TASK_DUE;
        FOR_EACH (job, (*task)->jobs)
            is_done &= !(*job)->verdict.reason;
        (*task)->outcome = is_done ? TASK_RAN : (*task)->outcome;
    }
    return succeeded;
}

bool compile_libraries(struct build *build)
{
    const struct build_cache *cache = build->request->cache;
    struct tasks all = {0}, due = {0};
    view_before_compiling(build);
    if (!compile_tasks(build, &all))
        return false;
    FOR_EACH (task, all) {
        FOR_EACH (job, (*task)->jobs)
            if (job_is_due(build, *job))
                (*task)->outcome = TASK_DUE;
        if ((*task)->outcome == TASK_DUE)
            vector_push(build->arena, &due, *task);
    }
    if (due.count && aside_rewind(build, build->plan->early_steps))
        return false;
    if (due.count)
        aside_put(build, build->plan->early_steps, false);
    bool succeeded = !due.count || run_tasks(build, due);
    FOR_EACH (task, all)
        FOR_EACH (job, (*task)->jobs)
            if ((*task)->outcome != TASK_DUE || !(*job)->verdict.reason)
                table_put(build->arena, &build->makers, (*job)->name, (*task)->name);
    cache->after_tasks(cache->data, build, all);
    aside_put_back(build->state, false, build->diagnostics);
    return succeeded;
}
