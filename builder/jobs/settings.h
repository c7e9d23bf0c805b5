/*
 * What a build was started with, beyond its plan: variables, tools and their abilities.
 * The job `prepare` works these out once in each build, and the jobs after it read them.
 */
#ifndef BUILDER_JOBS_SETTINGS_H
#define BUILDER_JOBS_SETTINGS_H

#include "builder/plan/plan.h"
#include "support/digest.h"

#define SETTINGS_FILE STATE_DIRECTORY "/settings"

/* Which of -fdebug-prefix-map (gcc 4.3) and -fmacro-prefix-map (gcc 8) a compiler takes. */
#define MAPS_NONE ""
#define MAPS_DEBUG "debug"
#define MAPS_BOTH "debug macro"

/* What the three places are called in debug information and in __FILE__. */
#define MAPPED_REPOSITORY "/ecos/packages"
#define MAPPED_BUILD_TREE "/ecos/build"
#define MAPPED_PREFIX "/ecos/install"

struct cache;

struct settings {
    const char *build_tree;
    const char *prefix; /* the plan's, unless make was given another */
    const char *command_prefix;
    const char *program_suffix;
    const char *outer_include_path;
    const char *overrides; /* the variables on make's command line, as MAKEFLAGS has them */

    /* Digests. Each changes when a tool's file does, or a variable that directs it. */
    const char *compiler;
    const char *archiver;
    const char *host_compiler;
    const char *tools;   /* those three and objcopy */
    const char *context; /* everything here, and the plan's flags */

    const char *compiler_maps;
    const char *host_compiler_maps;
    const char *archiver_mode; /* "rcsD" if it can be deterministic on request */
    struct words maps;         /* "FROM=TO", more specific ones later; none with PATH_MAP=0 */
};

/* `variables` are NAME=VALUE, as the build file has expanded them. */
struct settings settings_make(struct arena *arena, const struct plan *plan, struct words variables);
/* Adds what the tools can do. A tool is run for that only when it is new. */
void settings_probe(struct settings *settings, struct arena *arena, const struct plan *plan,
                    struct words variables, struct cache *cache);
/* Adds what changes when the program of that name is replaced. */
void digest_program(struct arena *arena, struct digester *digester, const char *name);
/* Asks a compiler. The answer is one of the MAPS_ texts. */
const char *probe_maps(struct arena *arena, const char *compiler);
/* One of those values; empty if it is absent. */
const char *variable_value(struct words variables, const char *name);

bool settings_save(const struct settings *settings, struct diagnostics *diagnostics);
bool settings_load(struct settings *settings, struct arena *arena);

/* Appends the options that apply `maps`, for a compiler with these abilities. */
void add_map_options(struct arena *arena, struct words *options, const char *abilities,
                     struct words maps);

#endif
