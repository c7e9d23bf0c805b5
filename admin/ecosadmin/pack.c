#include "admin/ecosadmin/commands.h"
#include "repository/epk/pack_meta.h"

bool run_pack(struct context *context, struct words operands)
{
    struct pack_request request = {
        .packages = operands,
        .templates = context->arguments.given[OPTION_TEMPLATE],
        .version = context_option(context, OPTION_VERSION),
        .from = context_option(context, OPTION_FROM),
        .license = context_option(context, OPTION_LICENSE),
    };
    struct pack_hosts hosts = {.versions = context->arguments.given[OPTION_AGAINST]};
    struct pack pack;
    if (!context_open_repository(context) ||
        !pack_gather(&pack, context->repository_context, &context->inventory, request) ||
        !pack_check_meta(&pack, context->repository_context, context->repository) ||
        !pack_settle_meta(&pack, context->repository_context, context->repository, hosts) ||
        !context_write_pack(context, &pack))
        return false;
    FOR_EACH (package, pack.packages)
        printf("packing %s %s as %s\n", package->record->name, package->version, pack.version);
    return true;
}
