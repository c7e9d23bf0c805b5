/* What can be told of defaults and legal values from their text alone. */
#include "cdl/lint/auditor.h"

#include "cdl/lang/evaluate.h"

enum { MOST_BEGINNINGS = 64 };

/* Stands for a part of a word that depends on a configuration. */
#define UNKNOWN_TEXT "\x01"

const struct rule *audit_default_rule(const struct definition *entity)
{
    return definition_rule(entity, entity->is_calculated ? RULE_CALCULATED : RULE_DEFAULT_VALUE);
}

static struct value refuse(struct evaluator *evaluator, enum operator_kind question, size_t mention)
{
    (void)question;
    (void)mention;
    return evaluator_fail(evaluator, "not constant");
}

static struct value refuse_name(struct evaluator *evaluator, const char *name)
{
    (void)name;
    return refuse(evaluator, OP_NAME, 0);
}

bool audit_constant(struct arena *arena, const struct expression *expression, struct value *value)
{
    struct evaluator evaluator = {.ask = refuse, .ask_by_name = refuse_name, .arena = arena};
    *value = evaluate(&evaluator, expression);
    return !evaluator.error;
}

/* Appends text to each unfinished word. Those that a blank ends go to `finished`. */
static struct words append_text(struct arena *arena, struct words beginnings, const char *text,
                                struct words *finished)
{
    struct words next = {0};
    FOR_EACH (beginning, beginnings) {
        const char *joined = text_concatenate(arena, *beginning, text);
        struct words words = words_split(arena, joined);
        bool is_open = words.count && !is_space(joined[strlen(joined) - 1]);
        words_add(arena, &next, is_open ? words.at[--words.count] : "");
        FOR_EACH (word, words)
            if (!strstr(*word, UNKNOWN_TEXT))
                words_add(arena, finished, *word);
    }
    return next;
}

static struct words append_expression(struct arena *arena, struct words beginnings,
                                      const struct expression *expression, struct words *finished)
{
    if (expression->kind == OP_CONSTANT)
        return append_text(arena, beginnings, value_text(expression->constant), finished);
    if (expression->kind != OP_CONCATENATE && expression->kind != OP_CHOICE)
        return append_text(arena, beginnings, UNKNOWN_TEXT, finished);
    struct words left = append_expression(arena, beginnings, expression->left, finished);
    if (expression->kind == OP_CONCATENATE)
        return append_expression(arena, left, expression->right, finished);
    struct words right = append_expression(arena, beginnings, expression->right, finished);
    FOR_EACH (beginning, right)
        if (left.count < MOST_BEGINNINGS)
            words_add(arena, &left, *beginning);
    return left;
}

struct words audit_possible_words(struct arena *arena, const struct expression *expression)
{
    struct words start = {0}, finished = {0};
    vector_push(arena, &start, "");
    append_text(arena, append_expression(arena, start, expression, &finished), " ", &finished);
    return finished;
}

/* A value that the default can have and a flag cannot hold, or NULL. */
static const char *find_data(struct arena *arena, const struct expression *expression)
{
    if (expression->kind == OP_CHOICE) {
        const char *left = find_data(arena, expression->left);
        return left ? left : find_data(arena, expression->right);
    }
    struct value value;
    int64_t number = 0;
    bool flag = false;
    if (!audit_constant(arena, expression, &value) ||
        (value_to_integer(value, &number) && (number == 0 || number == 1)))
        return NULL;
    const char *text = arena_copy(arena, value_text(value));
    return *text && !flag_from_text(span_of(text), &flag) ? text : NULL;
}

static void check_flavor(struct auditor *auditor, const struct definition *entity)
{
    const struct rule *rule = audit_default_rule(entity);
    const char *data = rule && !flavor_has_data(entity->flavor)
                           ? find_data(auditor->arena, rule->formula.root)
                           : NULL;
    if (!data)
        return;
    audit_add(auditor, LINT_MISSING_FLAVOR, SEVERITY_ERROR, rule->place, data,
              "%s has the flavor %s, so its value is 1 and not %s", entity->name->text,
              flavor_name(entity->flavor), text_on_one_line(auditor->arena, data));
    audit_hint(auditor, "give it `flavor data`");
}

static bool constant_number(struct arena *arena, const struct expression *expression,
                            double *number)
{
    struct value value;
    return audit_constant(arena, expression, &value) && value_to_double(value, number);
}

static void check_ranges(struct auditor *auditor, const struct definition *entity,
                         const struct rule *rule)
{
    struct arena *arena = auditor->arena;
    FOR_EACH (item, rule->formula.items) {
        double lowest = 0, highest = 0;
        if (!item->last || !constant_number(arena, item->first, &lowest) ||
            !constant_number(arena, item->last, &highest) || lowest <= highest)
            continue;
        const char *first = expression_text(arena, &rule->formula, item->first);
        const char *last = expression_text(arena, &rule->formula, item->last);
        const char *range = text_concatenate(arena, first, " to ", last);
        audit_add(auditor, LINT_EMPTY_RANGE, SEVERITY_ERROR, rule->place, range,
                  "the range %s in the `legal_values` of %s is empty", range, entity->name->text);
        audit_suggest(auditor, text_concatenate(arena, last, " to ", first));
    }
}

void audit_values(struct auditor *auditor)
{
    FOR_EACH (entity, auditor->subject->package->entities) {
        const struct rule *legal = definition_rule(*entity, RULE_LEGAL_VALUES);
        check_flavor(auditor, *entity);
        if (legal)
            check_ranges(auditor, *entity, legal);
    }
}
