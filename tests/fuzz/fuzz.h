/* What the fuzz targets share. See doc/internals/testing.md for running them. */
#ifndef TESTS_FUZZ_FUZZ_H
#define TESTS_FUZZ_FUZZ_H

#include <stdint.h>
#include <stdlib.h>

#include "cdl/config/config.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static inline void require(bool condition)
{
    if (!condition)
        abort();
}

/* Writes a file in the current directory, which tests/fuzz/run makes a scratch one. */
void put_file(const char *path, const void *bytes, size_t size);

/* A repository in the current directory, with the one package CYGPKG_P. */
struct world {
    struct diagnostics diagnostics;
    struct script_host *host;
    struct repository *repository;
    struct catalog *catalog;
    struct config *config; /* has the package loaded, unless `is_loaded` is false */
    bool is_loaded;
};

void world_open(struct world *world, const void *cdl, size_t size);
void world_close(struct world *world);

/* Runs inference, and requires that the savefile then reads back without an error. */
void world_resolve_and_reload(struct world *world);

#endif
