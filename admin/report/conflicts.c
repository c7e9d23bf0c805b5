#include "admin/report/conflicts.h"

#include <stdio.h>

/* Prints text and a newline. Its further lines are indented, unless they are empty. */
static void print_indented(const char *text, int indent)
{
    for (; *text; text++) {
        putchar(*text);
        if (text[0] == '\n' && text[1] && text[1] != '\n')
            printf("%*s", indent, "");
    }
    putchar('\n');
}

void print_inferred(struct entities inferred)
{
    FOR_EACH (entity, inferred) {
        const char *text = value_text(entity_value(*entity));
        printf("U %s, new inferred value ", (*entity)->name);
        print_indented(*text ? text : "\"\"", 4);
    }
}

void print_conflict(const struct conflict *conflict)
{
    printf("C %s, ", conflict->entity->name);
    print_indented(conflict->text, 2);
}

void print_suggestion(struct suggestion suggestion)
{
    if (suggestion.count)
        puts("  Possible solution:");
    FOR_EACH (change, suggestion) {
        enum flavor flavor = change->entity->definition->flavor;
        printf("    %s -> ", change->entity->name);
        if (flavor == FLAVOR_BOOLDATA)
            printf("%d ", change->setting.enabled);
        if (flavor == FLAVOR_BOOL)
            puts(change->setting.enabled ? "1 (enabled)" : "0 (disabled)");
        else
            print_indented(value_text(change->setting.data), 6);
    }
}
