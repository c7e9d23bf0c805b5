#include "admin/ecosadmin/commands.h"
#include "admin/ecosadmin/findings.h"

/* These lines are the original's, word for word. */
static void check_hardware(const struct inventory *inventory, struct workshop shop)
{
    struct table used = {0};
    FOR_EACH (layer, inventory->layers) {
        FOR_EACH (target, (*layer)->records.targets) {
            FOR_EACH (name, (*target)->packages) {
                const struct package_record *package = table_get(&inventory->packages, *name);
                table_add(shop.arena, &used, *name);
                if (!package)
                    report_warning(shop.diagnostics, NOWHERE,
                                   "target %s refers to non-existent package %s", (*target)->name,
                                   *name);
                else if (!package->hardware)
                    report_warning(shop.diagnostics, NOWHERE,
                                   "non-hardware package %s used in target %s", *name,
                                   (*target)->name);
            }
        }
    }
    FOR_EACH (layer, inventory->layers)
        FOR_EACH (package, (*layer)->records.packages)
            if ((*package)->hardware && table_add(shop.arena, &used, (*package)->name))
                report_warning(shop.diagnostics, NOWHERE,
                               "hardware package %s not used by any target", (*package)->name);
}

static void check_paths(const struct inventory *inventory, struct workshop shop)
{
    FOR_EACH (layer, inventory->layers) {
        FOR_EACH (package, (*layer)->records.packages) {
            const char *fault = (*package)->faulty ? NULL : record_path_fault(shop.arena, *package);
            if (fault)
                report_warning(shop.diagnostics, (*package)->place,
                               "ecosadmin will not touch the files of %s: %s", (*package)->name,
                               fault);
        }
    }
}

bool run_check(struct context *context, struct words operands)
{
    (void)operands;
    struct workshop shop = context->shop;
    struct inventory inventory;
    if (!context_read_inventory(context, &inventory))
        return false;

    struct capture capture;
    capture_begin(&capture, shop.arena, shop.diagnostics);
    report_database_faults(&inventory, false, shop.diagnostics);
    check_paths(&inventory, shop);
    report_absent_packages(&inventory, shop.diagnostics);
    check_hardware(&inventory, shop);
    struct diagnostic_list findings = capture_end(&capture);

    if (context_option(context, OPTION_JSON)) {
        json_t *document = json_object();
        findings_put_json(document, findings);
        json_print(document);
    } else {
        findings_print(findings);
    }
    return findings_count(findings, SEVERITY_ERROR) == 0;
}
