/* Loading every package, and the checks on names. */
#include "cdl/lint/audit.h"

#include "cdl/query/repository_index.h"
#include "support/subtree.h"

struct target_list {
    VECTOR_OF(const struct target_record *);
};

struct auditor {
    struct catalog *catalog;
    struct arena arena;
    VECTOR(const struct package_definition *) packages;
    struct table defined; /* the names of every version, and of packages that are not installed */
    struct table targets; /* from a package to the targets that list it */
};

static const char *package_name(const struct definition *definition)
{
    return definition_package(definition)->name;
}

/* A package with errors yields no definitions. Its words keep others from being blamed for that. */
static enum walk guess_names(void *data, const struct subtree_entry *entry)
{
    struct auditor *auditor = data;
    struct buffer text = {0};
    if (text_ends_with(entry->name, ".cdl") && file_is_regular(entry->path) &&
        file_read(entry->path, &text)) {
        struct words words = words_split(&auditor->arena, buffer_text(&text));
        for (size_t i = 1; i < words.count; i++)
            if (text_starts_with(words.at[i - 1], "cdl_"))
                table_add(&auditor->arena, &auditor->defined, words.at[i]);
    }
    buffer_free(&text);
    return WALK_ON;
}

static void define(struct auditor *auditor, struct table *own, struct definitions definitions)
{
    FOR_EACH (each, definitions) {
        const char *name = (*each)->name->text;
        const struct definition *first = table_get(own, name);
        if (first)
            report_error(auditor->catalog->diagnostics, (*each)->place,
                         "%s is defined twice; it is also at %s:%u", name, first->place.file,
                         first->place.line);
        else
            table_put(&auditor->arena, own, name, *each);
        table_add(&auditor->arena, &auditor->defined, name);
    }
}

static void read_version(struct auditor *auditor, const struct package_version *version)
{
    const struct package_definition *package = catalog_read(auditor->catalog, version);
    if (!package) {
        (void)subtree_walk(version->path, guess_names, auditor);
        return;
    }
    struct table own = {0};
    define(auditor, &own, package->entities);
    define(auditor, &own, package->dialogs);
    vector_push(&auditor->arena, &auditor->packages, package);
}

/* CDL has no word for "under no parent". By convention it names one that nobody defines. */
static bool is_meant_to_be_undefined(const struct rule *rule, const char *name)
{
    return rule->kind == RULE_PARENT && text_ends_with(name, "_NONE");
}

static void check_references(struct auditor *auditor, const struct package_definition *package)
{
    struct table seen = {0};
    FOR_EACH (entity, package->entities)
        FOR_EACH (rule, (*entity)->rules)
            FOR_EACH (name, rule->formula.mentions)
                if (!table_get(&auditor->defined, (*name)->text) &&
                    !is_meant_to_be_undefined(rule, (*name)->text) &&
                    table_add(&auditor->arena, &seen, (*name)->text))
                    report_warning(auditor->catalog->diagnostics, rule->place,
                                   "`%s` of %s refers to %s, which nothing defines",
                                   rule_keyword(rule->kind), (*entity)->name->text, (*name)->text);
}

static void index_targets(struct auditor *auditor)
{
    FOR_EACH (target, auditor->catalog->repository->targets) {
        FOR_EACH (name, (*target)->packages) {
            struct target_list *list = table_get(&auditor->targets, *name);
            if (!list) {
                list = arena_new(&auditor->arena, struct target_list);
                table_put(&auditor->arena, &auditor->targets, *name, list);
            }
            vector_push(&auditor->arena, list, *target);
        }
    }
}

static const struct target_record *common_target(const struct auditor *auditor, const char *a,
                                                 const char *b)
{
    const struct target_list *list = table_get(&auditor->targets, a);
    for (size_t i = 0; list && i < list->count; i++)
        if (words_contain(list->at[i]->packages, b))
            return list->at[i];
    return NULL;
}

static bool is_hardware(const struct definition *definition)
{
    return definition_package(definition)->record->hardware;
}

static bool implement_same_interface(const struct definition *a, const struct definition *b)
{
    FOR_EACH (left, a->rules)
        FOR_EACH (right, b->rules)
            if (left->kind == RULE_IMPLEMENTS && right->kind == RULE_IMPLEMENTS &&
                left->formula.mentions.at[0] == right->formula.mentions.at[0])
                return true;
    return false;
}

/* Packages for different boards, or rivals such as two network stacks, share names on purpose. */
static bool are_alternatives(const struct definition *a, const struct definition *b)
{
    return (is_hardware(a) && is_hardware(b)) ||
           implement_same_interface(a->package->entities.at[0], b->package->entities.at[0]);
}

/* Returns whether the two clash. */
static bool check_clash(const struct auditor *auditor, const struct definition *own,
                        const struct definition *other)
{
    struct diagnostics *diagnostics = auditor->catalog->diagnostics;
    const struct target_record *target =
        common_target(auditor, package_name(own), package_name(other));
    if (!target && are_alternatives(own, other))
        return false;
    report(diagnostics, target ? SEVERITY_ERROR : SEVERITY_WARNING, own->place,
           "%s is defined twice; it is also at %s:%u", own->name->text, other->place.file,
           other->place.line);
    if (target)
        report_hint(diagnostics, "target %s lists both %s and %s", target->name,
                    package_name(other), package_name(own));
    else
        report_hint(diagnostics, "so %s and %s cannot be loaded together", package_name(other),
                    package_name(own));
    return true;
}

/* A clash is laid at the door of the software package, or else at that of the later one. */
static void check_clashes(struct auditor *auditor)
{
    const struct repository_index *index = repository_index_of(auditor->catalog);
    index_targets(auditor);
    FOR_EACH (own, index->definitions) {
        bool is_earlier = true;
        struct definitions others = repository_index_definers(index, (*own)->name->text);
        FOR_EACH (other, others) {
            is_earlier &= *other != *own;
            bool is_to_blame =
                is_hardware(*own) == is_hardware(*other) ? is_earlier : is_hardware(*other);
            if (is_to_blame && (*other)->package != (*own)->package &&
                check_clash(auditor, *own, *other))
                break;
        }
    }
}

void audit_packages(struct catalog *catalog)
{
    struct auditor auditor = {.catalog = catalog};
    FOR_EACH (layer, catalog->repository->layers)
        FOR_EACH (record, layer->database.packages)
            table_add(&auditor.arena, &auditor.defined, (*record)->name);
    struct packages packages = repository_packages(catalog->repository);
    FOR_EACH (package, packages)
        FOR_EACH (version, (*package)->versions)
            read_version(&auditor, *version);
    FOR_EACH (package, auditor.packages) {
        audit_files(catalog, *package);
        audit_meta(catalog, *package);
        check_references(&auditor, *package);
    }
    check_clashes(&auditor);
    arena_free(&auditor.arena);
}
