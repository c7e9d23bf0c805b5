/* Each function is one operation, as in the original: the order of conflicts depends on that. */
#include "cdl/workspace/packages.h"

#include "cdl/config/renames.h"
#include "cdl/infer/infer.h"
#include "cdl/query/describe.h"
#include "cdl/savefile/savefile.h"
#include "support/nearest.h"

const struct package *lookup_package(struct repository *repository, const char *name)
{
    const struct package *package = repository_find_package(repository, name);
    if (package)
        return package;
    report_error(repository->diagnostics, NOWHERE, "unknown package %s", name);
    if (!repository_hint_near_package(repository, name))
        report_hint(repository->diagnostics, "`ecosconfig list` shows the packages");
    return NULL;
}

const struct target_record *lookup_target(struct repository *repository, const char *name)
{
    const struct target_record *target = repository_find_target(repository, name);
    if (target)
        return target;
    struct nearest nearest = {.wanted = name};
    FOR_EACH (known, repository->targets)
        nearest_offer(&nearest, (*known)->name);
    report_error(repository->diagnostics, NOWHERE, "unknown target %s", name);
    if (!nearest_hint(&nearest, repository->diagnostics))
        report_hint(repository->diagnostics, "`ecosconfig list` shows the targets");
    return NULL;
}

const struct package_version *lookup_version(struct repository *repository,
                                             const struct package *package, const char *name)
{
    const struct package_version *found = package_find_version(package, name);
    if (found)
        return found;
    struct words installed = {0};
    FOR_EACH (version, package->versions)
        vector_push(&repository->arena, &installed, (*version)->name);
    report_error(repository->diagnostics, NOWHERE, "version %s of %s is not installed", name,
                 package->name);
    report_hint(repository->diagnostics, "these are: %s",
                words_join(&repository->arena, installed, " "));
    return NULL;
}

static bool reject_template(struct config *config, const char *name)
{
    struct template_sets sets = repository_templates(config->catalog->repository);
    struct words names = {0};
    FOR_EACH (set, sets)
        vector_push(&config->arena, &names, (*set)->name);
    report_error(config->diagnostics, NOWHERE, "unknown template %s", name);
    return report_hint(config->diagnostics, "the repository has: %s",
                       names.count ? words_join(&config->arena, names, " ") : "no templates");
}

static bool apply_template(struct config *config, const char *name, const char *version_name)
{
    const struct template_set *set = repository_template(config->catalog->repository, name);
    if (!set)
        return reject_template(config, name);
    const struct template_version *version = template_find_version(set, version_name);
    if (version)
        return savefile_apply_template(config, set, version);
    report_error(config->diagnostics, NOWHERE, "template %s has no version %s", name, version_name);
    return report_hint(config->diagnostics, "its newest is %s", set->versions.at[0].name);
}

static bool apply_target(struct config *config, const char *name)
{
    const struct target_record *target = lookup_target(config->catalog->repository, name);
    return target && config_set_target(config, target);
}

bool packages_start(struct config *config, const char *target, const char *template_name,
                    const char *version)
{
    return apply_target(config, target) && packages_set_template(config, template_name, version);
}

bool packages_set_target(struct config *config, const char *target)
{
    return apply_target(config, target) && config_settle(config);
}

bool packages_set_template(struct config *config, const char *template_name, const char *version)
{
    return apply_template(config, template_name, version) && config_settle(config);
}

bool packages_add(struct config *config, const char *package)
{
    const struct package *found = lookup_package(config->catalog->repository, package);
    if (!found)
        return false;
    if (config_find_package(config, found->name))
        return report_error(config->diagnostics, NOWHERE, "%s is already loaded", found->name);
    return config_load(config, package_find_version(found, NULL)) && config_settle(config);
}

static struct loaded_package *lookup_loaded(struct config *config, const char *name)
{
    struct repository *repository = config->catalog->repository;
    const struct entity *entity = config_find(config, name);
    if (entity && entity->definition->kind != KIND_PACKAGE &&
        !repository_find_package(repository, name)) {
        report_error(config->diagnostics, NOWHERE, "%s is not a package: it is part of %s", name,
                     entity->package->name);
        return NULL;
    }
    const struct package *package = lookup_package(repository, name);
    struct loaded_package *loaded = package ? config_find_package(config, package->name) : NULL;
    if (package && !loaded)
        report_error(config->diagnostics, NOWHERE, "%s is not loaded", package->name);
    return loaded;
}

bool packages_remove(struct config *config, const char *package)
{
    struct loaded_package *loaded = lookup_loaded(config, package);
    if (!loaded)
        return false;
    config_unload(config, loaded);
    return config_settle(config);
}

/* An option may have gained or lost the flag beside its data. */
static bool can_take_value(const struct entity *entity, const struct entity *old)
{
    if (!entity || !definition_is_settable(entity->definition) ||
        !definition_is_settable(old->definition) || !entity_has_setting(old, SOURCE_USER))
        return false;
    enum flavor flavor = entity->definition->flavor;
    return flavor_has_data(flavor) == flavor_has_data(old->definition->flavor) &&
           (flavor_has_flag(flavor) || old->state.settings[SOURCE_USER].enabled);
}

/* A value under the new name wins. */
static struct entity *find_successor(const struct config *config, const struct entity *old)
{
    struct entity *entity = config_find(config, old->name);
    if (entity || !entity_has_setting(old, SOURCE_USER))
        return entity;
    entity = config_find_renamed(config, old->name);
    return entity && !entity_has_setting(entity, SOURCE_USER) ? entity : NULL;
}

static struct entities carry_user_values(struct config *config, const struct loaded_package *from)
{
    struct entities carried = {0};
    FOR_EACH (old, from->entities) {
        struct entity *entity = find_successor(config, old);
        if (!can_take_value(entity, old))
            continue;
        config_store(config, entity, SOURCE_USER, old->state.settings[SOURCE_USER]);
        config_carry_annotations(config, entity, old);
        if (old->state.source != SOURCE_USER)
            config_select(config, entity, SOURCE_DEFAULT);
        entity->origin = old->origin;
        entity->is_edited = old->is_edited;
        vector_push(&config->arena, &carried, entity);
    }
    return carried;
}

static bool is_illegal(struct config *config, const struct entity *entity)
{
    return entity_is_live(entity) && entity->state.source == SOURCE_USER &&
           !entity_admits(config, entity, entity_setting(entity)->data);
}

/* What is legal may depend on inferred values, so it is judged on a copy that has them. */
static bool drop_illegal_values(struct config *config, struct entities entities)
{
    struct config *inferred = NULL;
    FOR_EACH (entity, entities) {
        if (!is_illegal(config, *entity))
            continue;
        if (!inferred && (inferred = config_copy(config)))
            infer_pass(inferred);
        if (inferred && is_illegal(inferred, config_find(inferred, (*entity)->name)))
            config_forget(config, *entity, SOURCE_USER);
    }
    config_free(inferred);
    return config_settle(config);
}

bool packages_set_version(struct config *config, const char *package, const char *version)
{
    struct loaded_package *old = lookup_loaded(config, package);
    const struct package_version *found =
        old ? lookup_version(config->catalog->repository, old->version->package, version) : NULL;
    if (!found)
        return false;
    config_unload(config, old);
    struct loaded_package *loaded = config_load(config, found);
    if (!loaded)
        return false;
    loaded->entities.at[0].is_edited = true;
    struct entities carried = carry_user_values(config, old);
    return config_settle(config) && drop_illegal_values(config, carried);
}

bool packages_import(struct config *config, const char *path)
{
    return savefile_read(config, path) && config_settle(config);
}
