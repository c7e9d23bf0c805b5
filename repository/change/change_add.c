/* Installing distributions: the rules that depend on what is installed already. */
#include "repository/change/change_internal.h"

#include "repository/database/repository.h"
#include "repository/database/version.h"
#include "support/path.h"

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
    bool has_files = is_known || receipt_versions(change->database, package).count;
    if (!epk_require_version(epk, package, has_files, diagnostics))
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
    return !known || version->is_partial ||
           package_find_script(arena, path_join(arena, epk->top, version->directory),
                               known->script) ||
           report_error(change->context.diagnostics, version->package->place,
                        "version %s of %s lacks %s, the script that the installed record names",
                        version->name, known->name, known->script);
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

/* The versions of a package in all entries of the search path. */
static struct words installed_versions(const struct change *change, const char *name)
{
    struct words all = {0};
    FOR_EACH (layer, change->inventory.layers) {
        const struct package_record *record = database_file_package(*layer, name);
        struct words versions = record ? receipt_versions(*layer, record) : (struct words){0};
        FOR_EACH (version, versions)
            vector_push(change->context.arena, &all, *version);
    }
    return all;
}

static void warn_if_not_default(struct change *change, const struct epk_version *version)
{
    const char *name = version->package->name;
    struct words installed = installed_versions(change, name);
    if (!words_contain(installed, "current") || words_contain(installed, version->name))
        return;
    struct buffer quoted = {0};
    script_quote(&quoted, version->name);
    report_warning(change->context.diagnostics, NOWHERE,
                   "%s %s will not be the default, because `current` counts as newer", name,
                   version->name);
    report_hint(change->context.diagnostics,
                "to use it, put this line in ecos.site: prefer_version %s %s", name,
                buffer_text(&quoted));
    buffer_free(&quoted);
}

/* A local fix stays on the disk, but new configurations no longer get it. */
static void warn_if_edits_stay_behind(struct change *change, const struct epk_version *version)
{
    const struct package_record *known =
        database_file_package(change->database, version->package->name);
    struct words own = known ? receipt_versions(change->database, known) : (struct words){0};
    if (!own.count || version_compare(version->name, own.at[0]) <= 0)
        return;
    const char *directory = change_version_directory(change, known, own.at[0]);
    struct name_sample edits = change_edits(change, directory, NULL);
    if (!edits.total)
        return;
    report_warning(change->context.diagnostics, NOWHERE,
                   "%s %s becomes the default, without your edits to %s:", known->name,
                   version->name, directory);
    name_sample_hint(&edits, change->context.diagnostics);
}

/* A checkout called `current` is of no known age, so it does not make a release old. */
static bool is_newest(struct change *change, const char *name, const char *version)
{
    struct words others = installed_versions(change, name);
    const char *taken = table_get(&change->newest, name);
    bool may_be_installed = change->settings.force || change->settings.update;
    FOR_EACH (other, others)
        if (text_equal(*other, version)
                ? !may_be_installed
                : !text_equal(*other, "current") && version_compare(*other, version) > 0)
            return false;
    if (taken && version_compare(taken, version) >= 0)
        return false;
    table_put(change->context.arena, &change->newest, name, version);
    return true;
}

static void refresh_records(struct change *change, const struct epk *epk)
{
    struct table done = {0};
    FOR_EACH (version, epk->versions) {
        const char *name = version->package->name;
        const struct package_record *known = database_file_package(change->database, name);
        if (is_newest(change, name, version->name) && known &&
            table_add(change->context.arena, &done, name))
            change_refresh_record(change, known, epk->database, version->package);
    }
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

static bool add_one(struct change *change, const struct distribution *distribution)
{
    const struct epk *epk = &distribution->epk;
    if (!check_packages(change, epk) || !change_take_records(change, epk->database, false))
        return false;
    refresh_records(change, epk);
    FOR_EACH (version, epk->versions) {
        change_note_subject(change, version->package->name, version->name);
        warn_if_hiding(change, version);
        warn_if_not_default(change, version);
        warn_if_edits_stay_behind(change, version);
    }
    if (!epk->versions.count)
        change_note_subject(change, path_name(epk->name), NULL);
    return change_install_files(change, distribution);
}

/*
 * Whether a distribution has a record that an earlier one of the change had. Every package of a
 * board brings that board's target, so a target that is repeated word for word is just dropped.
 */
static bool repeats_a_record(struct change *change, struct table *seen,
                             struct database_file *offered)
{
    struct arena *arena = change->context.arena;
    bool repeats = false;
    FOR_EACH (package, offered->records.packages)
        repeats |= !table_add(arena, seen, text_concatenate(arena, "package ", (*package)->name));
    for (size_t i = offered->records.targets.count; i--;) {
        const struct target_record *target = offered->records.targets.at[i];
        if (table_add(arena, seen, database_file_target_text(offered, target, target->packages)))
            repeats |= !table_add(arena, seen, text_concatenate(arena, "target ", target->name));
        else
            vector_remove(&offered->records.targets, i);
    }
    return repeats;
}

bool change_add(struct change *change, struct distributions distributions)
{
    change_list_claims(change);
    if (!inventory_require_undamaged(&change->inventory, change->context.diagnostics))
        return false;
    FOR_EACH (distribution, distributions)
        FOR_EACH (package, distribution->epk.database->records.packages)
            table_add(change->context.arena, &change->arriving, (*package)->name);
    struct table seen = {0};
    FOR_EACH (distribution, distributions)
        if ((repeats_a_record(change, &seen, distribution->epk.database) &&
             !change_reread_database(change)) ||
            !add_one(change, distribution))
            return false;
    return true;
}

bool change_unpack(struct change *change, struct distribution *distribution)
{
    struct arena *arena = change->context.arena;
    struct epk *epk = &distribution->epk;
    const char *location = distribution->origin.location;
    if (!epk_unpack(epk, change->context, distribution->file,
                    transaction_scratch(&change->transaction), change->settings.progress))
        return false;
    epk->repository = change->database->root;
    distribution->origin.sha256 = arena_copy(arena, epk->sha256.text);
    if (location)
        epk->name = location;
    else
        distribution->origin.location = path_absolute(arena, distribution->file);
    return true;
}

bool change_extract_license(struct change *change, const struct epk *epk)
{
    const char *installed = change_path(change, EPK_LICENSE);
    change_note_subject(change, "--extract_license", path_name(epk->name));
    if (epk->license.at)
        return file_has_content(installed, epk->license) ||
               transaction_put(&change->transaction,
                               path_join(change->context.arena, epk->top, EPK_LICENSE), EPK_LICENSE,
                               NULL);
    if (file_name_is_taken(installed))
        transaction_take(&change->transaction, EPK_LICENSE);
    return true;
}
