#include "cdl/workspace/project/open.h"

#include "cdl/project/required.h"
#include "repository/database/version.h"
#include "support/files.h"
#include "support/path.h"

static bool read_project(struct workspace *workspace)
{
    struct workspace_project *project = workspace->project;
    struct arena *arena = &workspace->arena;
    const char *directory = path_directory(arena, workspace->path);
    vector_push(arena, &workspace->inputs, path_join(arena, directory, "ecos.site"));
    vector_push(arena, &workspace->inputs, path_join(arena, directory, LOCK_FILE));
    if (!site_read(&workspace->site, arena, workspace->host, directory) ||
        !project_read(&project->file, arena, workspace->host, workspace->diagnostics,
                      workspace->path, &workspace->site) ||
        !(project->variant = project_choose_variant(&project->file, project->variant)) ||
        !project_read_variant_site(&project->file, project->variant, &workspace->site))
        return false;

    const char *trees = path_join(arena, project->file.directory, PROJECT_BUILD_FOLDER);
    project->build_tree = path_join(arena, trees, project->variant);
    workspace->site.patched_copies = path_join(arena, trees, ".patched");
    if (workspace->request.variant && project->file.declares_variants)
        project->scope = project->variant;

    FOR_EACH (path, project->file.included)
        vector_push(arena, &workspace->inputs, *path);
    FOR_EACH (line, project->file.lines)
        if (line->kind == LINE_IMPORT)
            vector_push(arena, &workspace->inputs, line_path(arena, line, line->words.at[0]));
    return true;
}

bool project_read_lock(struct workspace *workspace)
{
    struct workspace_project *project = workspace->project;
    if (workspace->request.lock)
        project->lock = lock_copy(workspace->request.lock, &workspace->arena);
    else if (!lock_read(&project->lock, &project->file))
        return false;
    /* With other layers, a version of the same name may have other files. */
    if (project_variant_has_layers(&project->file, project->variant))
        project->lock.variant = project->variant;
    return true;
}

/* At once, so that other commands find what was fetched even if this build gets no further. */
static bool pin_commits(struct workspace *workspace)
{
    struct workspace_project *project = workspace->project;
    bool is_new = false;
    FOR_EACH (layer, project->layers) {
        if (!layer->pin.name || lock_find(&project->lock, &layer->pin))
            continue;
        lock_put(&project->lock, layer->pin);
        is_new = true;
    }
    return !is_new || workspace->request.lock || workspace->request.is_read_only ||
           lock_save(&project->lock, workspace->diagnostics);
}

static bool check_commits_are_pinned(struct workspace *workspace, struct project_lines lines)
{
    FOR_EACH (line, lines) {
        if (line->kind == LINE_GIT && !lock_find_commit(&workspace->project->lock, line)) {
            report_error(workspace->diagnostics, line->place,
                         LOCK_FILE " pins no commit of this repository, and --locked was given");
            return report_hint(workspace->diagnostics,
                               "run `ecosconfig fetch`, and commit the lock");
        }
    }
    return true;
}

/* NULL after a failure. */
static const char *find_search_path(struct workspace *workspace, struct project_lines lines,
                                    bool fetches)
{
    struct workspace_project *project = workspace->project;
    struct arena *arena = &workspace->arena;
    if (workspace->request.search_path && !workspace->request.is_remembered)
        return workspace->request.search_path;
    if ((workspace->request.keeps_lock && !check_commits_are_pinned(workspace, lines)) ||
        !project_find_layers(&project->file, lines, &project->lock, fetches, &project->layers) ||
        !pin_commits(workspace))
        return NULL;
    struct words roots = {0};
    FOR_EACH (layer, project->layers)
        vector_push(arena, &roots, layer->root);
    return roots.count ? words_join(arena, roots, ":")
                       : repository_choose_path(arena, workspace->request.search_path);
}

static bool open_repository(struct workspace *workspace, struct project_lines lines,
                            const char *search_path)
{
    repository_free(workspace->repository);
    workspace->repository =
        repository_open(required_search_path(&workspace->project->file, lines, search_path),
                        workspace->host, workspace->diagnostics);
    return workspace->repository != NULL;
}

static bool install(struct workspace *workspace, struct project_lines lines,
                    const char *search_path, const char *verb, struct words due)
{
    struct installation installation = {path_list_absolute(&workspace->arena, search_path),
                                        workspace->request.trusts_scripts,
                                        workspace->request.accepts_licenses};
    return !due.count ||
           (required_install(&workspace->project->file, lines, &installation, verb, due) &&
            open_repository(workspace, lines, search_path));
}

/* The pinned versions come first: the lines may then require nothing beyond those. */
static bool fetch_required(struct workspace *workspace, struct project_lines lines,
                           const char *search_path)
{
    const struct project *file = &workspace->project->file;
    const struct lock *lock = &workspace->project->lock;
    bool seeks_newer = workspace->request.seeks_newer;
    return install(workspace, lines, search_path, "install",
                   required_by_lock(lines, lock, workspace->repository)) &&
           (!seeks_newer ||
            install(workspace, lines, search_path, "upgrade",
                    required_unpinned_needs(file, lines, lock, workspace->repository))) &&
           install(workspace, lines, search_path, "install",
                   required_by_lines(file, lines, lock, workspace->repository, seeks_newer));
}

static bool open_layers(struct workspace *workspace, bool fetches)
{
    struct workspace_project *project = workspace->project;
    struct project_lines lines = project_lines_of(&project->file, project->variant);
    const char *search_path = find_search_path(workspace, lines, fetches);
    return search_path && open_repository(workspace, lines, search_path) &&
           (!fetches || fetch_required(workspace, lines, search_path));
}

bool workspace_read_project(struct workspace *workspace)
{
    /* Whoever hands over a lock holds the workspace's too. */
    if (workspace->request.fetches && !workspace->request.lock)
        workspace_lock(workspace);
    return read_project(workspace) && project_read_lock(workspace);
}

bool project_open(struct workspace *workspace)
{
    return workspace_read_project(workspace) && open_layers(workspace, workspace->request.fetches);
}

const char *project_preferred_pattern(const struct workspace *workspace,
                                      const struct package *package)
{
    FOR_EACH (preference, workspace->site.versions)
        if (repository_find_package(workspace->repository, preference->subject) == package)
            return preference->choice;
    return NULL;
}

static void prefer_locked_versions(struct workspace *workspace)
{
    const struct lock *lock = &workspace->project->lock;
    FOR_EACH (pin, lock->pins) {
        const struct package *package =
            pin->kind == PIN_PACKAGE ? repository_package(workspace->repository, pin->name) : NULL;
        const struct package_version *version =
            package ? package_find_version(package, pin->qualifier) : NULL;
        if (version &&
            lock_choose(lock, pin->name, project_preferred_pattern(workspace, package)) == pin)
            repository_prefer(workspace->repository, version);
    }
}

bool project_refresh(struct workspace *workspace)
{
    struct workspace_project *project = workspace->project;
    struct project *file = &project->file;
    prefer_locked_versions(workspace);
    if (file->is_edited || file_has_content(file->path, file->raw))
        return true;
    return project_read(file, file->arena, file->host, file->diagnostics, file->path, NULL) &&
           project_choose_variant(file, project->variant);
}
