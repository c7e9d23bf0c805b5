/* The names that packages choose must stay inside the trees, and stay names in a build file. */
#include "builder/plan/planner.h"

#include "support/path.h"

/* Make has no way to write these in the name of a target, and Ninja none for some of them. */
#define UNWRITABLE "\\;=|&()*?[%"

/* At the start of a word, make or the compiler takes these for a home, an option or a list. */
#define UNFIT_TO_LEAD "~-@ "

static const char *find_fault(struct arena *arena, const char *below, const char *name)
{
    for (const char *c = name; *c; c++) {
        if ((unsigned char)*c < ' ')
            return "holds a control character";
        if (strchr(UNWRITABLE, *c))
            return arena_format(arena, "holds `%c`, which is syntax in a build file", *c);
    }
    if (*name && strchr(UNFIT_TO_LEAD, *name))
        return arena_format(arena, "starts with `%c`, which is syntax in a build file", *name);
    if (*name == '/' || path_climbs_out(path_join(arena, below, name)))
        return "leads out of the build and install trees";
    return NULL;
}

bool check_name(struct planner *planner, struct place place, const char *kind, const char *below,
                const char *name)
{
    const char *fault = find_fault(planner->arena, below, name);
    return !fault || report_error(planner->diagnostics, place, "the %s `%s` %s", kind,
                                  text_on_one_line(planner->arena, name), fault);
}

bool check_library(struct planner *planner, const struct action *action,
                   const struct loaded_package *loaded)
{
    return check_name(planner, action->place, "library", "lib", action_library(action, loaded));
}
