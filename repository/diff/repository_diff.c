#include "repository/diff/repository_diff.h"

#include "repository/database/template_text.h"
#include "support/files.h"
#include "support/path.h"

static void compare_field(struct arena *arena, struct field_differences *fields, const char *field,
                          const char *before, const char *after)
{
    before = text_on_one_line(arena, before ? before : "");
    after = text_on_one_line(arena, after ? after : "");
    if (!text_equal(before, after))
        vector_push(
            arena, fields,
            (struct field_difference){field, *before ? before : NULL, *after ? after : NULL});
}

/* Lists each item that came or went. The order of packages decides that of loading, so it counts.
 */
static void compare_list(struct arena *arena, struct field_differences *fields, const char *field,
                         struct words before, struct words after, bool order_counts)
{
    struct words gone = words_without(arena, before, after);
    struct words come = words_without(arena, after, before);
    FOR_EACH (item, gone)
        vector_push(arena, fields, (struct field_difference){field, *item, NULL});
    FOR_EACH (item, come)
        vector_push(arena, fields, (struct field_difference){field, NULL, *item});
    if (order_counts && !gone.count && !come.count)
        compare_field(arena, fields, field, words_join(arena, before, " "),
                      words_join(arena, after, " "));
}

static struct words spell_values(struct arena *arena, struct target_values values)
{
    struct words words = {0};
    FOR_EACH (value, values)
        vector_push(arena, &words,
                    value->data ? text_concatenate(arena, value->option, " ", value->data)
                                : value->option);
    return words;
}

struct field_differences target_records_compare(struct arena *arena,
                                                const struct target_record *before,
                                                const struct target_record *after)
{
    struct field_differences fields = {0};
    compare_list(arena, &fields, "alias", before->aliases, after->aliases, true);
    compare_list(arena, &fields, "packages", before->packages, after->packages, true);
    compare_list(arena, &fields, "enable", spell_values(arena, before->enable),
                 spell_values(arena, after->enable), false);
    compare_list(arena, &fields, "disable", spell_values(arena, before->disable),
                 spell_values(arena, after->disable), false);
    compare_list(arena, &fields, "set_value", spell_values(arena, before->set),
                 spell_values(arena, after->set), false);
    compare_field(arena, &fields, "attributes", before->text.attributes, after->text.attributes);
    compare_field(arena, &fields, "description", before->text.description, after->text.description);
    return fields;
}

struct field_differences package_records_compare(struct arena *arena,
                                                 const struct package_record *before,
                                                 const struct package_record *after)
{
    struct field_differences fields = {0};
    compare_list(arena, &fields, "alias", before->aliases, after->aliases, true);
    compare_field(arena, &fields, "directory", path_tidy(arena, before->directory),
                  path_tidy(arena, after->directory));
    compare_field(arena, &fields, "script", before->script, after->script);
    compare_field(arena, &fields, "hardware", before->hardware ? "yes" : "no",
                  after->hardware ? "yes" : "no");
    compare_field(arena, &fields, "attributes", before->text.attributes, after->text.attributes);
    compare_field(arena, &fields, "description", before->text.description, after->text.description);
    return fields;
}

/* The version of `other`, which may be NULL, that stands for this one. */
static const struct package_version *counterpart(const struct package_version *version,
                                                 const struct package *other)
{
    if (!other)
        return NULL;
    bool are_single = version->package->versions.count == 1 && other->versions.count == 1;
    return are_single ? other->versions.at[0] : package_find_version(other, version->name);
}

const char *repository_diff_name_before(const struct repository_diff *diff,
                                        const struct package_version *version)
{
    const struct package_version *old =
        counterpart(version, repository_package(diff->before.repository, version->package->name));
    return old ? old->name : version->name;
}

static bool compare_version(struct repository_diff *diff, struct package_diff *package,
                            const struct package_version *before,
                            const struct package_version *after)
{
    struct arena *arena = diff->context.arena;
    struct version_diff version = {before, after, {0}};
    if (!directories_compare(arena, before ? before->path : NULL, after ? after->path : NULL,
                             &version.files, diff->context.diagnostics))
        return false;
    if (version.files.count)
        vector_push(arena, &package->versions, version);
    if (before && after && !text_equal(before->name, after->name))
        vector_push(arena, &diff->renamed, package->name);
    return true;
}

static bool compare_package(struct repository_diff *diff, const char *name)
{
    struct package_diff package = {name, repository_package(diff->before.repository, name),
                                   .after = repository_package(diff->after.repository, name)};
    if (package.before && package.after)
        package.fields = package_records_compare(diff->context.arena, package.before->record,
                                                 package.after->record);
    if (package.before)
        FOR_EACH (version, package.before->versions)
            if (!compare_version(diff, &package, *version, counterpart(*version, package.after)))
                return false;
    if (package.after)
        FOR_EACH (version, package.after->versions)
            if (!counterpart(*version, package.before) &&
                !compare_version(diff, &package, NULL, *version))
                return false;
    if (package.fields.count || package.versions.count)
        vector_push(diff->context.arena, &diff->packages, package);
    return true;
}

static bool compare_target(struct repository_diff *diff, const char *name)
{
    struct target_diff target = {name, repository_target(diff->before.repository, name),
                                 .after = repository_target(diff->after.repository, name)};
    if (target.before && target.after)
        target.fields = target_records_compare(diff->context.arena, target.before, target.after);
    if (!target.before || !target.after || target.fields.count)
        vector_push(diff->context.arena, &diff->targets, target);
    return true;
}

struct template_view {
    const char *text;    /* with versions named as `before` names them */
    const char *meaning; /* without noise, or the names of versions that are the only ones */
    struct words packages;
};

/*
 * The name in `before` of the package's only version, or NULL if a side has several. A template
 * gets the only version whatever it asks for, so the name that it has means nothing.
 */
static const char *only_version(const struct repository_diff *diff, const char *name)
{
    const struct package *before = repository_package(diff->before.repository, name);
    const struct package *after = repository_package(diff->after.repository, name);
    if ((before && before->versions.count > 1) || (after && after->versions.count > 1))
        return NULL;
    return before ? before->versions.at[0]->name : after ? after->versions.at[0]->name : NULL;
}

static bool view_template(struct repository_diff *diff, const char *path,
                          struct template_view *view)
{
    struct arena *arena = diff->context.arena;
    struct template_text source;
    if (!template_text_read(&source, diff->context, path))
        return false;
    struct buffer text = {0}, meaning = {0};
    size_t done = 0;
    FOR_EACH (package, source.packages) {
        vector_push(arena, &view->packages, package->name);
        const char *version = only_version(diff, package->name);
        if (!version || package->version.start < done ||
            package->version.start == package->version.end)
            continue;
        buffer_add_bytes(&text, source.text + done, package->version.start - done);
        buffer_add_bytes(&meaning, source.text + done, package->version.start - done);
        buffer_add_char(&text, ' ');
        script_quote(&text, version);
        done = package->version.end;
    }
    buffer_add(&text, source.text + done);
    buffer_add(&meaning, source.text + done);
    text_drop_noise(&meaning);
    view->text = buffer_finish(&text, arena);
    view->meaning = buffer_finish(&meaning, arena);
    return true;
}

static bool compare_template_version(struct repository_diff *diff, struct template_diff template)
{
    struct template_view before = {0}, after = {0};
    if ((template.before && !view_template(diff, template.before->path, &before)) ||
        (template.after && !view_template(diff, template.after->path, &after)))
        return false;
    if (template.before && template.after) {
        if (text_equal(before.meaning, after.meaning))
            return true;
        compare_list(diff->context.arena, &template.fields, "package", before.packages,
                     after.packages, false);
    }
    template.text = after.text;
    vector_push(diff->context.arena, &diff->templates, template);
    return true;
}

static const struct template_version *template_counterpart(const struct template_set *own,
                                                           const struct template_version *version,
                                                           const struct template_set *other)
{
    if (!other)
        return NULL;
    bool are_single = own->versions.count == 1 && other->versions.count == 1;
    return template_find_version(other, are_single ? NULL : version->name);
}

static bool compare_template(struct repository_diff *diff, const char *name)
{
    const struct template_set *before = repository_template(diff->before.repository, name);
    const struct template_set *after = repository_template(diff->after.repository, name);
    bool fine = true;
    if (before)
        FOR_EACH (version, before->versions)
            fine &= compare_template_version(
                diff, (struct template_diff){
                          name, version, .after = template_counterpart(before, version, after)});
    if (after)
        FOR_EACH (version, after->versions)
            if (!template_counterpart(after, version, before))
                fine &=
                    compare_template_version(diff, (struct template_diff){name, .after = version});
    return fine;
}

/* The path in the first layer that has the file, or NULL. */
static const char *find_shared_file(struct repository *repository, const char *name)
{
    FOR_EACH (root, repository->roots) {
        const char *path = path_join(&repository->arena, *root, name);
        if (file_is_regular(path))
            return path;
    }
    return NULL;
}

static bool compare_shared_file(struct repository_diff *diff, const char *name)
{
    if (text_equal(name, RULES_FOR_ALL_FILE))
        return true;
    struct shared_file_diff file = {name, find_shared_file(diff->before.repository, name),
                                    find_shared_file(diff->after.repository, name)};
    bool are_alike = false;
    if (file.before && file.after &&
        !files_compare(file.before, file.after, &are_alike, diff->context.diagnostics))
        return false;
    if (!are_alike)
        vector_push(diff->context.arena, &diff->files, file);
    return true;
}

static void add_package_names(struct repository *repository, struct words *names)
{
    struct packages packages = repository_packages(repository);
    FOR_EACH (package, packages)
        vector_push(&repository->arena, names, (*package)->name);
}

static void add_target_names(struct repository *repository, struct words *names)
{
    FOR_EACH (target, repository->targets)
        vector_push(&repository->arena, names, (*target)->name);
}

static void add_template_names(struct repository *repository, struct words *names)
{
    struct template_sets sets = repository_templates(repository);
    FOR_EACH (set, sets)
        vector_push(&repository->arena, names, (*set)->name);
}

static void add_shared_file_names(struct repository *repository, struct words *names)
{
    static const char *const folders[] = {"classes", "pkgconf"};
    struct arena *arena = &repository->arena;
    FOR_EACH (root, repository->roots) {
        for (size_t i = 0; i < COUNT_OF(folders); i++) {
            const char *path = path_join(arena, *root, folders[i]);
            struct words files = {0};
            if (file_is_directory(path))
                (void)directory_significant_files(arena, path, &files, repository->diagnostics);
            FOR_EACH (file, files)
                vector_push(arena, names, path_join(arena, folders[i], *file));
        }
    }
}

/* Compares whatever either side has of one kind, in the order of the names. */
static bool compare_all(struct repository_diff *diff,
                        void (*add_names)(struct repository *, struct words *),
                        bool (*compare)(struct repository_diff *, const char *))
{
    struct words names = {0};
    add_names(diff->before.repository, &names);
    add_names(diff->after.repository, &names);
    words_sort(&names);
    for (size_t i = 0; i < names.count; i++)
        if ((i == 0 || !text_equal(names.at[i], names.at[i - 1])) && !compare(diff, names.at[i]))
            return false;
    return true;
}

static bool check_is_repository(struct repository_context context, const char *path)
{
    if (strchr(path, ':') || file_exists(path_join(context.arena, path, "ecos.db")))
        return true;
    report_error(context.diagnostics, NOWHERE, "%s is no repository: it has no ecos.db", path);
    const char *packages = path_join(context.arena, path, "packages");
    return file_exists(path_join(context.arena, packages, "ecos.db")) &&
           report_hint(context.diagnostics, "did you mean %s?", packages);
}

/* A faulty record is passed over, as by ecosconfig, so its faults are worth a warning. */
static bool open_side(struct diff_side *side, struct repository_context context, const char *path)
{
    if (!check_is_repository(context, path) || !inventory_read(&side->inventory, context, path) ||
        !inventory_require_undamaged(&side->inventory, context.diagnostics))
        return false;
    FOR_EACH (layer, side->inventory.layers)
        capture_replay((*layer)->faults, context.diagnostics, SEVERITY_WARNING);
    side->repository = inventory_repository(&side->inventory, context);
    return true;
}

bool repository_diff_read(struct repository_diff *diff, struct repository_context context,
                          const char *before, const char *after)
{
    *diff = (struct repository_diff){.context = context};
    unsigned errors_before = context.diagnostics->errors;
    return open_side(&diff->before, context, before) && open_side(&diff->after, context, after) &&
           compare_all(diff, add_package_names, compare_package) &&
           compare_all(diff, add_target_names, compare_target) &&
           compare_all(diff, add_template_names, compare_template) &&
           compare_all(diff, add_shared_file_names, compare_shared_file) &&
           context.diagnostics->errors == errors_before;
}

void repository_diff_free(struct repository_diff *diff)
{
    repository_free(diff->before.repository);
    repository_free(diff->after.repository);
}

bool repository_diff_is_empty(const struct repository_diff *diff)
{
    return !diff->packages.count && !diff->targets.count && !diff->templates.count &&
           !diff->files.count;
}
