/* The installed data of templates/licenses/: banners, SPDX's names, and known third-party code. */
#ifndef BUILDER_IMAGE_SBOM_KNOWLEDGE_H
#define BUILDER_IMAGE_SBOM_KNOWLEDGE_H

#include "support/table.h"
#include "support/tcl/script.h"

/* Its texts are in the form of prose.h. */
struct banner {
    const char *license; /* NULL for a reference */
    const char *file;    /* for a reference: the file of the package that has the terms */
    struct words phrases;
    const char *end; /* the last words to quote; NULL for the end of the comment */
};

struct full_text {
    const char *licenses; /* a pattern for their names */
    const char *title;
    struct words files;
};

/* Any but the name may be NULL. */
struct known_code {
    const char *name;
    const char *package;
    const char *file;     /* that has the version */
    const char *version;  /* these three are regular expressions */
    const char *release;  /* the version as identifiers give it, if that differs */
    const char *compiler; /* for a library of the toolchain */
    const char *sources;  /* patterns for the files that belong to it; NULL for all */
    const char *summary;
    const char *supplier;
    const char *license;
    const char *purl; /* these two lack the version */
    const char *cpe;
};

struct knowledge {
    struct arena *arena;
    VECTOR(struct banner) banners;
    VECTOR(struct full_text) full_texts;
    struct table texts; /* of short licences, by name */
    VECTOR(struct known_code) third_party;
    VECTOR(struct known_code) runtimes;
    struct table licenses; /* both from a name in small letters to its spelling */
    struct table exceptions;
};

bool knowledge_read(struct knowledge *knowledge, struct arena *arena, struct script_host *host,
                    struct diagnostics *diagnostics);

/* SPDX's spelling of a name that one of the two tables has, in any case; or NULL. */
const char *knowledge_spelling(const struct knowledge *knowledge, const struct table *table,
                               const char *name);

#endif
