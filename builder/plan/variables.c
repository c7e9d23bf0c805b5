#include "builder/plan/variables.h"

#include "support/path.h"

/* Flags that gcc no longer knows, or that suit one language only, are deleted as substrings. */
static const struct make_variable edited_flags[] = {
    {"CFLAGS", "$(if $(filter 1,$(OLDGCC)),,-finline-limit=7000 )"
               "$(subst -finit-priority,,$(subst -fvtable-gc,,$(PACKAGE_CFLAGS)))"},
    {"ACTUAL_CFLAGS", "$(subst -fno-rtti,,$(subst -frtti,,$(subst -Woverloaded-virtual,,"
                      "$(subst -fvtable-gc,,$(CFLAGS)))))"},
    {"ACTUAL_CXXFLAGS", "$(subst -Wstrict-prototypes,,$(CFLAGS))"},
};

static const struct make_variable unedited_flags[COUNT_OF(edited_flags)] = {
    {"CFLAGS", "$(PACKAGE_CFLAGS)"},
    {"ACTUAL_CFLAGS", "$(CFLAGS)"},
    {"ACTUAL_CXXFLAGS", "$(CFLAGS)"},
};

/* The first part is what INCLUDE_PATH holds in the environment. */
static const char include_path[] =
    "$(OUTER_INCLUDE_PATH) -I$(PREFIX)/include -I$(REPOSITORY)/$(PACKAGE) "
    "-I$(REPOSITORY)/$(PACKAGE)/src -I$(REPOSITORY)/$(PACKAGE)/tests -I.";

static void define(struct arena *arena, struct make_variables *to, const char *name,
                   const char *text)
{
    vector_push(arena, to, (struct make_variable){name, text});
}

void variables_of_tree(struct arena *arena, const struct plan *plan, struct make_variables *to)
{
    define(arena, to, "HOST", "UNIX");
    define(arena, to, "PREFIX", make_literal(arena, plan->prefix));
    define(arena, to, "COMMAND_PREFIX", plan->command_prefix);
    define(arena, to, "CC", "$(COMMAND_PREFIX)gcc");
    define(arena, to, "OBJCOPY", "$(COMMAND_PREFIX)objcopy");
    define(arena, to, "AR", "$(COMMAND_PREFIX)ar");
}

bool path_is_awkward(const char *path)
{
    return strpbrk(path, " \t\"#$%&'()*:;<=>?[\\]`{|}");
}

static const char *quote_place(struct arena *arena, const char *text, const char *reference,
                               const char *place)
{
    if (!path_is_awkward(place))
        return text;
    return text_replace(arena, text, reference, make_quoted(arena, reference));
}

const char *quote_places(struct arena *arena, const struct plan *plan,
                         const struct plan_package *package, const char *text)
{
    text = quote_place(arena, text, "$(PREFIX)", plan->prefix);
    if (!package)
        return text;
    text = quote_place(arena, text, "$(REPOSITORY)", package->root);
    return quote_place(arena, text, "$(PACKAGE)", package->directory);
}

void variables_of_package(struct arena *arena, const struct plan *plan,
                          const struct plan_package *package, struct make_variables *to)
{
    define(arena, to, "REPOSITORY", make_literal(arena, package->root));
    define(arena, to, "PACKAGE", make_literal(arena, package->directory));
    define(arena, to, "OBJECT_PREFIX", make_literal(arena, package_object_prefix(arena, package)));
    define(arena, to, "INCLUDE_PATH", quote_places(arena, plan, package, include_path));
    define(arena, to, "PACKAGE_CFLAGS", quote_places(arena, plan, package, package->cflags));
    define(arena, to, "LDFLAGS", quote_places(arena, plan, package, package->ldflags));
    for (size_t i = 0; i < COUNT_OF(edited_flags); i++)
        vector_push(arena, to, package->has_old_rules ? unedited_flags[i] : edited_flags[i]);
}

struct make_scope plan_scope(struct arena *arena, const struct plan *plan,
                             const struct plan_package *package)
{
    struct make_scope scope = {.arena = arena};
    variables_of_tree(arena, plan, &scope.variables);
    define(arena, &scope.variables, "HOST_CC", "gcc");
    if (package)
        variables_of_package(arena, plan, package, &scope.variables);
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
