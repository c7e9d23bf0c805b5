/* The host tools of packages. A script is a file that `tree` writes; the others are compiled. */
#include "builder/plan/planner.h"

#include "cdl/policy/policy.h"
#include "repository/meta/host_tool.h"
#include "support/path.h"
#include "support/process.h"

/* A missing one is no error: it may be a flasher, which a machine that only builds can lack. */
static bool is_assumed(struct planner *planner, const char *name)
{
    const struct site *site = planner->plan->site;
    for (size_t i = 0; site && i < site->assumed_host_tools.count; i++) {
        const struct host_tool_name *assumed = &site->assumed_host_tools.at[i];
        if (!text_equal(assumed->name, name))
            continue;
        if (table_add(planner->arena, &planner->host_tools, name) &&
            !program_locations(planner->arena, name).count)
            report_warning(planner->diagnostics, assumed->place,
                           "the host tool %s is assumed, but is not in PATH", name);
        return true;
    }
    return false;
}

static bool add_tool(struct planner *planner, const struct plan_package *package,
                     const struct meta *meta, const struct host_tool *tool)
{
    struct arena *arena = planner->arena;
    const char *text = "";
    FOR_EACH (file, tool->files) {
        const char *fault = host_tool_read(arena, meta, tool, *file, &text);
        if (fault)
            return report_error(planner->diagnostics, tool->place, "the host tool %s: %s",
                                tool->name, fault);
        if (!check_name(planner, tool->place, "source", "", *file))
            return false;
    }
    if (tool->is_script) {
        finder_watch(planner->finder, path_join(arena, meta->directory, tool->files.at[0]));
        vector_push(arena, &planner->plan->files,
                    (struct plan_file){path_join(arena, HOST_TOOLS_DIRECTORY, tool->name), text});
    }
    vector_push(arena, &planner->plan->host_tools,
                (struct plan_host_tool){package, tool->name,
                                        tool->is_script ? "" : words_join(arena, tool->files, " "),
                                        tool->flags});
    return true;
}

/* Of two providers, which only --ignore-errors lets through, the first counts. */
bool plan_host_tools(struct planner *planner, const struct loaded_package *loaded,
                     const struct plan_package *package)
{
    const struct meta *meta = loaded_meta(planner->config, loaded);
    FOR_EACH (need, meta->needed_host_tools)
        is_assumed(planner, need->name);
    FOR_EACH (tool, meta->host_tools)
        if (!is_assumed(planner, tool->name) &&
            table_add(planner->arena, &planner->host_tools, tool->name) &&
            !add_tool(planner, package, meta, tool))
            return false;
    return true;
}
