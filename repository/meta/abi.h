/* The ABIs between host packages and their drivers. */
#ifndef REPOSITORY_META_ABI_H
#define REPOSITORY_META_ABI_H

#include "repository/meta/meta.h"

/* For meta.c: sets `number`, `defined_at` and `fault` from the header below `directory`. */
void abi_read_header(struct arena *arena, const struct meta *meta, struct abi *abi);

const char *abi_number_text(struct arena *arena, struct abi_number number);      /* "9.1" */
const char *abi_host_name(struct arena *arena, const char *abi, unsigned major); /* "video-abi-9" */
/* That name for each ABI that a version is the host of, and a like one for each that it uses. */
struct words abi_provided_names(struct arena *arena, const struct meta *meta);

/* Whether the header has the number that is recorded. */
bool abi_is_as_recorded(const struct abi *abi);
/* The two numbers as the lines of a unified diff. The header must have a number. */
struct words abi_diff(struct arena *arena, const struct abi *abi);
/* These report one ABI, or each of a host, that is not as recorded. */
bool abi_check_one(struct arena *arena, const struct meta *host, const struct abi *abi,
                   struct diagnostics *diagnostics);
bool abi_check(struct arena *arena, const struct meta *host, struct diagnostics *diagnostics);

/* Whether a driver whose line is filled in works with this version of a package. */
bool abi_host_suits(const struct meta *host, const struct abi_use *use);
/* "video-abi-9 from CYGPKG_VIDEO v1_9 or newer" */
const char *abi_need_text(struct arena *arena, const struct abi_use *use);

/*
 * Every installed version that is a host of the ABI, each package's newest first. `package`
 * narrows the search, unless it is NULL. The repository owns the list.
 */
struct package_versions abi_hosts(struct repository *repository, const char *abi,
                                  const char *package);

struct metas {
    VECTOR_OF(const struct meta *);
};

/* Warns of each need of a driver that no installed version meets, nor one of those `arriving`. */
void abi_warn_of_missing_hosts(struct repository *repository, const struct meta *driver,
                               struct metas arriving);

#endif
