/* Driver backports, in the Driver Backport Exchange Format. All of one lives in the arena. */
#ifndef REPOSITORY_BACKPORT_BACKPORT_H
#define REPOSITORY_BACKPORT_BACKPORT_H

#include "support/diagnostics.h"
#include "support/text.h"

struct backport_tag {
    const char *name;
    struct place place;
    struct words aliases;
    const char *source;   /* the directory's name: "source-1.2" */
    struct words patches; /* as written, in the order in which they apply */
};

struct backport {
    struct arena *arena;
    struct diagnostics *diagnostics;
    const char *directory;
    const char *file; /* the path of the .conf file */
    const char *location;
    bool is_for_boot_image; /* ramFS */
    VECTOR(struct backport_tag) tags;
};

/* Reads the .conf file. The sources and patches are not looked at yet. */
bool backport_read(struct backport *backport, struct arena *arena, const char *directory,
                   struct diagnostics *diagnostics);

/* By name or alias. NULL, with an error, if there is none. */
const struct backport_tag *backport_find_tag(const struct backport *backport, const char *name);

/* Writes the patched source to a new or empty directory, whole or not at all. */
bool backport_apply(const struct backport *backport, const struct backport_tag *tag,
                    const char *output);

#endif
