/* Evaluating rules against the configuration. */
#include "cdl/config/engine.h"

#include "cdl/lang/evaluate.h"

struct query {
    struct evaluator evaluator; /* first, so that its address is the query's */
    struct config *config;
    const struct live_rule *rule;
    struct arena scratch; /* for the texts that evaluation makes on its way */
};

/* An inactive entity's value is not read: inference takes note of reads. */
static struct value read_value(struct config *config, struct entity *entity)
{
    if (entity->state.active)
        config_read(config, entity);
    return entity_value(entity);
}

static struct value ask(struct evaluator *evaluator, enum operator_kind question, size_t mention)
{
    const struct query *query = (struct query *)evaluator;
    struct entity *entity = query->rule->mentions[mention].target;
    if (!entity) {
        const struct name *name = query->rule->rule->formula.mentions.at[mention];
        if (!slot_of(query->config, name)->dialog)
            return integer_value(0);
        if (question == OP_IS_LOADED)
            return integer_value(1);
        return evaluator_fail(evaluator, "`%s' is a dialog or wizard, and has no value.",
                              name->text);
    }
    if (question == OP_NAME)
        return read_value(query->config, entity);
    if (question == OP_IS_LOADED || question == OP_IS_ACTIVE)
        return integer_value(question == OP_IS_LOADED || entity->state.active);
    const struct setting *setting = config_read(query->config, entity);
    if (question == OP_IS_ENABLED)
        return integer_value(setting->enabled);
    if (setting->data.type == VALUE_TEXT)
        return setting->data;
    return text_value(arena_copy(evaluator->arena, value_text(setting->data)));
}

static struct value ask_by_name(struct evaluator *evaluator, const char *name)
{
    const struct query *query = (struct query *)evaluator;
    struct entity *entity = config_find(query->config, name);
    if (!entity)
        return evaluator_fail(evaluator, "Attempt to refer to `%s', which is not loaded.", name);
    return read_value(query->config, entity);
}

static void start_query(struct query *query, struct config *config, const struct live_rule *rule)
{
    /* An evaluator that starts with an error does no work. */
    const char *error = config->engine->overflow ? "The values are over their limit." : NULL;
    *query = (struct query){{ask, ask_by_name, &query->scratch, error}, config, rule, {0}};
}

/* Only a text that this query has made needs a copy. */
static const char *keep_result(struct query *query, const char *text)
{
    weigh_text(query->config, query->rule, text);
    return query->scratch.total ? keep_text(query->config, text) : text;
}

static bool finish_query(struct query *query, const char **error)
{
    const char *cause = query->evaluator.error;
    if (error)
        *error = cause ? keep_result(query, cause) : NULL;
    arena_free(&query->scratch);
    return !cause;
}

bool config_evaluate(struct config *config, const struct live_rule *rule,
                     const struct expression *expression, struct value *result, const char **error)
{
    struct query query;
    start_query(&query, config, rule);
    struct value value = evaluate(&query.evaluator, expression);
    *result = query.evaluator.error ? integer_value(0) : value;
    if (result->type == VALUE_TEXT)
        result->text = keep_result(&query, result->text);
    return finish_query(&query, error);
}

bool config_evaluate_list(struct config *config, const struct live_rule *rule, struct value value,
                          bool *admitted, const char **error)
{
    struct query query;
    start_query(&query, config, rule);
    *admitted = evaluate_list(&query.evaluator, &rule->rule->formula, value);
    return finish_query(&query, error);
}

bool config_goal_holds(struct config *config, const struct live_rule *rule)
{
    struct value result;
    return config_evaluate(config, rule, rule->rule->formula.root, &result, NULL) &&
           value_meets_goal(result);
}
