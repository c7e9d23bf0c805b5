#include "repository/diff/extract.h"

#include <stdio.h>
#include <stdlib.h>

#include "support/path.h"
#include "support/subtree.h"

struct planner {
    const struct repository_diff *diff;
    struct arena *arena;
    struct extraction extraction;
    struct buffer database;
    struct table directories; /* two packages may share one */
};

static void note(struct planner *planner, bool is_taken, struct layer_item item)
{
    struct extraction *extraction = &planner->extraction;
    struct layer_items *items = is_taken ? &extraction->taken : &extraction->inexpressible;
    vector_push(planner->arena, items, item);
}

static void add_file(struct planner *planner, const char *name, const char *from, const char *text)
{
    vector_push(planner->arena, &planner->extraction.files, (struct layer_file){name, from, text});
}

/* Whether the record of a package or target was read from this database. */
static bool holds_record(const struct database_file *layer, const void *record)
{
    FOR_EACH (package, layer->records.packages)
        if (*package == record)
            return true;
    FOR_EACH (target, layer->records.targets)
        if (*target == record)
            return true;
    return false;
}

static const struct database_file *layer_with(const struct planner *planner, const void *record)
{
    struct database_file *const *layer = planner->diff->after.inventory.layers.at;
    while (!holds_record(*layer, record))
        layer++;
    return *layer;
}

/* It gets the base's name for the version, so that it hides the base's own. */
static void take_version(struct planner *planner, const struct package_version *version)
{
    struct arena *arena = planner->arena;
    const char *name = repository_diff_name_before(planner->diff, version);
    const char *directory =
        path_tidy(arena, path_join(arena, version->package->record->directory, name));
    note(planner, true, (struct layer_item){"package", version->package->name, name});
    if (table_add(arena, &planner->directories, directory))
        add_file(planner, directory, version->path, NULL);
}

static void take_package(struct planner *planner, const struct package_diff *package)
{
    size_t taken_before = planner->extraction.taken.count;
    FOR_EACH (version, package->versions) {
        if (version->after)
            take_version(planner, version->after);
        else
            note(planner, false,
                 (struct layer_item){"package", package->name, version->before->name});
    }
    /* A record counts only in a layer that has a version too. */
    if (package->fields.count && planner->extraction.taken.count == taken_before)
        take_version(planner, package->after->versions.at[0]);
    if (planner->extraction.taken.count == taken_before)
        return;
    const struct package_record *record = package->after->record;
    buffer_add_all(&planner->database, "\n",
                   database_file_package_text(layer_with(planner, record), record), "\n");
}

static void take_target(struct planner *planner, const struct target_diff *target)
{
    const struct target_record *record = target->after;
    note(planner, record, (struct layer_item){"target", target->name, NULL});
    if (record)
        buffer_add_all(
            &planner->database, "\n",
            database_file_target_text(layer_with(planner, record), record, record->packages), "\n");
}

static void take_template(struct planner *planner, const struct template_diff *template)
{
    const char *version = (template->before ? template->before : template->after)->name;
    note(planner, template->after, (struct layer_item){"template", template->name, version});
    if (template->after)
        add_file(planner,
                 arena_format(planner->arena, "templates/%s/%s.ect", template->name, version), NULL,
                 template->text);
}

struct extraction extraction_plan(const struct repository_diff *diff)
{
    struct planner planner = {.diff = diff, .arena = diff->context.arena};
    buffer_add(&planner.database, "# The packages and targets that differ from the base.\n");
    FOR_EACH (package, diff->packages)
        take_package(&planner, package);
    FOR_EACH (target, diff->targets)
        take_target(&planner, target);
    FOR_EACH (template, diff->templates)
        take_template(&planner, template);
    FOR_EACH (file, diff->files) {
        note(&planner, file->after, (struct layer_item){"file", file->name, NULL});
        if (file->after)
            add_file(&planner, file->name, file->after, NULL);
        if (file->after && text_equal(file->name, RULES_FILE))
            add_file(&planner, RULES_FOR_ALL_FILE, NULL,
                     "While this file is here, rules.mak also builds later layers' packages.\n");
    }
    add_file(&planner, "ecos.db", NULL, buffer_finish(&planner.database, planner.arena));
    return planner.extraction;
}

bool extraction_check_directory(struct repository_context context, const char *directory)
{
    struct directory_entries entries = {0};
    if (file_name_is_taken(directory) && !directory_list(context.arena, directory, &entries))
        return report_errno(context.diagnostics, "read the directory", directory);
    FOR_EACH (entry, entries)
        if (entry->name[0] != '.')
            return report_error(context.diagnostics, NOWHERE, "%s is not empty: it holds %s",
                                directory, entry->name);
    return true;
}

static bool copy_file(struct repository_context context, const char *from, const char *to)
{
    return (directory_make(path_directory(context.arena, to)) && subtree_copy(from, to)) ||
           report_errno(context.diagnostics, "copy", from);
}

static bool stage_file(struct repository_context context, const struct layer_file *file,
                       const char *stage)
{
    struct arena *arena = context.arena;
    const char *to = path_join(arena, stage, file->name);
    if (!path_stays_below(file->name))
        return report_error(context.diagnostics, IN_FILE(file->from),
                            "a layer cannot hold %s, which lies outside the fork", file->name);
    if (!file->from)
        return (directory_make(path_directory(arena, to)) &&
                file_replace(to, span_of(file->text), REGENERABLE)) ||
               report_errno(context.diagnostics, "write", to);
    if (!file_is_directory(file->from))
        return copy_file(context, file->from, to);
    struct words names;
    if (!directory_significant_files(arena, file->from, &names, context.diagnostics))
        return false;
    FOR_EACH (name, names) {
        const char *copy = path_join(arena, to, *name);
        /* A package that lies inside another's version has been copied with it. */
        if (!file_exists(copy) && !copy_file(context, path_join(arena, file->from, *name), copy))
            return false;
    }
    return true;
}

static bool move_entry(struct repository_context context, const char *stage, const char *directory,
                       const char *name)
{
    const char *to = path_join(context.arena, directory, name);
    return rename(path_join(context.arena, stage, name), to) == 0 ||
           report_errno(context.diagnostics, "make", to);
}

/* The directory is no repository until ecos.db is there, so that is moved last. */
static bool move_into_place(struct repository_context context, const char *stage,
                            const char *directory)
{
    struct directory_entries entries;
    if (!directory_list(context.arena, stage, &entries))
        return report_errno(context.diagnostics, "read the directory", stage);
    FOR_EACH (entry, entries)
        if (!text_equal(entry->name, "ecos.db") &&
            !move_entry(context, stage, directory, entry->name))
            return false;
    return move_entry(context, stage, directory, "ecos.db");
}

bool extraction_write(const struct extraction *extraction, struct repository_context context,
                      const char *directory)
{
    char *stage = path_join(context.arena, directory, ".extract-XXXXXX");
    if (!directory_make(directory) || !mkdtemp(stage))
        return report_errno(context.diagnostics, "write in", directory);
    bool fine = true;
    FOR_EACH (file, extraction->files)
        fine = fine && stage_file(context, file, stage);
    fine = fine && move_into_place(context, stage, directory);
    (void)subtree_remove(stage);
    return fine;
}
