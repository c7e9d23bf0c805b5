/* Hover, definitions, references and symbols. */
#include "admin/lsp/analysis.h"

#include <stdlib.h>

#include "admin/report/reasons.h"
#include "cdl/query/describe.h"
#include "cdl/query/repository_index.h"
#include "cdl/workspace/project/project_workspace.h"
#include "cdl/xref/xref.h"

enum { MOST_SYMBOLS = 500 };

static const char *name_at_cursor(const struct analysis *analysis)
{
    struct span name = name_at(analysis->text, analysis->cursor);
    return arena_copy_part(analysis->arena, name.at, name.length);
}

static struct definitions definitions_at_cursor(struct analysis *analysis)
{
    const char *name = name_at_cursor(analysis);
    return *name && analysis_load_somehow(analysis) ? analysis_definitions(analysis, name)
                                                    : (struct definitions){0};
}

static void describe(struct analysis *analysis, const struct definition *definition, FILE *out)
{
    struct arena *arena = analysis->arena;
    const char *name = definition->name->text;
    const struct entity *entity = config_find(analysis->config, name);
    fprintf(out, "%s: %s\n", name, definition->display ? definition->display : "");
    fprintf(out, "%s of %s, flavor %s\n", kind_name(definition->kind),
            definition_package(definition)->name, flavor_name(definition->flavor));
    if (definition->description)
        fprintf(out, "\n%s\n", text_on_one_line(arena, definition->description));
    struct legal_values legal =
        entity ? entity_legal_values(analysis->config, entity, arena) : (struct legal_values){0};
    if (legal.count)
        fprintf(out, "\nLegal values: %s\n", describe_legal_values(arena, legal));
    if (analysis->config->packages.count) {
        fputc('\n', out);
        print_reasons(out, explain_name(analysis->config, name, arena));
    }
}

/* Plain text, so that no editor takes a package's words for a link or an image. */
json_t *answer_hover(struct analysis *analysis)
{
    struct definitions definitions = definitions_at_cursor(analysis);
    if (!definitions.count)
        return json_null();
    char *text = NULL;
    size_t length = 0;
    FILE *out = must_have_memory(open_memstream(&text, &length));
    describe(analysis, definitions.at[0], out);
    fclose(out);
    json_t *hover =
        json_pack("{s{ss so}}", "contents", "kind", "plaintext", "value", json_text(text));
    free(text);
    return hover;
}

static void mark(struct analysis *analysis, struct lint_findings *marks, struct place place,
                 const char *word)
{
    vector_push(analysis->arena, marks, (struct lint_finding){.place = place, .word = word});
}

static json_t *locations(struct analysis *analysis, struct lint_findings marks)
{
    json_t *array = json_array();
    lint_findings_locate(marks, analysis->arena);
    FOR_EACH (each, marks)
        json_array_append_new(array, analysis_location(analysis, each));
    return array;
}

json_t *answer_definition(struct analysis *analysis)
{
    struct lint_findings marks = {0};
    struct definitions definitions = definitions_at_cursor(analysis);
    FOR_EACH (each, definitions)
        mark(analysis, &marks, (*each)->place, (*each)->name->text);
    const struct target_record *target =
        analysis->is_open && analysis->kind != DOCUMENT_OTHER
            ? repository_find_target(analysis->workspace.repository, name_at_cursor(analysis))
            : NULL;
    if (target)
        mark(analysis, &marks, target->place, target->name);
    return locations(analysis, marks);
}

/* Those of every package: in the document's version, or the loaded one, or else the newest. */
static struct definitions all_definitions(struct analysis *analysis)
{
    struct definitions all = {0};
    const struct package_definition *own = analysis_package(analysis);
    FOR_EACH (each, repository_index_of(analysis->workspace.catalog)->packages) {
        const struct package *package = (*each)->version->package;
        const struct loaded_package *loaded = config_find_package(analysis->config, package->name);
        const struct package_definition *chosen = own && own->version->package == package ? own
                                                  : loaded ? loaded->definition
                                                           : *each;
        FOR_EACH (entity, chosen->entities)
            vector_push(analysis->arena, &all, *entity);
    }
    return all;
}

json_t *answer_references(struct analysis *analysis)
{
    struct definitions definitions = definitions_at_cursor(analysis);
    if (!definitions.count)
        return json_array();
    const char *name = definitions.at[0]->name->text;
    struct lint_findings marks = {0};
    bool with_declaration = json_is_true(
        json_object_get(json_object_get(analysis->params, "context"), "includeDeclaration"));
    struct definitions all = all_definitions(analysis);
    FOR_EACH (entity, all) {
        if (with_declaration && (*entity)->name == definitions.at[0]->name)
            mark(analysis, &marks, (*entity)->place, name);
        FOR_EACH (rule, (*entity)->rules)
            if (formula_mentions(&rule->formula, name))
                mark(analysis, &marks, rule->place, name);
    }
    struct project_lines lines = workspace_lines(&analysis->workspace);
    FOR_EACH (line, lines)
        if (line_gives_value(line->kind) && words_contain(line_names(line), name))
            mark(analysis, &marks, line->place, name);
    struct using_files files = xref_uses(analysis->config, definitions.at[0], analysis->arena);
    FOR_EACH (file, files)
        FOR_EACH (line, file->lines)
            mark(analysis, &marks, (struct place){file->path, *line}, name);
    return locations(analysis, marks);
}

static json_t *symbols(struct analysis *analysis, struct definitions definitions)
{
    /* The protocol's numbers for a package, a namespace, a variable and an interface. */
    static const int kinds[] = {
        [KIND_PACKAGE] = 4, [KIND_COMPONENT] = 3, [KIND_OPTION] = 13, [KIND_INTERFACE] = 11};
    struct lint_findings marks = {0};
    FOR_EACH (each, definitions)
        mark(analysis, &marks, (*each)->place, (*each)->name->text);
    json_t *places = locations(analysis, marks), *array = json_array();
    for (size_t i = 0; i < definitions.count; i++) {
        const struct definition *entity = definitions.at[i];
        json_t *symbol = json_pack("{so si sO}", "name", json_text(entity->name->text), "kind",
                                   kinds[entity->kind], "location", json_array_get(places, i));
        if (entity->enclosing)
            json_put_text(symbol, "containerName", entity->enclosing->name->text);
        json_array_append_new(array, symbol);
    }
    return array;
}

json_t *answer_document_symbols(struct analysis *analysis)
{
    struct definitions found = {0};
    const struct package_definition *own =
        analysis->kind == DOCUMENT_CDL && analysis_load_somehow(analysis)
            ? analysis_package(analysis)
            : NULL;
    for (size_t i = 0; own && i < own->entities.count; i++)
        if (analysis_is_document(analysis, own->entities.at[i]->place.file))
            vector_push(analysis->arena, &found, own->entities.at[i]);
    return symbols(analysis, found);
}

json_t *answer_workspace_symbols(struct analysis *analysis)
{
    const char *query = json_get_text(analysis->params, "query");
    struct definitions found = {0};
    struct definitions all = analysis_load_somehow(analysis) ? all_definitions(analysis) : found;
    FOR_EACH (entity, all)
        if (found.count < MOST_SYMBOLS && strcasestr((*entity)->name->text, query))
            vector_push(analysis->arena, &found, *entity);
    return symbols(analysis, found);
}
