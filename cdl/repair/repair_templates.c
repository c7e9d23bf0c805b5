/*
 * What the repository's templates load together. CDL leaves much unsaid, such as that a network
 * stack wants the Ethernet drivers, and the templates are its authors' own working combinations.
 */
#include "cdl/repair/repair_internal.h"

#include "cdl/savefile/savefile.h"
#include "support/capture.h"

static bool has_conflicting_package(struct words names, struct conflicts conflicts)
{
    FOR_EACH (conflict, conflicts)
        if (words_contain(names, conflict->entity->package->name))
            return true;
    return false;
}

static void read_templates(struct repairer *repairer)
{
    if (repairer->has_read_templates)
        return;
    struct catalog *catalog = repairer->config->catalog;
    struct conflicts conflicts = config_conflicts(repairer->config);
    struct capture capture;
    capture_begin(&capture, repairer->arena, catalog->diagnostics);
    struct template_sets sets = repository_templates(catalog->repository);
    FOR_EACH (set, sets) {
        struct words names =
            savefile_list_packages(catalog->host, (*set)->versions.at[0].path, repairer->arena);
        vector_push(repairer->arena, &repairer->templates,
                    (struct template_packages){names, has_conflicting_package(names, conflicts)});
    }
    capture_end(&capture);
    repairer->has_read_templates = true;
}

struct template_uses repairer_template_uses(struct repairer *repairer, const char *package)
{
    struct template_uses *uses = table_get(&repairer->template_uses, package);
    if (uses)
        return *uses;
    read_templates(repairer);
    uses = arena_new(repairer->arena, struct template_uses);
    long relevant = 0, shared = 0;
    FOR_EACH (template, repairer->templates) {
        bool has_it = words_contain(template->names, package);
        uses->count += has_it;
        relevant += template->is_relevant;
        shared += template->is_relevant && has_it;
    }
    uses->percent_of_relevant = relevant ? 100 * shared / relevant : 0;
    table_put(repairer->arena, &repairer->template_uses, package, uses);
    return *uses;
}

static bool always_comes_with(struct repairer *repairer, const char *package, const char *other)
{
    read_templates(repairer);
    bool is_seen = false;
    FOR_EACH (template, repairer->templates) {
        if (!words_contain(template->names, other))
            continue;
        if (!words_contain(template->names, package))
            return false;
        is_seen = true;
    }
    return is_seen;
}

static bool mentions(const struct package_definition *package, const char *name)
{
    FOR_EACH (entity, package->entities)
        FOR_EACH (rule, (*entity)->rules)
            FOR_EACH (mentioned, rule->formula.mentions)
                if (text_equal((*mentioned)->text, name))
                    return true;
    return false;
}

/* Templates also load things side by side by chance, so its CDL must name the other package too. */
static const char *find_client(struct repairer *repairer, const struct config *config,
                               const struct package_definition *framework)
{
    FOR_EACH (loaded, config->packages)
        if (!(*loaded)->marks && entity_is_live(&(*loaded)->entities.at[0]) &&
            mentions(framework, (*loaded)->name) &&
            always_comes_with(repairer, framework->version->package->name, (*loaded)->name))
            return (*loaded)->name;
    return NULL;
}

static struct framework *note_framework(struct repairer *repairer, struct frameworks *frameworks,
                                        const struct config *config, const char *name)
{
    FOR_EACH (known, *frameworks)
        if (text_equal(known->version->package->name, name))
            return known;
    const struct package *package = repository_package(config->catalog->repository, name);
    const struct package_definition *definition =
        package && !package->record->hardware
            ? catalog_read(config->catalog, package_find_version(package, NULL))
            : NULL;
    if (!definition)
        return NULL;
    vector_push(repairer->arena, frameworks,
                (struct framework){.version = definition->version,
                                   .client = find_client(repairer, config, definition)});
    return &frameworks->at[frameworks->count - 1];
}

/* The name of a driver's `active_if NAME`, if that is not loaded; or NULL. */
static const char *awaited_name(const struct live_rule *rule)
{
    const struct formula *formula = &rule->rule->formula;
    if (rule->rule->kind != RULE_ACTIVE_IF || formula->root->kind != OP_NAME ||
        rule->mentions[0].target)
        return NULL;
    return formula->mentions.at[0]->text;
}

struct frameworks repairer_missing_frameworks(struct repairer *repairer,
                                              const struct config *config)
{
    struct frameworks frameworks = {0};
    struct capture capture;
    capture_begin(&capture, repairer->arena, config->diagnostics);
    FOR_EACH (loaded, config->packages) {
        if (!((*loaded)->marks & MARK_HARDWARE))
            continue;
        FOR_EACH (rule, (*loaded)->entities.at[0].rules) {
            const char *name = awaited_name(rule);
            struct framework *framework =
                name ? note_framework(repairer, &frameworks, config, name) : NULL;
            if (framework && !words_contain(framework->drivers, (*loaded)->name))
                vector_push(repairer->arena, &framework->drivers, (*loaded)->name);
        }
    }
    capture_end(&capture);
    return frameworks;
}
