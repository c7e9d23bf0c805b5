/* Sorting a distribution's files into versions, templates and strays. */
#include "repository/epk/epk.h"

#include <stdio.h>

#include "repository/database/inventory.h"
#include "repository/database/repository.h"
#include "repository/epk/content.h"
#include "repository/epk/line_ends.h"
#include "repository/epk/unpack.h"
#include "support/path.h"
#include "support/subtree.h"

struct examiner {
    struct epk *epk;
    struct repository_context context;
    struct progress progress;
    size_t files;
    struct table owners; /* from a directory to the records that name it */
    const char *unit;    /* the version or template directory that is being settled */
    struct name_sample strays;
    struct name_sample unmarked; /* binary files without the suffix */
    struct words links;          /* below the top */
    struct name_sample doubles;  /* files that are there with and without it */
};

static enum walk refuse(struct examiner *examiner, const char *member, const char *fault)
{
    report_error(examiner->context.diagnostics, IN_FILE(examiner->epk->name), "the member %s %s",
                 member, fault);
    return WALK_ON;
}

static enum walk drop_suffix(struct examiner *examiner, const struct subtree_entry *entry,
                             const char *member)
{
    const char *plain = text_without_end(entry->arena, entry->path, EPK_BINARY_SUFFIX);
    if (file_is_directory(plain) && !file_link_target(entry->arena, plain))
        return refuse(examiner, member, "would get the name of a directory");
    if (file_name_is_taken(plain))
        name_sample_add(&examiner->doubles, examiner->context.arena, member);
    return rename(entry->path, plain) == 0 ? WALK_ON : WALK_FAILED;
}

static enum walk settle_entry(void *data, const struct subtree_entry *entry)
{
    struct examiner *examiner = data;
    if (epk_is_litter(entry->name))
        return subtree_remove(entry->path) ? WALK_PAST : WALK_FAILED;
    if (entry->is_directory)
        return WALK_ON;
    if (!progress_step(examiner->progress, "checking", ++examiner->files))
        return WALK_FAILED;

    const char *member = path_join(entry->arena, examiner->unit, entry->relative);
    if (entry->is_link) {
        const char *top = path_join(entry->arena, examiner->epk->top, examiner->unit);
        vector_push(examiner->context.arena, &examiner->links,
                    arena_copy(examiner->context.arena, member));
        if (unpack_link_stays_within(top, entry->relative))
            return WALK_ON;
        return refuse(examiner, member,
                      arena_format(entry->arena, "is a link that leads out of %s", examiner->unit));
    }
    if (text_ends_with(entry->name, EPK_BINARY_SUFFIX) &&
        !text_equal(entry->name, EPK_BINARY_SUFFIX))
        return drop_suffix(examiner, entry, member);
    bool is_binary;
    if (!line_ends_convert(entry->path, &is_binary))
        return WALK_FAILED;
    if (is_binary)
        name_sample_add(&examiner->unmarked, examiner->context.arena, member);
    return WALK_ON;
}

static bool settle(struct examiner *examiner, const struct subtree_entry *directory)
{
    examiner->unit = directory->relative;
    return subtree_walk(directory->path, settle_entry, examiner);
}

static enum walk note_template_file(void *data, const struct subtree_entry *entry)
{
    struct examiner *examiner = data;
    struct arena *arena = examiner->context.arena;
    if (!entry->is_directory)
        vector_push(arena, &examiner->epk->template_files,
                    path_join(arena, examiner->unit, entry->relative));
    return WALK_ON;
}

static bool has_script(const struct subtree_entry *entry, const char *script)
{
    struct arena *arena = entry->arena;
    const char *path = package_find_script(arena, entry->path, script);
    if (!path)
        path = package_find_script(arena, entry->path,
                                   arena_format(arena, "%s" EPK_BINARY_SUFFIX, script));
    /* DIRECTORY/cdl/SCRIPT is a package without its version directory, not a version `cdl`. */
    return path && (!text_equal(entry->name, "cdl") ||
                    path_is_within(path, path_join(arena, entry->path, "cdl")));
}

struct package_records {
    VECTOR_OF(const struct package_record *);
};

static bool note_version(struct examiner *examiner, const struct subtree_entry *entry,
                         const char *parent)
{
    struct arena *arena = examiner->context.arena;
    const struct package_records *owners = table_get(&examiner->owners, parent);
    bool is_version = false;
    if (!owners || !version_name_is_valid(entry->name))
        return false;
    FOR_EACH (package, *owners) {
        const char *repository = examiner->epk->repository;
        bool is_partial = !has_script(entry, (*package)->script);
        if (is_partial &&
            !(repository && package_find_script(
                                entry->arena, path_join(entry->arena, repository, entry->relative),
                                (*package)->script))) {
            table_add(arena, &examiner->epk->incomplete, (*package)->name);
            continue;
        }
        const char *directory = arena_copy(arena, entry->relative);
        vector_push(arena, &examiner->epk->versions,
                    (struct epk_version){*package, path_name(directory), directory, is_partial});
        is_version = true;
    }
    return is_version;
}

static enum walk sort_entry(void *data, const struct subtree_entry *entry)
{
    struct examiner *examiner = data;
    if (epk_is_litter(entry->name) || text_equal(entry->relative, EPK_DATABASE) ||
        text_equal(entry->relative, EPK_LICENSE))
        return WALK_PAST;
    const char *parent = path_directory(entry->arena, entry->relative);
    if (entry->is_link && (table_get(&examiner->owners, parent) ||
                           !unpack_link_stays_within(examiner->epk->top, entry->relative)))
        return refuse(examiner, entry->relative, "is a link that leads out of its directory");
    if (!entry->is_directory) {
        name_sample_add(&examiner->strays, examiner->context.arena, entry->relative);
        return WALK_ON;
    }
    if (note_version(examiner, entry, parent))
        return settle(examiner, entry) ? WALK_PAST : WALK_FAILED;
    if (text_equal(parent, "templates") && !repository_ignores(entry->name))
        return settle(examiner, entry) && subtree_walk(entry->path, note_template_file, examiner)
                   ? WALK_PAST
                   : WALK_FAILED;
    return WALK_ON;
}

static void index_owners(struct examiner *examiner, const struct database *database)
{
    struct arena *arena = examiner->context.arena;
    FOR_EACH (package, database->packages) {
        if ((*package)->faulty || record_path_fault(arena, *package))
            continue;
        const char *directory = path_tidy(arena, (*package)->directory);
        struct package_records *owners = table_get(&examiner->owners, directory);
        if (!owners)
            table_put(arena, &examiner->owners, directory,
                      owners = arena_new(arena, struct package_records));
        vector_push(arena, owners, *package);
    }
}

static void warn_of(const struct examiner *examiner, const struct name_sample *files,
                    const char *message)
{
    if (!files->total)
        return;
    report_warning(examiner->context.diagnostics, IN_FILE(examiner->epk->name), "%s:", message);
    name_sample_hint(files, examiner->context.diagnostics);
}

/* What a link leads to may have lost its suffix, or have been left out. */
static void warn_of_dangling_links(const struct examiner *examiner)
{
    struct arena *arena = examiner->context.arena;
    struct name_sample dangling = {0};
    FOR_EACH (link, examiner->links) {
        const char *path = path_join(arena, examiner->epk->top, *link);
        if (file_name_is_taken(path) && !file_exists(path))
            name_sample_add(&dangling, arena, *link);
    }
    warn_of(examiner, &dangling, "these links lead to nothing once they are installed");
}

bool epk_examine(struct epk *epk, struct repository_context context, struct progress progress)
{
    unsigned errors_before = context.diagnostics->errors;
    epk->database = database_file_read(context, epk->top, EPK_DATABASE, EPK_DATABASE);
    if (!epk->database)
        return false;
    epk_check_records(epk->database, context.diagnostics);
    epk_check_license(epk->license, EPK_LICENSE, SEVERITY_WARNING, context.diagnostics);
    /* Without all the records, every file of the missing ones would look like a stray. */
    if (epk->database->is_damaged)
        return false;

    struct examiner *examiner =
        &(struct examiner){.epk = epk, .context = context, .progress = progress};
    index_owners(examiner, &epk->database->records);
    if (!subtree_walk(epk->top, sort_entry, examiner))
        return report_errno(context.diagnostics, "prepare its files", epk->name);
    warn_of(examiner, &examiner->strays,
            "these files belong to no package version or template, and are left out");
    warn_of(examiner, &examiner->unmarked,
            "these files hold a NUL byte but lack the suffix .bin, and keep their bytes");
    warn_of(examiner, &examiner->doubles,
            "these files are also there without the suffix .bin, and take that file's place");
    if (context.diagnostics->errors != errors_before)
        return false;
    warn_of_dangling_links(examiner);
    return true;
}
