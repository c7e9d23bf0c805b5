#include "cdl/lint/targets.h"

#include "cdl/config/conflict.h"
#include "cdl/infer/infer.h"
#include "cdl/policy/policy.h"
#include "cdl/savefile/savefile.h"
#include "support/capture.h"

static void report_conflicts(struct config *config, const struct target_record *target,
                             struct conflicts conflicts)
{
    report_error(config->diagnostics, target->place, "target %s is left with %zu conflict%s",
                 target->name, conflicts.count, plural_ending(conflicts.count));
    FOR_EACH (conflict, conflicts)
        report_hint(config->diagnostics, "%s:%u: %s: %s", conflict->place.file,
                    conflict->place.line, conflict->entity->name,
                    text_on_one_line(&config->arena, conflict->text));
}

static void report_failure(struct diagnostics *diagnostics, const struct target_record *target,
                           struct diagnostic_list causes)
{
    report_error(diagnostics, target->place, "target %s cannot be configured", target->name);
    FOR_EACH (cause, causes) {
        if (cause->severity == SEVERITY_ERROR && cause->place.line)
            report_hint(diagnostics, "%s:%u: %s", cause->place.file, cause->place.line,
                        cause->message);
        else if (cause->severity == SEVERITY_ERROR)
            report_hint(diagnostics, "%s", cause->message);
    }
}

/* Most warnings come from the template, and would be repeated for every target. */
static void report_new_warnings(struct catalog *catalog, struct table *seen,
                                struct diagnostic_list list)
{
    FOR_EACH (each, list)
        if (each->severity == SEVERITY_WARNING && !table_get(seen, each->message)) {
            table_add(&catalog->arena, seen, arena_copy(&catalog->arena, each->message));
            report_warning(catalog->diagnostics, each->place, "%s", each->message);
        }
}

static bool is_sound(struct catalog *catalog, const struct target_record *target,
                     const struct template_set *set, const struct site *site,
                     struct table *warnings)
{
    struct config *config = config_new(catalog);
    policy_attach(config, site);
    struct capture capture;
    capture_begin(&capture, &config->arena, catalog->diagnostics);
    bool is_configured = config_set_target(config, target) &&
                         savefile_apply_template(config, set, template_find_version(set, NULL)) &&
                         config_settle(config);
    struct conflicts conflicts = {0};
    if (is_configured) {
        infer_pass(config);
        conflicts = config_conflicts(config);
    }
    struct diagnostic_list said = capture_end(&capture);
    report_new_warnings(catalog, warnings, said);
    if (!is_configured)
        report_failure(catalog->diagnostics, target, said);
    else if (conflicts.count)
        report_conflicts(config, target, conflicts);
    config_free(config);
    return is_configured && !conflicts.count;
}

struct target_tally audit_targets(struct catalog *catalog, const char *template_name,
                                  const struct site *site)
{
    struct repository *repository = catalog->repository;
    const struct template_set *set = repository_template(repository, template_name);
    struct target_tally tally = {0};
    struct table warnings = {0};
    if (!set && repository->targets.count) {
        report_error(catalog->diagnostics, NOWHERE,
                     "the targets cannot be configured: there is no template %s", template_name);
        return tally;
    }
    FOR_EACH (target, repository->targets) {
        tally.configured++;
        if (!is_sound(catalog, *target, set, site, &warnings))
            vector_push(&catalog->arena, &tally.troubled, (*target)->name);
    }
    return tally;
}
