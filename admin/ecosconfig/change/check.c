#include "admin/ecosconfig/context.h"

#include "cdl/savefile/savefile.h"

static const struct flag strict_flag = {
    "strict", .summary = "write nothing, and fail on conflicts and stale inferred values"};

/* How the packages differ from those of the target and the template. */
struct departures {
    struct words added;
    struct words removed;
    VECTOR(const struct package_version *) outdated;
};

static struct words expected_packages(struct context *context)
{
    const struct config *config = context->config;
    struct words names = {0};
    const struct template_set *set =
        repository_template(context->workspace.repository, config->template_name);
    if (set)
        names = savefile_list_packages(context->workspace.host, set->versions.at[0].path,
                                       &context->arena);
    const struct target_record *target =
        repository_target(context->workspace.repository, config->target);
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
        if (version != package_find_version(version->package, NULL))
            vector_push(arena, &departures.outdated, version);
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

static void print_summary(const struct config *config, struct departures departures,
                          size_t conflict_count)
{
    printf("Target: %s\nTemplate: %s\n", config->target, config->template_name);
    print_section("Added:", departures.added);
    print_section("Removed:", departures.removed);
    if (departures.outdated.count)
        puts("Version(s):");
    FOR_EACH (version, departures.outdated)
        printf(" %s %s\n", (*version)->package->name, (*version)->name);
    if (conflict_count)
        printf("%zu conflict(s):\n", conflict_count);
    else
        puts("No conflicts");
}

static void put_summary(json_t *json, const struct config *config, struct departures departures)
{
    json_put_text(json, "target", config->target);
    json_put_text(json, "template", config->template_name);
    json_put_words(json, "added", departures.added);
    json_put_words(json, "removed", departures.removed);
    json_t *versions = json_put_array(json, "versions");
    FOR_EACH (version, departures.outdated) {
        json_t *item = json_add_object(versions);
        json_put_text(item, "name", (*version)->package->name);
        json_put_text(item, "version", (*version)->name);
    }
}

static bool run_check(struct context *context, struct words arguments)
{
    (void)arguments;
    bool is_strict = flag_is_set(context->line, &strict_flag);
    context->request.is_strict = is_strict;
    if (!context_prepare(context, CHANGES) || !context_apply_debug(context) ||
        (!is_strict && !context_save(context)))
        return false;
    struct departures departures = find_departures(context);
    struct conflicts conflicts = config_conflicts(context->config);
    if (context->json)
        put_summary(context->json, context->config, departures);
    else
        print_summary(context->config, departures, conflicts.count);
    context_print_conflicts(context, conflicts);
    if (is_strict && (!context_report_stale(context, NULL, SEVERITY_ERROR) || conflicts.count))
        return false;
    return !context->diagnostics.errors;
}

const struct command check_command = {
    .name = "check",
    .summary = "report the packages that differ, and the conflicts",
    .run = run_check,
    .flags = FLAGS(&strict_flag, &all_variants_flag),
    .needs = PREPARES_ITSELF,
    .is_original = true,
};
