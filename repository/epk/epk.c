/* The two files at the top of a distribution. */
#include "repository/epk/epk.h"

#include "repository/database/inventory.h"
#include "repository/epk/unpack.h"
#include "support/files.h"
#include "support/path.h"
#include "support/source.h"

enum { LONGEST_LICENSE_LINE = 79 };

bool epk_is_litter(const char *name)
{
    return text_starts_with(name, "._") || text_equal(name, ".DS_Store") ||
           text_equal(name, "__MACOSX");
}

bool epk_check_license(struct span text, const char *name, enum severity severity,
                       struct diagnostics *diagnostics)
{
    struct place place = {name, 1};
    size_t width = 0;
    for (size_t i = 0; i < text.length; i++) {
        if (text.at[i] == '\n') {
            place.line++;
            width = 0;
        } else if (text.at[i] != '\r' && (text.at[i] & 0xc0) != 0x80 &&
                   ++width > LONGEST_LICENSE_LINE) {
            report(diagnostics, severity, place, "the licence has lines longer than %d characters",
                   LONGEST_LICENSE_LINE);
            return false;
        }
    }
    return true;
}

static bool check_is_first(struct arena *arena, struct table *seen, const char *kind,
                           const char *name, const struct place *place,
                           struct diagnostics *diagnostics)
{
    const char *key = arena_format(arena, "%s %s", kind, name);
    const struct place *first = table_get(seen, key);
    if (first)
        return report_error(diagnostics, *place, "%s has a record already, at line %u", key,
                            first->line);
    table_put(arena, seen, key, place);
    return true;
}

bool epk_check_records(const struct database_file *database, struct diagnostics *diagnostics)
{
    struct arena *arena = database->arena;
    struct table seen = {0};
    bool fine = database_file_demand_sound(database, diagnostics);
    FOR_EACH (each, database->records.packages) {
        const struct package_record *package = *each;
        const char *fault = package->faulty ? NULL : record_path_fault(arena, package);
        if (fault)
            fine = report_error(diagnostics, package->place, "package %s is refused: %s",
                                package->name, fault);
        fine &=
            check_is_first(arena, &seen, "package", package->name, &package->place, diagnostics);
    }
    FOR_EACH (target, database->records.targets)
        fine &=
            check_is_first(arena, &seen, "target", (*target)->name, &(*target)->place, diagnostics);
    FOR_EACH (obsolete, database->records.templates)
        report_warning(diagnostics, (*obsolete)->place,
                       "template %s is left out: ecosconfig refuses such records in a database",
                       (*obsolete)->name);
    return fine;
}

bool epk_require_version(const struct epk *epk, const struct package_record *package,
                         bool has_files, struct diagnostics *diagnostics)
{
    if (has_files && !table_get(&epk->incomplete, package->name))
        return true;
    FOR_EACH (version, epk->versions)
        if (version->package == package)
            return true;
    report_error(diagnostics, package->place, "the archive has no version of %s with its script",
                 package->name);
    return report_hint(diagnostics, "it needs %s/VERSION/cdl/%s",
                       path_tidy(epk->database->arena, package->directory), package->script);
}

/* The one directory at the top, if it holds what should be at the top itself. */
static const char *find_wrapper(const struct epk *epk, struct arena *arena)
{
    struct directory_entries entries;
    (void)directory_list(arena, epk->top, &entries);
    FOR_EACH (entry, entries)
        if (!entry->is_link &&
            file_name_is_taken(arena_format(arena, "%s/%s/" EPK_DATABASE, epk->top, entry->name)))
            return entry->name;
    return NULL;
}

static bool check_has_database(const struct epk *epk, struct repository_context context)
{
    if (file_name_is_taken(path_join(context.arena, epk->top, EPK_DATABASE)))
        return true;
    const char *wrapper = find_wrapper(epk, context.arena);
    if (!wrapper)
        return report_error(context.diagnostics, IN_FILE(epk->name),
                            "there is no " EPK_DATABASE " at the top of the archive");
    report_error(context.diagnostics, IN_FILE(epk->name),
                 "everything is wrapped in one extra directory, %s", wrapper);
    return report_hint(context.diagnostics, "make the archive again from inside that directory");
}

static bool check_is_no_link(const struct epk *epk, struct repository_context context,
                             const char *member)
{
    return !file_link_target(context.arena, path_join(context.arena, epk->top, member)) ||
           report_error(context.diagnostics, IN_FILE(epk->name), "the member %s is a link", member);
}

static bool read_license(struct epk *epk, struct repository_context context)
{
    const char *path = path_join(context.arena, epk->top, EPK_LICENSE);
    if (!file_exists(path))
        return true;
    struct buffer text = {0};
    bool read = source_read_bytes(path, EPK_LICENSE, &text, context.diagnostics);
    epk->license = buffer_finish_span(&text, context.arena);
    return read;
}

bool epk_unpack(struct epk *epk, struct repository_context context, const char *archive,
                const char *top, struct progress progress)
{
    *epk = (struct epk){.name = archive, .top = top};
    if (!unpack_and_digest(archive, top, &epk->sha256, progress, context.diagnostics))
        return false;
    if (!text_ends_with(archive, ".epk"))
        report_warning(context.diagnostics, IN_FILE(archive), "the name does not end in .epk");
    return check_has_database(epk, context) && check_is_no_link(epk, context, EPK_DATABASE) &&
           check_is_no_link(epk, context, EPK_LICENSE) && read_license(epk, context);
}
