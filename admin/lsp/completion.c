/* Completion. The words before the cursor tell what can come next. */
#include "admin/lsp/analysis.h"

#include <strings.h>

#include "cdl/lang/reader.h"
#include "cdl/project/project.h"
#include "cdl/query/describe.h"
#include "cdl/query/repository_index.h"
#include "cdl/savefile/savefile.h"
#include "repository/meta/meta.h"
#include "support/path.h"
#include "support/process.h"

enum { MOST_ITEMS = 200 }; /* the editor asks again as the word grows */

/* The protocol's numbers. */
enum item_kind {
    ITEM_FUNCTION = 3,
    ITEM_OPTION = 6,
    ITEM_PACKAGE = 9,
    ITEM_VALUE = 12,
    ITEM_COMMAND = 14,
    ITEM_FILE = 17
};

struct completion {
    struct analysis *analysis;
    struct span typed;   /* the part of the word that is before the cursor */
    struct words before; /* the command's earlier words, without braces and quotes */
    struct table offered;
    json_t *items;
};

static void offer(struct completion *completion, enum item_kind kind, const char *label,
                  const char *detail)
{
    struct analysis *analysis = completion->analysis;
    if (completion->offered.count == MOST_ITEMS ||
        strncasecmp(label, completion->typed.at, completion->typed.length) != 0 ||
        !table_add(analysis->arena, &completion->offered, arena_copy(analysis->arena, label)))
        return;
    json_t *position = json_object_get(analysis->params, "position");
    json_t *range = range_json(line_start(analysis->text, analysis->cursor),
                               (size_t)json_integer_value(json_object_get(position, "line")),
                               completion->typed);
    json_array_append_new(completion->items,
                          json_pack("{so si so* s{so so}}", "label", json_text(label), "kind", kind,
                                    "detail", detail ? json_text(detail) : NULL, "textEdit",
                                    "range", range, "newText", json_text(label)));
}

static const struct script_language *language_of(const struct analysis *analysis)
{
    const struct script_language *languages[DOCUMENT_OTHER] = {
        [DOCUMENT_CDL] = &cdl_language,           [DOCUMENT_DATABASE] = database_language(),
        [DOCUMENT_META] = meta_language(),        [DOCUMENT_SITE] = site_language(),
        [DOCUMENT_PROJECT] = project_language(),  [DOCUMENT_SAVEFILE] = savefile_language(),
        [DOCUMENT_FRAGMENT] = savefile_language()};
    return languages[analysis->kind];
}

static void offer_commands(struct completion *completion)
{
    const struct script_language *language = language_of(completion->analysis);
    for (size_t i = 0; i < language->count; i++)
        offer(completion, ITEM_COMMAND, language->commands[i].name, NULL);
}

static void offer_definitions(struct completion *completion, struct definitions definitions,
                              bool only_interfaces)
{
    FOR_EACH (each, definitions)
        if (!only_interfaces || (*each)->kind == KIND_INTERFACE)
            offer(completion, (*each)->kind == KIND_PACKAGE ? ITEM_PACKAGE : ITEM_OPTION,
                  (*each)->name->text, (*each)->display);
}

/* A configuration's own files can give values only to what it has loaded. */
static void offer_entities(struct completion *completion, bool only_interfaces)
{
    struct analysis *analysis = completion->analysis;
    const struct package_definition *own = analysis_package(analysis);
    if (own)
        offer_definitions(completion, own->entities, only_interfaces);
    FOR_EACH (package, analysis->config->packages)
        offer_definitions(completion, (*package)->definition->entities, only_interfaces);
    bool only_loaded = analysis->config->packages.count &&
                       (analysis->kind == DOCUMENT_PROJECT || analysis->kind == DOCUMENT_SAVEFILE ||
                        analysis->kind == DOCUMENT_OTHER);
    if (!only_loaded && completion->offered.count < MOST_ITEMS)
        offer_definitions(completion, repository_index_of(analysis->workspace.catalog)->definitions,
                          only_interfaces);
}

/* What is typed may lead into a folder below this one of the package. */
static void offer_files(struct completion *completion, const char *folder)
{
    struct analysis *analysis = completion->analysis;
    struct arena *arena = analysis->arena;
    struct span *typed = &completion->typed;
    const char *start = typed->at;
    while (start > analysis->text && !strchr(" \t\r\n\"{", start[-1]))
        start--;
    const char *slash = memrchr(start, '/', (size_t)(analysis->cursor - start));
    const char *name = slash ? slash + 1 : start;
    *typed = (struct span){name, (size_t)(analysis->cursor - name)};
    folder = path_join(arena, folder, arena_copy_part(arena, start, (size_t)(name - start)));
    struct directory_entries entries = {0};
    if (analysis->version &&
        directory_list(arena, path_join(arena, analysis->version->path, folder), &entries))
        FOR_EACH (entry, entries)
            if (*entry->name != '.')
                offer(completion, ITEM_FILE, entry->name, NULL);
}

static void offer_functions(struct completion *completion)
{
    for (enum operator_kind kind = OP_NAME; kind < OP_CHOICE; kind++)
        if (is_name_character(*operator_spelling(kind)))
            offer(completion, ITEM_FUNCTION, operator_spelling(kind), NULL);
}

/* A word that is no command is part of an expression that began on an earlier line. */
static void offer_in_property(struct completion *completion, const char *property)
{
    script_handler *handler = on_formula;
    for (size_t i = 0; i < cdl_language.count; i++)
        if (text_equal(cdl_language.commands[i].name, property))
            handler = cdl_language.commands[i].handle;
    if (handler == on_compile || handler == on_include_files || handler == on_script)
        offer_files(completion, handler == on_compile  ? "src"
                                : handler == on_script ? "cdl"
                                                       : "include");
    if (handler == on_formula || handler == on_reference)
        offer_entities(completion, text_equal(property, "implements"));
    if (handler == on_formula)
        offer_functions(completion);
}

static void offer_packages(struct completion *completion, bool with_aliases)
{
    FOR_EACH (layer, completion->analysis->workspace.repository->layers) {
        FOR_EACH (each, layer->database.packages) {
            struct words aliases = (*each)->aliases;
            offer(completion, ITEM_PACKAGE, (*each)->name, aliases.count ? aliases.at[0] : NULL);
            for (size_t i = 1; with_aliases && i < aliases.count; i++)
                offer(completion, ITEM_PACKAGE, aliases.at[i], aliases.at[0]);
        }
    }
}

static void offer_legal_values(struct completion *completion, const char *name)
{
    struct analysis *analysis = completion->analysis;
    struct config *config = analysis->config;
    struct definitions definitions = analysis_definitions(analysis, name);
    if (!config_find(config, name) && definitions.count &&
        config_load(config, definitions.at[0]->package->version))
        config_settle(config);
    const struct entity *entity = config_find(config, name);
    struct legal_values values =
        entity ? entity_legal_values(config, entity, analysis->arena) : (struct legal_values){0};
    FOR_EACH (item, values) {
        const char *detail =
            describe_legal_values(analysis->arena, (struct legal_values){item, 1, 1});
        offer(completion, ITEM_VALUE, value_text(item->first), item->is_range ? detail : NULL);
        if (item->is_range)
            offer(completion, ITEM_VALUE, value_text(item->last), detail);
    }
}

static struct words words_between(struct arena *arena, const char *start, const char *end)
{
    char *text = arena_copy_part(arena, start, (size_t)(end - start));
    for (char *at = text; (at = strpbrk(at, "{}()\""));)
        *at = ' ';
    return words_split(arena, text);
}

/* The name after the last `cdl_option` or the like before the cursor, or "". */
static const char *enclosing_entity(const struct analysis *analysis)
{
    struct words words = words_between(analysis->arena, analysis->text, analysis->cursor);
    for (size_t i = words.count; i > 1; i--)
        if (text_starts_with(words.at[i - 2], "cdl_"))
            return words.at[i - 1];
    return "";
}

/* The option whose value is being typed, or NULL. */
static const char *find_subject(const struct completion *completion)
{
    struct words before = completion->before;
    const char *last = before.at[before.count - 1];
    if (before.count > 1 && words_contain(WORDS("==", "!="), last))
        return before.at[before.count - 2];
    if (before.count == 2 && words_contain(WORDS("option", "set_value"), before.at[0]))
        return last;
    return before.count <= 2 && text_ends_with(before.at[0], "_value") &&
                   !text_equal(before.at[0], "set_value")
               ? enclosing_entity(completion->analysis)
               : NULL;
}

static void offer_arguments(struct completion *completion, const char *command)
{
    struct repository *repository = completion->analysis->workspace.repository;
    const char *subject = find_subject(completion);
    if (subject) {
        offer_legal_values(completion, subject);
        if (completion->analysis->kind == DOCUMENT_CDL && !completion->offered.count)
            offer_entities(completion, false);
    } else if (text_equal(command, "flavor")) {
        for (enum flavor flavor = FLAVOR_NONE; flavor <= FLAVOR_BOOLDATA; flavor++)
            offer(completion, ITEM_VALUE, flavor_name(flavor), NULL);
    } else if (completion->analysis->kind == DOCUMENT_CDL) {
        offer_in_property(completion, command);
    } else if (text_equal(command, "ignore_finding")) {
        for (enum lint_kind kind = LINT_META_ERROR + 1; kind < LINT_KINDS; kind++)
            offer(completion, ITEM_VALUE, lint_kind_name(kind), NULL);
    } else if (words_contain(WORDS("target", "when_target", "hardware"), command)) {
        FOR_EACH (target, repository->targets)
            offer(completion, ITEM_VALUE, (*target)->name,
                  (*target)->aliases.count ? (*target)->aliases.at[0] : NULL);
    } else if (text_equal(command, "template")) {
        struct template_sets sets = repository_templates(repository);
        FOR_EACH (set, sets)
            offer(completion, ITEM_VALUE, (*set)->name, NULL);
    } else if (words_contain(WORDS("add", "remove", "version", "require", "amend", "patch",
                                   "prefer_version", "package", "packages", "depends"),
                             command)) {
        offer_packages(completion,
                       !words_contain(WORDS("package", "packages", "depends"), command));
    } else {
        offer_entities(completion, text_equal(command, "virtual"));
    }
}

/* A brace starts a command only after the head of a block: elsewhere it starts an argument. */
static const char *command_start(struct arena *arena, const char *start, const char *end)
{
    for (const char *at = start; at < end; at++) {
        struct words head = *at == '{' ? words_between(arena, start, at) : (struct words){0};
        if (*at == ';' || (head.count && (text_starts_with(head.at[0], "cdl_") ||
                                          words_contain(WORDS("variant", "when_target", "program",
                                                              "amend", "package", "target"),
                                                        head.at[0]))))
            start = at + 1;
    }
    return start;
}

/* In a comment, or in a description, which may have begun many lines earlier. */
static bool is_in_prose(const struct analysis *analysis)
{
    static const char keyword[] = "description";
    const char *line = line_start(analysis->text, analysis->cursor), *quote = analysis->cursor;
    if (line[strspn(line, " \t")] == '#')
        return true;
    while (quote > analysis->text &&
           (*--quote != '"' || (quote > analysis->text && quote[-1] == '\\')))
        continue;
    while (quote > analysis->text && (is_space(quote[-1]) || quote[-1] == '\\'))
        quote--;
    return (size_t)(quote - analysis->text) >= strlen(keyword) &&
           text_starts_with(quote - strlen(keyword), keyword);
}

json_t *answer_completion(struct analysis *analysis)
{
    const char *line = line_start(analysis->text, analysis->cursor), *start = analysis->cursor;
    bool is_c = analysis->kind == DOCUMENT_OTHER;
    if (!is_c && is_in_prose(analysis))
        return json_pack("{sb s[]}", "isIncomplete", false, "items");
    bool has_hyphens = !is_c && analysis->kind != DOCUMENT_CDL;
    while (start > line && (is_name_character(start[-1]) || (has_hyphens && start[-1] == '-')))
        start--;
    struct completion completion = {
        .analysis = analysis,
        .typed = {start, (size_t)(analysis->cursor - start)},
        .before =
            words_between(analysis->arena, command_start(analysis->arena, line, start), start),
        .items = json_array()};
    if (!is_c && !completion.before.count)
        offer_commands(&completion);
    /* A line that starts with no command goes on with an expression or a list. */
    if (!completion.offered.count && analysis_load_somehow(analysis)) {
        if (completion.before.count && !is_c)
            offer_arguments(&completion, completion.before.at[0]);
        else
            offer_entities(&completion, false);
    }
    return json_pack("{sb so}", "isIncomplete",
                     completion.offered.count == MOST_ITEMS || !completion.before.count, "items",
                     completion.items);
}
