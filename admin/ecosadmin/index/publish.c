/* index: publishing a folder of distributions. */
#include "repository/index/publish.h"
#include "admin/ecosadmin/context.h"
#include "cdl/query/needs.h"
#include "repository/meta/abi.h"
#include "support/files.h"
#include "support/path.h"

static const struct flag sign_flag = {"sign", "FILE", .summary = "minisign's secret key"};

/* The distributions come first. The publisher's own repository, if any, defines further names. */
static bool open_repository(struct context *context, const struct publication *publication)
{
    struct repository_context shared = context->repository_context;
    const char *first = words_split_at(shared.arena, context->search_path, ':').at[0];
    if (file_exists(path_join(shared.arena, first, "ecos.db")) &&
        !context_read_inventory(context, &context->inventory))
        return false;
    context->repository = repository_new(shared.host, shared.diagnostics);
    repository_add_layer(context->repository, publication->root, publication->records);
    FOR_EACH (layer, context->inventory.layers)
        repository_add_layer(context->repository, (*layer)->root, (*layer)->records);
    return true;
}

static void warn_of_undefined(struct catalog *catalog, const struct index_package *listed)
{
    report_warning(catalog->diagnostics, NOWHERE,
                   "%s %s requires %s, which nothing here or in the repository defines",
                   listed->name, listed->version,
                   words_join(&catalog->arena, listed->needs.undefined, ", "));
    report_hint(
        catalog->diagnostics,
        "`install` will not fetch it: put its repository on the search path, and index again");
}

static void describe(struct catalog *catalog, struct publication *publication,
                     struct index_package *listed)
{
    struct repository *repository = catalog->repository;
    const struct package *package = repository_package(repository, listed->name);
    const struct package_version *version =
        package ? package_find_version(package, listed->version) : NULL;
    if (!version)
        return;
    if (!needs_of(catalog, version, &listed->needs))
        report_warning(catalog->diagnostics, NOWHERE, "the needs of %s %s may be incomplete",
                       listed->name, listed->version);
    FOR_EACH (need, listed->needs)
        if (!repository_package(repository, need->package))
            report_warning(catalog->diagnostics, NOWHERE,
                           "%s %s needs %s, which is neither here nor in the repository",
                           listed->name, listed->version, need->package);
    if (!publication_keep_needs(publication, listed) && listed->needs.undefined.count)
        warn_of_undefined(catalog, listed);
    const struct meta *meta = repository_meta(repository, version);
    listed->license = meta->license;
    listed->provides = abi_provided_names(&catalog->arena, meta);
}

/* `add` accepts faulty CDL, so its errors are only warnings here. */
static void describe_all(struct catalog *catalog, struct publication *publication)
{
    struct arena *arena = publication->context.arena;
    struct capture capture;
    capture_begin(&capture, arena, catalog->diagnostics);
    FOR_EACH (distribution, publication->index.distributions)
        FOR_EACH (package, distribution->packages)
            describe(catalog, publication, package);
    struct diagnostic_list said = capture_end(&capture);
    capture_rename(said, arena, path_join(arena, catalog->repository->roots.at[0], ""), "");
    capture_replay(said, catalog->diagnostics, SEVERITY_WARNING);
}

static void print_publication(struct context *context, const struct publication *publication)
{
    const struct index *index = &publication->index;
    bool dry_run = flag_is_set(context->line, &dry_run_flag);
    if (context->json) {
        json_put_number(context->json, "serial", index->serial);
        json_put_number(context->json, "distributions", index->distributions.count);
        json_put_words(context->json, "published", publication->fresh);
        return;
    }
    FOR_EACH (file, publication->fresh)
        printf("%s %s\n", dry_run ? "would publish" : "publishing", *file);
    printf("%s %s: serial number %ju, %zu distribution%s\n", dry_run ? "would write" : "wrote",
           path_join(publication->context.arena, publication->folder, INDEX_FILE),
           (uintmax_t)index->serial, index->distributions.count,
           plural_ending(index->distributions.count));
}

static bool run_index(struct context *context, struct words operands)
{
    struct publication publication;
    struct catalog *catalog = NULL;
    bool fine = publication_begin(&publication, context->repository_context, operands.at[0],
                                  terminal_progress(context->terminal)) &&
                open_repository(context, &publication);
    terminal_clear(context->terminal);
    if (fine) {
        catalog = catalog_new(context->repository, context->repository_context.host);
        describe_all(catalog, &publication);
        fine = flag_is_set(context->line, &dry_run_flag) ||
               publication_write(&publication, flag_value(context->line, &sign_flag));
    }
    if (fine)
        print_publication(context, &publication);
    catalog_free(catalog);
    publication_end(&publication);
    return fine;
}

const struct command index_command = {
    .name = "index",
    .usage = "DIR --sign FILE",
    .summary = "publish a folder of distributions",
    .description =
        "Lists the .epk files of DIR in DIR/index.json, and has minisign sign that. Any\n"
        "web server or shared directory can then serve the folder.",
    .run = run_index,
    .operands = {1, 1},
    .flags = FLAGS(&sign_flag, &dry_run_flag, &json_flag),
    .required = FLAGS(&sign_flag),
};
