/* The packages that a template (.ect) names, and where, without loading any of them. */
#ifndef REPOSITORY_DATABASE_TEMPLATE_TEXT_H
#define REPOSITORY_DATABASE_TEMPLATE_TEXT_H

#include "repository/database/database_file.h"

struct template_package {
    const char *name;
    struct place place;
    struct extent version; /* from the end of the name to that of the command; none if computed */
};

struct template_text {
    const char *text; /* normalised */
    VECTOR(struct template_package) packages;
};

bool template_text_read(struct template_text *result, struct repository_context context,
                        const char *path);

#endif
