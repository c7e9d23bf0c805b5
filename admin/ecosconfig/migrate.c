#include "admin/ecosconfig/commands.h"

#include <sys/stat.h>

#include "admin/report/conflicts.h"
#include "admin/report/conflicts_json.h"
#include "admin/report/migration.h"
#include "support/subtree.h"

/* PACKAGE, for its newest version, or PACKAGE=VERSION. */
static bool request_version(struct context *context, const char *word,
                            struct migration_request *request)
{
    size_t length = strcspn(word, "=");
    const struct package *package =
        context_find_package(context, arena_copy_part(&context->arena, word, length));
    const struct package_version *version =
        package ? context_find_version(context, package, word + length + (word[length] == '='))
                : NULL;
    if (version)
        vector_push(&context->arena, &request->versions, version);
    return version != NULL;
}

static bool make_request(struct context *context, struct words arguments,
                         struct migration_request *request)
{
    const struct options *options = &context->options;
    *request = (struct migration_request){.newest = options->newest, .infer = !options->no_resolve};
    FOR_EACH (argument, arguments)
        if (!request_version(context, *argument, request))
            return false;
    if (options->target)
        request->target = context_find_target(context, options->target);
    return !options->target || request->target;
}

static bool holds_other_content(const char *path, struct span content)
{
    return file_name_is_taken(path) && !file_has_content(path, content);
}

/* An earlier backup is never replaced: it may be the only copy of the first savefile. */
static const char *keep_backup(struct context *context)
{
    struct buffer content = {0};
    const char *path = arena_format(&context->arena, "%s.bak", context->savefile);
    bool kept = file_read(context->savefile, &content);
    for (unsigned number = 1; kept && holds_other_content(path, buffer_span(&content)); number++)
        path = arena_format(&context->arena, "%s.bak.%u", context->savefile, number);
    kept = (kept && file_replace(path, buffer_span(&content), PRECIOUS)) ||
           report_errno(&context->diagnostics, "write the backup", path);
    buffer_free(&content);
    /* Some file systems have no modes; the content matters more. */
    struct stat original;
    if (kept && stat(context->savefile, &original) == 0)
        (void)chmod(path, original.st_mode & 0777);
    return kept ? path : NULL;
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

bool run_migrate(struct context *context, struct words arguments)
{
    struct migration_request request;
    struct migration migration;
    context->config = context_new_config(context);
    if (!make_request(context, arguments, &request) ||
        !migrate(context->config, context->savefile, &request, &migration) ||
        !context_apply_debug(context))
        return false;
    const char *backup = NULL;
    if (!context->options.no_updates && !(backup = keep_backup(context)))
        return false;
    if (!context_save(context))
        return false;
    report_migration(context, &migration, backup);
    struct conflicts remaining = config_conflicts(context->config);
    context_print_conflicts(context, remaining);
    return context_tolerates(context, remaining);
}
