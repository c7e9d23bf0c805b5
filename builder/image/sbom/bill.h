/* A bill of materials, in no particular format. Any text in it may be NULL unless that is said. */
#ifndef BUILDER_IMAGE_SBOM_BILL_H
#define BUILDER_IMAGE_SBOM_BILL_H

#include "builder/image/sbom/banners.h"
#include "builder/image/sbom/expression.h"
#include "cdl/config/config.h"
#include "repository/meta/site.h"
#include "support/digest.h"

struct examination;
struct inventory;
struct plan;

/* What neither format has a field for, such as "Patch" or "Git commit". */
struct fact {
    const char *name;
    const char *value;
};

struct facts {
    VECTOR_OF(struct fact);
};

/* In rising order. */
enum contribution {
    CONTRIBUTES_NOTHING,
    CONTRIBUTES_HEADERS, /* the compiler read them, so their macros and types may be in the image */
    CONTRIBUTES_INLINE,
    CONTRIBUTES_BYTES
};

struct bill_file {
    const char *name; /* below its package or the application; never NULL */
    const char *path;
    enum contribution contribution;
    bool is_listed;          /* otherwise it is only read for its licence */
    struct words built_from; /* its SHA-256 each time that the build read it */
    struct digest sha1;
    struct digest sha256;
    struct words licenses; /* valid expressions, all of which apply */
    struct file_terms terms;
};

enum component_kind {
    COMPONENT_PROGRAM,
    COMPONENT_PACKAGE,
    COMPONENT_THIRD_PARTY,
    COMPONENT_RUNTIME
};

struct component {
    enum component_kind kind;
    const struct component *parent; /* the package that has third-party code */
    const char *name;               /* never NULL */
    const char *version;
    const char *summary;
    const char *supplier;
    const char *sha256; /* of the program's file, or the package's content digest */
    const char *purl;
    const char *cpe;
    const char *download;
    const char *backport;
    struct facts facts;
    enum contribution contribution;

    const char *directory;  /* that the names of its files start from, in the repository */
    const char *repository; /* its top */
    VECTOR(struct bill_file *) files; /* in the order of their names */

    const char *license;      /* a valid expression */
    bool is_license_declared; /* otherwise it is what the files say */
    struct words license_texts;
    struct words copyrights;
    size_t unlicensed_files; /* that match nothing */
};

struct bill {
    struct arena arena;
    struct knowledge knowledge;
    const char *name; /* never NULL */
    const char *author;
    struct facts facts;
    struct component *program;             /* NULL in a bill of the libraries */
    VECTOR(struct component *) components; /* that one first, then the packages as loaded */
    struct own_licenses own_licenses;
};

struct bill_request {
    struct config *config;
    const struct site *site;
    const struct examination *examination; /* for the fixes in force */
    const struct plan *plan;
    struct inventory *inventory; /* with headers; NULL for a bill of the libraries */
    struct words derived_files;  /* the program in other formats, such as a .bin */
};

/* Errors go to the configuration's diagnostics. Call bill_free whatever this returns. */
bool bill_make(struct bill *bill, const struct bill_request *request);
void bill_free(struct bill *bill);

/* Whether it matches no licence, and its component declares none. */
bool bill_file_is_unlicensed(const struct component *component, const struct bill_file *file);
/* How many such files all components have. */
size_t bill_unlicensed_files(const struct bill *bill);

#endif
