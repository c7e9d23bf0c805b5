#include "repository/backport/pack.h"

#include <stdio.h>
#include <unistd.h>

#include "repository/epk/epk.h"
#include "repository/epk/unpack.h"
#include "repository/meta/meta_edit.h"
#include "support/path.h"
#include "support/process.h"
#include "support/source.h"
#include "support/subtree.h"

static bool check_database(const struct database_file *database, struct diagnostics *diagnostics)
{
    size_t count = database->records.packages.count;
    return epk_check_records(database, diagnostics) &&
           (count == 1 || report_error(diagnostics, IN_FILE(database->name),
                                       "a backport needs one package here, not %zu", count));
}

/*
 * The package's files lie beside pkgadd.db, or in its `directory`, or in a version directory below
 * that, as in a distribution.
 */
static const char *find_files(struct arena *arena, const struct database_file *database,
                              const struct package_record *record)
{
    const char *directory = path_join(arena, database->root, record->directory);
    struct words places = inventory_versions(database, record);
    FOR_EACH (version, places)
        *version = path_join(arena, directory, *version);
    if (package_find_script(arena, database->root, record->script))
        return database->root;
    if (package_find_script(arena, directory, record->script))
        return directory;
    FOR_EACH (place, places)
        if (package_find_script(arena, *place, record->script))
            return *place;
    return NULL;
}

static bool move(const char *from, const char *to, struct diagnostics *diagnostics)
{
    return rename(from, to) == 0 || report_errno(diagnostics, "move", from);
}

/* Lays the files out as a repository in `top`, which becomes the database's root. */
static bool arrange(struct repository_context context, struct database_file *database,
                    const char *top, const char *version)
{
    struct arena *arena = context.arena;
    const struct package_record *record = database->records.packages.at[0];
    const char *files = find_files(arena, database, record);
    const char *directory = path_join(arena, top, record->directory);
    const char *license = path_join(arena, database->root, EPK_LICENSE);
    if (!files)
        return report_error(context.diagnostics, record->place,
                            "the patched source has no %s, the script of %s", record->script,
                            record->name);
    if (!directory_make(directory) || unlink(path_join(arena, database->root, EPK_DATABASE)) != 0)
        return report_errno(context.diagnostics, "create", directory);
    database->root = top;
    return (!file_exists(license) ||
            move(license, path_join(arena, top, EPK_LICENSE), context.diagnostics)) &&
           move(files, path_join(arena, directory, version), context.diagnostics);
}

static bool record_origin(struct repository_context context, const struct backport *backport,
                          const struct backport_tag *tag, const char *directory)
{
    struct backport_origin origin = {backport->location, tag->name, tag->source, tag->patches};
    const char *path = path_join(context.arena, directory, META_FILE);
    struct buffer text = {0};
    bool read = !file_exists(path) || file_read(path, &text);
    struct span content =
        span_of(source_append_lines(context.arena, buffer_finish(&text, context.arena),
                                    WORDS(meta_backport_line(context.arena, &origin))));
    /* It is removed first, so that a link is replaced and not written through. */
    return (read && subtree_remove(path) && file_replace(path, content, REGENERABLE)) ||
           report_errno(context.diagnostics, "write", path);
}

struct link_search {
    const struct backport *backport;
    const struct backport_tag *tag;
    const char *patched;
};

/* Files are moved and edited here, so none may be reached through a link that leads elsewhere. */
static enum walk refuse_outward_link(void *data, const struct subtree_entry *entry)
{
    const struct link_search *search = data;
    if (!entry->is_link || unpack_link_stays_within(search->patched, entry->relative))
        return WALK_ON;
    report_error(search->backport->diagnostics, search->tag->place, "the link %s leads out of %s",
                 entry->relative, search->tag->source);
    return WALK_FAILED;
}

static bool check_links(struct link_search search)
{
    struct diagnostics *diagnostics = search.backport->diagnostics;
    unsigned errors_before = diagnostics->errors;
    return subtree_walk(search.patched, refuse_outward_link, &search) ||
           (diagnostics->errors == errors_before &&
            report_errno(diagnostics, "read", search.patched));
}

bool backport_gather(struct pack *pack, struct repository_context context,
                     const struct backport *backport, const struct backport_tag *tag,
                     const char *version, const char *scratch)
{
    struct arena *arena = context.arena;
    const char *patched = path_join(arena, scratch, "patched");
    const char *top = path_join(arena, scratch, "packages");
    const char *name = arena_format(arena, "%s/%s/" EPK_DATABASE, backport->directory, tag->source);
    if (!version_name_is_valid(version))
        return report_error(context.diagnostics, NOWHERE, "`%s` is not a name for a version",
                            version);
    if (!backport_apply(backport, tag, patched))
        return false;
    if (!file_exists(path_join(arena, patched, EPK_DATABASE))) {
        report_error(context.diagnostics, tag->place, "the patched source has no " EPK_DATABASE);
        return report_hint(context.diagnostics, "it needs one, with the record of the package");
    }
    struct database_file *database = database_file_read(context, patched, EPK_DATABASE, name);
    if (!database || !check_database(database, context.diagnostics))
        return false;
    if (!check_links((struct link_search){backport, tag, patched}) ||
        !arrange(context, database, top, version))
        return false;

    struct inventory inventory = {0};
    inventory_add_layer(&inventory, database);
    const char *license = path_join(arena, top, EPK_LICENSE);
    struct pack_request request = {.version = version,
                                   .license = file_exists(license) ? license : NULL};
    vector_push(arena, &request.packages, database->records.packages.at[0]->name);
    return pack_gather(pack, context, &inventory, request) &&
           record_origin(context, backport, tag, pack->packages.at[0].path);
}
