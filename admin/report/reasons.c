#include "admin/report/reasons.h"

#include <stdio.h>

#include "support/path.h"

enum { LABEL_WIDTH = 48 };

static void print_tree(FILE *out, const struct reason *reason, int depth)
{
    fprintf(out, "%*s%s", 2 * depth, "", reason->text);
    if (reason->same_as)
        fputs(" (see above)", out);
    else if (reason->place.file && reason->place.line)
        fprintf(out, "  [%s:%u]", reason->place.file, reason->place.line);
    else if (reason->place.file)
        fprintf(out, "  [%s]", reason->place.file);
    fputc('\n', out);
    FOR_EACH (cause, reason->because)
        print_tree(out, *cause, depth + 1);
}

void print_reasons(FILE *out, struct reasons reasons)
{
    FOR_EACH (reason, reasons) {
        fputs(reason == reasons.at ? "" : "\n", out);
        print_tree(out, *reason, 0);
    }
}

/* Graphviz wants UTF-8, reads entities such as &lt; and does not wrap lines. */
static void print_label_text(const char *bytes)
{
    json_t *valid = json_text(bytes);
    size_t width = 0;
    for (const char *at = json_string_value(valid); *at; at++, width++) {
        if (*at == ' ' && width + strcspn(at + 1, " ") >= LABEL_WIDTH) {
            fputs("\\n", stdout);
            width = 0;
        } else if (*at == '&') {
            fputs("&amp;", stdout);
        } else {
            fputs(*at == '"' || *at == '\\' ? "\\" : "", stdout);
            putchar(*at);
        }
    }
    json_decref(valid);
}

static const char *style_of(enum reason_kind kind)
{
    if (kind == REASON_CONFLICT)
        return ", style=filled, fillcolor=mistyrose";
    if (kind == REASON_ENTITY)
        return ", style=\"rounded,filled\", fillcolor=aliceblue";
    return kind == REASON_NOT_LOADED ? ", style=\"rounded,dashed\"" : "";
}

static void print_node(const struct reason *reason)
{
    if (reason->same_as)
        return;
    printf("    r%zu [label=\"", reason->number);
    print_label_text(reason->text);
    if (reason->place.file) {
        fputs("\\n", stdout);
        print_label_text(path_name(reason->place.file));
        if (reason->place.line)
            printf(":%u", reason->place.line);
    }
    printf("\"%s];\n", style_of(reason->kind));
    FOR_EACH (each, reason->because) {
        const struct reason *cause = (*each)->same_as ? (*each)->same_as : *each;
        printf("    r%zu -> r%zu;\n", reason->number, cause->number);
        print_node(*each);
    }
}

void print_reasons_as_dot(struct reasons reasons)
{
    puts("digraph why {\n    node [shape=box, fontname=Helvetica, fontsize=10];");
    FOR_EACH (reason, reasons)
        print_node(*reason);
    puts("}");
}

json_t *json_reasons(struct reasons reasons)
{
    json_t *array = json_array();
    FOR_EACH (each, reasons) {
        const struct reason *reason = *each;
        json_t *item = json_add_object(array);
        json_put_text(item, "kind", reason_kind_name(reason->kind));
        json_put_text(item, "text", reason->text);
        json_put_text(item, "name", reason->name);
        json_put_text(item, "value", reason->value);
        json_put_place(item, reason->place);
        json_put_bool(item, "repeated", reason->same_as != NULL);
        json_object_set_new(item, "because", json_reasons(reason->because));
    }
    return array;
}
