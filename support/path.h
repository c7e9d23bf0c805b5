/* File names as text. Results live in the arena. */
#ifndef SUPPORT_PATH_H
#define SUPPORT_PATH_H

#include <stdbool.h>

#include "support/arena.h"

/* Joins with one slash. An empty `directory` adds nothing. */
char *path_join(struct arena *arena, const char *directory, const char *name);
/* The same, but an absolute `name` stands as it is. */
const char *path_from(struct arena *arena, const char *directory, const char *name);

/* Replaces a first component "~" with $HOME, if that is set. */
const char *path_expand_home(struct arena *arena, const char *path);

/* What follows the last slash. */
const char *path_name(const char *path);
/* What precedes the last slash, or "." if there is none. */
char *path_directory(struct arena *arena, const char *path);

/* Drops "." components, doubled slashes and a final slash. ".." stays: it may cross a link. */
char *path_tidy(struct arena *arena, const char *path);
/* The tidy path with each "NAME/.." dropped too, which is right only if NAME is no link. */
char *path_collapse(struct arena *arena, const char *path);
/* The tidy path, taken from the current directory if it is relative. */
char *path_absolute(struct arena *arena, const char *path);

/* The same for each entry of a list with colons. */
char *path_list_absolute(struct arena *arena, const char *list);
/* Whether `path` is `directory` or lies below it. Both must be tidy. */
bool path_is_within(const char *path, const char *directory);
/* Whether a name is relative and has no ".." component. */
bool path_stays_below(const char *path);
/* Whether a relative name, read as text, passes above the directory that it starts in. */
bool path_climbs_out(const char *path);

/* The file of the running program, or NULL if the system does not tell. */
char *path_of_program(struct arena *arena);

#endif
