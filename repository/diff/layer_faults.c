#include "repository/diff/layer_faults.h"

#include "repository/diff/repository_diff.h"
#include "support/path.h"

enum { MOST_FILES_SHOWN = 10 };

static void add_read_path(const struct database_file *layer, struct table *read, const char *path)
{
    table_add(layer->arena, read, path_absolute(layer->arena, path));
}

/* The absolute paths of the usable versions, and of the files that ecos.db takes records from. */
static struct table paths_that_are_read(const struct database_file *layer)
{
    struct arena *arena = layer->arena;
    struct table read = {0};
    add_read_path(layer, &read, path_join(arena, layer->root, "pkgconf"));
    FOR_EACH (target, layer->records.targets)
        add_read_path(layer, &read, (*target)->place.file);
    FOR_EACH (package, layer->records.packages) {
        add_read_path(layer, &read, (*package)->place.file);
        struct words versions = inventory_versions(layer, *package);
        FOR_EACH (version, versions) {
            const char *path =
                arena_format(arena, "%s/%s/%s", layer->root, (*package)->directory, *version);
            /* A faulty record has a message of its own. */
            if ((*package)->faulty || package_find_script(arena, path, (*package)->script))
                add_read_path(layer, &read, path);
        }
    }
    return read;
}

static bool is_template_or_class(struct arena *arena, const char *name)
{
    struct words parts = words_split_at(arena, name, '/');
    if (parts.count == 3 && text_equal(parts.at[0], "templates"))
        return text_ends_with(name, ".ect") || text_equal(parts.at[2], "ChangeLog");
    return parts.count == 2 && text_equal(parts.at[0], "classes") && text_ends_with(name, ".meta");
}

static bool lies_in(const struct table *paths, const char *path)
{
    for (const char *slash = path; (slash = strchr(slash + 1, '/'));)
        if (table_get_span(paths, (struct span){path, (size_t)(slash - path)}))
            return true;
    return table_get(paths, path) != NULL;
}

struct words layer_unread_files(const struct database_file *layer, struct diagnostics *diagnostics)
{
    struct arena *arena = layer->arena;
    const char *root = path_absolute(arena, layer->root);
    struct table read = paths_that_are_read(layer);
    struct words files, unread = {0};
    struct capture capture;
    capture_begin(&capture, arena, diagnostics);
    (void)directory_significant_files(arena, root, &files, diagnostics);
    capture_replay(capture_end(&capture), diagnostics, SEVERITY_WARNING);
    FOR_EACH (name, files)
        if (strchr(*name, '/') && **name != '.' && !strstr(*name, "/.") &&
            !is_template_or_class(arena, *name) && !lies_in(&read, path_join(arena, root, *name)))
            vector_push(arena, &unread, *name);
    return unread;
}

/* The package that a file was probably meant to be part of, or NULL. */
static const struct package_record *intended_package(const struct inventory *inventory,
                                                     struct arena *arena, const char *name)
{
    FOR_EACH (layer, inventory->layers)
        FOR_EACH (package, (*layer)->records.packages)
            if ((*package)->directory &&
                path_is_within(name, path_tidy(arena, (*package)->directory)))
                return *package;
    return NULL;
}

static void warn_of_unread_files(const struct inventory *inventory,
                                 const struct database_file *layer, struct diagnostics *diagnostics)
{
    struct words unread = layer_unread_files(layer, diagnostics);
    if (!unread.count)
        return;
    report_warning(diagnostics, IN_FILE(layer->root), "nothing reads %s of this layer:",
                   unread.count == 1 ? "this file" : "these files");
    const struct package_record *intended = NULL;
    for (size_t i = 0; i < unread.count && i < MOST_FILES_SHOWN; i++) {
        report_hint(diagnostics, "%s", unread.at[i]);
        intended = intended ? intended : intended_package(inventory, layer->arena, unread.at[i]);
    }
    if (unread.count > MOST_FILES_SHOWN)
        report_hint(diagnostics, "and %zu more, which `ecosadmin layers --json` lists",
                    unread.count - MOST_FILES_SHOWN);
    if (intended)
        report_hint(diagnostics,
                    "a layer supplies a version whole, with its record: see `ecosadmin fork %s`",
                    intended->name);
}

static void warn_of_lacking_packages(const struct inventory *inventory, size_t position,
                                     const struct target_record *target,
                                     struct diagnostics *diagnostics)
{
    for (size_t i = position + 1; i < inventory->layers.count; i++) {
        const struct database_file *layer = inventory->layers.at[i];
        const struct target_record *hidden = database_file_target(layer, target->name);
        if (!hidden)
            continue;
        struct words lacking = words_without(layer->arena, hidden->packages, target->packages);
        if (lacking.count)
            report_warning(diagnostics, target->place,
                           "target %s hides that of %s, but lacks its %s", target->name,
                           layer->root, words_join(layer->arena, lacking, ", "));
        return;
    }
}

void warn_of_layer_faults(const struct inventory *inventory, struct diagnostics *diagnostics)
{
    for (size_t i = 0; i + 1 < inventory->layers.count; i++) {
        const struct database_file *layer = inventory->layers.at[i];
        warn_of_unread_files(inventory, layer, diagnostics);
        FOR_EACH (target, layer->records.targets)
            warn_of_lacking_packages(inventory, i, *target, diagnostics);
    }
}
