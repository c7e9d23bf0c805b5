#include "admin/ecosconfig/context.h"

#include <stdlib.h>

static int compare_packages(const void *a, const void *b)
{
    return strcmp((*(const struct package *const *)a)->name,
                  (*(const struct package *const *)b)->name);
}

static int compare_targets(const void *a, const void *b)
{
    return strcmp((*(const struct target_record *const *)a)->name,
                  (*(const struct target_record *const *)b)->name);
}

static void print_words(const char *label, struct words words)
{
    fputs(label, stdout);
    FOR_EACH (word, words)
        printf(" %s", *word);
    putchar('\n');
}

/* Where one kind of thing is listed: in an array, or as text if that is NULL. */
struct section {
    const char *kind;
    json_t *array;
};

/* Templates have no aliases, and targets no versions. */
static void list_item(struct section section, const char *name, struct words aliases,
                      struct words versions)
{
    const char *display = aliases.count ? aliases.at[0] : NULL;
    struct words others = display ? (struct words){aliases.at + 1, aliases.count - 1, 0} : aliases;
    if (section.array) {
        json_t *item = json_add_object(section.array);
        json_put_text(item, "name", name);
        if (display) {
            json_put_text(item, "display", display);
            json_object_set_new(item, "aliases", json_words(others));
        }
        if (versions.count)
            json_object_set_new(item, "versions", json_words(versions));
        return;
    }
    if (display) {
        printf("%s %s (%s):\n", section.kind, name, display);
        print_words(" aliases:", others);
    } else {
        printf("%s %s:\n", section.kind, name);
    }
    if (versions.count)
        print_words(" versions:", versions);
}

static struct section open_section(struct context *context, const char *kind, const char *field)
{
    return (struct section){kind, context->json ? json_put_array(context->json, field) : NULL};
}

static void list_packages(struct context *context)
{
    struct section section = open_section(context, "Package", "packages");
    struct packages packages = repository_packages(context->workspace.repository);
    if (packages.at)
        qsort(packages.at, packages.count, sizeof *packages.at, compare_packages);
    FOR_EACH (package, packages) {
        struct words versions = {0};
        FOR_EACH (version, (*package)->versions)
            vector_push(&context->arena, &versions, (*version)->name);
        list_item(section, (*package)->name, (*package)->record->aliases, versions);
    }
}

static void list_targets(struct context *context)
{
    struct section section = open_section(context, "Target", "targets");
    size_t count = context->workspace.repository->targets.count;
    const struct target_record **targets = arena_copy_bytes(
        &context->arena, context->workspace.repository->targets.at, count * sizeof *targets);
    qsort(targets, count, sizeof *targets, compare_targets);
    for (size_t i = 0; i < count; i++)
        list_item(section, targets[i]->name, targets[i]->aliases, (struct words){0});
}

static void list_templates(struct context *context)
{
    struct section section = open_section(context, "Template", "templates");
    struct template_sets sets = repository_templates(context->workspace.repository);
    FOR_EACH (set, sets) {
        struct words versions = {0};
        FOR_EACH (version, (*set)->versions)
            vector_push(&context->arena, &versions, version->name);
        list_item(section, (*set)->name, (struct words){0}, versions);
    }
}

static bool run_list(struct context *context, struct words arguments)
{
    (void)arguments;
    list_packages(context);
    list_targets(context);
    list_templates(context);
    return true;
}

const struct command list_command = {
    .name = "list",
    .summary = "list the repository's packages, targets and templates",
    .run = run_list,
    .is_original = true,
};
