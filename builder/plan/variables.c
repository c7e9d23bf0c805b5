#include "builder/plan/variables.h"

#include <stdlib.h>

#include "support/path.h"

/* Flags that gcc no longer knows, or that suit one language only, are deleted as substrings. */
const struct make_variable edited_flags[EDITED_FLAGS_COUNT] = {
    {"CFLAGS", "$(if $(filter 1,$(OLDGCC)),,-finline-limit=7000 )"
               "$(subst -finit-priority,,$(subst -fvtable-gc,,$(" PACKAGE_CFLAGS ")))"},
    {"ACTUAL_CFLAGS", "$(subst -fno-rtti,,$(subst -frtti,,$(subst -Woverloaded-virtual,,"
                      "$(subst -fvtable-gc,,$(CFLAGS)))))"},
    {"ACTUAL_CXXFLAGS", "$(subst -Wstrict-prototypes,,$(CFLAGS))"},
};

static void define(struct arena *arena, struct make_variables *to, const char *name,
                   const char *text)
{
    vector_push(arena, to, (struct make_variable){name, text});
}

struct make_variables variables_of_tree(struct arena *arena, const struct plan *plan)
{
    struct make_variables variables = {0};
    define(arena, &variables, "HOST", "UNIX");
    define(arena, &variables, "PREFIX", make_literal(arena, plan->prefix));
    define(arena, &variables, "COMMAND_PREFIX", plan->command_prefix);
    define(arena, &variables, "CC", "$(COMMAND_PREFIX)gcc");
    define(arena, &variables, "OBJCOPY", "$(COMMAND_PREFIX)objcopy");
    define(arena, &variables, "AR", "$(COMMAND_PREFIX)ar");
    return variables;
}

bool path_is_awkward(const char *path)
{
    return strpbrk(path, " \t\"#$%&'()*:;<=>?[\\]`{|}");
}

/* Make text for the shell, with references to places quoted if their names need it. */
static const char *quote_places(struct arena *arena, const struct plan *plan,
                                const struct plan_package *package, const char *text)
{
    const struct make_variable places[] = {{"$(PREFIX)", plan->prefix},
                                           {"$(REPOSITORY)", package->root},
                                           {"$(PACKAGE)", package->directory}};
    for (const struct make_variable *place = places; place < places + COUNT_OF(places); place++)
        if (path_is_awkward(place->text))
            text = text_replace(arena, text, place->name, make_shell_word(arena, place->text));
    return text;
}

struct make_scope plan_scope(struct arena *arena, const struct plan *plan,
                             const struct plan_package *package)
{
    struct make_scope scope = {.arena = arena, .variables = variables_of_tree(arena, plan)};
    struct make_variables *to = &scope.variables;
    define(arena, to, "HOST_CC", "gcc");
    if (!package)
        return scope;
    define(arena, to, "REPOSITORY", make_literal(arena, package->root));
    define(arena, to, "PACKAGE", make_literal(arena, package->directory));
    define(arena, to, "OBJECT_PREFIX", make_literal(arena, package_object_prefix(arena, package)));
    define(arena, to, "INCLUDE_PATH", quote_places(arena, plan, package, PACKAGE_INCLUDE_PATH));
    define(arena, to, PACKAGE_CFLAGS, quote_places(arena, plan, package, package->cflags));
    define(arena, to, "LDFLAGS", quote_places(arena, plan, package, package->ldflags));
    for (size_t i = 0; i < EDITED_FLAGS_COUNT; i++) {
        const char *text = package->has_old_rules ? "$(" PACKAGE_CFLAGS ")" : edited_flags[i].text;
        if (plan->has_fixes && i != EDITED_FOR_ALL)
            text = arena_format(arena, i == EDITED_FOR_C ? FLAGS_FOR_C("%s") : FLAGS_FOR_CXX("%s"),
                                text);
        define(arena, to, edited_flags[i].name, text);
    }
    return scope;
}

struct make_scope plan_public_scope(struct arena *arena, const struct plan *plan,
                                    const struct plan_package *package)
{
    struct make_scope scope = plan_scope(arena, plan, package);
    const char *old_gcc = getenv("OLDGCC");
    define(arena, &scope.variables, "OLDGCC", old_gcc && text_equal(old_gcc, "1") ? "1" : "");
    scope.sandbox = plan->sandbox;
    return scope;
}

const char *step_target(struct arena *arena, const struct plan *plan, const struct plan_step *step)
{
    struct make_scope scope = plan_scope(arena, plan, step->package);
    const char *target = make_expand(&scope, step->target);
    return path_tidy(arena,
                     *target == '/' ? target : path_join(arena, step->package->directory, target));
}

const char *step_product(struct arena *arena, const struct plan *plan, const struct plan_step *step)
{
    const char *target = step_target(arena, plan, step);
    if (!step->makes_object || !text_ends_with(target, ".o.d"))
        return target;
    const char *name = path_name(target);
    return arena_format(arena, "%.*s%s_%.*s", (int)(name - target), target,
                        package_object_prefix(arena, step->package),
                        (int)(strlen(name) - strlen(".d")), name);
}
