/* Differences as a unified diff, made by GNU diff. It applies to the first side with patch -p1. */
#ifndef REPOSITORY_DIFF_UNIFIED_H
#define REPOSITORY_DIFF_UNIFIED_H

#include "repository/diff/repository_diff.h"

/* ecos.db is part of it only if neither side has several layers. */
bool unified_diff(const struct repository_diff *diff, struct buffer *out);

#endif
