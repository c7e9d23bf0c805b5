#include "admin/report/entity.h"

#include <stdio.h>

#include "cdl/query/repository_index.h"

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
static void print_field(FILE *out, const char *label, const char *text)
{
    if (text)
        fprintf(out, "  %-*s %s\n", LABEL_WIDTH, label, text);
}

static void print_list(FILE *out, const char *label, struct words items)
{
    FOR_EACH (item, items)
        print_field(out, item == items.at ? label : "", *item);
}

static void print_paragraph(FILE *out, struct words words)
{
    size_t width = 0;
    FOR_EACH (word, words) {
        if (!width || width + 1 + strlen(*word) > TEXT_WIDTH) {
            fputs("\n ", out);
            width = 0;
        }
        width += (size_t)fprintf(out, " %s", *word);
    }
    if (words.count)
        fputc('\n', out);
}

static void print_state(FILE *out, const struct profile *profile, struct arena *arena)
{
    const struct entity *entity = profile->entity;
    const struct definition *definition = profile->definition;
    print_field(out, "active:", entity->state.active ? "yes" : "no");
    print_field(out, "value:", describe_value(arena, entity_value(entity)));
    print_field(out, "source:", describe_source(entity));
    for (enum source source = SOURCE_DEFAULT; source < SOURCE_COUNT; source++)
        if (definition_is_settable(definition) && entity_has_setting(entity, source))
            print_field(
                out, arena_format(arena, "%s value:", source_name(source)),
                describe_setting(arena, definition->flavor, entity->state.settings[source]));
    if (profile->legal_values.count)
        print_field(out, "legal values:", describe_legal_values(arena, profile->legal_values));
    FOR_EACH (conflict, profile->conflicts)
        print_field(out, "conflict:", text_on_one_line(arena, conflict->text));
}

void print_profile(FILE *out, const struct profile *profile, struct arena *arena)
{
    const struct definition *definition = profile->definition;
    const struct package_version *version = definition->package->version;
    fprintf(out, "%s %s\n", kind_name(definition->kind), definition->name->text);
    if (definition->display)
        print_field(out, "display:", text_on_one_line(arena, definition->display));
    print_field(out, "package:",
                arena_format(arena, "%s %s%s", version->package->name, version->name,
                             profile->entity ? "" : " (not loaded)"));
    print_field(out, "defined at:",
                arena_format(arena, "%s:%u", definition->place.file, definition->place.line));
    if (definition->doc)
        print_field(out, "doc:",
                    profile->doc_path
                        ? profile->doc_path
                        : arena_format(arena, "%s (not in the package)", definition->doc));
    print_field(out, "parent:", profile->parent);
    print_field(out, "flavor:", flavor_name(definition->flavor));
    if (profile->entity)
        print_state(out, profile, arena);
    struct words properties = {0};
    FOR_EACH (property, profile->properties)
        vector_push(arena, &properties,
                    arena_format(arena, "%s %s", property->keyword, property->text));
    print_list(out, "CDL:", properties);
    print_list(out, "children:", profile->children);
    print_list(out, "implemented by:", profile->implementors);
    print_list(out, "used by:", profile->users);
    if (definition->description)
        print_paragraph(out, words_split(arena, definition->description));
}
