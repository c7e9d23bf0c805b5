/* The headers that a package exports. They depend on its files alone, never on options. */
#include "builder/plan/planner.h"

#include "support/path.h"

enum { DEEPEST_DIRECTORY = 32 }; /* ends a walk through links that form a loop */

struct exporter {
    struct planner *planner;
    const char *destination; /* below P */
    bool is_flat;            /* the package has no include directory */
};

/* Of two packages with one destination, the first wins. */
static void add_export(struct planner *planner, const char *source, const char *destination)
{
    if (table_add(planner->arena, &planner->installed, destination))
        vector_push(planner->arena, &planner->plan->exports,
                    (struct plan_export){source, destination});
}

static bool is_exported(const struct exporter *exporter, const char *name)
{
    if (!exporter->is_flat)
        return !text_ends_with(name, "~");
    return text_ends_with(name, ".h") || text_ends_with(name, ".hxx") ||
           text_ends_with(name, ".inl") || text_ends_with(name, ".inc");
}

static bool is_searched(const struct exporter *exporter, const char *name, int depth)
{
    return !text_equal(name, "CVS") && !text_equal(name, "cvs") && depth < DEEPEST_DIRECTORY &&
           (exporter->is_flat || depth > 0 || !text_equal(name, "pkgconf"));
}

static void export_directory(const struct exporter *exporter, const char *from, const char *to,
                             int depth)
{
    struct planner *planner = exporter->planner;
    struct directory_entries entries = finder_list(planner->finder, from);
    FOR_EACH (entry, entries) {
        if (*entry->name == '.')
            continue;
        const char *source = path_join(planner->arena, from, entry->name);
        const char *destination = path_join(planner->arena, to, entry->name);
        if (entry->is_directory && is_searched(exporter, entry->name, depth))
            export_directory(exporter, source, destination, depth + 1);
        else if (!entry->is_directory && is_exported(exporter, entry->name))
            add_export(planner, source, destination);
    }
}

/* A file that is missing stays in the plan, and stops the build. */
static void export_named(const struct exporter *exporter, const char *sources, const char *name)
{
    struct planner *planner = exporter->planner;
    const char *path = path_join(planner->arena, "include", name);
    if (!finder_find(planner->finder, sources, path))
        path = name;
    const char *relative = text_starts_with(path, "include/") ? path + strlen("include/") : path;
    add_export(planner, path_join(planner->arena, sources, path),
               path_join(planner->arena, exporter->destination, relative));
}

static void export_memory_layouts(struct planner *planner, const char *sources)
{
    if (!finder_find(planner->finder, sources, "include/pkgconf"))
        return;
    const char *directory = path_join(planner->arena, sources, "include/pkgconf");
    struct directory_entries entries = finder_list(planner->finder, directory);
    FOR_EACH (entry, entries)
        if (text_starts_with(entry->name, "mlt") && !entry->is_directory &&
            (text_ends_with(entry->name, ".h") || text_ends_with(entry->name, ".ldi")))
            add_export(planner, path_join(planner->arena, directory, entry->name),
                       path_join(planner->arena, "include/pkgconf", entry->name));
}

bool plan_exports(struct planner *planner, const struct loaded_package *loaded)
{
    struct arena *arena = planner->arena;
    const struct package_definition *definition = loaded->definition;
    const char *sources = loaded->version->path;
    const char *include_dir = definition->include_dir ? definition->include_dir : "";
    const struct directory_entry *include = finder_find(planner->finder, sources, "include");
    struct exporter exporter = {
        .planner = planner,
        .destination = path_tidy(arena, path_join(arena, "include", include_dir)),
        .is_flat = !include || !include->is_directory,
    };
    size_t first = planner->plan->exports.count;
    if (definition->has_include_files)
        FOR_EACH (name, definition->include_files)
            export_named(&exporter, sources, path_tidy(arena, *name));
    else
        export_directory(&exporter,
                         exporter.is_flat ? sources : path_join(arena, sources, "include"),
                         exporter.destination, 0);
    export_memory_layouts(planner, sources);

    for (size_t i = first; i < planner->plan->exports.count; i++)
        if (path_climbs_out(planner->plan->exports.at[i].destination))
            return report_error(planner->diagnostics, definition->entities.at[0]->place,
                                "%s exports %s, which is outside the install tree", loaded->name,
                                planner->plan->exports.at[i].destination);
    return true;
}
