#include "admin/ecosadmin/context.h"
#include "admin/ecosadmin/query/records_json.h"
#include "repository/database/version.h"
#include "support/path.h"
#include "support/subtree.h"

struct shipped_template {
    const char *name;
    struct words versions;
};

struct shipped_templates {
    VECTOR_OF(struct shipped_template);
};

static struct words versions_of(const struct epk *epk, const struct package_record *package,
                                struct arena *arena)
{
    struct words versions = {0};
    FOR_EACH (version, epk->versions)
        if (version->package == package)
            vector_push(arena, &versions, version->name);
    version_sort(&versions);
    return versions;
}

/* The files of one template follow each other. */
static struct shipped_templates templates_of(const struct epk *epk, struct arena *arena)
{
    struct shipped_templates templates = {0};
    FOR_EACH (file, epk->template_files) {
        const char *directory = path_directory(arena, *file);
        const char *name = path_name(*file);
        if (!text_ends_with(name, ".ect") ||
            !text_equal(path_directory(arena, directory), "templates"))
            continue;
        if (!templates.count ||
            !text_equal(templates.at[templates.count - 1].name, path_name(directory)))
            vector_push(arena, &templates, (struct shipped_template){.name = path_name(directory)});
        struct words *versions = &templates.at[templates.count - 1].versions;
        vector_push(arena, versions, text_without_end(arena, name, ".ect"));
        version_sort(versions);
    }
    return templates;
}

static void print_text(const struct epk *epk, const struct database *records, struct arena *arena)
{
    FOR_EACH (package, records->packages)
        printf("package %s: %s\n", (*package)->name,
               script_join_list(arena, versions_of(epk, *package, arena)));
    FOR_EACH (target, records->targets)
        printf("target %s: %s\n", (*target)->name, script_join_list(arena, (*target)->packages));
    struct shipped_templates templates = templates_of(epk, arena);
    FOR_EACH (each, templates)
        printf("template %s: %s\n", each->name, script_join_list(arena, each->versions));
    if (!epk->license.at)
        return;
    puts("licence:");
    for (const char *line = epk->license.at; *line;) {
        size_t length = strcspn(line, "\n");
        printf("    %.*s\n", (int)strcspn(line, "\r\n"), line);
        line += length + (line[length] == '\n');
    }
}

static void put_json(json_t *json, const struct epk *epk, const struct database *records,
                     struct arena *arena)
{
    json_t *packages = json_put_array(json, "packages");
    json_t *targets = json_put_array(json, "targets");
    json_t *templates = json_put_array(json, "templates");
    FOR_EACH (package, records->packages)
        json_array_append_new(packages, package_json(*package, versions_of(epk, *package, arena)));
    FOR_EACH (target, records->targets)
        json_array_append_new(targets, target_json(*target));
    struct shipped_templates shipped = templates_of(epk, arena);
    FOR_EACH (each, shipped)
        json_array_append_new(templates, json_pack("{so so}", "name", json_text(each->name),
                                                   "versions", json_words(each->versions)));
    json_put_text(json, "license", epk->license.at);
}

struct file_lister {
    struct arena *arena;
    const char *directory;
    struct words *files;
};

static enum walk list_file(void *data, const struct subtree_entry *entry)
{
    const struct file_lister *lister = data;
    if (!entry->is_directory)
        vector_push(lister->arena, lister->files,
                    path_join(lister->arena, lister->directory, entry->relative));
    return WALK_ON;
}

/* By the names that they are installed under. */
static struct words files_of(const struct epk *epk, struct arena *arena)
{
    struct words files = {0};
    struct table done = {0};
    FOR_EACH (version, epk->versions)
        if (table_add(arena, &done, version->directory))
            (void)subtree_walk(path_join(arena, epk->top, version->directory), list_file,
                               &(struct file_lister){arena, version->directory, &files});
    FOR_EACH (file, epk->template_files)
        vector_push(arena, &files, *file);
    return files;
}

/* With no repository to ask, every package counts as new. */
static void examine(struct context *context, struct epk *epk, const char *archive, const char *top)
{
    struct repository_context repository_context = context->repository_context;
    struct progress progress = terminal_progress(context->terminal);
    if (!epk_unpack(epk, repository_context, archive, top, progress))
        return;
    epk_examine(epk, repository_context, progress);
    if (!epk->database || epk->database->is_damaged)
        return;
    FOR_EACH (package, epk->database->records.packages)
        if (!(*package)->faulty && !record_path_fault(repository_context.arena, *package))
            epk_require_version(epk, *package, false, repository_context.diagnostics);
    alias_index_add(&(struct alias_index){0}, epk->database, repository_context.diagnostics);
}

static bool run_inspect(struct context *context, struct words operands)
{
    struct repository_context repository_context = context->repository_context;
    const char *temporary =
        subtree_make_temporary(repository_context.arena, repository_context.diagnostics);
    if (!temporary)
        return false;
    struct epk epk;
    struct capture capture;
    capture_begin(&capture, repository_context.arena, repository_context.diagnostics);
    examine(context, &epk, operands.at[0], path_join(repository_context.arena, temporary, "files"));
    struct diagnostic_list findings = capture_end(&capture);
    bool with_files = flag_is_set(context->line, &list_files_flag);
    struct words files = with_files ? files_of(&epk, repository_context.arena) : (struct words){0};
    (void)subtree_remove(temporary);
    terminal_clear(context->terminal);

    const struct database *records = epk.database ? &epk.database->records : &(struct database){0};
    if (context->json)
        put_json(context->json, &epk, records, repository_context.arena);
    else
        print_text(&epk, records, repository_context.arena);
    if (context->json && with_files)
        json_put_words(context->json, "files", files);
    else
        FOR_EACH (file, files)
            printf("file %s\n", *file);
    unsigned errors_before = repository_context.diagnostics->errors;
    capture_replay(findings, repository_context.diagnostics, SEVERITY_ERROR);
    return repository_context.diagnostics->errors == errors_before;
}

const struct command inspect_command = {
    .name = "inspect",
    .usage = "FILE.epk",
    .summary = "show what a distribution holds, and check it",
    .description =
        "Lists a distribution's packages, versions, targets, templates and licence, and\n"
        "every rule that it breaks. The status is 1 if `add` would refuse it.",
    .run = run_inspect,
    .operands = {1, 1},
    .flags = FLAGS(&list_files_flag, &json_flag),
};
