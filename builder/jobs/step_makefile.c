/* Recipes are never translated: GNU make runs each step, from a makefile with that one rule. */
#include "builder/jobs/step.h"

#include <unistd.h>

#include "builder/plan/variables.h"
#include "support/digest.h"
#include "support/path.h"

static const char *link_name(struct arena *arena, const char *place)
{
    return arena_format(arena, STATE_DIRECTORY "/link-%.16s",
                        digest_bytes(DIGEST_SHA256, span_of(place)).text);
}

static bool make_link(struct job *job, const char *place)
{
    const char *name = link_name(&job->arena, place);
    return !path_is_awkward(place) || access(name, F_OK) == 0 || symlink(place, name) == 0 ||
           report_errno(&job->diagnostics, "create", name);
}

bool step_make_links(struct job *job, const struct plan_step *step)
{
    return make_link(job, job->plan.prefix) && make_link(job, step->package->root);
}

/* Recipes do not quote their paths. A relative path to a link needs no quotes. */
static void redirect(struct job *job, const struct plan_step *step, struct buffer *out,
                     struct words *maps, const char *variable, const char *place,
                     const char *mapped)
{
    if (!path_is_awkward(place))
        return;
    const char *link = path_join(&job->arena, package_way_up(&job->arena, step->package),
                                 link_name(&job->arena, place));
    buffer_add_all(out, "override ", variable, " := ", link, "\n");
    if (maps->count)
        vector_push(&job->arena, maps, arena_format(&job->arena, "%s=%s", link, mapped));
}

static void add_maps(struct arena *arena, struct buffer *out, const char *variable,
                     const char *abilities, struct words maps)
{
    struct words options = {0};
    add_map_options(arena, &options, abilities, maps);
    if (options.count)
        make_print_assignment(out, arena_format(arena, "override %s", variable),
                              "+=", make_literal(arena, shell_join(arena, options)));
}

static void add_variables(struct job *job, const struct plan_step *step, struct buffer *out)
{
    struct arena *arena = &job->arena;
    const struct settings *settings = &job->settings;
    struct make_scope scope = plan_scope(arena, &job->plan, step->package);
    FOR_EACH (variable, scope.variables)
        make_print_assignment(out, variable->name, "=", variable->text);
    make_print_assignment(out, "OUTER_INCLUDE_PATH", "=",
                          make_literal(arena, settings->outer_include_path));
    buffer_add(out, "VPATH = $(REPOSITORY)/$(PACKAGE)\n");

    struct words maps = {0};
    FOR_EACH (map, settings->maps)
        vector_push(arena, &maps, *map);
    redirect(job, step, out, &maps, "PREFIX", job->plan.prefix, MAPPED_PREFIX);
    redirect(job, step, out, &maps, "REPOSITORY", step->package->root, MAPPED_REPOSITORY);
    add_maps(arena, out, "CFLAGS", settings->compiler_maps, maps);
    add_maps(arena, out, "HOST_CC", settings->host_compiler_maps, maps);
    buffer_add(out, "export PREFIX REPOSITORY COMMAND_PREFIX CC AR OBJCOPY HOST HOST_CC\n");
    /* See package_rules_print. */
    buffer_add_all(out, "export STEP_OF_TREE = $(abspath ", package_way_up(arena, step->package),
                   ")\n");
}

const char *step_makefile(struct job *job, const struct plan_step *step)
{
    struct buffer out = {0};
    add_variables(job, step, &out);
    buffer_add_all(&out, "\n.PHONY: " STEP_GOAL "\n" STEP_GOAL ": ", step->target, "\n",
                   step->target, ": ", step->makes_object ? "" : "$(wildcard ", step->prerequisites,
                   step->makes_object ? "\n" : ")\n");
    FOR_EACH (line, step->recipe)
        buffer_add_all(&out, "\t", *line, "\n");
    return buffer_finish(&out, &job->arena);
}
