/*
 * The repository's CDL, read once in the server's own process. Most answers need all of it, and
 * reading it is most of their work. Each child takes over the packages whose text is still the
 * same.
 */
#ifndef ADMIN_LSP_PRELOAD_H
#define ADMIN_LSP_PRELOAD_H

#include "cdl/lang/catalog.h"

struct preload {
    struct diagnostics diagnostics; /* nobody receives them: each child finds the faults again */
    struct script_host *host;
    struct repository *repository;
    struct catalog *catalog; /* NULL while nothing is loaded */
};

/* Starts from a zeroed one. Does nothing if that search path is the one that it has. */
void preload_repository(struct preload *preload, const char *search_path);
void preload_free(struct preload *preload);

#endif
