/* Copying the headers that packages export. */
#include "builder/plan/planner.h"

#include "cdl/query/exports.h"
#include "support/path.h"

static struct directory_entries list_watched(void *finder, const char *directory)
{
    return finder_list(finder, directory);
}

static void warn_of_loss(struct planner *planner, const struct loaded_package *loaded,
                         const struct exported_header *header, const char *destination)
{
    const char *installed = "a configuration header";
    FOR_EACH (export, planner->plan->exports)
        if (text_equal(export->destination, destination))
            installed = export->source;
    if (*installed == '/' && !headers_differ(installed, header->source))
        return;
    report_warning(planner->diagnostics, loaded->definition->entities.at[0]->place,
                   "the header <%s> of %s is not installed", header->name, loaded->name);
    report_hint(planner->diagnostics, "%s has taken that name", installed);
}

/* Of two packages with one destination, the first wins. */
bool plan_exports(struct planner *planner, const struct loaded_package *loaded)
{
    struct arena *arena = planner->arena;
    struct directory_lister lister = {list_watched, planner->finder};
    /* A fix gives the loaded package a copy of its files, but leaves the definition as it was. */
    struct package_definition definition = *loaded->definition;
    definition.version = loaded->version;
    struct exported_headers headers = package_exports(&definition, &lister, arena);
    FOR_EACH (header, headers) {
        const char *destination = path_join(arena, "include", header->name);
        if (path_climbs_out(destination))
            return report_error(planner->diagnostics, loaded->definition->entities.at[0]->place,
                                "%s exports %s, which is outside the install tree", loaded->name,
                                destination);
        if (table_add(arena, &planner->installed, destination))
            vector_push(arena, &planner->plan->exports,
                        (struct plan_export){header->source, destination});
        else
            warn_of_loss(planner, loaded, header, destination);
    }
    return true;
}
