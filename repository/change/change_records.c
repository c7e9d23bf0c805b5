/* Records coming into ecos.db, and names leaving its targets. */
#include "repository/change/change_internal.h"

static bool is_known(const struct change *change, const struct database_file *offered,
                     const char *package)
{
    return table_get(&change->inventory.packages, package) ||
           table_get(&change->arriving, package) || database_file_package(offered, package);
}

struct intake {
    struct change *change;
    const struct database_file *offered;
    bool is_merge;
    struct words later; /* log lines that follow all the `processing` ones */
};

#define log_later(intake, ...)                                                                     \
    vector_push((intake)->change->context.arena, &(intake)->later,                                 \
                arena_format((intake)->change->context.arena, __VA_ARGS__))

static void take_new_target(struct intake *intake, const struct target_record *target)
{
    struct change *change = intake->change;
    bool keep = change->settings.orphans == ORPHANS_KEPT;
    struct words packages = {0};
    FOR_EACH (name, target->packages) {
        if (intake->is_merge || is_known(change, intake->offered, *name))
            vector_push(change->context.arena, &packages, *name);
        else if (keep)
            log_later(intake, "removing %s from %s target record", *name, target->name);
        else if (change->settings.quiet_orphans)
            return;
        else
            report_warning(change->context.diagnostics, target->place,
                           "target %s is dropped: it names the unknown package %s", target->name,
                           *name);
    }
    if (keep || packages.count == target->packages.count) {
        database_file_append(change->database,
                             database_file_target_text(intake->offered, target, packages));
        return;
    }
    report_hint(change->context.diagnostics, "add that package first, or give --keep_targets");
    log_later(intake, "removing target %s", target->name);
}

static bool has_value(struct target_values values, const struct target_value *wanted)
{
    FOR_EACH (value, values)
        if (text_equal(value->option, wanted->option) &&
            (!wanted->data || text_equal(value->data, wanted->data)))
            return true;
    return false;
}

/* A known target gains only packages, though a board's new release may need a new setting. */
static void warn_of_lost_values(struct change *change, const struct target_record *known,
                                const char *keyword, struct target_values had,
                                struct target_values offered)
{
    FOR_EACH (value, offered) {
        if (has_value(had, value))
            continue;
        report_warning(change->context.diagnostics, value->place,
                       "target %s is known already, so `%s` of %s is not taken over", known->name,
                       keyword, value->option);
        report_hint(change->context.diagnostics, "if it is needed, add it to the record by hand");
    }
}

static bool extend_target(struct intake *intake, const struct database_file *layer,
                          const struct target_record *known, const struct target_record *target)
{
    struct change *change = intake->change;
    warn_of_lost_values(change, known, "enable", known->enable, target->enable);
    warn_of_lost_values(change, known, "disable", known->disable, target->disable);
    warn_of_lost_values(change, known, "set_value", known->set, target->set);
    struct words packages = {0};
    FOR_EACH (name, known->packages)
        vector_push(change->context.arena, &packages, *name);
    FOR_EACH (name, target->packages) {
        if (words_contain(packages, *name))
            continue;
        if (!intake->is_merge && !is_known(change, intake->offered, *name)) {
            report_warning(change->context.diagnostics, target->place,
                           "target %s does not gain the unknown package %s", target->name, *name);
            continue;
        }
        vector_push(change->context.arena, &packages, *name);
        log_later(intake, "adding %s to target %s", *name, target->name);
    }
    if (packages.count == known->packages.count && (layer == change->database || !intake->is_merge))
        return true;
    if (layer == change->database)
        return database_file_set_packages(change->database, known, packages) ||
               change_refuse_computed(change, known->name, known->place);
    /* Only the first layer is ours to change, and a record there hides the later one. */
    database_file_append(change->database, database_file_target_text(layer, known, packages));
    return true;
}

static bool take_target(struct intake *intake, const struct target_record *target)
{
    change_log(intake->change, "processing target %s", target->name);
    if (database_file_target(intake->offered, target->name) != target)
        return true;
    FOR_EACH (layer, intake->change->inventory.layers) {
        const struct target_record *known = database_file_target(*layer, target->name);
        if (known)
            return extend_target(intake, *layer, known, target);
    }
    take_new_target(intake, target);
    return true;
}

static void take_package(struct intake *intake, const struct package_record *package)
{
    struct change *change = intake->change;
    change_log(change, "processing package %s", package->name);
    /* A record of what a later layer has is needed here only to find versions that come with it. */
    bool is_needed = intake->is_merge || !table_get(&change->inventory.packages, package->name) ||
                     inventory_versions(intake->offered, package).count;
    if (is_needed && database_file_package(intake->offered, package->name) == package &&
        !database_file_package(change->database, package->name))
        database_file_append(change->database,
                             database_file_package_text(intake->offered, package));
}

static void warn_of_new_clashes(struct change *change, const struct database_file *offered)
{
    if (!change->aliases.packages.count && !change->aliases.targets.count)
        FOR_EACH (layer, change->inventory.layers)
            alias_index_add(&change->aliases, *layer, NULL);
    alias_index_add(&change->aliases, offered, change->context.diagnostics);
}

static bool are_alike(struct arena *arena, const char *a, const char *b)
{
    return text_equal(text_on_one_line(arena, a ? a : ""), text_on_one_line(arena, b ? b : ""));
}

/* Old aliases stay, since scripts use them. */
void change_refresh_record(struct change *change, const struct package_record *known,
                           const struct database_file *offered,
                           const struct package_record *package)
{
    struct arena *arena = change->context.arena;
    struct package_record fresh = *known;
    fresh.aliases = (struct words){0};
    fresh.text = package->text;
    if (!fresh.text.description)
        fresh.text.description = known->text.description;
    if (!fresh.text.attributes)
        fresh.text.attributes = known->text.attributes;
    bool has_news = !are_alike(arena, fresh.text.description, known->text.description);
    FOR_EACH (alias, package->aliases) {
        has_news |= !words_contain(known->aliases, *alias);
        vector_push(arena, &fresh.aliases, *alias);
    }
    FOR_EACH (alias, known->aliases)
        words_add(arena, &fresh.aliases, *alias);
    if (!has_news)
        return;
    /* The offered text serves as it is written, unless it leaves out or alters something. */
    fresh.text.is_plain &= fresh.aliases.count == package->aliases.count &&
                           fresh.text.description == package->text.description &&
                           fresh.text.attributes == package->text.attributes &&
                           known->hardware == package->hardware &&
                           text_equal(known->script, package->script);
    if (database_file_rewrite(change->database, &known->text,
                              database_file_package_text(offered, &fresh)))
        change_log(change, "updating the aliases and description of %s", known->name);
    else
        report_warning(change->context.diagnostics, known->place,
                       "%s keeps its aliases and description, since Tcl computes its record",
                       known->name);
}

bool change_take_records(struct change *change, const struct database_file *offered, bool is_merge)
{
    struct intake intake = {.change = change, .offered = offered, .is_merge = is_merge};
    const struct database *records = &offered->records;
    warn_of_new_clashes(change, offered);
    if (!is_merge)
        database_file_match_attributes(change->database, records, change->context.diagnostics);
    /* The two kinds keep the order in which they are written. */
    size_t next = 0;
    FOR_EACH (target, records->targets) {
        while (next < records->packages.count &&
               records->packages.at[next]->place.line <= (*target)->place.line)
            take_package(&intake, records->packages.at[next++]);
        if (!take_target(&intake, *target))
            return false;
    }
    while (next < records->packages.count)
        take_package(&intake, records->packages.at[next++]);
    FOR_EACH (line, intake.later)
        change_log(change, "%s", *line);
    return true;
}

static bool prune_record(struct change *change, const struct target_record *target,
                         bool is_template, const char *leaving)
{
    bool goes_whole = is_template || change->settings.orphans == ORPHANS_REMOVED;
    size_t logged = change->log.count;
    struct words packages = {0};
    FOR_EACH (name, target->packages) {
        /* In a damaged database, a package that seems unknown may just be hidden. */
        bool stays = table_get(&change->inventory.packages, *name) || change->database->is_damaged;
        if (stays && !(leaving && text_equal(*name, leaving)))
            vector_push(change->context.arena, &packages, *name);
        else if (!goes_whole)
            change_log(change, "removing %s from %s target record", *name, target->name);
    }
    if (packages.count == target->packages.count)
        return true;
    if (goes_whole)
        change_log(change, "removing %s %s", is_template ? "template" : "target", target->name);
    if (goes_whole ? database_file_delete(change->database, &target->text)
                   : database_file_set_packages(change->database, target, packages))
        return true;
    if (!leaving || words_contain(target->packages, leaving))
        return change_refuse_computed(change, target->name, target->place);
    change->log.count = logged;
    report_warning(change->context.diagnostics, target->place,
                   "%s keeps its unknown packages, since Tcl computes its record", target->name);
    return true;
}

bool change_prune(struct change *change, const char *leaving)
{
    FOR_EACH (target, change->database->records.targets)
        if (!prune_record(change, *target, false, leaving))
            return false;
    FOR_EACH (obsolete, change->database->records.templates)
        if (!prune_record(change, *obsolete, true, leaving))
            return false;
    return true;
}

bool change_clean(struct change *change)
{
    return inventory_require_undamaged(&change->inventory, change->context.diagnostics) &&
           change_prune(change, NULL);
}
