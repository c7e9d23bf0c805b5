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
    const char *filter;
    size_t count; /* of those listed so far */
};

static bool matches(const char *filter, const char *name, struct words aliases)
{
    FOR_EACH (alias, aliases)
        if (strcasestr(*alias, filter))
            return true;
    return strcasestr(name, filter) != NULL;
}

/* Templates have no aliases, and targets no versions. */
static void list_item(struct section *section, const char *name, struct words aliases,
                      struct words versions)
{
    if (!matches(section->filter, name, aliases))
        return;
    section->count++;
    const char *display = aliases.count ? aliases.at[0] : NULL;
    struct words others = display ? (struct words){aliases.at + 1, aliases.count - 1, 0} : aliases;
    if (section->array) {
        json_t *item = json_add_object(section->array);
        json_put_text(item, "name", name);
        if (display) {
            json_put_text(item, "display", display);
            json_put_words(item, "aliases", others);
        }
        if (versions.count)
            json_put_words(item, "versions", versions);
        return;
    }
    if (display) {
        printf("%s %s (%s):\n", section->kind, name, display);
        print_words(" aliases:", others);
    } else {
        printf("%s %s:\n", section->kind, name);
    }
    if (versions.count)
        print_words(" versions:", versions);
}

static void list_packages(struct context *context, struct section *section)
{
    struct packages packages = repository_packages(context->workspace.repository);
    vector_sort(&packages, compare_packages);
    FOR_EACH (package, packages) {
        struct words versions = {0};
        FOR_EACH (version, (*package)->versions)
            vector_push(&context->arena, &versions, (*version)->name);
        list_item(section, (*package)->name, (*package)->record->aliases, versions);
    }
}

static void list_targets(struct context *context, struct section *section)
{
    size_t count = context->workspace.repository->targets.count;
    const struct target_record **targets = arena_copy_bytes(
        &context->arena, context->workspace.repository->targets.at, count * sizeof *targets);
    qsort(targets, count, sizeof *targets, compare_targets);
    for (size_t i = 0; i < count; i++)
        list_item(section, targets[i]->name, targets[i]->aliases, (struct words){0});
}

static void list_templates(struct context *context, struct section *section)
{
    struct template_sets sets = repository_templates(context->workspace.repository);
    FOR_EACH (set, sets) {
        struct words versions = {0};
        FOR_EACH (version, (*set)->versions)
            vector_push(&context->arena, &versions, version->name);
        list_item(section, (*set)->name, (struct words){0}, versions);
    }
}

static const struct kind {
    const char *plural;
    const char *label;
    void (*list)(struct context *context, struct section *section);
} kinds[] = {
    {"packages", "Package", list_packages},
    {"targets", "Target", list_targets},
    {"templates", "Template", list_templates},
};

static const struct kind *find_kind(const char *word)
{
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        if (text_equal(word, kinds[i].plural))
            return &kinds[i];
    return NULL;
}

static bool run_list(struct context *context, struct words arguments)
{
    const struct kind *only = arguments.count ? find_kind(arguments.at[0]) : NULL;
    size_t texts = arguments.count - (only != NULL);
    const char *filter = texts ? arguments.at[arguments.count - 1] : "";
    if (*filter == '-' && !context->line->has_dashes)
        return report_error(&context->diagnostics, NOWHERE, "unknown option `%s`", filter);
    if (texts > 1)
        return report_error(&context->diagnostics, NOWHERE,
                            "`list` knows packages, targets and templates, but not `%s`",
                            arguments.at[0]);
    size_t listed = 0;
    for (const struct kind *kind = kinds; kind < kinds + COUNT_OF(kinds); kind++) {
        if (only && kind != only)
            continue;
        json_t *array = context->json ? json_put_array(context->json, kind->plural) : NULL;
        struct section section = {kind->label, array, filter, 0};
        kind->list(context, &section);
        listed += section.count;
    }
    if (!listed && *filter)
        report_warning(&context->diagnostics, NOWHERE, "nothing matches `%s`", filter);
    return true;
}

const struct command list_command = {
    .name = "list",
    .usage = "[packages|targets|templates] [TEXT]",
    .summary = "list the repository's packages, targets and templates",
    .description =
        "Lists the repository's packages, targets and templates, or one of these kinds.\n"
        "With TEXT, it lists only those with that in a name or an alias, in any case.",
    .run = run_list,
    .operands = {0, 2},
    .is_original = true,
};
