#include "admin/report/entity.h"

#include <stdio.h>

#include "cdl/advice/survey.h"

enum { LABEL_WIDTH = 15, TEXT_WIDTH = 76 };

void print_hits(struct hits hits, struct arena *arena)
{
    FOR_EACH (hit, hits) {
        const struct definition *definition = hit->definition;
        if (hit->entity)
            printf("%s (%s)", hit->entity->name, describe_state(arena, hit->entity));
        else
            printf("%s (not loaded: add %s)", definition->name->text,
                   definition_package(definition)->name);
        if (definition->display && *definition->display)
            printf(": %s", text_on_one_line(arena, definition->display));
        putchar('\n');
    }
}

/* Prints nothing for NULL. */
static void print_field(const char *label, const char *text)
{
    if (text)
        printf("  %-*s %s\n", LABEL_WIDTH, label, text);
}

static void print_list(const char *label, struct words items)
{
    FOR_EACH (item, items)
        print_field(item == items.at ? label : "", *item);
}

static void print_paragraph(struct words words)
{
    size_t width = 0;
    FOR_EACH (word, words) {
        if (!width || width + 1 + strlen(*word) > TEXT_WIDTH) {
            fputs("\n ", stdout);
            width = 0;
        }
        width += (size_t)printf(" %s", *word);
    }
    if (words.count)
        putchar('\n');
}

static void print_state(const struct profile *profile, struct arena *arena)
{
    const struct entity *entity = profile->entity;
    const struct definition *definition = profile->definition;
    print_field("active:", entity->state.active ? "yes" : "no");
    print_field("value:", describe_value(arena, entity_value(entity)));
    print_field("source:", describe_source(entity));
    for (enum source source = SOURCE_DEFAULT; source < SOURCE_COUNT; source++)
        if (definition_is_settable(definition) && entity_has_setting(entity, source))
            print_field(
                arena_format(arena, "%s value:", source_name(source)),
                describe_setting(arena, definition->flavor, entity->state.settings[source]));
    if (profile->legal_values.count)
        print_field("legal values:", describe_legal_values(arena, profile->legal_values));
    FOR_EACH (conflict, profile->conflicts)
        print_field("conflict:", text_on_one_line(arena, conflict->text));
}

void print_profile(const struct profile *profile, struct arena *arena)
{
    const struct definition *definition = profile->definition;
    const struct package_version *version = definition->package->version;
    printf("%s %s\n", kind_name(definition->kind), definition->name->text);
    if (definition->display)
        print_field("display:", text_on_one_line(arena, definition->display));
    print_field("package:", arena_format(arena, "%s %s%s", version->package->name, version->name,
                                         profile->entity ? "" : " (not loaded)"));
    print_field("defined at:",
                arena_format(arena, "%s:%u", definition->place.file, definition->place.line));
    if (definition->doc)
        print_field("doc:", profile->doc_path
                                ? profile->doc_path
                                : arena_format(arena, "%s (not in the package)", definition->doc));
    print_field("parent:", profile->parent);
    print_field("flavor:", flavor_name(definition->flavor));
    if (profile->entity)
        print_state(profile, arena);
    struct words properties = {0};
    FOR_EACH (property, profile->properties)
        vector_push(arena, &properties,
                    arena_format(arena, "%s %s", property->keyword, property->text));
    print_list("CDL:", properties);
    print_list("children:", profile->children);
    print_list("implemented by:", profile->implementors);
    print_list("used by:", profile->users);
    if (definition->description)
        print_paragraph(words_split(arena, definition->description));
}
