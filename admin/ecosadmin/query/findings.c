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

static void print_lint_finding(FILE *stream, const struct lint_finding *finding, const char *label)
{
    fputs(finding->place.file ? finding->place.file : "ecosadmin", stream);
    if (finding->place.line)
        fprintf(stream, ":%u:%u", finding->place.line, finding->column);
    fprintf(stream, ": %s: %s [%s]\n", label, finding->message, lint_kind_name(finding->kind));
    FOR_EACH (hint, finding->hints)
        fprintf(stream, "  %s\n", *hint);
}

static void add_lint_finding(json_t *array, const struct lint_finding *finding, const char *label)
{
    json_t *item = json_add_object(array);
    json_put_text(item, "severity", label);
    json_put_text(item, "text", finding->message);
    json_put_place(item, finding->place);
    json_object_set_new(item, "column",
                        finding->column ? json_integer(finding->column) : json_null());
    json_put_text(item, "name", lint_kind_name(finding->kind));
    json_put_words(item, "hints", finding->hints);
}

bool show_lint_findings(struct lint_findings findings, json_t *array, FILE *stream)
{
    bool fine = true;
    FOR_EACH (finding, findings) {
        const char *label = finding->severity == SEVERITY_ERROR ? "error" : "warning";
        fine &= finding->severity != SEVERITY_ERROR;
        if (array)
            add_lint_finding(array, finding, label);
        else
            print_lint_finding(stream, finding, label);
    }
    return fine;
}
