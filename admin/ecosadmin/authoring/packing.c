#include "admin/ecosadmin/authoring/packing.h"

#include "admin/ecosadmin/query/findings.h"
#include "cdl/lang/catalog.h"
#include "cdl/lint/audit.h"
#include "repository/epk/pack_filter.h"
#include "support/path.h"

static void note_action(struct arena *arena, struct words *needed, const struct action *action)
{
    if (action->kind == ACTION_COMPILE)
        FOR_EACH (file, action->words)
            pack_filter_add_names(arena, needed, *file);
    if (!action->step)
        return;
    pack_filter_add_names(arena, needed, action->step->prerequisites);
    FOR_EACH (command, action->step->recipe)
        pack_filter_add_names(arena, needed, *command);
}

static void note_needed_files(struct arena *arena, struct words *needed,
                              const struct package_definition *definition)
{
    const char *top = definition->version->path;
    FOR_EACH (file, definition->files)
        if (path_is_within(*file, top))
            pack_filter_add_names(arena, needed, *file + strlen(top));
    FOR_EACH (header, definition->include_files)
        pack_filter_add_names(arena, needed, *header);
    FOR_EACH (entity, definition->entities)
        FOR_EACH (action, (*entity)->actions)
            note_action(arena, needed, action);
}

static const struct package_version *version_of(struct repository *repository,
                                                const struct pack_package *packed)
{
    const struct package *package = repository_package(repository, packed->record->name);
    return package ? package_find_version(package, packed->version) : NULL;
}

void packing_print_findings(struct context *context, const struct pack *pack)
{
    struct arena *arena = context->repository_context.arena;
    struct catalog *catalog = catalog_new(context->repository, context->repository_context.host);
    struct audited_versions versions = {0};
    FOR_EACH (packed, pack->packages) {
        const struct package_version *version = version_of(catalog->repository, packed);
        if (version)
            vector_push(arena, &versions, version);
    }
    /* The packer checks these itself, under the version's new name. */
    struct lint_findings all = audit_versions(catalog, versions, arena), shown = {0};
    FOR_EACH (finding, all)
        if (finding->kind != LINT_ABI && finding->kind != LINT_LICENSE)
            vector_push(arena, &shown, *finding);
    show_lint_findings(shown, NULL, stderr);
    catalog_free(catalog);
}

static bool check_loads(struct context *context, struct catalog *catalog,
                        struct pack_package *packed)
{
    const struct package_version *version = version_of(catalog->repository, packed);
    const struct package_definition *definition = version ? catalog_read(catalog, version) : NULL;
    if (!definition)
        return report_error(catalog->diagnostics, NOWHERE, "cannot pack %s: its CDL does not load",
                            packed->record->name);
    note_needed_files(context->repository_context.arena, &packed->needed, definition);
    return true;
}

bool packing_read_cdl(struct context *context, struct repository *repository, struct pack *pack)
{
    struct catalog *catalog = catalog_new(repository, context->repository_context.host);
    bool fine = true;
    FOR_EACH (package, pack->packages)
        fine &= check_loads(context, catalog, package);
    catalog_free(catalog);
    return fine;
}

bool packing_write(struct context *context, const struct pack *pack)
{
    struct repository_context repository_context = context->repository_context;
    const char *output = flag_value(context->line, &output_flag);
    if (!text_ends_with(output, ".epk"))
        report_warning(repository_context.diagnostics, IN_FILE(output),
                       "the name does not end in .epk");
    struct pack_listing listing = {.arena = repository_context.arena};
    bool written = pack_write(pack, output, &listing, terminal_progress(context->terminal),
                              repository_context.diagnostics);
    terminal_clear(context->terminal);
    if (!written)
        return false;
    if (flag_is_set(context->line, &list_files_flag))
        FOR_EACH (member, listing.packed)
            puts(*member);
    FOR_EACH (member, listing.left_out)
        printf("leaving out %s\n", *member);
    return true;
}
