/*
 * A configuration that is kept as a variant of a project. A change is recorded as lines, and the
 * configuration is then made again from those, so no inferred value outlives its cause.
 */
#include "cdl/workspace/source.h"

#include <limits.h>
#include <stdlib.h>

#include "cdl/project/project_edit.h"
#include "cdl/query/compare.h"
#include "cdl/workspace/project/open.h"
#include "cdl/workspace/project/record.h"
#include "cdl/workspace/project/suspects.h"
#include "support/capture.h"
#include "support/path.h"
#include "support/process.h"
#include "support/subtree.h"

static struct project_lines all_lines(const struct workspace *workspace)
{
    return project_lines_of(&workspace->project->file, workspace->project->variant);
}

struct project_lines workspace_lines(const struct workspace *workspace)
{
    if (!workspace->project)
        return (struct project_lines){0};
    return variant_lines(workspace->project->file.arena, workspace->repository,
                         all_lines(workspace));
}

static bool configure(struct workspace *workspace, struct config *config,
                      struct project_lines lines, bool infers, struct dead_names *dead)
{
    const struct workspace_project *project = workspace->project;
    return variant_configure(
        config,
        &(struct variant_request){.lines = lines,
                                  .lock = project ? &project->lock : NULL,
                                  .infers = infers,
                                  .has_siblings = project && project->file.variants.count > 1,
                                  .dead = dead});
}

struct config *workspace_try_lines(struct workspace *workspace, struct project_lines lines,
                                   bool infers, struct dead_names *dead)
{
    struct config *config = workspace_new_config(workspace);
    struct capture capture;
    capture_begin(&capture, &config->arena, workspace->diagnostics);
    bool configured = configure(workspace, config, lines, infers, dead);
    capture_end(&capture);
    if (configured)
        return config;
    if (dead)
        *dead = (struct dead_names){0};
    config_free(config);
    return NULL;
}

static void take_copy(struct config **copy, const struct config *config)
{
    config_free(*copy);
    *copy = config_copy(config);
}

static void start_from(struct workspace_project *project, const struct config *config)
{
    take_copy(&project->loaded, config);
    config_free(project->recorded);
    project->recorded = NULL;
    project->is_changed = false;
}

static void list_misfits(struct config *config, struct dead_names dead, struct misfits *misfits)
{
    FOR_EACH (each, dead) {
        enum line_kind kind = each->line.kind;
        if (kind != LINE_REMOVE)
            vector_push(&config->arena, misfits,
                        (struct misfit){line_gives_value(kind) ? MISFIT_ENTITY
                                        : kind == LINE_VERSION ? MISFIT_VERSION
                                                               : MISFIT_PACKAGE,
                                        each->name, each->line.place, SOURCE_USER,
                                        .words = each->line.words});
    }
}

static bool check_has_packages(const struct workspace *workspace, const struct config *config)
{
    if (config->packages.count || *config->target)
        return true;
    report_error(workspace->diagnostics, IN_FILE(workspace->path), "the variant %s has no target",
                 workspace->project->variant);
    return report_hint(workspace->diagnostics,
                       "write a line `target TARGET`; `ecosconfig list` shows the targets");
}

static bool load_project(struct workspace *workspace, struct config *config,
                         struct misfits *misfits)
{
    struct dead_names dead = {0};
    if (!project_refresh(workspace) ||
        !configure(workspace, config, all_lines(workspace), !workspace->request.infers_nothing,
                   misfits ? &dead : NULL) ||
        !check_has_packages(workspace, config))
        return false;
    if (misfits) {
        list_misfits(config, dead, misfits);
    } else {
        variant_warn_of_values(config, all_lines(workspace));
        warn_of_suspect_lines(&workspace->project->file, config);
    }
    start_from(workspace->project, config);
    return true;
}

/* What no longer applies goes in too, so that the migration can name it and seek its successor. */
static void print_for_migration(struct config *config, struct dead_names dead, struct buffer *out)
{
    savefile_print(config, SAVEFILE_MINIMAL, out);
    FOR_EACH (each, dead) {
        enum line_kind kind = each->line.kind;
        if (kind != LINE_ADD && kind != LINE_OPTION && kind != LINE_ENABLE && kind != LINE_DISABLE)
            continue;
        buffer_add(out, kind == LINE_ADD ? "cdl_configuration eCos { package " : "cdl_option ");
        script_quote(out, each->name);
        if (kind != LINE_ADD) {
            buffer_add(out, " { user_value ");
            script_quote(out, kind == LINE_OPTION   ? each->line.words.at[1]
                              : kind == LINE_ENABLE ? "1"
                                                    : "0");
        }
        buffer_add(out, " }\n");
    }
}

static bool migrate_text(struct workspace *workspace, struct config *config, struct span text,
                         const struct migration_request *request, struct migration *migration)
{
    struct arena *arena = &workspace->arena;
    const char *directory = subtree_make_temporary(arena, workspace->diagnostics);
    if (!directory)
        return false;
    const char *path = path_join(arena, directory, "variant.ecc");
    bool migrated = file_replace(path, text, REGENERABLE)
                        ? migrate(config, path, request, migration)
                        : report_errno(workspace->diagnostics, "write the file", path);
    subtree_remove(directory);
    return migrated;
}

static bool migrate_project(struct workspace *workspace, struct config *config,
                            const struct migration_request *request, struct migration *migration)
{
    if (!project_refresh(workspace) ||
        (request->target && !record_line(workspace, LINE_TARGET, WORDS(request->target->name))))
        return false;
    struct dead_names dead = {0};
    struct config *old = workspace_new_config(workspace);
    struct buffer text = {0};
    workspace->project->recorded = old;
    workspace->project->is_changed = true;
    bool migrated = configure(workspace, old, all_lines(workspace), request->infer, &dead);
    if (migrated)
        print_for_migration(old, dead, &text);
    migrated = migrated && migrate_text(workspace, config, buffer_span(&text), request, migration);
    buffer_free(&text);
    return migrated;
}

bool workspace_note_fresh_start(struct workspace *workspace)
{
    return !workspace->project ||
           (project_refresh(workspace) &&
            (workspace->request.is_read_only || workspace_back_up(workspace)) &&
            record_fresh_start(workspace));
}

/* The project is to work in any directory, so a path inside its own stays relative. */
static bool record_import(struct workspace *workspace, const char *path)
{
    const char *directory = workspace->project->file.directory;
    char real[PATH_MAX];
    if (!file_is_regular(path) || !realpath(path, real))
        return report_error(workspace->diagnostics, IN_FILE(path),
                            "a project reads what it imports every time, so this must be a file");
    size_t skipped = path_is_within(real, directory) ? strlen(directory) + 1 : 0;
    return record_line(workspace, LINE_IMPORT, WORDS(real + skipped));
}

bool workspace_note(struct workspace *workspace, const struct config *config, enum line_kind kind,
                    struct words words)
{
    if (!workspace->project)
        return true;
    /* A fragment's values must overrule the lines that there are. Those are found by comparing. */
    if (kind == LINE_IMPORT)
        return record_import(workspace, words.at[0]);
    take_copy(&workspace->project->recorded, config);
    return record_line(workspace, kind, words);
}

static bool record_edit(struct workspace *workspace, const struct edit *edit)
{
    static const enum line_kind kinds[] = {[EDIT_SET] = LINE_OPTION,
                                           [EDIT_ADD_WORDS] = LINE_ADD_WORDS,
                                           [EDIT_DROP_WORDS] = LINE_DROP_WORDS,
                                           [EDIT_ENABLE] = LINE_ENABLE,
                                           [EDIT_DISABLE] = LINE_DISABLE,
                                           [EDIT_UNSET] = LINE_RESET};
    const struct entity *entity = edit->entity;
    enum line_kind kind = kinds[edit->kind];
    if (kind == LINE_OPTION && entity->definition->flavor == FLAVOR_BOOL)
        kind = entity_setting(entity)->enabled ? LINE_ENABLE : LINE_DISABLE;
    if (kind == LINE_ADD_WORDS || kind == LINE_DROP_WORDS)
        return record_line(workspace, kind,
                           WORDS(entity->name, text_on_one_line(&workspace->arena, edit->text)));
    return record_line(workspace, kind,
                       kind == LINE_OPTION ? WORDS(entity->name, edit->text) : WORDS(entity->name));
}

bool workspace_note_edits(struct workspace *workspace, const struct config *config,
                          struct edits edits)
{
    if (!workspace->project)
        return true;
    take_copy(&workspace->project->recorded, config);
    FOR_EACH (edit, edits)
        if (!record_edit(workspace, edit))
            return false;
    return true;
}

/* Leaves `is_changed` set if the lines now give another configuration than at the start. */
static bool record_changes(struct workspace *workspace, const struct config *config)
{
    struct workspace_project *project = workspace->project;
    const struct config *recorded = project->recorded ? project->recorded : project->loaded;
    return (!recorded || record_differences(workspace, recorded, config)) &&
           (!project->is_changed || record_losses(workspace, project->loaded));
}

/* Its warnings were given when the project was loaded, or by the command that changed it. */
static struct config *configure_again(struct workspace *workspace)
{
    struct config *config = workspace_new_config(workspace);
    struct capture capture;
    capture_begin(&capture, &workspace->arena, workspace->diagnostics);
    bool configured = configure(workspace, config, all_lines(workspace),
                                !workspace->request.infers_nothing, NULL);
    struct diagnostic_list messages = capture_end(&capture);
    if (configured)
        return config;
    capture_replay(messages, workspace->diagnostics, SEVERITY_ERROR);
    report_hint(workspace->diagnostics, "this would follow from the change, so it is not made");
    config_free(config);
    return NULL;
}

static struct entities newly_inferred(const struct config *before, struct config *after)
{
    struct entities inferred = {0};
    FOR_EACH (package, after->packages) {
        FOR_EACH (entity, (*package)->entities) {
            const struct entity *old = before ? config_find(before, entity->name) : NULL;
            if (entity->state.source == SOURCE_INFERRED && (old || !entity->origin.file) &&
                !(old && settings_agree(*entity_setting(old), *entity_setting(entity))))
                vector_push(&after->arena, &inferred, entity);
        }
    }
    return inferred;
}

static bool infer_in_project(struct workspace *workspace, struct config **config,
                             struct entities *inferred)
{
    struct workspace_project *project = workspace->project;
    if (!record_changes(workspace, *config))
        return false;
    if (!project->is_changed)
        return true;
    struct config *fresh = configure_again(workspace);
    if (!fresh)
        return false;
    *inferred = newly_inferred(project->loaded, fresh);
    vector_push(&workspace->arena, &project->replaced, *config);
    *config = fresh;
    start_from(project, fresh);
    return true;
}

/*
 * The menu and `repair` infer step by step, and may so settle a conflict that inference from
 * scratch leaves standing. Only then do their inferred values get lines.
 */
static bool keep_outcome(struct workspace *workspace, struct config *config)
{
    struct config *fresh = configure_again(workspace);
    bool kept =
        fresh && (config_rule_conflicts(fresh).count <= config_rule_conflicts(config).count ||
                  record_inferred(workspace, config, fresh));
    config_free(fresh);
    start_from(workspace->project, config);
    return kept;
}

bool workspace_record(struct workspace *workspace, struct config *config)
{
    return project_refresh(workspace) && record_changes(workspace, config) &&
           (!workspace->project->is_changed || keep_outcome(workspace, config));
}

static bool save_project(struct workspace *workspace, struct config *config)
{
    return workspace_record(workspace, config) && project_save(&workspace->project->file);
}

bool workspace_add_site_line(struct workspace *workspace, const char *text)
{
    return project_refresh(workspace) &&
           project_add_line(&workspace->project->file, workspace->project->scope, LINE_SITE,
                            WORDS(text), NULL);
}

void project_close(struct workspace_project *project)
{
    config_free(project->loaded);
    config_free(project->recorded);
    FOR_EACH (config, project->replaced)
        config_free(*config);
}

const struct workspace_source project_source = {.open = project_open,
                                                .load = load_project,
                                                .migrate = migrate_project,
                                                .save = save_project,
                                                .infer = infer_in_project};
