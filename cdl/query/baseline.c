#include "cdl/query/baseline.h"

#include "cdl/query/compare.h"
#include "cdl/savefile/savefile.h"
#include "support/capture.h"

struct baseline baseline_read(struct catalog *catalog, const char *target, const char *template)
{
    struct baseline baseline = {.config = config_new(catalog)};
    struct capture capture;
    capture_begin(&capture, &baseline.config->arena, catalog->diagnostics);
    baseline.target = repository_find_target(catalog->repository, target);
    if (baseline.target)
        config_set_target(baseline.config, baseline.target);
    const struct template_set *set = repository_template(catalog->repository, template);
    if (set) {
        baseline.template = template_find_version(set, NULL);
        savefile_apply_template(baseline.config, set, baseline.template);
    }
    capture_end(&capture);
    return baseline;
}

enum giver baseline_giver(const struct baseline *baseline, const char *name, enum source source,
                          struct setting setting, struct place *place)
{
    const struct entity *entity = config_find(baseline->config, name);
    if (!entity || !entity->origin.file || !entity_has_setting(entity, source) ||
        !settings_agree(entity->state.settings[source], setting))
        return GIVER_NONE;
    *place = entity->origin;
    bool in_database = baseline->target && text_equal(place->file, baseline->target->place.file);
    return in_database ? GIVER_TARGET : GIVER_TEMPLATE;
}
