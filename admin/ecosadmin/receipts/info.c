/* All that is known of one package. The text is printed from the JSON, so the two agree. */
#include "admin/ecosadmin/context.h"
#include "admin/ecosadmin/query/dependents.h"
#include "admin/ecosadmin/query/records_json.h"
#include "cdl/query/needs.h"
#include "repository/database/template_text.h"

static void put_origin(json_t *object, const struct receipt *receipt)
{
    json_t *origin = receipt->exists ? json_object() : json_null();
    json_object_set_new(object, "receipt", origin);
    if (!receipt->exists)
        return;
    json_put_text(origin, "from", receipt->origin.location);
    json_put_text(origin, "sha256", receipt->origin.sha256);
    json_put_text(origin, "source", receipt->origin.source);
    json_put_text(origin, "key", receipt->origin.key);
    json_put_words(origin, "over", receipt->bases);
}

static void put_version(json_t *object, struct catalog *catalog,
                        const struct package_version *version)
{
    struct arena *arena = &catalog->arena;
    struct receipt receipt;
    struct needs needs;
    (void)receipt_read(&receipt, arena, version->root, version->directory, catalog->diagnostics);
    (void)needs_of(catalog, version, &needs);
    const struct meta *meta = repository_meta(catalog->repository, version);
    json_put_text(object, "name", version->name);
    json_put_text(object, "path", version->path);
    put_origin(object, &receipt);
    json_put_text(object, "license", meta->license);
    json_put_words(object, "license_flags", meta->license_flags);
    json_t *array = json_put_array(object, "needs");
    FOR_EACH (need, needs) {
        json_t *each = json_add_object(array);
        json_put_text(each, "package", need->package);
        json_put_text(each, "text", need_text(arena, need));
        json_put_text(each, "reason", need->reason);
        json_put_bool(each, "installed",
                      repository_package(catalog->repository, need->package) != NULL);
    }
}

static bool template_names(struct repository_context context, const struct template_set *set,
                           const char *name)
{
    FOR_EACH (version, set->versions) {
        struct template_text text;
        if (!template_text_read(&text, context, version->path))
            continue;
        FOR_EACH (package, text.packages)
            if (text_equal(package->name, name))
                return true;
    }
    return false;
}

static void put_users(json_t *object, struct context *context, struct catalog *catalog,
                      const char *name)
{
    json_t *packages = json_put_array(object, "packages");
    json_t *targets = json_put_array(object, "targets");
    json_t *templates = json_put_array(object, "templates");
    struct dependents dependents = dependents_of(catalog, name, NULL);
    FOR_EACH (each, dependents)
        if (each == dependents.at || !text_equal(each[-1].package, each->package))
            json_array_append_new(packages, json_text(each->package));
    FOR_EACH (target, context->repository->targets)
        if (words_contain((*target)->packages, name))
            json_array_append_new(targets, json_text((*target)->name));
    struct template_sets sets = repository_templates(context->repository);
    FOR_EACH (set, sets)
        if (template_names(context->repository_context, *set, name))
            json_array_append_new(templates, json_text((*set)->name));
}

/* Prints a text or a list of texts, unless it is null or empty. */
static void print_field(const char *label, const json_t *object, const char *key)
{
    const json_t *value = json_object_get(object, key);
    if (json_string_length(value))
        printf("%s: %s\n", label, json_string_value(value));
    for (size_t i = 0; i < json_array_size(value); i++)
        printf("%s%s %s%s", i ? "" : label, i ? "" : ":",
               json_string_value(json_array_get(value, i)),
               i + 1 == json_array_size(value) ? "\n" : "");
}

static void print_version(const json_t *version)
{
    const json_t *receipt = json_object_get(version, "receipt");
    const json_t *needs = json_object_get(version, "needs");
    printf("version %s: %s\n", json_get_text(version, "name"), json_get_text(version, "path"));
    if (!json_get_text(receipt, "from"))
        puts(json_is_null(receipt) ? "  from: unknown, since it has no receipt"
                                   : "  from: unknown, since it was adopted");
    print_field("  from", receipt, "from");
    print_field("  laid over", receipt, "over");
    print_field("  sha256", receipt, "sha256");
    print_field("  source", receipt, "source");
    print_field("  signed by", receipt, "key");
    print_field("  licence", version, "license");
    print_field("  licence flags", version, "license_flags");
    for (size_t i = 0; i < json_array_size(needs); i++) {
        const json_t *need = json_array_get(needs, i);
        printf("  needs: %s (%s)%s\n", json_get_text(need, "text"), json_get_text(need, "reason"),
               json_is_true(json_object_get(need, "installed")) ? "" : ", which is not installed");
    }
}

static void print_info(const json_t *info, struct arena *arena)
{
    const json_t *package = json_object_get(info, "package");
    const json_t *versions = json_object_get(info, "versions");
    const json_t *users = json_object_get(info, "needed_by");
    const char *description = json_get_text(package, "description");
    printf("%s: %s\n", json_get_text(package, "name"), json_get_text(package, "display"));
    print_field("  aliases", package, "aliases");
    if (description && *description)
        printf("  %s\n", text_on_one_line(arena, description));
    for (size_t i = 0; i < json_array_size(versions); i++)
        print_version(json_array_get(versions, i));
    print_field("needed by the packages", users, "packages");
    print_field("needed by the targets", users, "targets");
    print_field("needed by the templates", users, "templates");
}

static void describe(json_t *info, struct context *context, const struct package *package)
{
    struct catalog *catalog = catalog_new(context->repository, context->repository_context.host);
    struct words names = {0};
    FOR_EACH (version, package->versions)
        vector_push(&catalog->arena, &names, (*version)->name);
    json_object_set_new(info, "package", package_json(package->record, names));
    json_t *versions = json_put_array(info, "versions");
    FOR_EACH (version, package->versions)
        put_version(json_add_object(versions), catalog, *version);
    json_t *users = json_object();
    json_object_set_new(info, "needed_by", users);
    put_users(users, context, catalog, package->name);
    catalog_free(catalog);
}

static bool run_info(struct context *context, struct words operands)
{
    struct repository_context repository_context = context->repository_context;
    const struct package_version *newest =
        context_open_repository(context) ? context_find_version(context, operands.at[0]) : NULL;
    if (!newest)
        return false;
    json_t *info = context->json ? json_incref(context->json) : json_object();
    struct capture capture;
    capture_begin(&capture, repository_context.arena, repository_context.diagnostics);
    describe(info, context, newest->package);
    capture_replay(capture_end(&capture), repository_context.diagnostics, SEVERITY_WARNING);
    if (!context->json)
        print_info(info, repository_context.arena);
    json_decref(info);
    return true;
}

const struct command info_command = {
    .name = "info",
    .usage = "PACKAGE",
    .summary = "show where a package came from, what it needs and what needs it",
    .run = run_info,
    .operands = {1, 1},
    .flags = FLAGS(&json_flag),
};
