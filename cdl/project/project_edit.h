/*
 * Editing ecos.project in place. Comments, order, line ends and all other lines stay as they are.
 *
 * An edit changes the text in memory and reads it again, so lines that were taken from the project
 * before it must not be edited after it. On failure the project must not be saved.
 */
#ifndef CDL_PROJECT_PROJECT_EDIT_H
#define CDL_PROJECT_PROJECT_EDIT_H

#include "cdl/project/project.h"

static inline bool line_is_editable(const struct project_line *line)
{
    return line->extent.end != 0;
}

/* Gives an editable line this text. NULL deletes it. */
bool project_replace_line(struct project *project, const struct project_line *line,
                          const char *text);

/*
 * Adds a line beside the others of its sort, in a variant's body or (for NULL) at the top level.
 * It comes after `overruled`, which may be NULL.
 */
bool project_add_line(struct project *project, const char *variant, enum line_kind kind,
                      struct words words, const struct project_line *overruled);

/* The text, with the byte-order mark and the line ends that the file had. */
struct span project_bytes(const struct project *project);

/* Replaces the file atomically, if there have been edits. */
bool project_save(struct project *project);

#endif
