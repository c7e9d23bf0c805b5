/* Programs: compiling their sources, and linking them with the libraries. */
#include "builder/jobs/jobs.h"

#include <stdlib.h>
#include <unistd.h>

#include "builder/plan/plan_programs.h"

/* A command that makes one file from those that it names. */
struct link {
    struct job job;
    struct recipe recipe;
    struct input_set reads;
    struct moment start;
    struct jobs before; /* the jobs that make what it reads */
    const char *action, *subject;
    struct files beside; /* what it may write besides, such as NAME.map or NAME.bin */
    const char *forcing; /* the flags with which to link again after a failure, or NULL */
    struct program_outcome *outcome; /* may be NULL */
};

struct links {
    VECTOR_OF(struct link *);
};

static struct link *link_new(struct build *build, const struct plan_package *package,
                             const char *name, struct command command)
{
    struct arena *arena = build->arena;
    struct link *link = arena_new(arena, struct link);
    link->recipe = (struct recipe){package->directory, package->sources, command.text,
                                   settings_environment(build, package), .commands = {0}};
    link->job = (struct job){.name = text_concatenate(arena, RECORD_OF_PROGRAM, name),
                             .base = settings_inputs(build, package),
                             .product = file_at(build->state, command.program)};
    link->action = "LINK";
    link->subject =
        command.program + (*command.program == '/' ? strlen(build->plan->prefix) + 1 : 0);
    recipe_read(build->state, &link->recipe);
    input_add(arena, &link->job.base, "recipe", name, command.text);
    FOR_EACH (call, link->recipe.calls)
        input_set_append(arena, &link->job.base, (*call)->toolchain->inputs);
    return link;
}

static void link_by_force(struct build *build, const struct link *link)
{
    const char *command = text_concatenate(build->arena, link->recipe.text, " ", link->forcing);
    process_run(&(struct process){WORDS("/bin/sh", "-c", command), link->recipe.directory,
                                  link->recipe.variables, STREAM_NULL, STREAM_NULL,
                                  .errors = STREAM_NULL},
                NULL);
}

static bool receive(struct build *build, const struct batch_item *item, bool succeeded)
{
    struct state *state = build->state;
    struct link *link = item->data;
    struct input_set reads = {0};
    build->done++;
    if (!succeeded && link->forcing)
        link_by_force(build, link);
    struct files made = {0};
    vector_push(build->arena, &made, link->job.product);
    FOR_EACH (file, link->beside)
        if (file_look(state, *file) == FILE_REGULAR)
            vector_push(build->arena, &made, *file);
    if (!succeeded || file_look(state, link->job.product) != FILE_REGULAR) {
        unlink(link->job.product->path);
        return succeeded && (getenv("IGNORE_LINK_ERRORS") ||
                             report_error(build->diagnostics, IN_FILE(link->job.product->path),
                                          "the link has not made it"));
    }
    /* The command also names what it writes, such as the program and its map. */
    FOR_EACH (input, link->reads) {
        struct file *file =
            text_equal((*input)->kind, "mode") ? file_at(state, (*input)->name) : (*input)->file;
        if (!file || !path_is_in_trees(state, file->path) ||
            (file != link->job.product &&
             (file->written || !file_changed_since(state, file, link->start))))
            vector_push(build->arena, &reads, *input);
    }
    return job_record(build, &link->job, reads, made);
}

/* Other links run meanwhile, so only a new file with the program's own name is taken for its work.
 */
static void find_beside(struct build *build, struct link *link)
{
    const char *program = link->job.product->path, *name = path_name(program);
    const char *start =
        arena_format(build->arena, "%.*s.", (int)(name + strcspn(name, ".") - program), program);
    FOR_EACH_SLOT (path, link->recipe.paths)
        if (text_starts_with(path->key, start) && !text_equal(path->key, program) &&
            (!file_exists(path->key) || text_ends_with(path->key, ".map")))
            vector_push(build->arena, &link->beside, file_at(build->state, path->key));
}

static bool prepare(struct build *build, struct link *link, struct batch *batch)
{
    struct arena *arena = build->arena;
    const struct record *old = record_find(build->state, link->job.name);
    const char *program = link->job.product->path, *ignores = getenv("IGNORE_LINK_ERRORS");
    /* It may have had another suffix. An install tree that has been left keeps its content. */
    for (size_t i = 0; old && i < old->outputs.count; i++)
        if (path_is_in_trees(build->state, old->outputs.at[i].file->path))
            owned_remove(build->state, old->outputs.at[i].file, build->diagnostics);
    unlink(program);
    recipe_find_inputs(build->state, &link->recipe, (struct words){0}, &link->reads);
    find_beside(build, link);
    if (link->recipe.opaque_reason)
        read_add(build->state, &link->reads, "directory",
                 path_join(arena, build->plan->prefix, "lib"));
    const char *command = ignores && *ignores && *program == '/'
                              ? text_concatenate(arena, "{ ", link->recipe.text, " || rm -f ",
                                                 shell_join(arena, WORDS(program)), "; }")
                              : text_concatenate(arena, "{ ", link->recipe.text, "; }");
    vector_push(
        arena, batch,
        (struct batch_item){link->recipe.directory, command, link->action, link->subject, link});
    return directory_make(path_directory(arena, program)) ||
           report_errno(build->diagnostics, "create the directory of", program);
}

static bool has_its_inputs(const struct link *link)
{
    FOR_EACH (job, link->before)
        if ((*job)->verdict.reason)
            return false;
    return true;
}

static bool run_links(struct build *build, struct links links)
{
    struct batch batch = {0};
    FOR_EACH (link, links) {
        if (!has_its_inputs(*link))
            (*link)->job.verdict.reason = "its inputs have not been made";
        else if (job_is_due(build, &(*link)->job) && !prepare(build, *link, &batch))
            return false;
    }
    struct moment start = files_tick(build->state);
    FOR_EACH (link, links)
        (*link)->start = start;
    build->due += batch.count;
    bool succeeded = batch_run(build, batch, receive);
    FOR_EACH (link, links)
        if ((*link)->outcome)
            *(*link)->outcome = (struct program_outcome){
                has_its_inputs(*link),
                (*link)->job.verdict.reason
                    ? NULL
                    : arena_copy(build->request->arena, (*link)->job.product->path)};
    return succeeded;
}

static bool compile_and_link(struct build *build, struct links links)
{
    struct jobs compilations = {0};
    FOR_EACH (link, links)
        FOR_EACH (job, (*link)->before)
            if (job_is_due(build, *job))
                vector_push(build->arena, &compilations, *job);
    bool is_compiled = compile_run(build, compilations);
    return (is_compiled || build->request->keep_going) && run_links(build, links) && is_compiled;
}

/* Make is asked about all of a package's tests, so that its answer serves for any of them. */
static bool add_package(struct build *build, size_t first, size_t count, const bool *wanted,
                        struct links *links)
{
    struct arena *arena = build->arena;
    const struct plan_test **tests = arena_array(arena, const struct plan_test *, count);
    const struct plan_compilation **sources =
        arena_array(arena, const struct plan_compilation *, count);
    struct command *commands = arena_array(arena, struct command, 2 * count);
    for (size_t i = 0; i < count; i++) {
        tests[i] = &build->plan->tests.at[first + i];
        sources[i] = &tests[i]->compilation;
    }
    if (!commands_ask(build, sources, tests, count, commands, commands + count))
        return false;
    for (size_t i = 0; i < count; i++) {
        if (!wanted[first + i])
            continue;
        struct link *link = link_new(build, sources[i]->package, test_program(arena, tests[i]),
                                     commands[count + i]);
        vector_push(arena, &link->before, compile_job(build, sources[i], commands[i]));
        link->outcome = build->request->outcomes ? &build->request->outcomes[first + i] : NULL;
        vector_push(arena, links, link);
    }
    return true;
}

bool link_tests(struct build *build, const bool *wanted)
{
    const struct plan *plan = build->plan;
    struct links links = {0};
    files_view_before(build->state, (struct records){0});
    for (size_t first = 0, end = 0; first < plan->tests.count; first = end) {
        bool has_wanted = false;
        for (; end < plan->tests.count &&
               plan->tests.at[end].compilation.package == plan->tests.at[first].compilation.package;
             end++)
            has_wanted |= wanted[end];
        if (has_wanted && !add_package(build, first, end - first, wanted, &links))
            return false;
    }
    return compile_and_link(build, links);
}

/* The project's folder comes first among the path maps, so that places inside it win. */
static bool add_program_sources(struct build *build, const struct plan_program *program,
                                struct jobs *jobs)
{
    struct arena *arena = build->arena;
    size_t count = program->compilations.count;
    const struct plan_compilation **sources =
        arena_array(arena, const struct plan_compilation *, count);
    struct command *commands = arena_array(arena, struct command, count);
    for (size_t i = 0; i < count; i++)
        sources[i] = &program->compilations.at[i];
    if (!commands_ask(build, sources, NULL, count, commands, NULL))
        return false;
    for (size_t i = 0; i < count; i++) {
        FOR_EACH (kind, build->map_kinds)
            vector_push(arena, &commands[i].words,
                        arena_format(arena, "-f%s-prefix-map=%s=" MAPPED_PROJECT, *kind,
                                     plan_project_directory(arena, build->plan)));
        vector_push(arena, jobs, compile_job(build, sources[i], commands[i]));
    }
    return true;
}

/* It runs in the build tree, so that maps and S-records hold the same names in every checkout. */
static struct link *program_step_new(struct build *build, const struct plan_program *program,
                                     const char *text, const char *file)
{
    struct plan_package at_top = *program->package;
    at_top.directory = ".";
    return link_new(build, &at_top, file, (struct command){.text = text, .program = file});
}

static struct link *program_link_new(struct build *build, const struct plan_program *program)
{
    struct arena *arena = build->arena;
    struct buffer text = {0};
    buffer_add_all(
        &text, build->settings.compiler, " ",
        shell_join(arena, WORDS(text_concatenate(arena, "-L", build->plan->prefix, "/lib"),
                                "-Ttarget.ld", "-o", program_file(arena, program->name, "elf"),
                                text_concatenate(arena, "-Wl,-Map=",
                                                 program_file(arena, program->name, "map")))));
    FOR_EACH (compilation, program->compilations)
        buffer_add_all(&text, " ",
                       shell_join(arena, WORDS(compilation_object(arena, compilation))));
    buffer_add_all(&text, " ", build->settings.ldflags, " ",
                   shell_join(arena, program->link_words));
    const char *file = program_file(arena, program->name, "elf");
    struct link *link = program_step_new(build, program, buffer_finish(&text, arena), file);
    link->forcing = shell_join(
        arena,
        WORDS("-Wl,--noinhibit-exec", "-o", program_forced_file(arena, program, "elf"),
              text_concatenate(arena, "-Wl,-Map=", program_forced_file(arena, program, "map"))));
    return link;
}

static struct link *image_link_new(struct build *build, const struct plan_program *program,
                                   const char *format)
{
    struct arena *arena = build->arena;
    const char *bfd_name = text_equal(format, "bin")   ? "binary"
                           : text_equal(format, "hex") ? "ihex"
                                                       : format;
    const char *file = program_file(arena, program->name, format);
    const char *text = text_concatenate(arena, build->settings.objcopy, " -O ", bfd_name, " ",
                                        program_file(arena, program->name, "elf"), " ",
                                        program_file(arena, program->name, format));
    struct link *link = program_step_new(build, program, text, file);
    link->action = "IMAGE";
    return link;
}

bool link_programs(struct build *build, const bool *wanted)
{
    struct links links = {0}, images = {0};
    files_view_before(build->state, (struct records){0});
    FOR_EACH (program, build->plan->programs) {
        if (!wanted[program - build->plan->programs.at])
            continue;

        struct link *link = program_link_new(build, program);
        if (!add_program_sources(build, program, &link->before))
            return false;
        vector_push(build->arena, &links, link);
        FOR_EACH (format, program->formats) {
            struct link *image = image_link_new(build, program, *format);
            vector_push(build->arena, &image->before, &link->job);
            vector_push(build->arena, &images, image);
        }
    }
    bool is_linked = compile_and_link(build, links);
    /* An old image must not be flashed in the belief that it is the new one. */
    FOR_EACH (image, images)
        if (!has_its_inputs(*image))
            unlink((*image)->job.product->path);
    return (is_linked || build->request->keep_going) && run_links(build, images) && is_linked;
}
