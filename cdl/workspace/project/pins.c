#include "cdl/workspace/project/pins.h"

#include <limits.h>
#include <stdlib.h>

#include "cdl/project/required.h"
#include "cdl/workspace/project/open.h"
#include "repository/database/version_digest.h"
#include "repository/patch/patched_version.h"
#include "support/files.h"
#include "support/path.h"
#include "support/process.h"

bool sibling_open(struct sibling *sibling, const struct workspace *workspace, const char *variant,
                  const struct lock *lock, struct diagnostics *diagnostics)
{
    struct workspace_request request = workspace->request;
    request.project = workspace->path;
    request.variant = variant;
    request.lock = lock;
    sibling->config = workspace_open(&sibling->workspace, request, diagnostics)
                          ? workspace_load(&sibling->workspace)
                          : NULL;
    return sibling->config != NULL;
}

void sibling_close(struct sibling *sibling)
{
    config_free(sibling->config);
    workspace_close(&sibling->workspace);
}

/* The digests of the last build, each after its package's stamp. They save reading the packages. */
struct digest_memo {
    struct arena *arena;
    const char *path;
    const char *old;
    struct buffer fresh;
};

static struct digest_memo memo_read(struct workspace *workspace)
{
    struct digest_memo memo = {.arena = &workspace->arena};
    memo.path =
        path_join(memo.arena, workspace->project->build_tree, VARIANT_STATE_FOLDER "/digests");
    memo.old = file_text(memo.arena, memo.path);
    return memo;
}

static const char *memo_digest(struct digest_memo *memo, const char *directory)
{
    enum { DIGITS = 2 * SHA256_DIGEST_SIZE };
    struct digest stamp, digest = {{0}};
    bool has_stamp = version_stamp(directory, &stamp);
    const char *line = has_stamp ? strstr(memo->old, stamp.text) : NULL;
    if (line && strcspn(line, "\n") == 2 * DIGITS + 1)
        memcpy(digest.text, line + DIGITS + 1, DIGITS);
    else if (!version_digest(directory, &digest))
        return NULL;
    if (has_stamp)
        buffer_add_all(&memo->fresh, stamp.text, " ", digest.text, "\n");
    return arena_copy(memo->arena, digest.text);
}

/* The project's own packages are under its version control, and are edited every day. */
static bool lies_outside(const struct project *project, const char *path)
{
    char real[PATH_MAX];
    return !realpath(path, real) || !path_is_within(real, project->directory) ||
           path_is_within(real, path_join(project->arena, project->directory, FETCHED_FOLDER));
}

static bool add_package_pin(struct workspace *workspace, struct digest_memo *memo,
                            const struct package_version *version, struct pins *pins)
{
    const struct project *file = &workspace->project->file;
    const char *path = version_original_path(version);
    if (!lies_outside(file, path))
        return true;
    struct pin pin = {
        .kind = PIN_PACKAGE,
        .name = version->package->name,
        .qualifier = version->name,
        .variant = workspace->project->lock.variant,
        .value = memo_digest(memo, path),
        .is_named = version != package_find_version(version->package, NULL) ||
                    project_preferred_pattern(workspace, version->package),
        .is_fetched = path_is_within(path, path_join(file->arena, file->directory, REQUIRED_LAYER)),
    };
    vector_push(file->arena, pins, pin);
    return pin.value || report_errno(workspace->diagnostics, "read all of", path);
}

bool pins_in_use(struct workspace *workspace, const struct config *config, struct pins *pins)
{
    FOR_EACH (layer, workspace->project->layers)
        if (layer->pin.name)
            vector_push(&workspace->arena, pins, layer->pin);
    struct digest_memo memo = memo_read(workspace);
    bool read = true;
    FOR_EACH (package, config->packages)
        read = read && add_package_pin(workspace, &memo, (*package)->version, pins);
    if (read && !workspace->request.is_read_only)
        (void)file_replace(memo.path, buffer_span(&memo.fresh), REGENERABLE);
    buffer_free(&memo.fresh);
    return read;
}

static bool is_edited(const struct project *file, const struct pin *pin, const char *path,
                      const struct lock *lock)
{
    const struct pin *old = lock_find(lock, pin);
    if (old && text_equal(old->value, pin->value))
        return false;
    if (pin->is_fetched)
        return old && required_is_edited(file, pin->name);
    return path_is_within(path, path_join(file->arena, file->directory, CHECKOUTS_FOLDER)) &&
           project_checkout_is_edited(file, path);
}

bool pins_check_fetched(const struct workspace *workspace, const struct config *config,
                        struct pins pins, const struct lock *lock)
{
    bool are_intact = true;
    FOR_EACH (pin, pins) {
        if (pin->kind != PIN_PACKAGE)
            continue;
        const char *path = version_original_path(config_find_package(config, pin->name)->version);
        if (!is_edited(&workspace->project->file, pin, path, lock))
            continue;
        report_error(workspace->diagnostics, IN_FILE(path),
                     "the fetched files of %s have been edited, so no clone would build the same",
                     pin->name);
        are_intact = report_hint(workspace->diagnostics,
                                 "keep the edits as a patch, with a line `patch %s FILE`, and then "
                                 "delete " FETCHED_FOLDER,
                                 pin->name);
    }
    return are_intact;
}

static const struct pin *find_absent_version(const struct workspace *workspace, const char *name)
{
    const struct lock *lock = &workspace->project->lock;
    const struct package *package = repository_package(workspace->repository, name);
    FOR_EACH (pin, lock->pins)
        if (lock_pins_package(lock, pin, name) && !package_find_version(package, pin->qualifier))
            return pin;
    return NULL;
}

bool pins_check(const struct workspace *workspace, struct pins pins)
{
    struct arena *arena = workspace->project->file.arena;
    struct words changed = {0};
    FOR_EACH (pin, pins) {
        if (pin->kind != PIN_PACKAGE)
            continue;
        const struct pin *old = lock_find(&workspace->project->lock, pin);
        if (old && !text_equal(old->value, pin->value))
            report_error(workspace->diagnostics, old->place,
                         "the files of %s %s have changed since they were locked", pin->name,
                         pin->qualifier);
        else if (!old && (old = find_absent_version(workspace, pin->name)))
            report_error(workspace->diagnostics, old->place,
                         "%s is locked at %s, but the repository has %s in its place", pin->name,
                         old->qualifier, pin->qualifier);
        else
            continue;
        vector_push(arena, &changed, pin->name);
    }
    return !changed.count ||
           report_hint(workspace->diagnostics, "to accept that, run `ecosconfig update%s%s`",
                       changed.count == 1 ? " " : "", changed.count == 1 ? changed.at[0] : "");
}

void pins_merge(struct lock *lock, struct pins pins, const struct lock *old)
{
    FOR_EACH (pin, pins) {
        const struct pin *locked = old ? lock_find(old, pin) : NULL;
        const struct pin *merged = lock_find(lock, pin);
        struct pin copy = *pin;
        copy.name = arena_copy(lock->arena, pin->name);
        copy.qualifier = arena_copy(lock->arena, pin->qualifier);
        copy.variant = pin->variant ? arena_copy(lock->arena, pin->variant) : NULL;
        copy.value = arena_copy(lock->arena, locked ? locked->value : pin->value);
        copy.place = locked ? locked->place : NOWHERE;
        copy.is_named &= !merged || merged->is_named;
        lock_put(lock, copy);
    }
}

bool pins_save(struct workspace *workspace, struct lock *lock)
{
    const struct lock *old = &workspace->project->lock;
    if (old->exists && text_equal(lock_text(old), lock_text(lock)))
        return true;
    if (workspace->request.keeps_lock) {
        report_error(workspace->diagnostics, IN_FILE(old->path),
                     "the lock %s, and --locked was given",
                     old->exists ? "is out of date" : "does not exist");
        FOR_EACH (pin, lock->pins)
            if (old->exists && !lock_find(old, pin))
                report_hint(workspace->diagnostics, "it lacks %s %s", pin->name, pin->qualifier);
        return report_hint(workspace->diagnostics, "run `ecosconfig fetch`, and commit " LOCK_FILE);
    }
    return workspace->request.is_read_only || lock_save(lock, workspace->diagnostics);
}

const char *compiler_version(struct arena *arena, const char *command)
{
    if (!text_ends_with(command, "gcc") || shell_needs_quotes(command) || strchr(command, '/'))
        return NULL;
    /* gcc before 7 knows only the second flag, and then gives all three numbers for it. */
    struct process process = {.command = WORDS(command, "-dumpfullversion", "-dumpversion"),
                              .input = STREAM_NULL,
                              .output = STREAM_PIPED,
                              .errors = STREAM_NULL};
    struct buffer printed = {0};
    int status = process_run(&process, &printed);
    const char *version = text_on_one_line(arena, buffer_finish(&printed, arena));
    return status == 0 && *version ? version : NULL;
}

bool workspace_check_compiler(struct workspace *workspace, const char *command)
{
    struct lock lock = lock_copy(&workspace->project->lock, &workspace->arena);
    struct pin pin = {.kind = PIN_COMPILER,
                      .name = arena_copy(&workspace->arena, command),
                      .qualifier = "",
                      .value = compiler_version(&workspace->arena, command)};
    const struct pin *old = lock_find(&lock, &pin);
    if (!pin.value || (old ? text_equal(old->value, pin.value) : workspace->request.keeps_lock))
        return true;
    if (!old) {
        lock_put(&lock, pin);
        return pins_save(workspace, &lock);
    }
    report_warning(workspace->diagnostics, old->place,
                   "%s is version %s, and the project was locked with %s", command, pin.value,
                   old->value);
    report_hint(workspace->diagnostics, "the image may differ; `ecosconfig update` accepts that");
    return true;
}

/* False if a variant cannot be loaded, so that it is not known which pins are still in use. */
static bool merge_siblings(struct workspace *workspace, struct lock *lock)
{
    const struct workspace_project *project = workspace->project;
    struct workspace parent = *workspace;
    parent.request.fetches = false;
    bool is_complete = true;
    FOR_EACH (variant, project->file.variants) {
        if (text_equal(variant->name, project->variant))
            continue;
        struct diagnostics silent = {0};
        struct sibling sibling;
        struct pins pins = {0};
        if (sibling_open(&sibling, &parent, variant->name, &project->lock, &silent) &&
            pins_in_use(&sibling.workspace, sibling.config, &pins) &&
            pins_check_fetched(&sibling.workspace, sibling.config, pins, lock) &&
            pins_check(&sibling.workspace, pins))
            pins_merge(lock, pins, &project->lock);
        else
            is_complete = false;
        sibling_close(&sibling);
    }
    return is_complete;
}

static bool lacks_any(const struct lock *lock, struct pins pins)
{
    FOR_EACH (pin, pins) {
        const struct pin *old = lock_find(lock, pin);
        if (!old || (old->is_named && !pin->is_named))
            return true;
    }
    return !lock->exists;
}

bool workspace_check_lock(struct workspace *workspace, const struct config *config)
{
    struct workspace_project *project = workspace->project;
    struct pins pins = {0};
    /* Another build may have written the lock before this one had the workspace to itself. */
    if (!project_read_lock(workspace) || !pins_in_use(workspace, config, &pins) ||
        !pins_check_fetched(workspace, config, pins, &project->lock) ||
        !pins_check(workspace, pins))
        return false;
    struct lock lock = lock_copy(&project->lock, &workspace->arena);
    /* The other variants are loaded only if the lock must change anyway. */
    if (lacks_any(&lock, pins) || project->file.variants.count == 1) {
        lock.pins.count = 0;
        pins_merge(&lock, pins, NULL);
        bool is_complete = merge_siblings(workspace, &lock) && !workspace->request.search_path;
        FOR_EACH (old, project->lock.pins)
            if ((!is_complete || old->kind == PIN_COMPILER) && !lock_find(&lock, old))
                lock_put(&lock, *old);
    }
    if (!pins_save(workspace, &lock))
        return false;
    project->lock = lock;
    return true;
}
