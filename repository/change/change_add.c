/* Installing a distribution: the rules that depend on what is installed already. */
#include "repository/change/change_internal.h"

#include "repository/database/repository.h"
#include "repository/epk/content.h"
#include "support/path.h"
#include "support/subtree.h"

static bool has_version(const struct epk *epk, const struct package_record *package)
{
    FOR_EACH (version, epk->versions)
        if (version->package == package)
            return true;
    return false;
}

/* Packages that come in one distribution may be laid out as their author likes. */
static bool check_new_directory(struct change *change, const struct epk *epk,
                                const struct package_record *package)
{
    const char *place = change_resolve(change, package->directory);
    FOR_EACH (claim, change->claims) {
        bool is_inside = path_is_within(place, claim->place);
        if (is_inside == path_is_within(claim->place, place) || !file_exists(claim->place) ||
            database_file_package(epk->database, claim->package->name))
            continue;
        return report_error(change->context.diagnostics, package->place,
                            "package %s is refused: its directory %s %s that of %s, %s",
                            package->name, package->directory, is_inside ? "lies inside" : "holds",
                            claim->package->name, claim->package->directory);
    }
    return true;
}

static bool check_package(struct change *change, const struct epk *epk,
                          const struct package_record *package)
{
    struct arena *arena = change->context.arena;
    struct diagnostics *diagnostics = change->context.diagnostics;
    const struct package_record *known = database_file_package(change->database, package->name);
    bool is_known = table_get(&change->inventory.packages, package->name) != NULL;
    if (!epk_require_version(epk, package, is_known, diagnostics))
        return false;
    if (!known)
        return check_new_directory(change, epk, package);
    if (!has_version(epk, package))
        return true;
    if (known->faulty) {
        report_error(diagnostics, known->place, "the installed record of %s is faulty",
                     known->name);
        return report_hint(diagnostics, "mend it, or `remove` the package first");
    }
    if (text_equal(path_tidy(arena, known->directory), path_tidy(arena, package->directory)))
        return true;
    report_error(diagnostics, package->place,
                 "%s is installed in %s, so a version in %s would never be found", package->name,
                 known->directory, package->directory);
    return report_hint(diagnostics, "`remove` the installed package first");
}

/* A known package keeps its record, so that is the script which ecosconfig will look for. */
static bool check_script(struct change *change, const struct epk *epk,
                         const struct epk_version *version)
{
    struct arena *arena = change->context.arena;
    const struct package_record *known =
        database_file_package(change->database, version->package->name);
    return !known ||
           package_find_script(arena, path_join(arena, epk->top, version->directory),
                               known->script) ||
           report_error(change->context.diagnostics, version->package->place,
                        "version %s of %s lacks %s, the script that the installed record names",
                        version->name, known->name, known->script);
}

/* A new record may share an installed package's directory, but not alter what is in it. */
static const struct package_record *landlord_of(struct change *change, const struct epk *epk,
                                                const struct package_record *package)
{
    if (database_file_package(change->database, package->name))
        return NULL;
    const char *place = change_resolve(change, package->directory);
    const struct package_record *other = change_other_package_at(change, package, place, false);
    return other && file_exists(place) && !database_file_package(epk->database, other->name) ? other
                                                                                             : NULL;
}

/* Something that a distribution installs as a whole: a version, or one file of a template. */
struct item {
    const char *title;
    const char *path; /* below the top of both */
    const struct package_record *landlord;
};

static bool install(struct change *change, const struct epk *epk, struct item item)
{
    struct diagnostics *diagnostics = change->context.diagnostics;
    const char *offered = path_join(change->context.arena, epk->top, item.path);
    const char *installed = change_path(change, item.path);
    bool is_taken = file_name_is_taken(installed);
    struct name_sample differences = {0};
    if (is_taken && !content_compare(change->context.arena, installed, offered, &differences))
        return report_errno(diagnostics, "compare with the archive", installed);
    if (is_taken && !differences.total) {
        change_log(change, "%s is already installed, with the same files", item.title);
        return true;
    }
    if (item.landlord)
        return report_error(diagnostics, IN_FILE(epk->name),
                            "%s is refused: it would change the files of %s, in %s", item.title,
                            item.landlord->name, item.landlord->directory);
    if (!is_taken)
        return transaction_put(&change->transaction, offered, item.path);
    if (change->settings.force) {
        change_log(change, "replacing %s", item.title);
        return transaction_replace(&change->transaction, offered, item.path);
    }
    report_error(diagnostics, IN_FILE(epk->name),
                 "%s is already installed, with other files:", item.title);
    name_sample_hint(&differences, diagnostics);
    return report_hint(diagnostics, "--force replaces it whole, local changes included");
}

static void warn_if_hiding(struct change *change, const struct epk_version *version)
{
    const char *name = version->package->name;
    const struct database_file *layer = change_later_layer_with(change, name, version->name);
    if (layer)
        report_warning(change->context.diagnostics, NOWHERE,
                       "%s %s is installed in %s too, and this copy hides that one", name,
                       version->name, layer->root);
}

static bool check_packages(struct change *change, const struct epk *epk)
{
    bool fine = true;
    FOR_EACH (package, epk->database->records.packages)
        fine &= check_package(change, epk, *package);
    FOR_EACH (version, epk->versions)
        fine = fine && change_check_version_place(change, version->package, version->directory) &&
               check_script(change, epk, version);
    return fine;
}

bool change_add(struct change *change, const struct epk *epk)
{
    struct arena *arena = change->context.arena;
    change_list_claims(change);
    if (!inventory_require_undamaged(&change->inventory, change->context.diagnostics) ||
        !check_packages(change, epk) || !change_take_records(change, epk->database, false))
        return false;
    bool fine = true;
    struct table done = {0};
    FOR_EACH (version, epk->versions) {
        const char *title = arena_format(arena, "%s %s", version->package->name, version->name);
        warn_if_hiding(change, version);
        if (table_add(arena, &done, version->directory))
            fine &= install(change, epk,
                            (struct item){title, version->directory,
                                          landlord_of(change, epk, version->package)});
    }
    FOR_EACH (file, epk->template_files)
        fine &= change_check_inside(change, *file) &&
                install(change, epk, (struct item){*file, *file, NULL});
    return fine;
}

bool change_extract_license(struct change *change, const struct epk *epk)
{
    if (file_name_is_taken(change_path(change, EPK_LICENSE)))
        transaction_take(&change->transaction, EPK_LICENSE);
    return !epk->license.at ||
           transaction_put(&change->transaction,
                           path_join(change->context.arena, epk->top, EPK_LICENSE), EPK_LICENSE);
}
