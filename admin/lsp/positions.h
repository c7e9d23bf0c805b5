/* The protocol's names for files and places: URIs, and lines and UTF-16 units counted from 0. */
#ifndef ADMIN_LSP_POSITIONS_H
#define ADMIN_LSP_POSITIONS_H

#include <jansson.h>

#include "support/text.h"

/* NULL unless it names a file of this machine. */
const char *uri_to_path(struct arena *arena, const char *uri);
const char *path_to_uri(struct arena *arena, const char *path);

/* A position past the end of a line, or of the text, means that end. */
const char *position_find(const char *text, const json_t *position);

/* Gives a new reference. `line` counts from 0, and `text` is what starts there. */
json_t *range_json(const char *text, size_t line, struct span part);

const char *line_start(const char *text, const char *at);

/* The run of letters, digits and underscores that `at` is in, or ends. It may be empty. */
struct span name_at(const char *text, const char *at);

#endif
