#include "admin/ecosadmin/findings.h"

#include "admin/ecosadmin/terminal.h"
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

void findings_print(struct diagnostic_list findings)
{
    FOR_EACH (finding, findings)
        print_diagnostic(stdout, finding);
}

size_t findings_count(struct diagnostic_list findings, enum severity severity)
{
    size_t count = 0;
    FOR_EACH (finding, findings)
        count += finding->severity == severity;
    return count;
}

void findings_put_json(json_t *document, struct diagnostic_list findings)
{
    json_t *array = json_array();
    json_t *details = NULL;
    FOR_EACH (finding, findings) {
        if (finding->severity == SEVERITY_HINT)
            json_array_append_new(details, json_text(finding->message));
        if (finding->severity != SEVERITY_ERROR && finding->severity != SEVERITY_WARNING)
            continue;
        json_t *object = json_object();
        json_put_text(object, "severity",
                      finding->severity == SEVERITY_ERROR ? "error" : "warning");
        json_put_place(object, finding->place);
        json_put_text(object, "message", finding->message);
        json_object_set_new(object, "details", details = json_array());
        json_array_append_new(array, object);
    }
    json_object_set_new(document, "findings", array);
    json_object_set_new(document, "errors",
                        json_integer((json_int_t)findings_count(findings, SEVERITY_ERROR)));
    json_object_set_new(document, "warnings",
                        json_integer((json_int_t)findings_count(findings, SEVERITY_WARNING)));
}
