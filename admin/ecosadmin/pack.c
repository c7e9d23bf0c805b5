#include "repository/pack.h"
#include "admin/ecosadmin/commands.h"

bool run_pack(struct context *context, struct words operands)
{
    const char *output = context_option(context, OPTION_OUTPUT);
    struct pack_request request = {
        .packages = operands,
        .templates = context->arguments.given[OPTION_TEMPLATE],
        .version = context_option(context, OPTION_VERSION),
        .from = context_option(context, OPTION_FROM),
        .license = context_option(context, OPTION_LICENSE),
    };
    struct inventory inventory;
    struct pack pack;
    if (!context_read_inventory(context, &inventory) ||
        !inventory_require_undamaged(&inventory, context->shop.diagnostics) ||
        !pack_gather(&pack, context->shop, &inventory, request))
        return false;
    if (!text_ends_with(output, ".epk"))
        report_warning(context->shop.diagnostics, IN_FILE(output), "the name does not end in .epk");
    if (!pack_write(&pack, output, terminal_progress(context->terminal), context->shop.diagnostics))
        return false;
    terminal_clear(context->terminal);
    FOR_EACH (package, pack.packages)
        printf("packing %s %s as %s\n", package->record->name, package->version, pack.version);
    return true;
}
