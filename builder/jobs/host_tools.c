/*
 * Host tools. One command compiles and links each, in its package's own directory. So the tool has
 * no path in it, and nothing of the target is among its inputs.
 */
#include "builder/jobs/jobs.h"

#include <stdlib.h>
#include <unistd.h>

struct tool {
    struct task task; /* first, so that a task leads back here */
    struct job job;
    const char *name;
    const char *command; /* less the options for these two files, which are absolute */
    const char *unfinished;
    const char *linked; /* lists what the linker has read */
    struct compiler_call *call;
    struct moment start;
};

static struct tool *tool_new(struct build *build, const struct plan_host_tool *planned)
{
    struct arena *arena = build->arena;
    const struct plan_package *package = planned->package;
    struct words sources = words_split(arena, planned->sources);
    bool is_cxx = false;
    FOR_EACH (source, sources)
        is_cxx |= !text_ends_with(*source, ".c");
    struct tool *tool = arena_new(arena, struct tool);
    tool->name = planned->name;
    tool->command = text_concatenate(
        arena, build->settings.host_compiler, " -O2 ", shell_join(arena, sources), " ",
        shell_join(arena, shell_unquote(arena, planned->flags)), is_cxx ? " -lstdc++ -lm" : "");
    tool->unfinished = arena_format(arena, "%s/" STATE_DIRECTORY "/tool-%s.new",
                                    build->plan->build_tree, tool->name);
    tool->linked = text_concatenate(arena, tool->unfinished, ".linked");
    tool->call = compiler_call_new(build->state, package->sources,
                                   shell_unquote(arena, tool->command), is_cxx);
    tool->task = (struct task){.name = text_concatenate(arena, package->name, ":host:", tool->name),
                               .package = package};
    vector_push(arena, &tool->task.jobs, &tool->job);

    struct job *job = &tool->job;
    job->name = text_concatenate(arena, RECORD_OF_HOST_TOOL, tool->name);
    job->product = file_at(build->state, host_tool_path(arena, build->plan, planned));
    input_add(arena, &job->base, "flags", tool->name, tool->command);
    input_add(arena, &job->base, "source", tool->name, package->sources);
    input_set_append(arena, &job->base, tool->call->toolchain->inputs);
    struct input_set settings = settings_inputs(build, package);
    FOR_EACH (input, settings)
        if (!text_equal((*input)->name, "PATH_MAP"))
            vector_push(arena, &job->base, *input);
    tool->task.uncacheable_reason = call_uncacheable_reason(arena, tool->call);
    return tool;
}

/*
 * The machine's libraries are inputs, so that the store gives a tool only to a machine that can run
 * it. Older linkers list one as "-lc (FILE)". The compiler's temporary objects are gone by now.
 */
static void add_libraries(struct build *build, const struct tool *tool, struct input_set *reads)
{
    const char *text = text_replace(build->arena, file_text(build->arena, tool->linked), "(", "\n");
    struct words names =
        words_split_at(build->arena, text_replace(build->arena, text, ")", "\n"), '\n');
    FOR_EACH (name, names) {
        struct file *file = file_seen_from(build->state, tool->call->directory, *name);
        if (file_look(build->state, file) == FILE_REGULAR)
            read_add(build->state, reads, **name == '/' ? "listing" : "file", file->path);
    }
}

static bool record_tool(struct build *build, struct tool *tool)
{
    struct state *state = build->state;
    struct record record = {.name = tool->job.name, .base = tool->job.base};
    struct recipe recipe = {.directory = tool->call->directory};
    vector_push(build->arena, &recipe.calls, tool->call);
    if (!recipe_trace(state, &recipe, tool->start, &record.reads)) {
        read_add(state, &record.reads, "directory", recipe.directory);
        tool->task.uncacheable_reason = "it reads a file that the compiler does not report";
    }
    struct files named = call_named_files(state, tool->call);
    FOR_EACH (file, named)
        read_add_file(state, &record.reads, *file, tool->start);
    add_libraries(build, tool, &record.reads);
    vector_push(build->arena, &record.outputs, (struct output){.file = tool->job.product});
    if (!output_move_in(build, tool->unfinished, NULL, record.outputs.at))
        return report_errno(build->diagnostics, "write", tool->job.product->path);
    record_put(state, record);
    tool->task.outcome = TASK_RAN;
    return build_save(build);
}

static bool receive(struct build *build, const struct batch_item *item, bool succeeded)
{
    struct tool *tool = item->data;
    build->done++;
    succeeded = succeeded ? record_tool(build, tool)
                          : report_error(build->diagnostics, NOWHERE,
                                         "the host tool %s of %s cannot be built", tool->name,
                                         tool->task.package->name);
    unlink(tool->unfinished);
    unlink(tool->linked);
    return succeeded;
}

static bool run_tools(struct build *build, struct tasks due)
{
    struct arena *arena = build->arena;
    struct batch batch = {0};
    build->request->cache->restore(build->request->cache->data, build, due);
    FOR_EACH (task, due) {
        struct tool *tool = (struct tool *)*task;
        if (tool->task.outcome != TASK_DUE || build->request->is_dry_run)
            continue;
        files_below(build->state, file_at(build->state, tool->call->directory), &(struct files){0});
        const char *command = text_concatenate(arena, tool->command, " -Wl,--trace -o ",
                                               shell_join(arena, WORDS(tool->unfinished)), " > ",
                                               shell_join(arena, WORDS(tool->linked)));
        vector_push(
            arena, &batch,
            (struct batch_item){tool->call->directory, command, "HOSTCC", tool->name, tool});
    }
    struct moment start = files_tick(build->state);
    FOR_EACH (task, due)
        ((struct tool *)*task)->start = start;
    build->due += batch.count;
    return batch_run(build, batch, receive);
}

bool host_tools_build(struct build *build)
{
    const struct build_cache *cache = build->request->cache;
    struct tasks all = {0}, due = {0};
    if (!build->plan->host_tools.count)
        return true;
    if (strchr(build->plan->prefix, ':'))
        return report_error(build->diagnostics, IN_FILE(build->plan->prefix),
                            "PATH cannot lead to host tools here: use a path without a colon");
    FOR_EACH (planned, build->plan->host_tools) {
        if (!*planned->sources)
            continue;
        struct tool *tool = tool_new(build, planned);
        vector_push(build->arena, &all, &tool->task);
        if (job_is_due(build, &tool->job)) {
            tool->task.outcome = TASK_DUE;
            vector_push(build->arena, &due, &tool->task);
        }
    }
    if (due.count && aside_rewind(build, 0))
        return false;
    bool succeeded = !due.count || run_tools(build, due);
    FOR_EACH (task, all)
        build_note_maker(build, *task);
    cache->after_tasks(cache->data, build, all);
    /* A tool may hide a program that has been looked up already. */
    host_tools_enter_path(build->arena, build->plan);
    build->memos = build->state->memos = (struct table){0};
    return succeeded;
}

void host_tools_enter_path(struct arena *arena, const struct plan *plan)
{
    const char *path = getenv("PATH");
    if (plan->host_tools.count)
        setenv("PATH",
               text_concatenate(arena, plan->prefix, "/" HOST_TOOLS_DIRECTORY ":",
                                path ? path : "/bin:/usr/bin"),
               1);
}

void host_tools_leave_path(struct arena *arena, const struct plan *plan)
{
    const char *own = text_concatenate(arena, plan->prefix, "/" HOST_TOOLS_DIRECTORY ":");
    const char *path = getenv("PATH");
    if (plan->host_tools.count && path && text_starts_with(path, own))
        setenv("PATH", arena_copy(arena, path + strlen(own)), 1);
}
