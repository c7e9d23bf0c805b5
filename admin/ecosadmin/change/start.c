/* init, create and register */
#include "admin/ecosadmin/context.h"
#include "support/files.h"
#include "support/installation.h"

static const struct flag empty_flag = {"empty", .summary = "put no packages in it"};

static const char *find_data(struct context *context, const char *name)
{
    return installed_data(context->repository_context.arena, name,
                          context->repository_context.diagnostics);
}

static bool run_init(struct context *context, struct words operands)
{
    const char *root = operands.at[0];
    const char *model = NULL;
    if (!flag_is_set(context->line, &empty_flag) && !(model = find_data(context, "starter")))
        return false;
    if (!directory_make(root))
        return report_errno(context->repository_context.diagnostics, "make the directory", root);
    struct change change;
    bool is_ready = change_begin_in(&change, context->repository_context, root,
                                    context_change_settings(context)) &&
                    change_init(&change, model);
    return context_end_change(context, &change, is_ready);
}

const struct command init_command = {
    .name = "init",
    .usage = "DIR",
    .summary = "make a repository",
    .description = "Makes DIR a copy of the starter repository, or an empty repository to put\n"
                   "first on a search path.",
    .run = run_init,
    .operands = {1, 1},
    .flags = FLAGS(&empty_flag),
};

static bool run_create(struct context *context, struct words operands)
{
    const char *skeleton = find_data(context, "package");
    const char *version = flag_value(context->line, &version_flag);
    if (!skeleton)
        return false;
    struct change change;
    bool is_ready = context_begin_change(context, &change) &&
                    change_create(&change, skeleton, operands.at[0], operands.at[1],
                                  version ? version : "current");
    return context_end_change(context, &change, is_ready);
}

const struct command create_command = {
    .name = "create",
    .usage = "NAME DIRECTORY",
    .summary = "start a new package",
    .description = "Starts the package NAME, such as CYGPKG_LAMP, in DIRECTORY of the repository,\n"
                   "with CDL, a header, a source, a test and a page of documentation. Its version\n"
                   "is `current`, unless --version names another.",
    .run = run_create,
    .operands = {2, 2},
    .flags = FLAGS(&version_flag, &dry_run_flag, &json_flag),
};

static bool run_register(struct context *context, struct words operands)
{
    if (!file_is_directory(operands.at[0]))
        return report_error(context->repository_context.diagnostics, NOWHERE,
                            "%s is not a directory", operands.at[0]);
    struct change change;
    bool is_ready = change_begin_in(&change, context->repository_context, operands.at[0],
                                    context_change_settings(context)) &&
                    change_register(&change);
    return context_end_change(context, &change, is_ready);
}

const struct command register_command = {
    .name = "register",
    .usage = "DIR",
    .summary = "make a directory of packages usable on the search path",
    .description = "Creates or updates DIR/ecos.db from DIR/pkgadd.db. No file is copied.",
    .run = run_register,
    .operands = {1, 1},
    .flags = FLAGS(&dry_run_flag, &json_flag),
};
