#include "admin/ecosadmin/context.h"
#include "admin/ecosadmin/query/findings.h"
#include "admin/ecosadmin/query/sweep.h"
#include "admin/report/document.h"
#include "cdl/lint/audit.h"
#include "cdl/lint/targets.h"
#include "repository/diff/layer_faults.h"

static const struct flag deep_flag = {"deep", .summary = "also load and check every package's CDL"};
static const struct flag targets_flag = {
    "targets", .summary = "also configure every target with the default template"};
static const struct flag build_flag = {
    "build", .summary = "with --targets: instead, link a program for each target that matches"};

/* These lines are the original's, word for word. */
static void check_hardware(const struct inventory *inventory,
                           struct repository_context repository_context)
{
    struct table used = {0};
    FOR_EACH (layer, inventory->layers) {
        FOR_EACH (target, (*layer)->records.targets) {
            FOR_EACH (name, (*target)->packages) {
                const struct package_record *package = table_get(&inventory->packages, *name);
                table_add(repository_context.arena, &used, *name);
                if (!package)
                    report_warning(repository_context.diagnostics, NOWHERE,
                                   "target %s refers to non-existent package %s", (*target)->name,
                                   *name);
                else if (!package->hardware)
                    report_warning(repository_context.diagnostics, NOWHERE,
                                   "non-hardware package %s used in target %s", *name,
                                   (*target)->name);
            }
        }
    }
    FOR_EACH (layer, inventory->layers)
        FOR_EACH (package, (*layer)->records.packages)
            if ((*package)->hardware &&
                table_add(repository_context.arena, &used, (*package)->name))
                report_warning(repository_context.diagnostics, NOWHERE,
                               "hardware package %s not used by any target", (*package)->name);
}

static void check_paths(const struct inventory *inventory,
                        struct repository_context repository_context)
{
    FOR_EACH (layer, inventory->layers) {
        FOR_EACH (package, (*layer)->records.packages) {
            const char *fault =
                (*package)->faulty ? NULL : record_path_fault(repository_context.arena, *package);
            if (fault)
                report_warning(repository_context.diagnostics, (*package)->place,
                               "ecosadmin will not touch the files of %s: %s", (*package)->name,
                               fault);
        }
    }
}

static struct lint_findings check_deeply(const struct inventory *inventory, struct catalog *catalog,
                                         struct arena *arena)
{
    struct alias_index aliases = {0};
    FOR_EACH (layer, inventory->layers)
        alias_index_add(&aliases, *layer, catalog->diagnostics);
    return audit_repository(catalog, arena);
}

/* `ecosconfig new` would obey the ecos.site of this directory, and nothing else allows a flag. */
static struct target_tally check_targets(struct repository_context repository_context,
                                         struct catalog *catalog)
{
    struct site site;
    if (!site_read(&site, repository_context.arena, repository_context.host, "."))
        return (struct target_tally){0};
    site_apply(&site, catalog->repository);
    return audit_targets(catalog, "default", &site);
}

/* Findings are the command's report, so they go to standard output. False if any is an error. */
static bool print_findings(json_t *array, struct diagnostic_list findings)
{
    bool fine = true;
    FOR_EACH (finding, findings) {
        fine &= finding->severity != SEVERITY_ERROR;
        if (array)
            document_add_message(array, finding);
        else
            print_diagnostic(stdout, finding);
    }
    return fine;
}

static void print_tally(json_t *json, struct target_tally tally)
{
    if (json)
        json_object_set_new(json, "targets",
                            json_pack("{sI so}", "checked", (json_int_t)tally.configured, "failed",
                                      json_words(tally.troubled)));
    else
        printf("%zu of %zu targets configure without conflicts\n",
               tally.configured - tally.troubled.count, tally.configured);
}

/* `only` is the name of a version, or NULL for all. */
static bool choose_versions(struct repository *repository, struct words names, const char *only,
                            struct audited_versions *versions)
{
    struct table chosen = {0};
    FOR_EACH (name, names) {
        const struct package *package = repository_find_package(repository, *name);
        if (!package) {
            report_error(repository->diagnostics, NOWHERE, "there is no package %s", *name);
            repository_hint_near_package(repository, *name);
            return false;
        }
        if (only && !package_find_version(package, only))
            return report_error(repository->diagnostics, NOWHERE, "%s has no version %s",
                                package->name, only);
        if (!table_add(&repository->arena, &chosen, package->name))
            continue;
        FOR_EACH (version, package->versions)
            if (!only || *version == package_find_version(package, only))
                vector_push(&repository->arena, versions, *version);
    }
    return true;
}

static bool check_packages(struct context *context, struct catalog *catalog, struct words names)
{
    struct audited_versions versions = {0};
    if (!choose_versions(catalog->repository, names, flag_value(context->line, &version_flag),
                         &versions))
        return false;
    struct lint_findings findings =
        audit_versions(catalog, versions, context->repository_context.arena);
    return show_lint_findings(
        findings, context->json ? json_put_array(context->json, "findings") : NULL, stdout);
}

static bool check_repository(struct context *context, const struct inventory *inventory,
                             struct catalog *catalog)
{
    struct repository_context repository_context = context->repository_context;
    bool is_deep = flag_is_set(context->line, &deep_flag);
    bool with_targets = flag_is_set(context->line, &targets_flag);
    struct capture capture;
    capture_begin(&capture, repository_context.arena, repository_context.diagnostics);
    report_database_faults(inventory, is_deep || with_targets, repository_context.diagnostics);
    check_paths(inventory, repository_context);
    report_absent_packages(inventory, repository_context.diagnostics);
    check_hardware(inventory, repository_context);
    warn_of_layer_faults(inventory, repository_context.diagnostics);
    struct lint_findings findings = {0};
    if (is_deep)
        findings = check_deeply(inventory, catalog, repository_context.arena);
    struct target_tally tally =
        with_targets ? check_targets(repository_context, catalog) : (struct target_tally){0};

    json_t *array = context->json ? json_put_array(context->json, "findings") : NULL;
    bool fine = print_findings(array, capture_end(&capture));
    fine &= show_lint_findings(findings, array, stdout);
    if (with_targets)
        print_tally(context->json, tally);
    return fine;
}

static bool run_check(struct context *context, struct words operands)
{
    struct repository_context repository_context = context->repository_context;
    bool is_deep = flag_is_set(context->line, &deep_flag);
    bool with_targets = flag_is_set(context->line, &targets_flag);
    bool builds = flag_is_set(context->line, &build_flag);
    if (builds && with_targets && !is_deep)
        return sweep_targets(context, operands);
    if (builds || (with_targets && operands.count) ||
        flag_is_set(context->line, &sweep_template_flag) ||
        flag_is_set(context->line, &sweep_jobs_flag))
        return report_error(repository_context.diagnostics, NOWHERE,
                            "to build targets, write: check --targets --build [PATTERN...]");
    struct inventory inventory;
    if (!context_read_inventory(context, &inventory))
        return false;
    struct repository *repository = inventory_repository(&inventory, repository_context);
    struct catalog *catalog = catalog_new(repository, repository_context.host);
    bool fine = operands.count ? check_packages(context, catalog, operands)
                               : check_repository(context, &inventory, catalog);
    catalog_free(catalog);
    repository_free(repository);
    return fine;
}

const struct command check_command = {
    .name = "check",
    .usage = "[PACKAGE...]",
    .summary = "check database",
    .description = "Reports faulty records, missing packages, and targets that do not agree with\n"
                   "their packages. With PACKAGE, it looks for mistakes in those packages alone;\n"
                   "after --targets --build, the words are patterns for targets. It changes\n"
                   "nothing. Only with --build does it run the packages' code.",
    .run = run_check,
    .operands = {0, ANY_NUMBER},
    .flags = FLAGS(&version_flag, &deep_flag, &targets_flag, &build_flag, &sweep_template_flag,
                   &sweep_jobs_flag, &json_flag),
    .is_original = true,
};
