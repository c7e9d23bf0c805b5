#include "admin/ecosadmin/index/preview.h"

#include <stdlib.h>

#include "admin/report/comparison.h"
#include "cdl/diff/upgrade_effects.h"

/* Targets with the same report, which is printed once for them all. */
struct group {
    const char *report;
    struct words targets;
};

struct groups {
    VECTOR_OF(struct group);
};

/* The versions are listed already, so this leaves out the packages that only change theirs. */
static const char *report_of(struct arena *arena, const struct upgrade_effects *effects)
{
    if (effects->fault)
        return arena_format(arena, "can no longer be configured: %s\n", effects->fault);
    if (!effects->is_compared)
        return "cannot be configured now, so nothing is compared\n";
    struct comparison comparison = effects->comparison;
    comparison.packages = (__typeof__(comparison.packages)){0};
    FOR_EACH (package, effects->comparison.packages)
        if (!package->before || !package->after)
            vector_push(arena, &comparison.packages, *package);
    char *text = NULL;
    size_t length = 0;
    FILE *stream = must_have_memory(open_memstream(&text, &length));
    print_comparison(stream, &comparison, false, &effects->after->arena);
    fclose(stream);
    const char *report = length ? arena_copy(arena, text) : "no value or conflict changes\n";
    free(text);
    return report;
}

static void add_to_group(struct arena *arena, struct groups *groups, const char *report,
                         const char *target)
{
    size_t i = 0;
    while (i < groups->count && !text_equal(groups->at[i].report, report))
        i++;
    if (i == groups->count)
        vector_push(arena, groups, (struct group){.report = report});
    vector_push(arena, &groups->at[i].targets, target);
}

static void print_group(struct arena *arena, const struct group *group)
{
    printf("target%s %s:\n", plural_ending(group->targets.count),
           words_join(arena, group->targets, ", "));
    struct words lines = words_split_at(arena, group->report, '\n');
    FOR_EACH (line, lines)
        if (**line)
            printf("  %s\n", *line);
}

static void put_effects(json_t *object, const char *target, const struct upgrade_effects *effects)
{
    json_put_text(object, "name", target);
    json_put_bool(object, "compared", effects->is_compared);
    json_put_text(object, "fault", effects->fault);
    if (effects->is_compared)
        json_put_comparison(object, &effects->comparison);
}

bool preview_upgrade(struct context *context, struct repository *after, struct words packages,
                     const char *template_name)
{
    struct repository_context shared = context->repository_context;
    struct site site;
    if (!site_read(&site, shared.arena, shared.host, "."))
        return false;
    site_apply(&site, context->repository);
    site_apply(&site, after);
    struct upgrade upgrade = {catalog_new(context->repository, shared.host),
                              catalog_new(after, shared.host), packages, template_name,
                              .site = &site};
    json_t *array = context->json ? json_put_array(context->json, "targets") : NULL;
    struct groups groups = {0};
    FOR_EACH (target, context->repository->targets) {
        const char *name = (*target)->name;
        struct upgrade_effects effects = upgrade_effects_on(&upgrade, name);
        if (array)
            put_effects(json_add_object(array), name, &effects);
        else
            add_to_group(shared.arena, &groups, report_of(shared.arena, &effects), name);
        config_free(effects.after);
        config_free(effects.before);
    }
    FOR_EACH (group, groups)
        print_group(shared.arena, group);
    catalog_free(upgrade.after);
    catalog_free(upgrade.before);
    return true;
}
