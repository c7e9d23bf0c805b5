/* Making the libraries. Each is made afresh in one call, which keeps members of the same name. */
#include "builder/jobs/jobs.h"

#include <unistd.h>

#include "support/subtree.h"

#define WORK_DIRECTORY STATE_DIRECTORY "/archive"

const char *record_of_archive(struct arena *arena, const char *library)
{
    return text_concatenate(arena, "library ", library);
}

struct file *archive_file(struct build *build, const struct plan_archive *archive)
{
    return file_at(build->state,
                   path_tidy(build->arena, text_concatenate(build->arena, build->plan->prefix,
                                                            "/lib/", archive->name)));
}

static struct words archiver_with(struct build *build, struct words arguments)
{
    struct words command = shell_unquote(build->arena, build->settings.archiver);
    words_append(build->arena, &command, arguments);
    return command;
}

/* "rcsD" if the archiver can leave times and owners out. */
static const char *archiver_mode(struct build *build, struct input_set tools)
{
    static const char probe[] = STATE_DIRECTORY "/probe.a";
    const char *question = arena_copy(build->arena, input_set_digest(tools).text);
    const char *mode = tool_recall(build->state, "archiver", question);
    if (mode)
        return mode;
    mode = tool_ask(build->state, archiver_with(build, WORDS("rcsD", probe)), (struct words){0})
               ? "rcsD"
               : "rcs";
    unlink(probe);
    tool_remember(build->state, "archiver", question, mode);
    return mode;
}

struct task *archive_task(struct build *build)
{
    struct arena *arena = build->arena;
    struct task *task = arena_new(arena, struct task);
    struct input_set common = {0};
    task->name = "archives";
    input_add(arena, &common, "flags", "AR", build->settings.archiver);
    tools_add(build->state, &common, archiver_with(build, (struct words){0}));
    input_add(arena, &common, "setting", "mode",
              build->plan->archives.count ? archiver_mode(build, common) : "");
    input_add(arena, &common, "place", MAPPED_PREFIX, build->plan->prefix);
    FOR_EACH (archive, build->plan->archives) {
        struct job *job = arena_new(arena, struct job);
        *job = (struct job){.name = record_of_archive(arena, archive->name),
                            .product = archive_file(build, archive)};
        input_set_append(arena, &job->base, common);
        input_add(arena, &job->base, "flags", archive->name, shell_join(arena, archive->members));
        vector_push(arena, &task->jobs, job);
    }
    return task;
}

/* Unpacks what an early step has added. As with `ar r`, a member replaces one of its name. */
static bool add_leading_members(struct build *build, const struct file *added,
                                struct words *members)
{
    struct arena *arena = build->arena;
    const char *path = path_join(arena, build->plan->build_tree, added->path);
    const char *listing =
        tool_ask(build->state, archiver_with(build, WORDS("t", path)), (struct words){0});
    struct process unpack = {.command = archiver_with(build, WORDS("x", path)),
                             .directory = WORK_DIRECTORY "/members"};
    if (!listing || !directory_make(unpack.directory) || !build_run_process(build, &unpack))
        return report_error(build->diagnostics, IN_FILE(added->path),
                            "cannot read what a custom step has added to the library");
    struct words names = words_split_at(arena, listing, '\n');
    FOR_EACH (name, names) {
        const char *member = path_join(arena, unpack.directory, *name);
        if (**name && !words_contain(*members, member))
            vector_push(arena, members, member);
    }
    return true;
}

static bool make_archive(struct build *build, const struct plan_archive *archive, struct job *job)
{
    static const char unfinished[] = WORK_DIRECTORY "/new.a";
    struct arena *arena = build->arena;
    struct state *state = build->state;
    struct input_set reads = {0};
    struct process archiver = {
        .command =
            archiver_with(build, WORDS(input_set_find(job->base, "setting", "mode"), unfinished))};
    build_announce(build, "AR", archive->name);
    if (!subtree_remove(WORK_DIRECTORY) || !directory_make(WORK_DIRECTORY))
        return report_errno(build->diagnostics, "create", WORK_DIRECTORY);
    for (size_t i = 0; i < build->plan->early_steps; i++) {
        struct file *added = step_members(build, &build->plan->steps.at[i], archive);
        read_add(state, &reads, "file", added->path);
        if (added->type == FILE_REGULAR && !add_leading_members(build, added, &archiver.command))
            return false;
    }
    FOR_EACH (member, archive->members) {
        read_add(state, &reads, "file", *member);
        vector_push(arena, &archiver.command, *member);
    }
    build_tell(build, EVENT_COMMAND, shell_join(arena, archiver.command));
    if (!build_run_process(build, &archiver))
        return report_error(build->diagnostics, NOWHERE, "%s cannot make %s",
                            archiver.command.at[0], archive->name);
    struct digest digest;
    struct record record = {job->name, job->base, reads, {0}};
    vector_push(arena, &record.outputs, (struct output){.file = job->product});
    if (!digest_file(DIGEST_SHA256, unfinished, &digest) ||
        !output_move_in(build, unfinished, arena_copy(arena, digest.text), record.outputs.at))
        return report_errno(build->diagnostics, "write", job->product->path);
    subtree_remove(WORK_DIRECTORY);
    record_put(state, record);
    return build_save(build);
}

/* With -k, a library is made if all its own members have been. */
static bool has_all_members(struct build *build, const struct plan_archive *archive)
{
    FOR_EACH (compilation, build->plan->compilations) {
        const char *object = compilation_object(build->arena, compilation);
        if (!table_get(&build->makers, object) && words_contain(archive->members, object))
            return false;
    }
    return true;
}

bool archive_libraries(struct build *build)
{
    const struct build_cache *cache = build->request->cache;
    struct task *task = archive_task(build);
    bool succeeded = true;
    for (size_t i = 0; i < task->jobs.count && (succeeded || build->request->keep_going); i++) {
        const struct plan_archive *archive = &build->plan->archives.at[i];
        if (!has_all_members(build, archive)) {
            task->outcome = TASK_DUE;
        } else if (job_is_due(build, task->jobs.at[i]) && !build->request->is_dry_run) {
            if (aside_rewind(build, build->plan->early_steps))
                return false;
            succeeded &= make_archive(build, archive, task->jobs.at[i]);
            task->outcome = task->outcome == TASK_DUE ? TASK_DUE : TASK_RAN;
        }
    }
    task->outcome = succeeded ? task->outcome : TASK_DUE;
    build_note_maker(build, task);
    cache->after_tasks(cache->data, build, (struct tasks){&task, 1, 0});
    return succeeded;
}
