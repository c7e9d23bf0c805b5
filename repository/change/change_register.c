/* Making a directory of packages under development into a repository of its own. */
#include "repository/change/change_internal.h"

#include "repository/database/repository.h"
#include "support/path.h"

struct registration {
    const char *kind;
    const char *name;
    const char *text;
    const struct record_text *known; /* NULL for a new record */
    struct place known_place;
};

static bool enter(struct change *change, struct registration record)
{
    struct database_file *database = change->database;
    if (!record.known) {
        change_log(change, "adding %s %s", record.kind, record.name);
        database_file_append(database, record.text);
        return true;
    }
    struct extent old = record.known->whole;
    if (span_is((struct span){database->text + old.start, old.end - old.start}, record.text))
        return true;
    change_log(change, "updating %s %s", record.kind, record.name);
    return database_file_rewrite(database, record.known, record.text) ||
           change_refuse_computed(change, record.name, record.known_place);
}

static void warn_if_unusable(struct change *change, const struct package_record *package)
{
    struct arena *arena = change->context.arena;
    const char *directory = change_path(change, package->directory);
    struct words versions = inventory_versions(change->database, package);
    FOR_EACH (version, versions)
        if (package_find_script(arena, path_join(arena, directory, *version), package->script))
            return;
    report_warning(change->context.diagnostics, package->place, "%s has no version with %s in %s",
                   package->name, package->script, directory);
}

bool change_register(struct change *change)
{
    const struct database_file *offered =
        database_file_read(change->context, change->database->root, EPK_DATABASE, NULL);
    if (!offered || !epk_check_records(offered, change->context.diagnostics) ||
        !inventory_require_undamaged(&change->inventory, change->context.diagnostics))
        return false;
    bool fine = true;
    FOR_EACH (each, offered->records.packages) {
        const struct package_record *known = database_file_package(change->database, (*each)->name);
        warn_if_unusable(change, *each);
        fine &= enter(change, (struct registration){"package", (*each)->name,
                                                    database_file_package_text(offered, *each),
                                                    known ? &known->text : NULL,
                                                    known ? known->place : NOWHERE});
    }
    FOR_EACH (each, offered->records.targets) {
        const struct target_record *known = database_file_target(change->database, (*each)->name);
        fine &= enter(change, (struct registration){
                                  "target", (*each)->name,
                                  database_file_target_text(offered, *each, (*each)->packages),
                                  known ? &known->text : NULL, known ? known->place : NOWHERE});
    }
    return fine;
}
