/* Rewriting lines of a package.meta, and leaving the rest as its author wrote it. */
#ifndef REPOSITORY_META_META_EDIT_H
#define REPOSITORY_META_META_EDIT_H

#include "repository/meta/meta.h"
#include "support/tcl/splice.h"

/* Start from {.arena = arena, .meta = meta}. */
struct meta_edit {
    struct arena *arena;
    const struct meta *meta;
    struct splices splices;
    struct words lines; /* every line that was put in */
    struct words appended;
};

/* Declarations as commands. */
const char *meta_abi_line(struct arena *arena, const struct abi *abi);
const char *meta_abi_use_line(struct arena *arena, const struct abi_use *use);
const char *meta_license_file_line(struct arena *arena, const struct license_file *file);
const char *meta_backport_line(struct arena *arena, const struct backport_origin *origin);

/* What a class declared, or Tcl computed, is overruled by a line at the end. */
void meta_edit_replace(struct meta_edit *edit, struct declaration old, const char *line);

const char *meta_edit_text(const struct meta_edit *edit);
/* Keeps the file's kind of line end, and its byte-order mark. */
bool meta_edit_save(const struct meta_edit *edit, struct diagnostics *diagnostics);

/* The same declarations, with each class's text in place of its `inherit`. NULL after an error. */
const struct meta *meta_flatten(struct repository_context context, const struct meta *meta);

#endif
