#include "admin/ecosconfig/context.h"

#include "builder/plan/plan.h"
#include "cdl/query/repository_index.h"
#include "cdl/xref/xref.h"
#include "support/path.h"

static const struct flag check_flag = {
    "check", .summary = "list the sources that test an option without its header"};

static const struct definition *find_definition(struct context *context, const char *name)
{
    const struct entity *entity = config_find(context->config, name);
    if (entity)
        return entity->definition;
    const struct repository_index *index = repository_index_of(context->workspace.catalog);
    struct definitions definers = repository_index_definers(index, name);
    if (definers.count)
        return definers.at[0];
    report_error(&context->diagnostics, NOWHERE, "no package defines %s", name);
    if (!repository_index_hint_near_name(index, name))
        repository_index_hint_faulty(index);
    return NULL;
}

static void print_use(const struct using_file *file, bool is_loaded)
{
    printf("%s:%u:", file->path, file->lines.at[0]);
    printf(" %s%s", file->version->package->name, is_loaded ? "" : " (not loaded)");
    for (size_t i = 1; i < file->lines.count; i++)
        printf(i == 1 ? "; also line %u" : ", %u", file->lines.at[i]);
    putchar('\n');
}

static void put_use(json_t *item, const struct using_file *file, bool is_loaded)
{
    json_put_text(item, "file", file->path);
    json_t *lines = json_put_array(item, "lines");
    FOR_EACH (line, file->lines)
        json_array_append_new(lines, json_integer(*line));
    json_put_text(item, "package", file->version->package->name);
    json_put_bool(item, "loaded", is_loaded);
}

static bool list_uses(struct context *context, const char *name)
{
    const struct definition *definition = find_definition(context, name);
    if (!definition)
        return false;
    struct using_files files = xref_uses(context->config, definition, &context->arena);
    json_t *array = context->json ? json_put_array(context->json, "uses") : NULL;
    FOR_EACH (file, files) {
        bool is_loaded = config_find_package(context->config, file->version->package->name);
        if (array)
            put_use(json_add_object(array), file, is_loaded);
        else
            print_use(file, is_loaded);
    }
    if (!array && !files.count)
        printf("No source uses %s\n", name);
    return true;
}

static void add_includable(struct arena *arena, struct includables *includables,
                           const char *installed, const char *path, const char *content)
{
    if (text_starts_with(installed, "include/"))
        vector_push(arena, includables,
                    (struct includable){installed + strlen("include/"), path, content});
}

static void report_blind_tests(struct context *context, struct blind_tests tests)
{
    json_t *array = context->json ? json_put_array(context->json, "blind_tests") : NULL;
    FOR_EACH (test, tests) {
        if (array) {
            json_t *item = json_add_object(array);
            json_put_text(item, "macro", test->macro);
            json_put_text(item, "header", test->header);
            json_put_place(item, test->place);
            json_put_text(item, "source", test->source);
        } else {
            printf("%s:%u: %s is tested without <%s>%s%s\n", test->place.file, test->place.line,
                   test->macro, test->header, test->source ? ", as included by " : "",
                   test->source ? test->source : "");
        }
    }
    if (!array && !tests.count)
        puts("Every test of an option has its header");
}

/* The plan tells what each #include would find. Nothing of it is written. */
static bool check_tests(struct context *context)
{
    struct plan plan = {.program = "ecosconfig"};
    plan.build_tree = path_absolute(&plan.arena, ".");
    plan.prefix = path_join(&plan.arena, plan.build_tree, "install");
    bool sound = plan_make(&plan, context->config);
    if (sound) {
        struct includables includables = {0};
        FOR_EACH (export, plan.exports)
            add_includable(&plan.arena, &includables, export->destination, export->source, NULL);
        FOR_EACH (file, plan.files)
            add_includable(&plan.arena, &includables, file->path,
                           path_join(&plan.arena, plan.prefix, file->path), file->content);
        struct blind_tests tests = xref_check(context->config, includables, &plan.arena);
        report_blind_tests(context, tests);
        sound = !tests.count;
    }
    plan_free(&plan);
    return sound;
}

static bool run_xref(struct context *context, struct words arguments)
{
    if (!arguments.count == !flag_is_set(context->line, &check_flag))
        return report_error(&context->diagnostics, NOWHERE,
                            "xref takes either the name of an option or --check");
    if (flag_is_set(context->line, &check_flag))
        return context_load(context) && check_tests(context);
    return context_load_if_present(context) && list_uses(context, arguments.at[0]);
}

const struct command xref_command = {
    .name = "xref",
    .usage = "NAME | --check",
    .summary = "list the source files that use an option",
    .run = run_xref,
    .operands = {0, 1},
    .flags = FLAGS(&check_flag),
};
