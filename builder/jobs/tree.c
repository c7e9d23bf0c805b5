#include "builder/jobs/tree.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "builder/generate/generate.h"
#include "builder/jobs/jobs.h"
#include "builder/plan/finder.h"
#include "support/clock.h"

#define LOCK_FILE STATE_DIRECTORY "/lock"
#define LOCKED_VARIABLE "CDLKIT_LOCKED_TREE"
#define REFRESH_VARIABLE "CDLKIT_REFRESH"

/* How the makefiles of the original ecosconfig start. */
#define ORIGINAL_HEADING "# This is a generated file - do not edit"

bool tree_is_being_refreshed(void)
{
    return getenv(REFRESH_VARIABLE) != NULL;
}

/*
 * The build's commands inherit the lock, so that it outlasts a build that is killed while they
 * run. Where the file system has no locks, the command goes on without one.
 */
bool tree_lock(struct tree_lock *lock, struct diagnostics *diagnostics)
{
    if (lock->is_held || tree_is_being_refreshed())
        return true;
    if (!directory_make(STATE_DIRECTORY))
        return report_errno(diagnostics, "create", STATE_DIRECTORY);
    int descriptor = open(LOCK_FILE, O_RDWR | O_CREAT, 0666);
    *lock = (struct tree_lock){true, descriptor >= 0 ? descriptor : open(LOCK_FILE, O_RDONLY)};
    struct arena arena = {0};
    const char *here = path_absolute(&arena, "."), *outer = getenv(LOCKED_VARIABLE);
    bool is_taken = flock(lock->descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    bool is_nested = is_taken && outer && text_equal(outer, here);
    if (is_taken && !is_nested)
        report(diagnostics, SEVERITY_OUTPUT, NOWHERE, "waiting for another build in %s\n", here);
    while (is_taken && !is_nested && flock(lock->descriptor, LOCK_EX) != 0 && errno == EINTR)
        continue;
    setenv(LOCKED_VARIABLE, here, 1);
    arena_free(&arena);
    return !is_nested ||
           report_error(diagnostics, NOWHERE,
                        "a custom step cannot use its package's makefile, or build its own tree: "
                        "name another makefile with -f");
}

void tree_unlock(struct tree_lock *lock)
{
    if (lock->is_held && lock->descriptor >= 0) {
        /* A server that a command has left running would keep it otherwise. */
        flock(lock->descriptor, LOCK_UN);
        close(lock->descriptor);
        unsetenv(LOCKED_VARIABLE);
    }
    lock->is_held = false;
}

static bool is_current_directory(const char *path)
{
    struct stat here, there;
    return stat(".", &here) == 0 && stat(path, &there) == 0 && here.st_dev == there.st_dev &&
           here.st_ino == there.st_ino;
}

bool tree_check(const struct plan *plan, struct diagnostics *diagnostics)
{
    bool has_line_end = strchr(plan->prefix, '\n') || strchr(plan->program, '\n');
    FOR_EACH (package, plan->packages) {
        has_line_end = has_line_end || strchr((*package)->sources, '\n');
        /* `make clean` would delete the sources. */
        if (is_current_directory((*package)->root)) {
            report_error(diagnostics, NOWHERE, "the build tree cannot be the repository itself");
            return report_hint(diagnostics, "work in another directory, or give --builddir");
        }
    }
    return !has_line_end ||
           report_error(diagnostics, NOWHERE, "a build cannot use a path with a line end in it");
}

static void warn_of_awkward_places(const struct plan *plan, struct diagnostics *diagnostics)
{
    FOR_EACH (step, plan->steps) {
        const char *place = path_is_awkward(plan->prefix) ? plan->prefix : step->package->sources;
        if (!path_is_awkward(place))
            continue;
        report_warning(diagnostics, NOWHERE,
                       "custom steps, such as those of %s, may fail on the path '%s'",
                       step->package->name, place);
        report_hint(diagnostics, "if one does, use a path without spaces or special characters");
        return;
    }
}

/* What the stored plan names is removed before that plan is replaced, so none is ever orphaned. */
static bool replace_plan(struct state *state, const struct plan *plan,
                         struct diagnostics *diagnostics)
{
    struct buffer text = {0};
    plan_print(plan, &text);
    bool is_replaced = file_has_content(PLAN_FILE, buffer_span(&text));
    if (!is_replaced) {
        record_forget(state, RECORD_OF_TREE);
        remove_stale(state, plan, diagnostics);
        is_replaced =
            (state_save(state) && file_replace(PLAN_FILE, buffer_span(&text), REGENERABLE)) ||
            report_errno(diagnostics, "write", PLAN_FILE);
    }
    buffer_free(&text);
    return is_replaced;
}

/* Takes the text that has been printed. A makefile of either ecosconfig's is nobody's own work. */
static void want(struct state *state, struct wanted_files *wanted, const char *path,
                 struct buffer *text)
{
    struct file *file = file_at(state, path);
    struct buffer old = {0};
    bool is_originals = !file->written && file_content(state, file, &old) &&
                        strstr(buffer_text(&old), ORIGINAL_HEADING);
    buffer_free(&old);
    vector_push(
        &state->arena, wanted,
        (struct wanted_file){file, buffer_finish(text, &state->arena),
                             .signature = is_originals ? ORIGINAL_HEADING : GENERATED_HEADING});
}

static bool write_build_files(struct state *state, const struct plan *plan, bool was_tree,
                              struct diagnostics *diagnostics)
{
    struct wanted_files wanted = {0};
    struct buffer text = {0};
    (plan->generator == GENERATOR_NINJA ? ninja_print : makefile_print)(plan, &text);
    want(state, &wanted, build_file_name(plan->generator), &text);
    compile_commands_print(plan, &text);
    want(state, &wanted, "compile_commands.json", &text);
    wanted.at[wanted.count - 1].signature = was_tree ? "[\n{\"directory\": " : NULL;
    FOR_EACH (package, plan->packages) {
        const char *directory = (*package)->directory;
        if (plan->generator == GENERATOR_MAKE) {
            package_makefile_print(plan, *package, &text);
            want(state, &wanted, path_join(&state->arena, directory, "makefile"), &text);
        } else if (!directory_make(directory)) {
            return report_errno(diagnostics, "create", directory);
        }
    }
    FOR_EACH (program, plan->programs)
        if (!directory_make(program->package->directory))
            return report_errno(diagnostics, "create", program->package->directory);
    return owned_write(state, wanted, true, diagnostics);
}

static bool restore_headers(struct state *state, const struct plan *plan,
                            struct diagnostics *diagnostics)
{
    struct wanted_files wanted = configuration_files(state, plan);
    struct wanted_file settings = application_settings(state);
    const char *libraries = path_join(&state->arena, plan->prefix, "lib");
    if (settings.text && file_is_edited(state, settings.file))
        vector_push(&state->arena, &wanted, settings);
    return owned_write(state, wanted, true, diagnostics) &&
           (directory_make(libraries) || report_errno(diagnostics, "create", libraries));
}

/* Another ecosconfig may make another plan. Its digest would cost more than the plan does. */
static const char *own_identity(struct arena *arena)
{
    struct stat status = {0};
    stat("/proc/self/exe", &status);
    return arena_format(arena, "%jd:%jd.%ld", (intmax_t)status.st_size,
                        (intmax_t)status.st_mtim.tv_sec, status.st_mtim.tv_nsec);
}

/* The plan as it is stored still has the paths of the tree that this one is a copy of. */
static struct input_set tree_base(struct state *state)
{
    struct input_set base = {0};
    input_add(&state->arena, &base, "place", "build tree", state->build_tree);
    input_add(&state->arena, &base, "tool", "ecosconfig", own_identity(&state->arena));
    return base;
}

/* The savefile may have been written by this very command, which then holds its lock. */
static void record_tree(struct state *state, const struct plan *plan, struct moment began)
{
    struct record record = {.name = RECORD_OF_TREE, .base = tree_base(state)};
    const char *own = path_join(&state->arena, plan->build_tree, STATE_DIRECTORY);
    FOR_EACH (path, plan->finder->watched) {
        struct file *file = file_at(state, *path);
        bool is_ours = (text_equal(*path, plan->savefile) && !tree_is_being_refreshed()) ||
                       path_is_within(*path, own) || path_is_within(plan->build_tree, *path);
        bool has_changed = file_changed_since(state, file, began);
        const struct directory_entries *entries = table_get(&plan->finder->listings, *path);
        if (entries && !has_changed)
            file_note_listing(state, file, *entries);
        input_add(&state->arena, &record.reads, "listing", *path,
                  has_changed && !is_ours ? VALUE_UNKNOWN : file_listing(state, file));
    }
    read_add(state, &record.reads, "listing", build_file_name(plan->generator));
    const struct record *old = record_find(state, RECORD_OF_TREE);
    if (!old || !input_sets_equal(old->reads, record.reads) ||
        !input_sets_equal(old->base, record.base))
        record_put(state, record);
}

bool tree_write(const struct plan *plan, struct tree_request request,
                struct diagnostics *diagnostics)
{
    struct state state;
    state_open(&state, plan);
    struct moment began = files_tick(&state);
    began.time -= (int64_t)((clock_seconds() - request.began) * 1e9);
    bool was_tree = file_exists(PLAN_FILE);
    aside_put_back(&state, true, diagnostics);
    bool is_written = install_reclaim(&state, plan, diagnostics) &&
                      replace_plan(&state, plan, diagnostics) &&
                      write_build_files(&state, plan, was_tree, diagnostics) &&
                      (!request.restores_headers || restore_headers(&state, plan, diagnostics));
    if (is_written) {
        record_tree(&state, plan, began);
        warn_of_awkward_places(plan, diagnostics);
    }
    if (state.has_changed && !state_save(&state) && is_written)
        is_written = report_errno(diagnostics, "write", STATE_FILE);
    state_close(&state);
    return is_written;
}

bool tree_load_plan(struct plan *plan, struct diagnostics *diagnostics)
{
    if (plan_load(plan, "."))
        return true;
    report_error(diagnostics, IN_FILE(PLAN_FILE), "cannot tell how this tree was made");
    return report_hint(diagnostics, "run `ecosconfig tree` again");
}

static bool run_tree(struct plan *plan, struct diagnostics *diagnostics)
{
    struct arena *arena = &plan->arena;
    const char *program = path_of_program(arena);
    struct process tree = {.environment = WORDS(REFRESH_VARIABLE "=1")};
    words_append(arena, &tree.command,
                 WORDS(program ? program : plan->program,
                       text_concatenate(arena, "--config=", plan->savefile),
                       text_concatenate(arena, "--srcdir=", plan->search_path),
                       text_concatenate(arena, "--prefix=", plan->prefix)));
    words_append(arena, &tree.command, plan->qualifiers);
    vector_push(arena, &tree.command, "tree");
    int status = process_run(&tree, NULL);
    return status == 0 || (status < 0 && report_errno(diagnostics, "run", tree.command.at[0]));
}

/* Why the tree must be made again, or NULL. */
static const char *find_change(struct state *state)
{
    return job_verdict(state, record_find(state, RECORD_OF_TREE), tree_base(state), NULL).reason;
}

bool tree_is_current(const struct plan *plan)
{
    struct state state;
    state_open_for(&state, plan, RECORD_OF_TREE);
    bool is_current = !find_change(&state);
    state_close(&state);
    return is_current;
}

bool tree_refresh(struct plan *plan, struct build_request *request, struct diagnostics *diagnostics)
{
    if (!tree_load_plan(plan, diagnostics))
        return false;
    /* Scripts make a savefile in a temporary directory, and delete it once they have their tree. */
    if (!file_exists(plan->savefile) && plan->files.count && *plan->files.at[0].content)
        return true;
    struct state state;
    state_open_for(&state, plan, request->goals.count ? NULL : RECORD_OF_TREE);
    const char *reason = find_change(&state);
    if (reason) {
        request->observe(
            request->data,
            &(struct build_event){.kind = EVENT_REASON,
                                  .text = text_concatenate(&state.arena, "tree is due: ", reason)});
        request->observe(request->data,
                         &(struct build_event){
                             .kind = EVENT_STARTED,
                             .text = text_concatenate(&state.arena, "TREE   ", plan->build_tree)});
    }
    /* A project may read the environment, and its packages must be held to its lock. */
    bool is_current = !reason && !plan_is_of_project(plan);
    if (is_current && request->goals.count)
        request->state = arena_copy_bytes(&plan->arena, &state, sizeof state);
    else
        state_close(&state);
    if (is_current)
        return true;
    bool is_made = run_tree(plan, diagnostics);
    plan_free(plan);
    return is_made && tree_load_plan(plan, diagnostics);
}
