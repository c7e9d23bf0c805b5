/* Names that nothing defines, that are defined twice, or that are not what their use needs. */
#include "cdl/lint/auditor.h"

#include "support/nearest.h"

static const char *name_of(const struct package_definition *package)
{
    return package->version->package->name;
}

const struct definition *audit_own(const struct package_definition *package, const char *name)
{
    FOR_EACH (entity, package->entities)
        if (text_equal((*entity)->name->text, name))
            return *entity;
    return NULL;
}

struct definitions audit_definers(struct auditor *auditor, const char *name)
{
    const struct definition *own = audit_own(auditor->subject->package, name);
    if (!own)
        return repository_index_definers(auditor->index, name);
    struct definitions definers = {0};
    vector_push(auditor->arena, &definers, own);
    return definers;
}

static void check_own_names(struct auditor *auditor, struct table *own, struct definitions list)
{
    FOR_EACH (each, list) {
        const char *name = (*each)->name->text;
        const struct definition *first = table_get(own, name);
        if (first)
            audit_add(auditor, LINT_CDL_ERROR, SEVERITY_ERROR, (*each)->place, name,
                      "%s is defined twice; it is also at %s:%u", name, first->place.file,
                      first->place.line);
        else
            table_put(auditor->arena, own, name, *each);
    }
}

/* CDL has no word for "under no parent". By convention it names one that nobody defines. */
static bool is_meant_to_be_undefined(const struct rule *rule, const char *name)
{
    return rule->kind == RULE_PARENT && text_ends_with(name, "_NONE");
}

/* `NAME ? NAME : 9600`, or `is_loaded(NAME) ? ...`, lets a package of anyone's set a default. */
static bool is_optional(const struct formula *formula, const struct expression *expression,
                        const struct name *name)
{
    if (!expression || expression->kind != OP_CHOICE)
        return false;
    const struct expression *test = expression->condition, *use = expression->left;
    if (test->kind >= OP_NAME && test->kind <= OP_IS_ENABLED && use->kind == OP_NAME &&
        formula->mentions.at[test->mention] == name && formula->mentions.at[use->mention] == name)
        return true;
    return is_optional(formula, use, name) || is_optional(formula, expression->right, name);
}

static const char *nearest_name(const struct auditor *auditor, const struct definition *user,
                                const char *name)
{
    struct nearest nearest = {.wanted = name};
    FOR_EACH (entity, auditor->subject->package->entities)
        if (*entity != user)
            nearest_offer(&nearest, (*entity)->name->text);
    FOR_EACH (entity, auditor->index->definitions)
        if ((*entity)->name != user->name)
            nearest_offer(&nearest, (*entity)->name->text);
    return nearest.best;
}

static void suggest_for_undefined(struct auditor *auditor, const struct definition *entity,
                                  const struct rule *rule, const char *name)
{
    bool flag = false;
    if (flag_from_text(span_of(name), &flag)) {
        audit_hint(auditor, "CDL has no such constant, so it reads as 0");
        audit_suggest(auditor, flag ? "1" : "0");
        return;
    }
    const char *near = nearest_name(auditor, entity, name);
    audit_suggest(auditor, near);
    /* In `default_value "ram"` the text is a name. An option's is in capitals, with a prefix. */
    if (!near && rule->kind != RULE_PARENT && rule->kind != RULE_IMPLEMENTS &&
        (!strchr(name, '_') || to_lower(*name) == *name))
        audit_hint(auditor,
                   "Tcl drops the quotes of a text unless braces are around them: { \"%s\" }",
                   name);
}

static void check_references(struct auditor *auditor, const struct definition *entity,
                             const struct rule *rule, struct table *seen)
{
    const struct package_version *version = auditor->subject->version;
    bool is_newest = version == package_find_version(version->package, NULL);
    FOR_EACH (mention, rule->formula.mentions) {
        const char *name = (*mention)->text;
        if (repository_index_definers(auditor->index, name).count ||
            audit_own(auditor->subject->package, name))
            continue;
        /* An old version may well use the name that another old version defines. */
        bool is_defined = table_get(&auditor->defined, name);
        const char *new_name =
            is_defined && !is_newest ? NULL : repository_index_new_name(auditor->index, name);
        bool is_fine = is_defined || is_meant_to_be_undefined(rule, name) ||
                       is_optional(&rule->formula, rule->formula.root, *mention);
        if ((is_fine && !new_name) || !table_add(auditor->arena, seen, name))
            continue;
        audit_add(auditor, LINT_UNDEFINED_NAME, SEVERITY_WARNING, rule->place, name,
                  "`%s` of %s refers to %s, which %s", rule_keyword(rule->kind), entity->name->text,
                  name, new_name ? "has been renamed" : "nothing defines");
        if (new_name)
            audit_suggest(auditor, new_name);
        else
            suggest_for_undefined(auditor, entity, rule, name);
    }
}

static void check_implements(struct auditor *auditor, const struct definition *entity,
                             const struct rule *rule)
{
    const char *name = rule->formula.mentions.at[0]->text;
    struct definitions definers = audit_definers(auditor, name);
    FOR_EACH (definer, definers)
        if ((*definer)->kind == KIND_INTERFACE)
            return;
    if (!definers.count)
        return;
    audit_add(auditor, LINT_NOT_AN_INTERFACE, SEVERITY_ERROR, rule->place, name,
              "%s implements the %s %s, which is not an interface", entity->name->text,
              kind_name(definers.at[0]->kind), name);
    audit_hint(auditor, "to ask for it, write `requires %s`", name);
}

const struct target_record *audit_common_target(const struct auditor *auditor,
                                                const struct package_definition *a,
                                                const struct package_definition *b)
{
    struct target_list targets = audit_targets_of(auditor, name_of(a));
    FOR_EACH (target, targets)
        if (words_contain((*target)->packages, name_of(b)))
            return *target;
    return NULL;
}

static bool is_hardware(const struct package_definition *package)
{
    return package->version->package->record->hardware;
}

bool audit_are_alternatives(const struct package_definition *a, const struct package_definition *b)
{
    FOR_EACH (left, a->entities.at[0]->rules)
        FOR_EACH (right, b->entities.at[0]->rules)
            if (left->kind == RULE_IMPLEMENTS && right->kind == RULE_IMPLEMENTS &&
                left->formula.mentions.at[0] == right->formula.mentions.at[0])
                return true;
    return is_hardware(a) && is_hardware(b);
}

/* Of two subjects, it is the software package, or else the later one. */
bool audit_is_to_blame(const struct auditor *auditor, const struct package_definition *other)
{
    const struct package_definition *own = auditor->subject->package;
    if (other->version->package == own->version->package)
        return false;
    if (!auditor->is_whole)
        return true;
    if (is_hardware(own) != is_hardware(other))
        return is_hardware(other);
    FOR_EACH (package, auditor->index->packages)
        if (*package == other || (*package)->version->package == own->version->package)
            return *package == other;
    return false;
}

static void check_clashes(struct auditor *auditor, const struct definition *own)
{
    const char *name = own->name->text;
    struct definitions others = repository_index_definers(auditor->index, name);
    FOR_EACH (each, others) {
        const struct package_definition *other = (*each)->package;
        const struct target_record *target =
            other == own->package ? NULL : audit_common_target(auditor, own->package, other);
        if ((!target && audit_are_alternatives(own->package, other)) ||
            !audit_is_to_blame(auditor, other))
            continue;
        audit_add(auditor, LINT_DEFINED_TWICE, target ? SEVERITY_ERROR : SEVERITY_WARNING,
                  own->place, name, "%s is defined twice; it is also at %s:%u", name,
                  (*each)->place.file, (*each)->place.line);
        if (target)
            audit_hint(auditor, "target %s lists both %s and %s", target->name, name_of(other),
                       name_of(own->package));
        else
            audit_hint(auditor, "so %s and %s cannot be loaded together", name_of(other),
                       name_of(own->package));
        return;
    }
}

static bool action_names(const struct action *action, const char *name)
{
    if (action->step)
        FOR_EACH (command, action->step->recipe)
            if (strstr(*command, name))
                return true;
    return false;
}

/* The option that the build does read may gather its value from this one. */
static bool is_used_for_a_value(const struct package_definition *package, const char *name)
{
    FOR_EACH (entity, package->entities) {
        const struct rule *rule = audit_default_rule(*entity);
        if (rule && formula_mentions(&rule->formula, name))
            return true;
        FOR_EACH (action, (*entity)->actions)
            if (action_names(action, name))
                return true;
    }
    return false;
}

/* An option that ends in _TESTS may as well hold a number. */
static bool lists_tests(struct auditor *auditor, const struct definition *entity)
{
    const struct rule *rule = audit_default_rule(entity);
    struct words words =
        rule ? audit_possible_words(auditor->arena, rule->formula.root) : (struct words){0};
    FOR_EACH (word, words)
        if (strchr(*word, '/') || audit_has_test(auditor, *word))
            return true;
    return false;
}

static void check_build_option(struct auditor *auditor, const struct definition *entity)
{
    static const char *const suffixes[] = {"_TESTS", "_CFLAGS_ADD", "_CFLAGS_REMOVE",
                                           "_LDFLAGS_ADD", "_LDFLAGS_REMOVE"};
    const char *name = entity->name->text;
    for (size_t i = 0; flavor_has_data(entity->flavor) && i < COUNT_OF(suffixes); i++) {
        if (entity->kind == KIND_PACKAGE || !text_ends_with(name, suffixes[i]))
            continue;
        const char *proper =
            text_concatenate(auditor->arena, name_of(entity->package), suffixes[i]);
        const char *stem = text_without_end(auditor->arena, name, suffixes[i]);
        if (repository_package(auditor->catalog->repository, stem) ||
            is_used_for_a_value(entity->package, name) || (i == 0 && !lists_tests(auditor, entity)))
            continue;
        audit_add(auditor, LINT_MISNAMED_OPTION, SEVERITY_WARNING, entity->place, name,
                  "the build ignores %s, which is not named after its package", name);
        if (audit_own(entity->package, proper))
            audit_hint(auditor, "move its value to %s", proper);
        else
            audit_suggest(auditor, proper);
    }
}

/* Most of eCos has the word in the record alone. That does no harm where a target loads it. */
static void check_hardware(struct auditor *auditor, const struct package_definition *package)
{
    if (package->hardware == is_hardware(package) ||
        (auditor->is_whole && !package->hardware &&
         audit_targets_of(auditor, name_of(package)).count))
        return;
    struct place record = package->version->package->record->place;
    audit_add(auditor, LINT_HARDWARE_MISMATCH, SEVERITY_WARNING, package->entities.at[0]->place,
              name_of(package), "%s has `hardware` in its %s, but not in its %s", name_of(package),
              package->hardware ? "CDL" : "record", package->hardware ? "record" : "CDL");
    audit_hint(auditor, "write it in both or in neither; the record is at %s:%u", record.file,
               record.line);
}

void audit_names(struct auditor *auditor)
{
    const struct package_definition *package = auditor->subject->package;
    struct table own = {0}, seen = {0};
    check_hardware(auditor, package);
    check_own_names(auditor, &own, package->entities);
    check_own_names(auditor, &own, package->dialogs);
    FOR_EACH (entity, package->entities) {
        check_clashes(auditor, *entity);
        check_build_option(auditor, *entity);
        FOR_EACH (rule, (*entity)->rules) {
            check_references(auditor, *entity, rule, &seen);
            if (rule->kind == RULE_IMPLEMENTS)
                check_implements(auditor, *entity, rule);
        }
    }
}
