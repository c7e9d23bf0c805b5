/* A configuration that is kept in a savefile, with ecos.site beside it. */
#include "cdl/workspace/source.h"

#include "support/capture.h"
#include "support/files.h"
#include "support/path.h"

static bool open_savefile(struct workspace *workspace)
{
    struct arena *arena = &workspace->arena;
    const char *directory = path_directory(arena, workspace->path);
    vector_push(arena, &workspace->inputs, path_join(arena, directory, "ecos.site"));
    /* The site comes first, since it says which variables the database may read. */
    if (!site_read(&workspace->site, arena, workspace->host, directory))
        return false;
    workspace->repository =
        repository_open(repository_choose_path(arena, workspace->request.search_path),
                        workspace->host, workspace->diagnostics);
    return workspace->repository != NULL;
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

static void note_choices(struct workspace *workspace, const struct config *config)
{
    workspace->choices = choices_of_config(config, &workspace->arena);
    workspace->knows_choices = true;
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
    if (savefile_read(config, workspace->path)) {
        bool is_settled = config_settle(config);
        note_choices(workspace, config);
        /* Only the file itself still tells which versions it asked for. */
        workspace->knows_choices = !config->has_stand_ins;
        return is_settled && check_is_whole(workspace, config);
    }
    if (config->has_misfits)
        report_hint(workspace->diagnostics,
                    "`ecosconfig migrate` keeps all that still applies, and reports the rest");
    return false;
}

static bool migrate_savefile(struct workspace *workspace, struct config *config,
                             const struct migration_request *request, struct migration *migration)
{
    /* A migration has its own report of what is lost. */
    workspace->choices = (struct user_choices){0};
    workspace->knows_choices = true;
    return migrate(config, workspace->path, request, migration);
}

/* For a file that was not loaded, since its packages may be gone. False if it cannot be read. */
static bool skim_choices(struct workspace *workspace)
{
    workspace->choices = (struct user_choices){0};
    if (!file_is_regular(workspace->path) || file_has_content(workspace->path, span_of("")))
        return true;
    struct capture capture;
    struct skim skim;
    capture_begin(&capture, &workspace->arena, workspace->diagnostics);
    bool was_read = savefile_skim(&skim, workspace->host, workspace->path, &workspace->arena);
    capture_end(&capture);
    workspace->choices = choices_of_skim(&skim, &workspace->arena);
    return was_read && skim.has_configuration;
}

/* A sentence for each thing that the file would lose. */
static struct words find_losses(struct workspace *workspace, const struct config *config)
{
    bool is_readable = workspace->knows_choices || skim_choices(workspace);
    struct words losses = choices_lost(&workspace->choices, config, &workspace->arena);
    struct words unread =
        is_readable ? choices_passed_over(&workspace->choices, workspace->path, &workspace->arena)
                    : (struct words){0};
    FOR_EACH (loss, unread)
        vector_push(&workspace->arena, &losses, *loss);
    if (!is_readable)
        vector_push(&workspace->arena, &losses, "the old file cannot be read as a savefile");
    return losses;
}

static void warn_of_losses(struct workspace *workspace, struct words losses)
{
    FOR_EACH (loss, losses)
        report_warning(workspace->diagnostics, IN_FILE(workspace->path), "%s", *loss);
}

static void preview_savefile(struct workspace *workspace, const struct config *config)
{
    warn_of_losses(workspace, find_losses(workspace, config));
}

static bool save_savefile(struct workspace *workspace, struct config *config)
{
    struct words losses = find_losses(workspace, config);
    if ((losses.count && !workspace_back_up(workspace)) ||
        !savefile_write(config, SAVEFILE_FULL, workspace->path))
        return false;
    warn_of_losses(workspace, losses);
    if (losses.count)
        report_hint(workspace->diagnostics, "the old savefile is kept as %s", workspace->backup);
    note_choices(workspace, config);
    return true;
}

const struct workspace_source savefile_source = {.open = open_savefile,
                                                 .load = load_savefile,
                                                 .migrate = migrate_savefile,
                                                 .save = save_savefile,
                                                 .preview = preview_savefile};
