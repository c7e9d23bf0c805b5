/* A configuration that is kept in a savefile, with ecos.site beside it. */
#include "cdl/workspace/source.h"

#include "support/files.h"
#include "support/path.h"

static bool open_savefile(struct workspace *workspace)
{
    struct arena *arena = &workspace->arena;
    const char *directory = path_directory(arena, workspace->path);
    vector_push(arena, &workspace->inputs, path_join(arena, directory, "ecos.site"));
    workspace->repository =
        repository_open(repository_choose_path(arena, workspace->request.search_path),
                        workspace->host, workspace->diagnostics);
    return workspace->repository && site_read(&workspace->site, arena, workspace->host, directory);
}

/* The format allows an empty savefile, but one is nearly always left by a failed copy or save. */
static bool check_is_whole(const struct workspace *workspace, const struct config *config)
{
    bool is_fatal = workspace->request.is_strict;
    if (config->packages.count || *config->target)
        return !is_fatal || !config->is_cut_short ||
               report_error(workspace->diagnostics, IN_FILE(workspace->path),
                            "--strict refuses a savefile that seems truncated");
    report(workspace->diagnostics, is_fatal ? SEVERITY_ERROR : SEVERITY_WARNING,
           IN_FILE(workspace->path), "the savefile names no target and no package");
    report_hint(workspace->diagnostics, "it is empty or truncated: restore it, or start again with "
                                        "`ecosconfig new TARGET`");
    return !is_fatal;
}

static bool load_savefile(struct workspace *workspace, struct config *config,
                          struct misfits *misfits)
{
    if (!file_exists(workspace->path)) {
        report_errno(workspace->diagnostics, "read the savefile", workspace->path);
        return report_hint(workspace->diagnostics,
                           "start one with `ecosconfig new TARGET`, or name one with --config");
    }
    if (misfits)
        return savefile_read_leniently(config, workspace->path, misfits) && config_settle(config);
    if (savefile_read(config, workspace->path))
        return config_settle(config) && check_is_whole(workspace, config);
    if (config->has_misfits)
        report_hint(workspace->diagnostics,
                    "`ecosconfig migrate` keeps all that still applies, and reports the rest");
    return false;
}

static bool migrate_savefile(struct workspace *workspace, struct config *config,
                             const struct migration_request *request, struct migration *migration)
{
    return migrate(config, workspace->path, request, migration);
}

static bool save_savefile(struct workspace *workspace, struct config *config)
{
    return savefile_write(config, SAVEFILE_FULL, workspace->path);
}

const struct workspace_source savefile_source = {open_savefile, load_savefile, migrate_savefile,
                                                 save_savefile};
