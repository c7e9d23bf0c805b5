/* The job that compiles one source, if anything that it depends on has really changed. */
#include "admin/build/job.h"

#include <stdlib.h>
#include <unistd.h>

#include "admin/build/depfile.h"
#include "admin/build/reach.h"
#include "support/files.h"
#include "support/path.h"

struct compilation {
    struct job *job;
    const char *directory; /* B */
    struct words command;  /* it ends with -o OBJECT SOURCE */
    const char *source;    /* these two are absolute or start from the build tree */
    const char *object;
    const char *preferred; /* the file in B that would take the source's place */
    const char *depfile;   /* below B */
    struct record record;
};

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

static void add_absent(struct compilation *compilation, const char *path)
{
    vector_push(&compilation->job->arena, &compilation->record.inputs,
                (struct file_state){path, STAMP_ABSENT, ""});
}

/* Takes the inputs from the dependency file. Without one, they stay unknown. */
static void record_inputs(struct compilation *compilation)
{
    struct job *job = compilation->job;
    struct record *record = &compilation->record;
    const char *depfile = path_join(&job->arena, compilation->directory, compilation->depfile);
    struct words files = {0};
    vector_push(&job->arena, &files, compilation->source);
    if (!depfile_read(&job->arena, depfile, compilation->directory, &files))
        record->command = "";

    struct table seen = {0};
    record->inputs = (struct file_states){0};
    FOR_EACH (file, files)
        if (table_add(&job->arena, &seen, *file))
            job_add_input(job, record, *file);
    FOR_EACH (input, record->inputs)
        snapshot_keep(job, input);
    struct words shadows =
        shadowing_paths(&job->arena, compilation->directory, compilation->command, files);
    FOR_EACH (shadow, shadows)
        add_absent(compilation, *shadow);
    if (!text_equal(compilation->source, compilation->preferred))
        add_absent(compilation, compilation->preferred);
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
    if (!text_equal(record->command, command_digest) || !find_changes(compilation, &changed)) {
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
    record_inputs(compilation);
    return true;
}

static bool compile(struct compilation *compilation, const char *command_digest)
{
    struct job *job = compilation->job;
    struct arena *arena = &job->arena;
    const char *launcher = getenv("LAUNCHER");
    struct words command = words_split(arena, launcher ? launcher : "");
    FOR_EACH (word, compilation->command) {
        if (word == &compilation->command.at[compilation->command.count - 3])
            vector_push(arena, &command, arena_format(arena, "-Wp,-MD,%s", compilation->depfile));
        vector_push(arena, &command, *word);
    }
    job_announce(job, "CC", compilation->preferred);
    unlink(compilation->object);
    if (!job_run(job, compilation->directory, command)) {
        unlink(compilation->object);
        return false;
    }
    compilation->record.command = command_digest;
    compilation->record.outputs = (struct file_states){0};
    job_add_output(job, &compilation->record, compilation->object);
    record_inputs(compilation);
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
