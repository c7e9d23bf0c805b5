/* What the rules share. Private to cdl/policy. */
#ifndef CDL_POLICY_RULES_H
#define CDL_POLICY_RULES_H

#include "cdl/config/trial.h"
#include "cdl/policy/policy.h"

/* It lives in the catalog's arena, since copies of a configuration outlive the original. */
struct policy {
    const struct site *site;
    struct repository *repository;
    struct table verified; /* from a package.meta's path to its struct license_faults */
};

/* One round of collecting conflicts. */
struct review {
    struct policy *policy;
    struct config *config;
    struct arena *arena; /* the configuration's */
    struct conflicts *conflicts;
};

/* The result is valid until the next conflict is added. */
struct conflict *review_add(struct review *review, struct entity *entity, struct place place,
                            const char *format, ...) PRINTF_LIKE(4, 5);
/* Adds a line to a conflict's text. */
void review_remark(struct review *review, struct conflict *conflict, const char *format, ...)
    PRINTF_LIKE(3, 4);

/* Each adds the conflicts that one package's declarations lead to. */
void review_virtuals(struct review *review, struct loaded_package *package);
void review_abis(struct review *review, struct loaded_package *package);
void review_host_tools(struct review *review, struct loaded_package *package);
void review_license(struct review *review, struct loaded_package *package);

/* Adds a conflict for `entity` if there are several providers of an interface or a host tool. */
void review_rivals(struct review *review, struct entity *entity, struct place place,
                   const char *name, struct entities providers);

/* Adds to each unsatisfied `requires` the command that would settle it, if providers are why. */
void hint_at_providers(struct review *review, struct entity *interface);

void freeze_providers(struct config *config);

#endif
