/*
 * package.meta, with the classes that it inherits: what a package declares beyond its CDL.
 * A later declaration of the same thing replaces an earlier one, so a package can overrule a class.
 */
#ifndef REPOSITORY_META_META_H
#define REPOSITORY_META_META_H

#include "repository/database/database_file.h"
#include "repository/database/repository.h"
#include "repository/meta/cache_settings.h"
#include "repository/meta/host_tool.h"
#include "repository/meta/need.h"

#define META_FILE "package.meta"

/* Where something was declared. */
struct declaration {
    struct place place;
    struct extent extent; /* in the meta's text; empty if it is a class's, or Tcl computed it */
};

/* One use of `inherit`, in the package.meta or in a class. */
struct inheritance {
    const char *name;
    struct place place;
    struct extent extent; /* in the file of `place` */
    const char *path;     /* these two are the class's; NULL if it was inherited before */
    const char *text;
};

struct virtual_interface {
    const char *name;
    struct place place;
};

struct abi_number {
    unsigned major;
    unsigned minor;
};

static inline bool abi_numbers_equal(struct abi_number a, struct abi_number b)
{
    return a.major == b.major && a.minor == b.minor;
}

/* An ABI that this package is the host of. */
struct abi {
    const char *name;
    struct declaration declared;
    const char *header; /* below the version directory */
    const char *macro;
    bool is_recorded;
    struct abi_number recorded;
    const char *since; /* NULL if not given */
    const char *fault; /* why the header gives no number; or NULL, and then these two are set */
    struct abi_number number;
    struct place defined_at;
};

/* An ABI that this package is a driver for. */
struct abi_use {
    const char *name;
    struct declaration declared;
    bool is_filled_in; /* it has a major */
    unsigned major;
    const char *host; /* these two are NULL if not given */
    const char *minimum;
};

struct license_file {
    const char *name; /* below the version directory */
    struct declaration declared;
    unsigned first_line; /* these two are 0 if not given */
    unsigned last_line;
    const char *md5; /* these two are NULL if not given */
    const char *sha256;
};

/* What `ecosadmin backport pack` made this version from. */
struct backport_origin {
    const char *location; /* NULL if it is no backport */
    const char *tag;
    const char *source;
    struct words patches;
};

/* Third-party code inside a package. */
struct contained_code {
    const char *name;
    const char *version;
    const char *purl; /* these two are NULL if not given */
    const char *cpe;
};

struct rename {
    const char *old;
    const char *fresh;
    struct place place;
};

/* One name of a line `ignore_finding`. */
struct waiver {
    const char *name;
    struct place place;
};

/* Without the file or an amendment, all from `exists` on is zero. */
struct meta {
    const char *package;
    const char *version;
    const char *directory; /* the version's */
    struct words roots;    /* of the repositories, which its links may lead into */
    const char *path;
    bool exists;
    const struct diagnostic *fault; /* the first error, if any; then the rest may be incomplete */
    const char *text;               /* normalised */
    VECTOR(struct inheritance) inheritances;
    const char *maintainer; /* or NULL */
    const char *supplier;   /* or NULL */
    VECTOR(struct contained_code) contained;
    VECTOR(struct virtual_interface) virtuals;
    VECTOR(struct abi) abis;
    VECTOR(struct abi_use) abi_uses;
    struct needs depends;
    VECTOR(struct host_tool) host_tools;
    struct host_tool_names needed_host_tools;
    VECTOR(struct rename) renames;
    VECTOR(struct waiver) waivers;
    const char *license; /* or NULL */
    struct place license_place;
    VECTOR(struct license_file) license_files;
    struct words license_flags; /* with $PN and $PV replaced */
    struct place license_flags_place;
    struct backport_origin backport;
    struct cache_settings cache;
};

/*
 * With the site's amendments. It is read when it is first asked for, which is when errors are
 * reported. Never NULL.
 */
const struct meta *repository_meta(struct repository *repository,
                                   const struct package_version *version);

/* Reads that of any version directory into the arena. Classes are sought below `roots`. */
const struct meta *meta_read(struct repository_context context, struct words roots,
                             const char *package, const char *version, const char *directory);
/* What the file would say if it held this text, which inherits nothing. It gives no warnings. */
const struct meta *meta_reread(struct repository_context context, const struct meta *meta,
                               const char *text);

const char *meta_class_path(struct arena *arena, const char *root, const char *name);

/* Reads a file that a declaration names. Returns NULL, or why it cannot. */
const char *meta_read_named_file(struct arena *arena, const struct meta *meta, const char *name,
                                 struct buffer *content);

/* Follows `renamed` lines as far as they go. Returns `name` itself if none applies. */
const char *meta_latest_name(const struct meta *meta, const char *name);

/* Both return NULL if it has none of that name. */
const struct abi *meta_find_abi(const struct meta *meta, const char *name);
const struct abi_use *meta_find_abi_use(const struct meta *meta, const char *name);

/* The commands of such a file. */
const struct script_language *meta_language(void);

#endif
