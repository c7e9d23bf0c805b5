/* ecos.lock: the git commits, packages and compilers that a project was built with. */
#ifndef CDL_PROJECT_LOCK_H
#define CDL_PROJECT_LOCK_H

#include "cdl/project/project.h"

#define LOCK_FILE "ecos.lock"

/* In the order of the file. Each says what an entry's name, qualifier and value are. */
enum pin_kind {
    PIN_COMPILER, /* the command, "", its version */
    PIN_GIT,      /* the URL, the revision, the commit */
    PIN_PACKAGE   /* the package, the version, its content digest */
};

struct pin {
    enum pin_kind kind;
    const char *name;
    const char *qualifier;
    const char *value;
    const char *variant; /* of a package, if that variant has repositories of its own; or NULL */
    bool is_named;       /* the version is in use only where a line asks for it */
    bool is_fetched;     /* the version came from an index */
    struct place place;
};

struct pins {
    VECTOR_OF(struct pin);
};

struct lock {
    struct arena *arena;
    const char *path;
    bool exists;
    struct pins pins;    /* sorted, and one for each kind, name, qualifier and variant */
    const char *variant; /* that of the pins which decide versions here */
};

/* Reads the lock beside a project, if there is one. Reports a failure. */
bool lock_read(struct lock *lock, const struct project *project);

/* A lock with the same pins, to change. It shares their texts. */
struct lock lock_copy(const struct lock *lock, struct arena *arena);

/* The pin that is about the same thing as `like`, or NULL. */
const struct pin *lock_find(const struct lock *lock, const struct pin *like);
/* The pin of a LINE_GIT, or NULL. */
const struct pin *lock_find_commit(const struct lock *lock, const struct project_line *line);

/* Whether a pin is for a version of that package, in the lock's variant. */
bool lock_pins_package(const struct lock *lock, const struct pin *pin, const char *package);

/*
 * The pin that decides a package's version, among those that match `pattern`. With NULL for that,
 * the one that is not `is_named`. NULL if there is none.
 */
const struct pin *lock_choose(const struct lock *lock, const char *package, const char *pattern);

/* Adds a pin, or replaces the one about the same thing. */
void lock_put(struct lock *lock, struct pin pin);

const char *pin_keyword(enum pin_kind kind); /* "git" */

/* The same pins always give the same text. */
const char *lock_text(const struct lock *lock);

/* Replaces the file atomically. Reports a failure. */
bool lock_save(struct lock *lock, struct diagnostics *diagnostics);

#endif
