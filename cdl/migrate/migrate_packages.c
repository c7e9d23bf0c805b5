/* Migration: which packages are loaded, and in which versions. */
#include "cdl/migrate/migrator.h"

#include "cdl/config/conflict.h"
#include "support/capture.h"

static const char *version_in_file(const struct migrator *migrator,
                                   const struct loaded_package *package)
{
    FOR_EACH (misfit, migrator->misfits)
        if (misfit->kind == MISFIT_VERSION && text_equal(misfit->name, package->name))
            return misfit->words.at[0];
    return package->version->name;
}

void list_old_packages(struct migrator *migrator)
{
    FOR_EACH (package, migrator->config->packages)
        vector_push(migrator->arena, &migrator->packages,
                    (struct old_package){(*package)->name, version_in_file(migrator, *package),
                                         (*package)->marks});
    FOR_EACH (misfit, migrator->misfits)
        if (misfit->kind == MISFIT_PACKAGE)
            vector_push(migrator->arena, &migrator->packages,
                        (struct old_package){misfit->name,
                                             misfit->words.count ? misfit->words.at[0] : NULL,
                                             misfit->marks});
}

static const struct old_package *find_old(const struct migrator *migrator, const char *name)
{
    FOR_EACH (old, migrator->packages)
        if (text_equal(old->name, name))
            return old;
    return NULL;
}

static const struct package_version *choose_version(const struct migrator *migrator,
                                                    const struct package *package)
{
    FOR_EACH (version, migrator->request->versions)
        if ((*version)->package == package)
            return *version;
    const struct old_package *old = find_old(migrator, package->name);
    const struct package_version *same =
        old && old->version ? package_find_version(package, old->version) : NULL;
    return same && !migrator->request->newest ? same : package_find_version(package, NULL);
}

static void note_loaded(struct migrator *migrator, const struct package_version *version,
                        const char *reason)
{
    const char *name = version->package->name;
    const struct old_package *old = find_old(migrator, name);
    if (!old) {
        add_note(migrator, NOTE_PACKAGE_ADDED, name, NULL, reason);
    } else if (old->version && !text_equal(old->version, version->name)) {
        add_note(migrator, NOTE_VERSION, name, old->version,
                 arena_format(migrator->arena, "now %s", version->name));
        migrator->has_moved = true;
    }
}

/* Returns NULL, or why the package cannot be loaded. */
static const char *try_load(struct config *config, const struct package_version *version,
                            unsigned marks)
{
    struct capture capture;
    capture_begin(&capture, &config->arena, config->diagnostics);
    struct loaded_package *loaded = config_load(config, version);
    struct diagnostic_list complaints = capture_end(&capture);
    if (loaded) {
        loaded->marks = marks;
        return NULL;
    }
    FOR_EACH (complaint, complaints)
        if (complaint->severity == SEVERITY_ERROR)
            return complaint->message;
    return "it cannot be loaded";
}

static bool load_new_board(struct migrator *migrator)
{
    struct config *config = migrator->config;
    FOR_EACH (name, migrator->request->target->packages) {
        const struct package *package = repository_package(config->catalog->repository, *name);
        if (!package) {
            add_note(migrator, NOTE_REMARK, *name, NULL,
                     "the target lists it, but the repository lacks it");
        } else if (!config_find_package(config, *name)) {
            struct loaded_package *loaded = config_load(config, choose_version(migrator, package));
            if (!loaded)
                return false;
            loaded->marks = MARK_HARDWARE;
            note_loaded(migrator, loaded->version, "the target lists it");
        }
    }
    return true;
}

static bool carry_package(struct migrator *migrator, const struct old_package *old)
{
    struct config *config = migrator->config;
    const struct package *package = repository_find_package(config->catalog->repository, old->name);
    struct loaded_package *loaded = package ? config_find_package(config, package->name) : NULL;
    unsigned marks = migrator->changes_board ? old->marks & MARK_TEMPLATE : old->marks;
    const char *obstacle = NULL;
    if (loaded) {
        loaded->marks |= marks;
    } else if (migrator->changes_board && old->marks == MARK_HARDWARE) {
        obstacle =
            arena_format(migrator->arena, "it belongs to the target %s", migrator->old_target);
    } else if (!package) {
        obstacle = "the repository has no such package";
    } else {
        /* Faulty CDL is something to mend, and no reason to lose the package. */
        const struct package_version *version = choose_version(migrator, package);
        if (!catalog_read(config->catalog, version))
            return false;
        obstacle = try_load(config, version, marks);
        if (!obstacle)
            note_loaded(migrator, version,
                        arena_format(migrator->arena, "it is the new name of %s", old->name));
    }
    if (obstacle)
        add_note(migrator, NOTE_PACKAGE_DROPPED, old->name, old->version, obstacle)->successor =
            package ? NULL : successor_of_package(migrator, old->name);
    return true;
}

/* Whether the target or the template has it, and the old file did not. */
static bool is_missing(const struct migrator *migrator, const struct loaded_package *listed)
{
    return !find_old(migrator, listed->name) &&
           !config_find_package(migrator->config, listed->name);
}

/* A board that is split into more packages than before needs them, conflicts or not. */
void add_missing_hardware(struct migrator *migrator)
{
    FOR_EACH (each, migrator->baseline.config->packages) {
        const struct loaded_package *listed = *each;
        const struct package_version *version = choose_version(migrator, listed->version->package);
        if (!(listed->marks & MARK_HARDWARE) || !is_missing(migrator, listed))
            continue;
        if (!migrator->has_moved)
            add_note(migrator, NOTE_REMARK, listed->name, NULL,
                     "the target lists it, but it is not loaded");
        else if (!try_load(migrator->config, version, listed->marks))
            note_loaded(migrator, version, "the target lists it");
    }
}

bool carry_packages(struct migrator *migrator)
{
    if (migrator->changes_board && !load_new_board(migrator))
        return false;
    FOR_EACH (old, migrator->packages)
        if (!carry_package(migrator, old))
            return false;
    FOR_EACH (version, migrator->request->versions)
        if (!config_find_package(migrator->config, (*version)->package->name))
            return report_error(migrator->config->diagnostics, NOWHERE,
                                "%s is not in the configuration", (*version)->package->name);
    return true;
}

/* How many conflicts inference would leave, with one more package unless that is NULL. */
static size_t conflicts_with(const struct migrator *migrator, const struct package_version *version)
{
    struct config *copy = config_copy(migrator->config);
    size_t count = SIZE_MAX;
    if (copy && (!version || !try_load(copy, version, 0)) && config_settle(copy)) {
        infer_fully(migrator, copy);
        count = config_conflicts(copy).count;
    }
    config_free(copy);
    return count;
}

/* The savefile does not tell a package that is new to the template from one that was removed. */
bool add_helpful_packages(struct migrator *migrator)
{
    if (!migrator->has_moved)
        return true;
    size_t conflicts = conflicts_with(migrator, NULL);
    FOR_EACH (each, migrator->baseline.config->packages) {
        const struct loaded_package *listed = *each;
        if (!is_missing(migrator, listed))
            continue;
        const char *lister = listed->marks & MARK_HARDWARE ? "target" : "template";
        const struct package_version *version = choose_version(migrator, listed->version->package);
        size_t remaining = conflicts ? conflicts_with(migrator, version) : 0;
        if (remaining >= conflicts || try_load(migrator->config, version, listed->marks)) {
            add_note(
                migrator, NOTE_REMARK, listed->name, NULL,
                arena_format(migrator->arena, "the %s lists it, but it is not loaded", lister));
            continue;
        }
        conflicts = remaining;
        note_loaded(
            migrator, version,
            arena_format(migrator->arena, "the %s lists it, and it settles a conflict", lister));
        carry_values(migrator);
        if (!config_settle(migrator->config))
            return false;
    }
    return true;
}
