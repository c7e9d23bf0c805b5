#include "cdl/workspace/source.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cdl/infer/infer.h"
#include "cdl/policy/policy.h"
#include "cdl/workspace/project/project_workspace.h"
#include "support/files.h"
#include "support/path.h"

static bool choose_source(struct workspace *workspace)
{
    const struct workspace_request *request = &workspace->request;
    const char *project = request->project, *variant = NULL;
    if (request->savefile && text_equal(path_name(request->savefile), PROJECT_FILE))
        project = request->savefile;
    if (!project && !request->savefile &&
        (!request->starts_afresh || file_name_is_taken(PROJECT_FILE)) &&
        !project_find(&workspace->arena, workspace->diagnostics, &project, &variant))
        return false;
    if (!project && request->variant)
        return report_error(workspace->diagnostics, NOWHERE,
                            "--variant needs a project, and there is none here");
    if (project) {
        workspace->source = &project_source;
        workspace->path = project;
        workspace->project = arena_new(&workspace->arena, struct workspace_project);
        workspace->project->variant = request->variant ? request->variant : variant;
    }
    return true;
}

bool workspace_find(struct workspace *workspace, struct workspace_request request,
                    struct diagnostics *diagnostics)
{
    *workspace = (struct workspace){.diagnostics = diagnostics,
                                    .request = request,
                                    .source = &savefile_source,
                                    .path = request.savefile ? request.savefile : "ecos.ecc",
                                    .host = script_host_new(diagnostics, request.trusts_scripts)};
    return choose_source(workspace);
}

bool workspace_open(struct workspace *workspace, struct workspace_request request,
                    struct diagnostics *diagnostics)
{
    if (!workspace_find(workspace, request, diagnostics) || !workspace->source->open(workspace))
        return false;
    if (request.is_passive)
        workspace->site.patches.count = 0;
    site_apply(&workspace->site, workspace->repository);
    workspace->catalog = catalog_new(workspace->repository, workspace->host);
    workspace->catalog->savefile_directory = path_directory(&workspace->arena, workspace->path);
    return true;
}

void workspace_close(struct workspace *workspace)
{
    workspace_unlock(workspace);
    if (workspace->project)
        project_close(workspace->project);
    script_host_free(workspace->host);
    catalog_free(workspace->catalog);
    repository_free(workspace->repository);
    arena_free(&workspace->arena);
}

/*
 * The lock is on the directory, since the file is replaced by another and may not exist yet. Where
 * the file system has no locks, the command goes on without one.
 */
static void lock_directory_of(struct workspace *workspace, const char *path)
{
    if (workspace->request.is_read_only || workspace->is_locked)
        return;
    char resolved[PATH_MAX];
    path = realpath(path, resolved) ? resolved : path;
    workspace->lock =
        open(path_directory(&workspace->arena, path), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    workspace->is_locked = workspace->lock >= 0;
    while (workspace->is_locked && flock(workspace->lock, LOCK_EX) != 0 && errno == EINTR)
        continue;
}

void workspace_lock(struct workspace *workspace)
{
    lock_directory_of(workspace, workspace->path);
}

void workspace_unlock(struct workspace *workspace)
{
    if (workspace->is_locked)
        close(workspace->lock);
    workspace->is_locked = false;
}

bool workspace_has_config(const struct workspace *workspace)
{
    return workspace->request.savefile || file_exists(workspace->path);
}

struct config *workspace_new_config(struct workspace *workspace)
{
    struct config *config = config_new(workspace->catalog);
    policy_attach(config, &workspace->site);
    return config;
}

struct config *workspace_load(struct workspace *workspace)
{
    return workspace_load_leniently(workspace, NULL);
}

struct config *workspace_load_leniently(struct workspace *workspace, struct misfits *misfits)
{
    struct config *config = workspace_new_config(workspace);
    if (workspace->source->load(workspace, config, misfits))
        return config;
    config_free(config);
    return NULL;
}

struct config *workspace_load_migrated(struct workspace *workspace,
                                       const struct migration_request *request,
                                       struct migration *migration)
{
    struct config *config = workspace_new_config(workspace);
    if (workspace->source->migrate(workspace, config, request, migration))
        return config;
    config_free(config);
    return NULL;
}

bool workspace_infer(struct workspace *workspace, struct config **config, bool infers,
                     struct entities *inferred)
{
    *inferred = (struct entities){0};
    if (workspace->source->infer)
        return workspace->source->infer(workspace, config, inferred);
    if (infers)
        *inferred = infer_pass(*config);
    return true;
}

bool workspace_save(struct workspace *workspace, struct config *config)
{
    const struct workspace_source *source = workspace->source;
    if (!workspace->request.is_read_only)
        return source->save(workspace, config);
    if (source->preview)
        source->preview(workspace, config);
    return true;
}

static bool holds_other_content(const char *path, struct span content)
{
    return file_name_is_taken(path) && !file_has_content(path, content);
}

/* An earlier backup is never replaced: it may be the only copy of the first file. */
const char *workspace_back_up(struct workspace *workspace)
{
    struct buffer content = {0};
    const char *path = arena_format(&workspace->arena, "%s.bak", workspace->path);
    bool kept = file_read(workspace->path, &content);
    for (unsigned number = 1; kept && holds_other_content(path, buffer_span(&content)); number++)
        path = arena_format(&workspace->arena, "%s.bak.%u", workspace->path, number);
    kept = (kept && file_replace(path, buffer_span(&content), PRECIOUS)) ||
           report_errno(workspace->diagnostics, "write the backup", path);
    buffer_free(&content);
    /* Some file systems have no modes; the content matters more. */
    struct stat original;
    if (kept && stat(workspace->path, &original) == 0)
        (void)chmod(path, original.st_mode & 0777);
    workspace->backup = kept ? path : NULL;
    return workspace->backup;
}

bool workspace_release(struct workspace *workspace)
{
    struct buffer content = {0};
    bool was_read = file_read(workspace->path, &content) ||
                    report_errno(workspace->diagnostics, "read the file", workspace->path);
    workspace->content = buffer_finish_span(&content, &workspace->arena);
    workspace_unlock(workspace);
    return was_read;
}

/* If this fails, the workspace stays with the file that it had. */
static bool move_to_savefile(struct workspace *workspace, struct config *config, const char *path)
{
    if (!savefile_write(config, SAVEFILE_FULL, path))
        return false;
    workspace->source = &savefile_source;
    workspace->knows_choices = false;
    workspace->path = arena_copy(&workspace->arena, path);
    return true;
}

enum save_outcome workspace_save_as(struct workspace *workspace, struct config *config,
                                    const char *path, bool overwrites)
{
    bool is_own = text_equal(path, workspace->path);
    enum save_outcome outcome = SAVE_FAILED;
    lock_directory_of(workspace, path);
    if (!overwrites && file_exists(path) &&
        !file_has_content(path, is_own ? workspace->content : span_of("")))
        outcome = SAVE_WOULD_OVERWRITE;
    else if ((is_own ? workspace_save(workspace, config)
                     : move_to_savefile(workspace, config, path)) &&
             workspace_release(workspace))
        outcome = SAVE_DONE;
    workspace_unlock(workspace);
    return outcome;
}
