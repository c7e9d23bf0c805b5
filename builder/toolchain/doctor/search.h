/* Seeking patterns in the files of a configuration's packages, and replacing what they match. */
#ifndef BUILDER_TOOLCHAIN_DOCTOR_SEARCH_H
#define BUILDER_TOOLCHAIN_DOCTOR_SEARCH_H

#include "cdl/config/config.h"

struct file_pattern {
    struct words names; /* shell patterns, for a file's name without its directory */
    const char *pattern;
};

struct search {
    struct file_pattern wanted;
    /*
     * If `unless` matches in the same file, a match does not count. With `elsewhere`, it counts
     * only if that matches in another file. Where these have a group, it must equal the match's
     * first.
     */
    const char *unless;
    struct file_pattern elsewhere;
};

struct searched_file {
    const struct package_version *version;
    const char *name; /* below the version's directory */
    const char *path;
    const char *text; /* NULL until it is read; its lines end in LF */
    bool is_edited;
};

/* The files of the active packages, less their documents, tests and host programs. */
struct searched_files {
    struct arena *arena;
    const struct config *config;
    VECTOR_OF(struct searched_file);
    struct words inputs; /* the directories and files that have been read */
};

/* The first match that counts. Its file is NULL if there is none. */
struct place search_find(struct searched_files *files, const struct search *search);

/* Replaces every match that counts, in memory. Appends the paths of the files to `edited`. */
void search_replace(struct searched_files *files, const struct search *search,
                    const char *replacement, struct words *edited);

#endif
