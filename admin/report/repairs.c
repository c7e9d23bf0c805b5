#include "admin/report/repairs.h"

#include <stdio.h>

#include "admin/report/conflicts_json.h"
#include "cdl/query/repository_index.h"

static const struct {
    const char *name;
    const char *summary;
} severities[] = {
    [REPAIR_ADDS] = {"adds", "keeps all that you chose"},
    [REPAIR_CHANGES] = {"changes", "changes what you chose"},
    [REPAIR_REMOVES] = {"removes", "takes out a package of the template"},
    [REPAIR_REMOVES_USERS] = {"removes_chosen", "takes out a package that you or the target chose"},
};

const char *severity_summary(enum repair_severity severity)
{
    return severities[severity].summary;
}

static void print_names(FILE *out, const char *label, struct words names, struct arena *arena)
{
    if (names.count)
        fprintf(out, "  %s: %s\n", label, words_join(arena, names, " "));
}

void print_proposal(FILE *out, const struct proposal *proposal, struct arena *arena)
{
    if (!proposal->steps.count)
        fputs("  resolve\n      inference alone is enough\n", out);
    FOR_EACH (step, proposal->steps)
        fprintf(out, "  %s\n      %s\n", step_text(arena, step), step->reason);
    print_names(out, "Inference then switches off", proposal->switched_off, arena);
    print_names(out, "Your choices that lose their effect", proposal->lost, arena);
}

void print_repairs(const struct repairs *repairs, struct arena *arena)
{
    if (!repairs->needed)
        puts("Nothing to repair");
    size_t number = 0;
    FOR_EACH (proposal, repairs->proposals) {
        printf("\nProposal %zu %s:\n", ++number, severities[proposal->severity].summary);
        print_proposal(stdout, proposal, arena);
    }
    if (repairs->remarks.count)
        putchar('\n');
    FOR_EACH (remark, repairs->remarks)
        printf("Remark: %s\n", *remark);
    if (repair_default(repairs))
        printf("\n`ecosconfig repair --apply` takes %s.\n",
               number > 1 ? "the first, and `--apply N` another" : "it");
}

static void put_step(json_t *object, const struct step *step, struct arena *arena)
{
    static const char *const actions[] = {
        [STEP_LOAD] = "add",      [STEP_SWITCH_VERSION] = "version",
        [STEP_UNLOAD] = "remove", [STEP_SET] = "set",
        [STEP_UNSET] = "unset",   [STEP_DROP_INFERRED] = "drop_inferred",
    };
    json_put_text(object, "action", actions[step->kind]);
    json_put_text(object, "name", step->name);
    if (step->version)
        json_put_text(object, "version", step->version->name);
    if (step->kind == STEP_SET)
        json_put_setting(object, step->flavor, step->setting);
    json_put_text(object, "text", step_text(arena, step));
    json_put_text(object, "reason", step->reason);
}

void json_put_repairs(json_t *object, const struct repairs *repairs, struct arena *arena)
{
    json_put_bool(object, "needed", repairs->needed);
    json_t *proposals = json_put_array(object, "proposals");
    FOR_EACH (proposal, repairs->proposals) {
        json_t *item = json_add_object(proposals);
        json_put_text(item, "gravity", severities[proposal->severity].name);
        json_t *steps = json_put_array(item, "steps");
        FOR_EACH (step, proposal->steps)
            put_step(json_add_object(steps), step, arena);
        json_put_words(item, "switched_off", proposal->switched_off);
        json_put_words(item, "lost", proposal->lost);
    }
    json_put_words(object, "remarks", repairs->remarks);
    json_object_set_new(object, "applied", json_null());
}

json_t *json_stale_value(const struct stale_value *stale)
{
    json_t *object = json_object();
    json_put_text(object, "name", stale->entity->name);
    json_put_text(object, "value", value_text(entity_value(stale->entity)));
    json_put_text(object, "cause", stale->cause->name->text);
    json_put_text(object, "package", definition_package(stale->cause)->name);
    return object;
}
