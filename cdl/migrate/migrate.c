/*
 * A migration reads whatever applies of the old file, takes stock of it, unloads it all, and builds
 * the configuration up again.
 */
#include "cdl/migrate/migrator.h"

#include "cdl/infer/infer.h"
#include "support/capture.h"

/* One pass can leave work for the next, and the old file may have been through many. */
enum { MOST_PASSES = 8 };

struct migration_note *add_note(struct migrator *migrator, enum note_kind kind, const char *name,
                                const char *old, const char *text)
{
    struct migration *migration = migrator->migration;
    vector_push(migrator->arena, &migration->notes,
                (struct migration_note){kind, name, old, text, NULL});
    return &migration->notes.at[migration->notes.count - 1];
}

void infer_fully(const struct migrator *migrator, struct config *config)
{
    if (migrator->request->infer)
        infer_repeatedly(config, MOST_PASSES);
}

static bool lacks_hardware(const struct migrator *migrator)
{
    FOR_EACH (misfit, migrator->misfits)
        if (misfit->kind == MISFIT_PACKAGE && misfit->marks & MARK_HARDWARE)
            return true;
    return false;
}

/* A full savefile has a block for every entity, packages included, so it shows what is new. */
static bool has_new_entities(const struct migrator *migrator)
{
    const struct table *known = &migrator->misfits.fitting;
    FOR_EACH (package, migrator->config->packages)
        FOR_EACH (entity, (*package)->entities)
            if (table_get(known, (*package)->name) && !table_get(known, entity->name))
                return true;
    return false;
}

static bool choose_target(struct migrator *migrator, const char *path)
{
    struct config *config = migrator->config;
    const struct target_record *wanted = migrator->request->target;
    const struct target_record *old =
        repository_find_target(config->catalog->repository, config->target);
    migrator->old_target = config->target;
    migrator->changes_board = wanted && wanted != old;
    if (wanted || old) {
        config->target = (wanted ? wanted : old)->name;
    } else if (lacks_hardware(migrator)) {
        report_error(config->diagnostics, IN_FILE(path),
                     "the repository has neither the target %s nor all of its hardware packages",
                     config->target);
        return report_hint(config->diagnostics,
                           "name the board to move to: `ecosconfig migrate --target TARGET`");
    } else if (*config->target) {
        add_note(migrator, NOTE_REMARK, config->target, NULL,
                 "the repository has no such target, but its packages are kept");
    }
    return true;
}

static struct entities entities_with_foreign_lines(struct migrator *migrator)
{
    struct entities entities = {0};
    for (struct entity *entity = NULL; (entity = config_next_entity(migrator->config, entity));)
        if (entity->foreign_lines)
            vector_push(migrator->arena, &entities, entity);
    return entities;
}

static void carry_foreign_lines(struct migrator *migrator, struct entities holders)
{
    FOR_EACH (holder, holders) {
        struct entity *entity = config_find(migrator->config, (*holder)->name);
        if (entity)
            entity->foreign_lines = (*holder)->foreign_lines;
        else
            add_note(migrator, NOTE_REMARK, (*holder)->name, NULL,
                     "it is gone, and with it the lines that another tool kept in its block");
    }
}

static bool rebuild(struct migrator *migrator)
{
    struct config *config = migrator->config;
    struct entities annotated = entities_with_foreign_lines(migrator);
    /* A value that follows the default needs this. What never settles may do so once migrated. */
    struct capture capture;
    capture_begin(&capture, migrator->arena, config->diagnostics);
    config_settle(config);
    capture_end(&capture);
    list_old_packages(migrator);
    list_old_values(migrator);
    while (config->packages.count)
        config_unload(config, config->packages.at[config->packages.count - 1]);

    if (!config_settle(config) || !carry_packages(migrator))
        return false;
    /* The baseline is read silently and a fault is reported once, so the packages load first. */
    migrator->baseline = baseline_read(config->catalog, config->target, config->template_name);
    add_missing_hardware(migrator);
    carry_values(migrator);
    if (!config_settle(config) || !add_helpful_packages(migrator) || !drop_illegal_values(migrator))
        return false;
    infer_fully(migrator, config);
    restore_needed_inferences(migrator);
    note_values(migrator);
    carry_foreign_lines(migrator, annotated);
    return true;
}

bool migrate(struct config *config, const char *path, const struct migration_request *request,
             struct migration *migration)
{
    struct migrator migrator = {config, &config->arena, request, .migration = migration};
    *migration = (struct migration){0};
    if (!savefile_read_leniently(config, path, &migrator.misfits) ||
        !choose_target(&migrator, path))
        return false;
    migrator.has_moved =
        migrator.changes_board || migrator.misfits.count || has_new_entities(&migrator);
    bool succeeded = rebuild(&migrator);
    if (succeeded)
        note_changed_defaults(&migrator, path);
    config_free(migrator.baseline.config);
    return succeeded;
}
