/* ecos.site, beside the savefile: what a product or site permits and prefers. */
#ifndef REPOSITORY_META_SITE_H
#define REPOSITORY_META_SITE_H

#include "repository/database/repository.h"
#include "repository/meta/cache_settings.h"
#include "repository/meta/host_tool.h"

struct preference {
    const char *subject; /* an interface, or a package's name or alias */
    const char *choice;  /* a package's name or alias, or a pattern for its version */
    struct place place;
};

/* One for each subject: the last said. */
struct preferences {
    VECTOR_OF(struct preference);
};

/* A line `fix NAME`, or `skip_fix NAME`. */
struct fix_line {
    const char *name;
    bool is_skipped;
    struct place place;
};

/* A line `budget rom SIZE` or `budget ram SIZE`. Without one, the place is NOWHERE. */
struct budget {
    int64_t bytes;
    struct place place;
};

/* Without the file, all but the path is zero. */
struct site {
    const char *path;
    struct preferences providers;
    struct preferences versions;
    struct words allowed_licenses;
    struct host_tool_names assumed_host_tools;
    bool requires_licenses;
    const char *supplier; /* of the product, or NULL */
    struct budget rom_budget;
    struct budget ram_budget;
    struct amendments amendments;
    struct package_patches patches;
    const char *patched_copies;    /* their directory; NULL for .cdlkit/patched beside the file */
    VECTOR(struct fix_line) fixes; /* one for each name: the last said */
    struct words fix_directories;  /* absolute */
    bool uses_builtin_rules;       /* whatever rules.mak the repository has */
    struct cache_settings cache;
    bool cache_is_off;
    const char *cache_directory; /* absolute, or NULL */
    struct words cache_mirrors;
};

/* Reads the ecos.site of a directory into the arena, if it has one. False after an error. */
bool site_read(struct site *site, struct arena *arena, struct script_host *host,
               const char *directory);

/* Its commands, which ecos.project takes too. Run them with site_read_text. */
const struct script_language *site_language(void);
/* Reads further commands on top. Relative paths start at `directory`, which is absolute. */
bool site_read_text(struct site *site, struct arena *arena, struct script *script, const char *text,
                    struct place start, const char *directory);

/*
 * From now on, package_find_version gives the preferred version where none is named,
 * repository_meta includes the amendments, and packages have their patches. Warns of lines about
 * what is not installed.
 */
void site_apply(const struct site *site, struct repository *repository);

/* Adds commands to the end of the file, which need not exist yet. `site` stays as it is. */
bool site_append_lines(const struct site *site, struct words lines,
                       struct diagnostics *diagnostics);

/* The package that the site prefers for an interface, if it is installed; or NULL. */
const struct package *site_preferred_provider(const struct site *site,
                                              struct repository *repository, const char *interface);

#endif
