/* diff: two repositories, or two versions of a package, compared by meaning. */
#include "admin/ecosadmin/context.h"
#include "cdl/diff/option_diff.h"
#include "cdl/lang/catalog.h"
#include "repository/diff/unified.h"
#include "support/files.h"

static const struct flag patch_flag = {"patch", .summary = "print a unified diff"};
static const struct flag exit_code_flag = {"exit-code",
                                           .summary = "exit with status 1 if they differ"};

static const char signs[] = {
    [DIFFERENCE_ADDED] = '+', [DIFFERENCE_REMOVED] = '-', [DIFFERENCE_CHANGED] = '~'};
static const char *const change_names[] = {[DIFFERENCE_ADDED] = "added",
                                           [DIFFERENCE_REMOVED] = "removed",
                                           [DIFFERENCE_CHANGED] = "changed"};

struct printer {
    struct arena *arena;
    struct catalog *before, *after;
};

/* A vendor's CDL may well be faulty, and its files can be compared all the same. */
static struct option_differences compare_options(struct printer *printer,
                                                 const struct version_diff *version)
{
    struct diagnostics *diagnostics = printer->before->diagnostics;
    struct capture capture;
    capture_begin(&capture, printer->arena, diagnostics);
    const struct package_definition *before = catalog_read(printer->before, version->before);
    const struct package_definition *after = catalog_read(printer->after, version->after);
    struct diagnostic_list said = capture_end(&capture);
    if (before && after)
        return options_compare(printer->arena, before, after);
    capture_replay(said, diagnostics, SEVERITY_WARNING);
    report_hint(diagnostics, "so the options of %s are not compared",
                version->after->package->name);
    return (struct option_differences){0};
}

static void print_fields(struct field_differences fields)
{
    FOR_EACH (field, fields) {
        if (text_equal(field->field, "description"))
            puts("    ~ description");
        else if (field->before && field->after)
            printf("    ~ %s: %s -> %s\n", field->field, field->before, field->after);
        else
            printf("    %c %s %s\n", field->after ? '+' : '-', field->field,
                   field->after ? field->after : field->before);
    }
}

static void print_content(struct printer *printer, const struct version_diff *version)
{
    FOR_EACH (file, version->files)
        printf("    %c %s\n", signs[file->kind], file->name);
    struct option_differences options = compare_options(printer, version);
    FOR_EACH (option, options) {
        if (option->before && option->after)
            printf("    ~ %s %s: default %s -> %s\n", option->kind, option->name, option->before,
                   option->after);
        else
            printf("    %c %s %s\n", option->after ? '+' : '-', option->kind, option->name);
    }
}

/* Either version's name may be NULL. */
static void print_heading(const char *kind, const char *name, const char *before, const char *after)
{
    printf("%c %s %s %s", signs[difference_of(before, after)], kind, name, before ? before : after);
    if (before && after && !text_equal(before, after))
        printf(" -> %s", after);
    putchar('\n');
}

static void print_package(struct printer *printer, const struct package_diff *package)
{
    if (package->fields.count) {
        printf("~ record of package %s\n", package->name);
        print_fields(package->fields);
    }
    FOR_EACH (version, package->versions) {
        print_heading("package", package->name, version->before ? version->before->name : NULL,
                      version->after ? version->after->name : NULL);
        if (version->before && version->after)
            print_content(printer, version);
    }
}

static void print_text(struct printer *printer, const struct repository_diff *diff)
{
    FOR_EACH (package, diff->packages)
        print_package(printer, package);
    FOR_EACH (target, diff->targets) {
        printf("%c target %s\n", signs[difference_of(target->before, target->after)], target->name);
        print_fields(target->fields);
    }
    FOR_EACH (template, diff->templates) {
        print_heading("template", template->name, template->before ? template->before->name : NULL,
                      template->after ? template->after->name : NULL);
        print_fields(template->fields);
    }
    FOR_EACH (file, diff->files)
        printf("%c file %s\n", signs[difference_of(file->before, file->after)], file->name);
}

static json_t *add_item(json_t *array, const char *name, enum difference kind)
{
    json_t *object = json_add_object(array);
    json_put_text(object, "name", name);
    json_put_text(object, "change", change_names[kind]);
    return object;
}

static void put_sides(json_t *object, const char *before, const char *after)
{
    json_put_text(object, "before", before);
    json_put_text(object, "after", after);
}

static void put_fields(json_t *object, struct field_differences fields)
{
    json_t *array = json_put_array(object, "fields");
    FOR_EACH (field, fields)
        put_sides(add_item(array, field->field, difference_of(field->before, field->after)),
                  field->before, field->after);
}

static void put_version(struct printer *printer, json_t *object, const struct version_diff *version)
{
    put_sides(object, version->before ? version->before->name : NULL,
              version->after ? version->after->name : NULL);
    json_t *files = json_put_array(object, "files");
    FOR_EACH (file, version->files)
        add_item(files, file->name, file->kind);
    json_t *array = json_put_array(object, "options");
    struct option_differences options = {0};
    if (version->before && version->after)
        options = compare_options(printer, version);
    FOR_EACH (option, options)
        put_sides(add_item(array, option->name, difference_of(option->before, option->after)),
                  option->before, option->after);
}

static void put_json(struct printer *printer, json_t *json, const struct repository_diff *diff)
{
    json_put_bool(json, "equal", repository_diff_is_empty(diff));
    json_t *array = json_put_array(json, "packages");
    FOR_EACH (package, diff->packages) {
        json_t *object =
            add_item(array, package->name, difference_of(package->before, package->after));
        put_fields(object, package->fields);
        json_t *versions = json_put_array(object, "versions");
        FOR_EACH (version, package->versions)
            put_version(printer, json_add_object(versions), version);
    }
    array = json_put_array(json, "targets");
    FOR_EACH (target, diff->targets)
        put_fields(add_item(array, target->name, difference_of(target->before, target->after)),
                   target->fields);
    array = json_put_array(json, "templates");
    FOR_EACH (template, diff->templates) {
        json_t *object =
            add_item(array, template->name, difference_of(template->before, template->after));
        put_sides(object, template->before ? template->before->name : NULL,
                  template->after ? template->after->name : NULL);
        put_fields(object, template->fields);
    }
    array = json_put_array(json, "files");
    FOR_EACH (file, diff->files)
        add_item(array, file->name, difference_of(file->before, file->after));
}

static bool print_patch(json_t *json, const struct repository_diff *diff)
{
    struct buffer patch = {0};
    bool fine = unified_diff(diff, &patch);
    if (fine && json)
        json_put_text(json, "patch", buffer_text(&patch));
    else if (fine)
        fwrite(buffer_text(&patch), 1, patch.length, stdout);
    buffer_free(&patch);
    return fine;
}

static bool print_diff(struct context *context, const struct repository_diff *diff)
{
    struct script_host *host = context->repository_context.host;
    struct printer printer = {diff->context.arena, catalog_new(diff->before.repository, host),
                              catalog_new(diff->after.repository, host)};
    bool as_patch = flag_is_set(context->line, &patch_flag);
    if (context->json)
        put_json(&printer, context->json, diff);
    else if (!as_patch)
        print_text(&printer, diff);
    catalog_free(printer.before);
    catalog_free(printer.after);
    return (!as_patch || print_patch(context->json, diff)) &&
           (!flag_is_set(context->line, &exit_code_flag) || repository_diff_is_empty(diff));
}

static const struct package_version *
find_version(struct context *context, const struct package_record *record, const char *name)
{
    const struct package *package = repository_package(context->repository, record->name);
    const struct package_version *version =
        package && *name ? package_find_version(package, name) : NULL;
    if (!version)
        report_error(context->repository_context.diagnostics, NOWHERE, "%s has no version %s",
                     record->name, name);
    return version;
}

static bool diff_versions(struct context *context, const char *name, const char *before,
                          const char *after)
{
    struct repository_context shared = context->repository_context;
    if (!context_open_repository(context))
        return false;
    const struct package_record *record =
        inventory_find(&context->inventory, name, shared.diagnostics);
    struct version_diff version = {0};
    if (!record || !(version.before = find_version(context, record, before)) ||
        !(version.after = find_version(context, record, after)) ||
        !directories_compare(shared.arena, version.before->path, version.after->path,
                             &version.files, shared.diagnostics))
        return false;
    struct package_diff package = {record->name, version.before->package, version.after->package,
                                   .versions = {&version, 1, 1}};
    struct diff_side side = {context->inventory, context->repository};
    return print_diff(
        context, &(struct repository_diff){shared, side, side,
                                           .packages = {&package, version.files.count > 0, 1}});
}

static bool run_diff(struct context *context, struct words operands)
{
    if (operands.count == 3)
        return diff_versions(context, operands.at[0], operands.at[1], operands.at[2]);
    struct repository_diff diff;
    bool fine =
        repository_diff_read(&diff, context->repository_context, operands.at[0], operands.at[1]) &&
        print_diff(context, &diff);
    repository_diff_free(&diff);
    return fine;
}

const struct command diff_command = {
    .name = "diff",
    .usage = "DIR DIR | PACKAGE VERSION VERSION",
    .summary = "compare two repositories, or two versions",
    .description = "Lists the packages, files, options, targets and templates that came, went or\n"
                   "changed. Each DIR may be a search path. Line ends, CVS folders and keywords\n"
                   "do not count, nor does the name of a package's only version.",
    .run = run_diff,
    .operands = {2, 3},
    .flags = FLAGS(&patch_flag, &exit_code_flag, &json_flag),
};
