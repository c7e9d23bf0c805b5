#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "admin/ecosadmin/context.h"
#include "admin/ecosadmin/query/dependents.h"

static _Noreturn void write_dependents(struct change *change, const char *package,
                                       const char *version, int output)
{
    dup2(open("/dev/null", O_WRONLY | O_CLOEXEC), STDERR_FILENO);
    struct catalog *catalog = catalog_new(inventory_repository(&change->inventory, change->context),
                                          change->context.host);
    struct dependents dependents = dependents_of(catalog, package, version);
    FOR_EACH (each, dependents)
        dprintf(output, "%s %s (%s)\n", each->package, each->version, each->reason);
    _exit(0);
}

/* A script that passes a limit ends its process, and its package must still be removable. */
static struct name_sample find_dependents(struct change *change, const char *package,
                                          const char *version)
{
    struct arena *arena = change->context.arena;
    struct name_sample found = {0};
    int ends[2];
    fflush(NULL);
    if (pipe2(ends, O_CLOEXEC) != 0)
        return found;
    pid_t child = fork();
    if (child == 0)
        write_dependents(change, package, version, ends[1]);
    close(ends[1]);
    struct buffer said = {0};
    (void)file_read_rest(ends[0], &said);
    close(ends[0]);
    int status;
    if (child < 0 || waitpid(child, &status, 0) < 0 || status != 0)
        report_warning(change->context.diagnostics, NOWHERE,
                       "cannot tell what needs %s; `ecosadmin check --deep` says why", package);
    struct words lines = words_split_at(arena, buffer_finish(&said, arena), '\n');
    for (size_t i = 0; i + 1 < lines.count; i++)
        name_sample_add(&found, arena, lines.at[i]);
    return found;
}

static void warn_of_dependents(struct change *change, const char *name_or_alias,
                               const char *version)
{
    struct diagnostics *diagnostics = change->context.diagnostics;
    const char *package = inventory_find(&change->inventory, name_or_alias, diagnostics)->name;
    if (change->loses_package)
        version = NULL;
    else if (!version)
        return; /* a later entry of the search path has it too */
    struct name_sample dependents = find_dependents(change, package, version);
    if (!dependents.total)
        return;
    report_warning(diagnostics, NOWHERE, "these packages need %s%s%s:", package, version ? " " : "",
                   version ? version : "");
    name_sample_hint(&dependents, diagnostics);
}

static bool run_remove(struct context *context, struct words operands)
{
    const char *version = flag_value(context->line, &version_flag);
    struct change change;
    bool is_ready =
        context_begin_change(context, &change) && change_remove(&change, operands.at[0], version);
    if (is_ready)
        warn_of_dependents(&change, operands.at[0], version);
    return context_end_change(context, &change, is_ready);
}

const struct command remove_command = {
    .name = "remove",
    .usage = "PACKAGE",
    .summary = "remove a package",
    .description = "Removes a package, given by name or alias, or with --version one version of\n"
                   "it. Targets lose the package but stay, unless --remove_targets is given.\n"
                   "`undo` brings it back.",
    .run = run_remove,
    .operands = {1, 1},
    .flags =
        FLAGS(&version_flag, &keep_targets_flag, &remove_targets_flag, &dry_run_flag, &json_flag),
    .is_original = true,
};
