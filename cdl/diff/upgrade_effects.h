/* What newer versions of some packages would do to the configuration of a target. */
#ifndef CDL_DIFF_UPGRADE_EFFECTS_H
#define CDL_DIFF_UPGRADE_EFFECTS_H

#include "cdl/query/compare.h"
#include "repository/meta/site.h"

/*
 * A target is configured twice, as `ecosconfig new` would, with the template and with the upgraded
 * software packages and what those need. Set the first five members, and zero the rest.
 */
struct upgrade {
    struct catalog *before;
    struct catalog *after;
    struct words packages;
    const char *template_name; /* none is applied if there is none of this name */
    const struct site *site;

    bool is_prepared; /* the rest is private */
    struct words early, late;
};

struct upgrade_effects {
    const char *fault; /* why the target cannot be configured afterwards, or NULL */
    bool is_compared;  /* it can be configured on both sides, and `comparison` is set */
    /* It also lists the options that come or go with a package's version. */
    struct comparison comparison;
    struct config *before, *after; /* the caller frees these; either may be NULL */
};

/* Reports nothing. The effects live in the configurations. */
struct upgrade_effects upgrade_effects_on(struct upgrade *upgrade, const char *target);

#endif
