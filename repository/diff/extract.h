/* Turning what a fork changed into a layer over its base. The fork is the diff's `after` side. */
#ifndef REPOSITORY_DIFF_EXTRACT_H
#define REPOSITORY_DIFF_EXTRACT_H

#include "repository/diff/repository_diff.h"

struct layer_item {
    const char *kind; /* "package", "target", "template" or "file" */
    const char *name;
    const char *version; /* or NULL */
};

struct layer_items {
    VECTOR_OF(struct layer_item);
};

struct extraction {
    struct layer_items taken;
    struct layer_items inexpressible; /* the fork deleted these, and the base still supplies them */
    VECTOR(struct layer_file {
        const char *name; /* below the top of the layer */
        const char *from; /* a file or a version's directory; NULL for `text` */
        const char *text;
    })
    files; /* ecos.db comes last */
};

struct extraction extraction_plan(const struct repository_diff *diff);

/* The directory must be absent, or hold hidden files only. It gets all the files or none. */
bool extraction_check_directory(struct repository_context context, const char *directory);
bool extraction_write(const struct extraction *extraction, struct repository_context context,
                      const char *directory);

#endif
