/*
 * The texts that values hold. Each is kept once, so that a configuration does not grow when values
 * come and go. Together they have a limit, since a few lines of CDL can make gigabytes of them.
 */
#include "cdl/config/engine.h"

enum {
    MOST_IN_VALUES = VALUES_LIMIT_MIB << 20,
    MOST_KEPT = 4 * MOST_IN_VALUES, /* with those that no value holds any more */
    WEIGHING_INTERVAL = MOST_IN_VALUES / 8
};

const char *keep_text(struct config *config, const char *text)
{
    struct engine *engine = config->engine;
    const char *kept = table_get(&engine->texts, text);
    if (!kept) {
        kept = arena_copy(&config->arena, text);
        table_put(&config->arena, &engine->texts, kept, kept);
        engine->text_bytes += strlen(kept);
    }
    return kept;
}

/* A text counts for each entity that has it, as it does in the savefile and the headers. */
static size_t add_up_values(const struct config *config)
{
    size_t bytes = 0;
    FOR_EACH (package, config->packages)
        FOR_EACH (entity, (*package)->entities) {
            bytes += strlen(value_text(entity->state.settings[SOURCE_DEFAULT].data));
            FOR_EACH (rule, entity->rules)
                bytes += rule->verdict.error ? strlen(rule->verdict.error) : 0;
        }
    return bytes;
}

void weigh_text(struct config *config, const struct live_rule *rule, const char *text)
{
    struct engine *engine = config->engine;
    engine->unweighed_bytes += strlen(text);
    if (engine->unweighed_bytes < WEIGHING_INTERVAL)
        return;
    engine->unweighed_bytes = 0;
    if (engine->text_bytes > MOST_KEPT || add_up_values(config) > MOST_IN_VALUES)
        engine->overflow = rule;
}
