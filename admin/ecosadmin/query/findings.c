#include "admin/ecosadmin/query/findings.h"

#include "support/files.h"
#include "support/path.h"

bool report_database_faults(const struct inventory *inventory, bool is_strict,
                            struct diagnostics *diagnostics)
{
    unsigned errors_before = diagnostics->errors;
    FOR_EACH (layer, inventory->layers) {
        enum severity severity =
            is_strict || (*layer)->is_damaged ? SEVERITY_ERROR : SEVERITY_WARNING;
        capture_replay((*layer)->faults, diagnostics, severity);
        FOR_EACH (obsolete, (*layer)->records.templates)
            report(diagnostics, severity, (*obsolete)->place,
                   "template %s is an obsolete kind of record, which ecosconfig refuses",
                   (*obsolete)->name);
    }
    return diagnostics->errors == errors_before;
}

void report_absent_packages(const struct inventory *inventory, struct diagnostics *diagnostics)
{
    FOR_EACH (layer, inventory->layers) {
        FOR_EACH (each, (*layer)->records.packages) {
            const struct package_record *package = *each;
            if (!package->directory || inventory_versions(*layer, package).count)
                continue;
            const char *path = path_join((*layer)->arena, (*layer)->root, package->directory);
            if (file_is_directory(path))
                report_warning(diagnostics, NOWHERE, "package %s has no version directories",
                               package->name);
            else
                report_warning(diagnostics, NOWHERE, "package %s at %s missing", package->name,
                               path);
        }
    }
}
