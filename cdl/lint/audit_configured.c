/* What shows only once a package is loaded, with a target and the default template around it. */
#include "cdl/lint/auditor.h"

#include "cdl/config/trial.h"
#include "cdl/lang/evaluate.h"
#include "cdl/query/describe.h"
#include "cdl/savefile/savefile.h"
#include "support/files.h"
#include "support/path.h"

enum { MOST_ASSUMPTIONS = 1000 }; /* ends a cycle of inactive defaults */

/* Evaluates a rule as it would be once the inactive options of its package were active. */
struct assumption {
    struct evaluator evaluator;
    const struct live_rule *rule;
    unsigned *count;
};

static struct assumption assume(const struct live_rule *rule, struct arena *arena, unsigned *count);

static const struct live_rule *default_rule(const struct entity *entity)
{
    return entity_rule(entity,
                       entity->definition->is_calculated ? RULE_CALCULATED : RULE_DEFAULT_VALUE);
}

static struct value assumed_default(const struct assumption *outer, const struct entity *entity,
                                    const char **error)
{
    const struct live_rule *rule = default_rule(entity);
    if (!rule)
        return integer_value(0);
    struct assumption inner = assume(rule, outer->evaluator.arena, outer->count);
    struct value value = evaluate(&inner.evaluator, rule->rule->formula.root);
    if (inner.evaluator.error)
        *error = inner.evaluator.error;
    return value;
}

static struct value ask(struct evaluator *evaluator, enum operator_kind question, size_t mention)
{
    struct assumption *assumption = (struct assumption *)evaluator;
    const struct entity *entity = assumption->rule->mentions[mention].target;
    if (!entity || question != OP_NAME || ++*assumption->count > MOST_ASSUMPTIONS)
        return evaluator_fail(evaluator, "it depends on the configuration");
    if (entity->state.active)
        return entity_value(entity);
    if (entity->package != assumption->rule->owner->package ||
        entity->definition->kind == KIND_INTERFACE || !flavor_has_data(entity->definition->flavor))
        return evaluator_fail(evaluator, "it depends on the configuration");
    return assumed_default(assumption, entity, &evaluator->error);
}

static struct value ask_by_name(struct evaluator *evaluator, const char *name)
{
    return evaluator_fail(evaluator, "it depends on %s", name);
}

static struct assumption assume(const struct live_rule *rule, struct arena *arena, unsigned *count)
{
    return (struct assumption){{ask, ask_by_name, arena, NULL}, rule, count};
}

static bool has_finding(const struct subject *subject, enum lint_kind kind, struct place place)
{
    FOR_EACH (finding, subject->findings)
        if (finding->kind == kind && finding->place.line == place.line &&
            text_equal(finding->place.file, place.file))
            return true;
    return false;
}

/* Then the default that it has while it is inactive is not the one that it would get. */
static bool default_follows_activity(const struct entity *entity, const struct live_rule *rule)
{
    for (const struct entity *above = entity; above && !above->state.active; above = above->parent)
        FOR_EACH (condition, above->definition->rules)
            FOR_EACH (name, condition->formula.mentions)
                if (condition->kind == RULE_ACTIVE_IF &&
                    formula_mentions(&rule->rule->formula, (*name)->text))
                    return true;
    return false;
}

/* A booldata option whose default is 0 is off, so its data does not count. */
static void check_default(struct auditor *auditor, const struct entity *entity)
{
    const struct definition *definition = entity->definition;
    const struct live_rule *legal = entity_rule(entity, RULE_LEGAL_VALUES);
    if (!legal || definition->kind == KIND_INTERFACE || !flavor_has_data(definition->flavor) ||
        has_finding(auditor->subject, LINT_EMPTY_RANGE, legal->rule->place))
        return;
    unsigned count = 0;
    struct assumption assumption = assume(legal, auditor->arena, &count);
    struct value value = assumed_default(&assumption, entity, &assumption.evaluator.error);
    if ((definition->flavor == FLAVOR_BOOLDATA && !value_is_true(value)) ||
        evaluate_list(&assumption.evaluator, &legal->rule->formula, value) ||
        assumption.evaluator.error)
        return;
    const struct live_rule *rule = default_rule(entity);
    if (default_follows_activity(entity, legal) || (rule && default_follows_activity(entity, rule)))
        return;
    const struct rule *blamed = (rule ? rule : legal)->rule;
    bool is_literal = rule && blamed->formula.root->kind == OP_CONSTANT;
    audit_add(auditor, LINT_ILLEGAL_DEFAULT, SEVERITY_ERROR, blamed->place,
              is_literal ? value_text(value) : rule_keyword(blamed->kind),
              "the default of %s is %s, which is not among its legal values: %s", entity->name,
              describe_value(auditor->arena, value),
              text_on_one_line(auditor->arena, legal->rule->text));
}

/* Returns the file of a value such as <pkgconf/mlt_board_ram.ldi> if no loaded package has it. */
static const char *missing_layout(struct arena *arena, const struct config *config,
                                  const struct entity *entity)
{
    const char *value = arena_copy(arena, value_text(entity_value(entity)));
    if (!text_starts_with(value, "<pkgconf/mlt") || !text_ends_with(value, ">"))
        return NULL;
    const char *file =
        path_join(arena, "include", arena_copy_part(arena, value + 1, strlen(value) - 2));
    FOR_EACH (package, config->packages)
        if (file_exists(path_join(arena, (*package)->version->path, file)))
            return NULL;
    return file;
}

/* What an entity's default depends on, however remotely. False if one of those is not loaded. */
static bool list_influences(struct arena *arena, const struct entity *entity, struct table *seen,
                            struct entities *influences)
{
    const struct live_rule *rule = default_rule(entity);
    bool is_complete = true;
    for (size_t i = 0; rule && i < rule->rule->formula.mentions.count; i++) {
        struct entity *other = rule->mentions[i].target;
        is_complete &= other != NULL;
        if (other && influences->count < MOST_ASSUMPTIONS && table_add(arena, seen, other->name)) {
            vector_push(arena, influences, other);
            is_complete &= list_influences(arena, other, seen, influences);
        }
    }
    return is_complete;
}

/* One finding names all the files that the entity can ask for in vain. */
static void report_layout(struct auditor *auditor, struct config *config,
                          const struct entity *entity, const char *choice, struct table *reported)
{
    const char *file = missing_layout(auditor->arena, config, entity);
    if (!file || !table_add(auditor->arena, reported, file))
        return;
    if (reported->count > 1) {
        audit_hint(auditor, "so is %s, for %s", file, choice);
        return;
    }
    audit_add(auditor, LINT_MISSING_LAYOUT, SEVERITY_ERROR, default_rule(entity)->rule->place, NULL,
              "the memory layout %s is missing", file);
    if (choice)
        audit_hint(auditor, "the build needs it with %s", choice);
}

/* A board may insist on one chip of a family, say. */
static bool is_ruled_out(const struct entity *chooser)
{
    FOR_EACH (mention, chooser->dependents)
        if ((*mention)->rule->verdict.kind == CONFLICT_UNSATISFIED &&
            !definition_is_settable((*mention)->rule->owner->definition))
            return true;
    return false;
}

/* Tries each legal value of what chooses the layout, such as the kind of startup. */
static void check_layouts(struct auditor *auditor, struct config *config,
                          const struct entity *entity)
{
    struct arena *arena = auditor->arena;
    struct table seen = {0}, reported = {0};
    struct entities influences = {0};
    if (!default_rule(entity) || !strstr(default_rule(entity)->rule->text, "<pkgconf/") ||
        (!list_influences(arena, entity, &seen, &influences) &&
         !(entity->package->marks & MARK_HARDWARE)))
        return;
    report_layout(auditor, config, entity, NULL, &reported);
    FOR_EACH (each, influences) {
        struct entity *chooser = *each;
        if (!definition_is_settable(chooser->definition) || !chooser->state.active)
            continue;
        struct legal_values values = entity_legal_values(config, chooser, arena);
        FOR_EACH (item, values) {
            struct trial trial;
            trial_begin(config, &trial);
            config_store(config, chooser, SOURCE_USER, (struct setting){true, item->first});
            if (config_settle(config) && !is_ruled_out(chooser))
                report_layout(auditor, config, entity,
                              arena_format(arena, "%s=%s", chooser->name, value_text(item->first)),
                              &reported);
            trial_discard(config, &trial);
        }
    }
}

static bool is_own_file(const struct subject *subject, const char *file)
{
    return file && words_contain(subject->package->files, file);
}

static bool add_surroundings(struct auditor *auditor, struct config *config)
{
    struct repository *repository = auditor->catalog->repository;
    const struct package *package = auditor->subject->version->package;
    struct target_list targets = audit_targets_of(auditor, package->name);
    const struct template_set *set = repository_template(repository, "default");
    if (!targets.count && repository->targets.count && !package->record->hardware)
        vector_push(auditor->arena, &targets, repository->targets.at[0]);
    return (!targets.count || config_set_target(config, targets.at[0])) &&
           (!set || savefile_apply_template(config, set, template_find_version(set, NULL)));
}

static bool load_subject(struct config *config, const struct package_version *version)
{
    struct loaded_package *loaded = config_find_package(config, version->package->name);
    if (loaded && loaded->version == version)
        return true;
    if (loaded)
        config_unload(config, loaded);
    return config_load(config, version) != NULL;
}

/* NULL on failure. The checks of names have found whatever keeps a package from loading. */
static struct config *configure(struct auditor *auditor, bool is_alone)
{
    struct config *config = config_new(auditor->catalog);
    if ((is_alone || add_surroundings(auditor, config)) &&
        load_subject(config, auditor->subject->version)) {
        struct capture capture;
        capture_begin(&capture, auditor->arena, config->diagnostics);
        bool is_settled = config_settle(config);
        struct diagnostic_list messages = capture_end(&capture);
        if (is_settled)
            return config;
        if (messages.count && is_own_file(auditor->subject, messages.at[0].place.file)) {
            audit_adopt(auditor, LINT_NEVER_SETTLES, messages);
            auditor->subject->is_configured = true;
        }
    }
    config_free(config);
    return NULL;
}

void audit_configured(struct auditor *auditor)
{
    struct subject *first = auditor->subject;
    struct config *config = configure(auditor, false);
    if (!config && !first->is_configured)
        config = configure(auditor, true);
    if (!config)
        return;
    FOR_EACH (subject, auditor->subjects) {
        const struct loaded_package *loaded =
            config_find_package(config, subject->version->package->name);
        if (subject->is_configured || !loaded || loaded->version != subject->version)
            continue;
        auditor->subject = subject;
        subject->is_configured = true;
        FOR_EACH (entity, loaded->entities) {
            check_default(auditor, entity);
            check_layouts(auditor, config, entity);
        }
    }
    config_free(config);
}
