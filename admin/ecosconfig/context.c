#include "admin/ecosconfig/commands.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/file.h>
#include <unistd.h>

#include "cdl/policy/policy.h"
#include "cdl/savefile/savefile.h"
#include "support/files.h"
#include "support/nearest.h"
#include "support/path.h"

bool context_open_repository(struct context *context)
{
    const char *path = repository_choose_path(&context->arena, context->options.srcdir);
    context->host = script_host_new(&context->diagnostics, context->options.trust_scripts);
    context->repository = repository_open(path, context->host, &context->diagnostics);
    if (!context->repository || !site_read(&context->site, &context->arena, context->host,
                                           path_directory(&context->arena, context->savefile)))
        return false;
    site_apply(&context->site, context->repository);
    if (context->options.verbosity == VERBOSITY_VERBOSE && context->options.command->is_original)
        repository_warn_of_oddities(context->repository);
    context->catalog = catalog_new(context->repository, context->host);
    return true;
}

void context_close(struct context *context)
{
    context_unlock(context);
    config_free(context->config);
    script_host_free(context->host);
    catalog_free(context->catalog);
    repository_free(context->repository);
    arena_free(&context->arena);
}

/*
 * The lock is on the directory, since the savefile is replaced by another file and may not exist
 * yet. Where the file system has no locks, the command goes on without one.
 */
void context_lock(struct context *context)
{
    if (context->options.no_updates || context->lock >= 0)
        return;
    char resolved[PATH_MAX];
    const char *path = realpath(context->savefile, resolved) ? resolved : context->savefile;
    context->lock = open(path_directory(&context->arena, path), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    while (context->lock >= 0 && flock(context->lock, LOCK_EX) != 0 && errno == EINTR)
        continue;
}

void context_unlock(struct context *context)
{
    if (context->lock >= 0)
        close(context->lock);
    context->lock = -1;
}

struct config *context_new_config(struct context *context)
{
    struct config *config = config_new(context->catalog);
    policy_attach(config, &context->site);
    return config;
}

/* The format allows an empty savefile, but one is nearly always left by a failed copy or save. */
static bool check_is_whole(struct context *context)
{
    bool is_fatal = context->options.strict;
    if (context->config->packages.count || *context->config->target)
        return !is_fatal || !context->config->is_cut_short ||
               report_error(&context->diagnostics, IN_FILE(context->savefile),
                            "--strict refuses a savefile that seems truncated");
    report(&context->diagnostics, is_fatal ? SEVERITY_ERROR : SEVERITY_WARNING,
           IN_FILE(context->savefile), "the savefile names no target and no package");
    report_hint(&context->diagnostics, "it is empty or truncated: restore it, or start again with "
                                       "`ecosconfig new TARGET`");
    return !is_fatal;
}

bool context_load(struct context *context)
{
    if (!file_exists(context->savefile)) {
        report_errno(&context->diagnostics, "read the savefile", context->savefile);
        return report_hint(&context->diagnostics,
                           "start one with `ecosconfig new TARGET`, or name one with --config");
    }
    config_free(context->config);
    context->config = context_new_config(context);
    if (savefile_read(context->config, context->savefile))
        return config_settle(context->config) && check_is_whole(context);
    if (context->config->has_misfits)
        report_hint(&context->diagnostics,
                    "`ecosconfig migrate` keeps all that still applies, and reports the rest");
    return false;
}

bool context_load_if_present(struct context *context)
{
    if (context->options.config || file_exists(context->savefile))
        return context_load(context);
    context->config = context_new_config(context);
    return true;
}

bool context_save(struct context *context)
{
    return context->options.no_updates ||
           savefile_write(context->config, SAVEFILE_FULL, context->savefile);
}

const struct package *context_find_package(struct context *context, const char *name)
{
    const struct package *package = repository_find_package(context->repository, name);
    if (package)
        return package;
    report_error(&context->diagnostics, NOWHERE, "unknown package %s", name);
    if (!repository_hint_near_package(context->repository, name))
        report_hint(&context->diagnostics, "`ecosconfig list` shows the packages");
    return NULL;
}

const struct package_version *context_find_version(struct context *context,
                                                   const struct package *package, const char *name)
{
    const struct package_version *found = package_find_version(package, name);
    if (found)
        return found;
    struct words installed = {0};
    FOR_EACH (version, package->versions)
        vector_push(&context->arena, &installed, (*version)->name);
    report_error(&context->diagnostics, NOWHERE, "version %s of %s is not installed", name,
                 package->name);
    report_hint(&context->diagnostics, "these are: %s",
                words_join(&context->arena, installed, " "));
    return NULL;
}

const struct target_record *context_find_target(struct context *context, const char *name)
{
    const struct target_record *target = repository_find_target(context->repository, name);
    if (target)
        return target;
    struct nearest nearest = {.wanted = name};
    FOR_EACH (known, context->repository->targets)
        nearest_offer(&nearest, (*known)->name);
    report_error(&context->diagnostics, NOWHERE, "unknown target %s", name);
    if (!nearest_hint(&nearest, &context->diagnostics))
        report_hint(&context->diagnostics, "`ecosconfig list` shows the targets");
    return NULL;
}
