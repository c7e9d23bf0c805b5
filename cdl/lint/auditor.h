/* What the checks of an audit share. Private to cdl/lint. */
#ifndef CDL_LINT_AUDITOR_H
#define CDL_LINT_AUDITOR_H

#include "cdl/lint/audit.h"
#include "cdl/query/repository_index.h"
#include "support/capture.h"

/* A version that is being checked. */
struct subject {
    const struct package_version *version;
    const struct package_definition *package; /* NULL if its CDL has errors */
    struct lint_findings findings;
    bool is_configured;
};

struct target_list {
    VECTOR_OF(const struct target_record *);
};

struct auditor {
    struct catalog *catalog;
    struct arena *arena;
    const struct repository_index *index;
    bool is_whole; /* every version is a subject */
    VECTOR(struct subject) subjects;
    struct subject *subject; /* the one that gets the findings */
    struct table defined; /* the names of every version, and of packages that are not installed */
    struct table targets; /* from a package's name to its target_list */
    struct table exports; /* from a version's script to its headers, once they are listed */
};

/* `word` is the text at fault, or NULL. The result is valid until the next finding is added. */
struct lint_finding *audit_add(struct auditor *auditor, enum lint_kind kind, enum severity severity,
                               struct place place, const char *word, const char *format, ...)
    PRINTF_LIKE(6, 7);
/* These two add to the last finding. `meant` may be NULL. */
void audit_hint(struct auditor *auditor, const char *format, ...) PRINTF_LIKE(2, 3);
void audit_suggest(struct auditor *auditor, const char *meant);
/* Makes findings of what other code has reported. */
void audit_adopt(struct auditor *auditor, enum lint_kind kind, struct diagnostic_list messages);

struct target_list audit_targets_of(const struct auditor *auditor, const char *package);
/* The first target that lists both packages, or NULL. */
const struct target_record *audit_common_target(const struct auditor *auditor,
                                                const struct package_definition *a,
                                                const struct package_definition *b);
/* Packages for different boards, or rivals such as two network stacks, share names on purpose. */
bool audit_are_alternatives(const struct package_definition *a, const struct package_definition *b);
/* Whether the subject gets the finding of a clash with this package. */
bool audit_is_to_blame(const struct auditor *auditor, const struct package_definition *other);

/* The entity of that name in the package, or NULL. */
const struct definition *audit_own(const struct package_definition *package, const char *name);
/* What a name may mean to the subject: its own entity, or else those of the other packages. */
struct definitions audit_definers(struct auditor *auditor, const char *name);

/* False if the expression uses a name, or cannot be evaluated. */
bool audit_constant(struct arena *arena, const struct expression *expression, struct value *value);
/* Every word that a default can hold, whichever way its conditions go. */
struct words audit_possible_words(struct arena *arena, const struct expression *expression);
/* Its `default_value` or `calculated`, or NULL. */
const struct rule *audit_default_rule(const struct definition *entity);
/* Whether a listed test has a source, or a custom step that may make one. */
bool audit_has_test(struct auditor *auditor, const char *name);

/* The checks of the subject. */
void audit_names(struct auditor *auditor);
void audit_values(struct auditor *auditor);
void audit_conditions(struct auditor *auditor);
void audit_files(struct auditor *auditor);
void audit_headers(struct auditor *auditor);
void audit_meta(struct auditor *auditor);
/* Also checks the other subjects that are in the same configuration. */
void audit_configured(struct auditor *auditor);

#endif
