/* fetch and update. */
#include "admin/ecosconfig/project/project.h"

#include "cdl/workspace/project/update.h"

enum { SHORT_DIGEST = 12 };

static bool run_fetch(struct context *context, struct words operands)
{
    (void)operands;
    return context_read_project(context) && project_fetch(&context->workspace);
}

const struct command fetch_command = {
    .name = "fetch",
    .summary = "get a project's git repositories and required packages",
    .description = "It does so for every variant, and adds what is missing to ecos.lock.",
    .run = run_fetch,
    .flags = FLAGS(&locked_flag, &accept_license_flag),
    .needs = PREPARES_ITSELF | FETCHES,
};

static const char *describe_pin(struct arena *arena, const struct pin *pin)
{
    if (pin->kind == PIN_COMPILER)
        return pin->value;
    return arena_format(arena, "%s (%.*s)", pin->qualifier, SHORT_DIGEST, pin->value);
}

static void print_update(struct arena *arena, const struct update *update, bool has_variants)
{
    FOR_EACH (change, update->pins) {
        const struct pin *pin = change->either;
        if (change->before && change->after)
            printf("Updated %s: %s -> %s\n", pin->name, describe_pin(arena, change->before),
                   describe_pin(arena, pin));
        else
            printf("%s %s %s\n", change->after ? "Locked" : "Dropped", pin->name,
                   describe_pin(arena, pin));
    }
    const char *variant = NULL;
    FOR_EACH (change, update->values) {
        if (variant != change->variant)
            printf("Values that change%s%s:\n", has_variants ? " in " : "",
                   has_variants ? change->variant : "");
        variant = change->variant;
        printf("  %s: %s -> %s\n", change->name, change->before ? change->before : "absent",
               change->after ? change->after : "absent");
    }
    if (!update->pins.count)
        puts("Everything is as it was locked.");
    else if (!update->values.count && !update->uncompared.count)
        puts("No value changes.");
}

static json_t *json_pin(const struct pin *pin)
{
    if (!pin)
        return json_null();
    json_t *object = json_object();
    json_put_text(object, "version", pin->kind == PIN_COMPILER ? pin->value : pin->qualifier);
    json_put_text(object, "digest", pin->kind == PIN_COMPILER ? NULL : pin->value);
    return object;
}

static void put_update(json_t *json, const struct update *update)
{
    json_t *locked = json_put_array(json, "locked");
    FOR_EACH (change, update->pins) {
        const struct pin *pin = change->either;
        json_t *item = json_add_object(locked);
        json_put_text(item, "kind", pin_keyword(pin->kind));
        json_put_text(item, "name", pin->name);
        json_object_set_new(item, "before", json_pin(change->before));
        json_object_set_new(item, "after", json_pin(change->after));
    }
    json_t *values = json_put_array(json, "values");
    FOR_EACH (change, update->values) {
        json_t *item = json_add_object(values);
        json_put_text(item, "variant", change->variant);
        json_put_text(item, "name", change->name);
        json_put_text(item, "before", change->before);
        json_put_text(item, "after", change->after);
    }
}

static bool run_update(struct context *context, struct words packages)
{
    struct update update;
    context->request.fetches = true; /* with -n too, to see what there is */
    if (!context_read_project(context) || !project_update(&context->workspace, packages, &update))
        return false;
    if (context->json)
        put_update(context->json, &update);
    else
        print_update(&context->arena, &update, context->workspace.project->file.declares_variants);
    FOR_EACH (variant, update.uncompared)
        report_warning(&context->diagnostics, NOWHERE,
                       "more values of the variant %s may change: the old files are gone, and it "
                       "was not built here with them",
                       *variant);
    return true;
}

const struct command update_command = {
    .name = "update",
    .usage = "[PACKAGE...]",
    .summary = "accept newer or changed packages in a project's lock",
    .description =
        "It lists them, with each option whose effective value changes. With -n it only\n"
        "lists them.",
    .run = run_update,
    .operands = {0, ANY_NUMBER},
    .flags = FLAGS(&accept_license_flag),
    .needs = PREPARES_ITSELF | FETCHES,
};
