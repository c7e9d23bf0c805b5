/* What the parts of bill_make share. Private to this folder. */
#ifndef BUILDER_IMAGE_SBOM_MAKER_H
#define BUILDER_IMAGE_SBOM_MAKER_H

#include "builder/image/sbom/bill.h"
#include "repository/meta/meta.h"

struct maker {
    struct bill *bill;
    struct arena *arena;
    const struct bill_request *request;
    struct diagnostics *diagnostics;
    struct table packages; /* the components, by name */
    struct table files;    /* by path */
};

struct component *maker_add_component(struct maker *maker, struct component component);
void maker_add_fact(struct maker *maker, struct facts *facts, const char *name, const char *value);

/* A package URL, from a start such as "pkg:generic/". The version may be NULL. */
const char *purl_of(struct arena *arena, const char *start, const char *name, const char *version);

/* The files that go into the image, or into the libraries; and so what each package contributes. */
void gather_files(struct maker *maker);
/* Reads a component's files, for their digests and their terms. Only a package has a `meta`. */
bool read_files(struct maker *maker, struct component *component, const struct meta *meta);
/* Sums up the licences and the copyright lines of its files. */
void sum_up_terms(struct maker *maker, struct component *component);

/* Makes a package's version exact. */
bool describe_version(struct maker *maker, struct component *component,
                      const struct package_version *version);
/* The commit that is checked out, if git has the directory in it; or NULL. */
const char *git_commit_of(struct arena *arena, const char *directory);

void add_third_party(struct maker *maker, const struct component *component,
                     const struct meta *meta);
/* `libraries` are the names of the toolchain's files that have something in the image. */
void add_runtimes(struct maker *maker, struct words libraries, const char *compiler);

#endif
