#include "admin/ecosadmin/authoring/packing.h"
#include "repository/epk/pack_meta.h"

static const struct flag from_flag = {"from", "VERSION",
                                      .summary = "the version to take, instead of the newest"};
static const struct flag template_flag = {
    "template", "NAME", .summary = "include this template; may be repeated", .repeats = true};
static const struct flag license_flag = {
    "license", "FILE", .summary = "a licence that must be accepted before installing"};

static bool run_pack(struct context *context, struct words operands)
{
    struct pack_request request = {
        .packages = operands,
        .templates = flag_values(context->line, &template_flag, context->repository_context.arena),
        .version = flag_value(context->line, &version_flag),
        .from = flag_value(context->line, &from_flag),
        .license = flag_value(context->line, &license_flag),
    };
    struct pack_hosts hosts = {
        .versions = flag_values(context->line, &against_flag, context->repository_context.arena)};
    struct pack pack;
    if (!context_open_repository(context) ||
        !pack_gather(&pack, context->repository_context, &context->inventory, request) ||
        !packing_read_cdl(context, context->repository, &pack) ||
        !pack_check_meta(&pack, context->repository_context, context->repository) ||
        !pack_settle_meta(&pack, context->repository_context, context->repository, hosts) ||
        !packing_write(context, &pack))
        return false;
    packing_print_findings(context, &pack);
    FOR_EACH (package, pack.packages)
        printf("packing %s %s as %s\n", package->record->name, package->version, pack.version);
    return true;
}

const struct command pack_command = {
    .name = "pack",
    .usage = "PACKAGE... --version VERSION -o FILE.epk",
    .summary = "make a distribution",
    .description = "Packs one version of each package under the name VERSION, with their records\n"
                   "and every target that names one. The same input gives the same bytes.",
    .run = run_pack,
    .operands = {1, ANY_NUMBER},
    .flags = FLAGS(&version_flag, &output_flag, &from_flag, &template_flag, &license_flag,
                   &against_flag, &list_files_flag),
    .required = FLAGS(&version_flag, &output_flag),
};
