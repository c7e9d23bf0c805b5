#include "admin/ecosconfig/commands.h"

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

static void print_names(const char *kind, const char *name, struct words aliases)
{
    printf("%s %s (%s):\n aliases:", kind, name, aliases.at[0]);
    for (size_t i = 1; i < aliases.count; i++)
        printf(" %s", aliases.at[i]);
    putchar('\n');
}

static void list_packages(struct packages packages)
{
    if (packages.at)
        qsort(packages.at, packages.count, sizeof *packages.at, compare_packages);
    FOR_EACH (package, packages) {
        print_names("Package", (*package)->name, (*package)->record->aliases);
        fputs(" versions:", stdout);
        FOR_EACH (version, (*package)->versions)
            printf(" %s", (*version)->name);
        putchar('\n');
    }
}

static void list_targets(struct arena *arena, const struct repository *repository)
{
    size_t count = repository->targets.count;
    const struct target_record **targets =
        arena_copy_bytes(arena, repository->targets.at, count * sizeof *targets);
    qsort(targets, count, sizeof *targets, compare_targets);
    for (size_t i = 0; i < count; i++)
        print_names("Target", targets[i]->name, targets[i]->aliases);
}

static void list_templates(struct template_sets sets)
{
    FOR_EACH (set, sets) {
        printf("Template %s:\n versions:", (*set)->name);
        FOR_EACH (version, (*set)->versions)
            printf(" %s", version->name);
        putchar('\n');
    }
}

bool run_list(struct context *context, struct words arguments)
{
    (void)arguments;
    list_packages(repository_packages(context->repository));
    list_targets(&context->arena, context->repository);
    list_templates(repository_templates(context->repository));
    return true;
}
