/* The job that compiles one source, if anything that it depends on has really changed. */
#include "builder/inputs/compilation.h"

#include <limits.h>
#include <stdlib.h>
#include <unistd.h>

#include "builder/inputs/depfile.h"
#include "builder/inputs/reach.h"
#include "support/files.h"
#include "support/path.h"

struct words compile_command_complete(struct job *job, struct words given, const char *local_source)
{
    struct arena *arena = &job->arena;
    const char *source = given.at[given.count - 1];
    const char *source_option = arena_format(arena, "-I%s/", path_directory(arena, source));
    struct words command = {0};
    for (size_t i = 0; i + 3 < given.count; i++)
        vector_push(arena, &command,
                    local_source && text_equal(given.at[i], source_option)
                        ? arena_format(arena, "-I%s/", path_directory(arena, local_source))
                        : given.at[i]);
    add_map_options(arena, &command, job->settings.compiler_maps, job->settings.maps);
    vector_push(arena, &command, "-o");
    vector_push(arena, &command, given.at[given.count - 2]);
    vector_push(arena, &command, local_source ? local_source : source);
    return command;
}

/* False if anything has changed but configuration headers. */
static bool find_changes(struct compilation *compilation, struct changed_headers *changed)
{
    struct job *job = compilation->job;
    struct record *record = &compilation->record;
    FOR_EACH (input, record->inputs) {
        if (file_state_holds(&job->arena, input))
            continue;
        if (!snapshot_find(job, input))
            return false;
        vector_push(&job->arena, changed, input);
    }
    return record->outputs.count && file_state_holds(&job->arena, &record->outputs.at[0]);
}

static void accept_changes(struct job *job, struct changed_headers changed)
{
    FOR_EACH (header, changed) {
        struct record now = EMPTY_RECORD;
        job_add_input(job, &now, (*header)->path);
        **header = now.inputs.at[0];
        snapshot_keep(job, *header);
    }
}

/* Brings the record up to date if the object can stay. Its `preprocessed` is so in any case. */
static bool object_can_stay(struct compilation *compilation, const char *command_digest)
{
    struct job *job = compilation->job;
    struct record *record = &compilation->record;
    struct changed_headers changed = {0};
    /* The assembler can read a configuration header too, and neither test would see that. */
    if (!text_equal(record->command, command_digest) || !find_changes(compilation, &changed) ||
        (changed.count && compilation_embeds_files(compilation))) {
        record->preprocessed = "";
        return false;
    }
    if (!changed.count || !change_may_be_named(job, record, changed, compilation->command)) {
        accept_changes(job, changed);
        return true;
    }
    const char *before = *record->preprocessed ? record->preprocessed
                                               : preprocessed_before(job, compilation->directory,
                                                                     compilation->command,
                                                                     compilation->depfile, changed);
    record->preprocessed =
        preprocessed_now(job, compilation->directory, compilation->command, compilation->depfile);
    if (!*before || !text_equal(before, record->preprocessed))
        return false;
    compilation_record_inputs(compilation);
    return true;
}

/* `list` is the option that asks for a dependency file, up to that file's name. */
static struct words command_with(const struct compilation *compilation, const char *launcher,
                                 const char *list)
{
    struct arena *arena = &compilation->job->arena;
    struct words command = words_split(arena, launcher);
    FOR_EACH (word, compilation->command) {
        if (word == &compilation->command.at[compilation->command.count - 3])
            vector_push(arena, &command, text_concatenate(arena, list, compilation->depfile));
        vector_push(arena, &command, *word);
    }
    return command;
}

/* The first run has shown the compiler's warnings. */
static bool run_again(const struct compilation *compilation, struct words command)
{
    struct process process = job_process(compilation->job, compilation->directory, command);
    process.output = process.errors = STREAM_NULL;
    return process_run(&process, NULL) == 0;
}

/* It may be the launcher, a word of CC, or a link with the compiler's name. */
static bool uses_ccache(struct arena *arena, struct words command)
{
    for (size_t i = 0; i < command.count && *command.at[i] != '-'; i++) {
        char real[PATH_MAX];
        struct words places = program_locations(arena, command.at[i]);
        if (places.count && realpath(places.at[0], real) && strstr(path_name(real), "ccache"))
            return true;
    }
    return false;
}

/* No launcher knows of the files that the assembler reads, so this run goes without. */
static bool ask_assembler(struct compilation *compilation)
{
    setenv("CCACHE_DISABLE", "1", 1);
    unlink(path_join(&compilation->job->arena, compilation->directory, compilation->depfile));
    if (run_again(compilation, command_with(compilation, "", "-Wa,--MD,"))) {
        compilation_record_embedded(compilation);
        return true;
    }
    compilation->record.command = "";
    return job_run(compilation->job, compilation->directory, compilation->command);
}

static bool run_compiler(struct compilation *compilation)
{
    struct job *job = compilation->job;
    const char *launcher = getenv("LAUNCHER");
    struct words command = command_with(compilation, launcher ? launcher : "", "-Wp,-MD,");
    if (!job_run(job, compilation->directory, command))
        return false;
    struct findings findings = compilation_record_inputs(compilation);
    if (findings.may_mislead_ccache && uses_ccache(&job->arena, command)) {
        /* Then it goes by the preprocessed text. */
        setenv("CCACHE_NODIRECT", "1", 1);
        if (!run_again(compilation, command) && !job_run(job, compilation->directory, command))
            return false;
        findings = compilation_record_inputs(compilation);
    }
    return !findings.embeds_files || ask_assembler(compilation);
}

static bool compile(struct compilation *compilation, const char *command_digest)
{
    job_announce(compilation->job, "CC", compilation->preferred);
    unlink(compilation->object);
    compilation->record.command = command_digest;
    if (!run_compiler(compilation)) {
        unlink(compilation->object);
        return false;
    }
    compilation->record.outputs = (struct file_states){0};
    job_add_output(compilation->job, &compilation->record, compilation->object);
    return true;
}

static bool check_source(struct job *job, const char *source)
{
    if (source_language(source) == LANGUAGE_UNKNOWN)
        return report_error(&job->diagnostics, IN_FILE(source),
                            "cannot be compiled: the suffixes are .c, .cxx, .cpp and .S");
    return *source == '/' || file_exists(source) ||
           report_error(&job->diagnostics, IN_FILE(source),
                        "its package has no such source, and no custom step has made it");
}

/* Arguments: the package's directory, the source's name below it, then the command. */
bool job_compile(struct job *job, struct words arguments)
{
    struct arena *arena = &job->arena;
    const char *directory = arguments.at[0];
    struct words given = {arguments.at + 2, arguments.count - 2, 0};
    const char *object = given.at[given.count - 2];
    struct compilation compilation = {
        .job = job,
        .directory = directory,
        .object = path_join(arena, directory, object),
        .preferred = path_join(arena, directory, arguments.at[1]),
        /* A comma would end the name inside -Wp. */
        .depfile = text_replace(arena, arena_format(arena, "%s.d", object), ",", "_"),
    };
    struct words command = compilation.command = compile_command_complete(
        job, given, file_exists(compilation.preferred) ? arguments.at[1] : NULL);
    compilation.source = path_seen_from(arena, directory, command.at[command.count - 1]);
    const char *record_path = record_of_object(arena, compilation.object);
    const char *digest = job_command_digest(job, job->settings.compiler, command);
    compilation.record = record_read(arena, record_path);

    bool done = check_source(job, compilation.source) &&
                (object_can_stay(&compilation, digest) || compile(&compilation, digest));
    unlink(path_join(arena, directory, compilation.depfile));
    job_event(EVENT_EXAMINED, "");
    return done && job_write_record(job, &compilation.record, record_path);
}
