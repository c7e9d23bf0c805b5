#include "admin/ecosconfig/commands.h"

#include "cdl/savefile/savefile.h"

/* How the packages differ from those of the target and the template. */
struct departures {
    struct words added;
    struct words removed;
    struct words outdated;
};

static struct words expected_packages(struct context *context)
{
    const struct config *config = context->config;
    struct words names = {0};
    const struct template_set *set =
        repository_template(context->repository, config->template_name);
    if (set)
        names = savefile_list_packages(context->host, set->versions.at[0].path, &context->arena);
    const struct target_record *target = repository_target(context->repository, config->target);
    for (size_t i = 0; target && i < target->packages.count; i++)
        vector_push(&context->arena, &names, target->packages.at[i]);
    return names;
}

static struct departures find_departures(struct context *context)
{
    struct arena *arena = &context->arena;
    struct departures departures = {0};
    struct table expected = {0};
    struct words names = expected_packages(context);
    FOR_EACH (name, names)
        if (table_add(arena, &expected, *name) && !config_find_package(context->config, *name))
            vector_push(arena, &departures.removed, *name);
    FOR_EACH (package, context->config->packages) {
        const struct package_version *version = (*package)->version;
        if (!table_get(&expected, (*package)->name))
            vector_push(arena, &departures.added, (*package)->name);
        if (version != version->package->versions.at[0])
            vector_push(arena, &departures.outdated,
                        arena_format(arena, "%s %s", (*package)->name, version->name));
    }
    return departures;
}

static void print_section(const char *heading, struct words entries)
{
    if (entries.count)
        puts(heading);
    FOR_EACH (entry, entries)
        printf(" %s\n", *entry);
}

bool run_check(struct context *context, struct words arguments)
{
    (void)arguments;
    if (!context_apply_debug(context) || !context_save(context))
        return false;
    struct departures departures = find_departures(context);
    printf("Target: %s\nTemplate: %s\n", context->config->target, context->config->template_name);
    print_section("Added:", departures.added);
    print_section("Removed:", departures.removed);
    print_section("Version(s):", departures.outdated);
    struct conflicts conflicts = config_conflicts(context->config);
    if (conflicts.count)
        printf("%zu conflict(s):\n", conflicts.count);
    else
        puts("No conflicts");
    context_print_conflicts(context, conflicts);
    return !context->diagnostics.errors;
}
