#include "admin/ecosconfig/context.h"

#include "admin/report/conflicts.h"
#include "admin/report/conflicts_json.h"
#include "admin/report/migration.h"

static const struct flag target_flag = {"target", "TARGET", .summary = "the board to move to"};
static const struct flag newest_flag = {"newest",
                                        .summary = "move every package to its newest version"};

/* PACKAGE, for its newest version, or PACKAGE=VERSION. */
static bool request_version(struct context *context, const char *word,
                            struct migration_request *request)
{
    size_t length = strcspn(word, "=");
    const struct package *package = lookup_package(context->workspace.repository,
                                                   arena_copy_part(&context->arena, word, length));
    const struct package_version *version =
        package ? lookup_version(context->workspace.repository, package,
                                 word + length + (word[length] == '='))
                : NULL;
    if (version)
        vector_push(&context->arena, &request->versions, version);
    return version != NULL;
}

static bool make_request(struct context *context, struct words arguments,
                         struct migration_request *request)
{
    const char *target = flag_value(context->line, &target_flag);
    *request = (struct migration_request){.newest = flag_is_set(context->line, &newest_flag),
                                          .infer = !context->options.no_resolve};
    FOR_EACH (argument, arguments)
        if (!request_version(context, *argument, request))
            return false;
    if (target)
        request->target = lookup_target(context->workspace.repository, target);
    return !target || request->target;
}

static void report_migration(struct context *context, const struct migration *migration,
                             const char *backup)
{
    if (context->json) {
        json_put_migration(context->json, migration);
        json_put_text(context->json, "backup", backup);
        json_object_set_new(context->json, "inferred", json_inferred(migration->inferred));
        return;
    }
    print_migration(migration, context->options.verbosity == VERBOSITY_VERBOSE);
    if (backup)
        printf("The old savefile is kept as %s\n", backup);
    if (context->options.verbosity != VERBOSITY_QUIET)
        print_inferred(migration->inferred);
}

static bool run_migrate(struct context *context, struct words arguments)
{
    struct migration_request request;
    struct migration migration = {0};
    if (make_request(context, arguments, &request))
        context->config = workspace_load_migrated(&context->workspace, &request, &migration);
    if (!context->config || !context_apply_debug(context))
        return false;
    const char *backup = NULL;
    if (!context->options.no_updates && !(backup = workspace_back_up(&context->workspace)))
        return false;
    if (!context_save(context))
        return false;
    report_migration(context, &migration, backup);
    struct conflicts remaining = config_conflicts(context->config);
    context_print_conflicts(context, remaining);
    return context_tolerates(context, remaining);
}

const struct command migrate_command = {
    .name = "migrate",
    .usage = "[PACKAGE[=VERSION]]...",
    .summary = "carry the savefile to this repository, other versions or another board",
    .run = run_migrate,
    .operands = {0, ANY_NUMBER},
    .flags = FLAGS(&target_flag, &newest_flag),
    .needs = LOCKS,
};
