/* All that decides a compilation: the files that the compiler reports, and those it does not. */
#include "builder/inputs/compilation.h"

#include "builder/inputs/depfile.h"
#include "builder/inputs/directives.h"
#include "builder/inputs/reach.h"
#include "builder/inputs/shadows.h"
#include "builder/inputs/tool_flags.h"
#include "support/files.h"
#include "support/path.h"

struct tracer {
    struct compilation *compilation;
    struct arena *arena;
    struct words flags;
    struct table recorded;
    struct shadows shadows;
    struct words probed_path; /* the compiler's whole search path, once it has been needed */
    bool has_probe;
    bool embeds_files;
};

static struct tracer tracer_start(struct compilation *compilation)
{
    struct arena *arena = &compilation->job->arena;
    struct tracer tracer = {compilation, arena,
                            flags_unfold(arena, compilation->directory, compilation->command),
                            .shadows.arena = arena};
    FOR_EACH (input, compilation->record.inputs)
        table_add(arena, &tracer.recorded, input->path);
    return tracer;
}

static void add_input(struct tracer *tracer, const char *path)
{
    struct record *record = &tracer->compilation->record;
    if (!table_add(tracer->arena, &tracer->recorded, path))
        return;
    job_add_input(tracer->compilation->job, record, path);
    snapshot_keep(tracer->compilation->job, &record->inputs.at[record->inputs.count - 1]);
}

static void add_absent(struct tracer *tracer, struct words paths)
{
    FOR_EACH (path, paths)
        if (table_add(tracer->arena, &tracer->recorded, *path))
            vector_push(tracer->arena, &tracer->compilation->record.inputs,
                        (struct file_state){*path, STAMP_ABSENT, ""});
}

static bool read_list(struct compilation *compilation, struct words *files)
{
    struct arena *arena = &compilation->job->arena;
    return depfile_read(arena, path_join(arena, compilation->directory, compilation->depfile),
                        compilation->directory, files);
}

static void ask_for_search_path(struct tracer *tracer)
{
    struct compilation *compilation = tracer->compilation;
    struct arena *arena = tracer->arena;
    struct words command = {0}, names = {0};
    for (size_t i = 0; i + 3 < compilation->command.count; i++) {
        const char *word = compilation->command.at[i];
        vector_push(arena, &command, text_equal(word, "-c") ? "-E" : word);
    }
    vector_push(arena, &command, "-v");
    vector_push(arena, &command,
                source_language(compilation->source) == LANGUAGE_CXX ? "-xc++" : "-xc");
    vector_push(arena, &command, "-");
    struct process process = job_process(compilation->job, compilation->directory, command);
    vector_push(arena, &process.environment, "LC_ALL=C");
    process.input = process.output = STREAM_NULL;
    process.errors = STREAM_PIPED;
    struct buffer report = {0};
    process_run(&process, &report);
    if (!search_path_in_report(arena, buffer_finish(&report, arena), &names))
        compilation->record.command = "";
    FOR_EACH (name, names)
        vector_push(arena, &tracer->probed_path,
                    path_seen_from(arena, compilation->directory, *name));
}

/* The answer changes when the file appears, and also when it goes without having been included. */
static void probe_in(struct tracer *tracer, const char *directory, const char *name)
{
    const char *path = shadows_try(&tracer->shadows, directory, name);
    if (path)
        add_input(tracer, path_tidy(tracer->arena, path));
}

static void trace_probe(struct tracer *tracer, const char *home, struct inclusion probe)
{
    if (!tracer->has_probe)
        ask_for_search_path(tracer);
    tracer->has_probe = true;
    if (probe.form == INCLUDE_QUOTED)
        probe_in(tracer, home, probe.name);
    FOR_EACH (directory, tracer->probed_path)
        probe_in(tracer, *directory, probe.name);
}

static void trace_directives(struct tracer *tracer, const char *home, struct directives found)
{
    tracer->embeds_files |= found.embeds_files;
    if (found.probes_by_macro)
        tracer->compilation->record.command = "";
    FOR_EACH (inclusion, found.inclusions) {
        if (inclusion->is_probe)
            trace_probe(tracer, home, *inclusion);
        else if (inclusion->form == INCLUDE_QUOTED)
            shadows_try(&tracer->shadows, home, inclusion->name);
    }
}

/* A macro on the command line may hold such a directive too. */
static struct directives directives_in_flags(struct arena *arena, struct words flags)
{
    struct buffer text = {0};
    FOR_EACH (flag, flags)
        if (text_starts_with(*flag, "-D"))
            buffer_add_all(&text, *flag, "\n");
    struct directives found = directives_find_unusual(arena, &text);
    buffer_free(&text);
    return found;
}

struct findings compilation_record_inputs(struct compilation *compilation)
{
    struct arena *arena = &compilation->job->arena;
    const char *directory = compilation->directory;
    compilation->record.inputs = (struct file_states){0};
    struct tracer tracer = tracer_start(compilation);
    struct words listed = {0}, files = {0};
    vector_push(arena, &listed, compilation->source);
    if (!read_list(compilation, &listed))
        compilation->record.command = "";
    FOR_EACH (file, listed) {
        if (!table_get(&tracer.recorded, *file))
            vector_push(arena, &files, *file);
        add_input(&tracer, *file);
    }

    shadows_of_headers(&tracer.shadows, flags_search_path(arena, directory, tracer.flags), files);
    bool has_passed_over = false;
    FOR_EACH (path, tracer.shadows.present)
        has_passed_over |= !table_get(&tracer.recorded, *path);
    FOR_EACH (file, files)
        trace_directives(&tracer, path_directory(arena, *file), directives_in_file(arena, *file));
    trace_directives(&tracer, path_directory(arena, compilation->source),
                     directives_in_flags(arena, tracer.flags));

    struct words named = flags_files(arena, directory, tracer.flags);
    FOR_EACH (file, named)
        add_input(&tracer, *file);
    add_absent(&tracer, tracer.shadows.absent);
    add_absent(&tracer, WORDS(compilation->preferred));
    return (struct findings){
        .embeds_files = tracer.embeds_files,
        .may_mislead_ccache = tracer.has_probe || has_passed_over || !*compilation->record.command,
    };
}

void compilation_record_embedded(struct compilation *compilation)
{
    struct tracer tracer = tracer_start(compilation);
    struct words files = {0};
    struct words path = flags_search_path(tracer.arena, compilation->directory, tracer.flags);
    if (!read_list(compilation, &files))
        compilation->record.command = "";
    FOR_EACH (file, files) {
        /* The list also has the compiler's temporary file, and the name given to `.file`. */
        if (!file_exists(*file))
            continue;
        add_input(&tracer, *file);
        shadows_of_embedded(&tracer.shadows, compilation->directory, path, *file);
    }
    add_absent(&tracer, tracer.shadows.absent);
}

bool compilation_embeds_files(struct compilation *compilation)
{
    struct arena *arena = &compilation->job->arena;
    FOR_EACH (input, compilation->record.inputs)
        if (!text_equal(input->stamp, STAMP_ABSENT) &&
            directives_in_file(arena, input->path).embeds_files)
            return true;
    return directives_in_flags(arena, compilation->command).embeds_files;
}
