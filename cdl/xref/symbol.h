/* From a symbol that the linker misses to the packages and options that would supply it. */
#ifndef CDL_XREF_SYMBOL_H
#define CDL_XREF_SYMBOL_H

#include "cdl/config/config.h"

/* Something that has to change before a definition is compiled. */
struct need {
    enum need_kind {
        NEED_ADD,
        NEED_ENABLE,
        NEED_DISABLE,
        NEED_OTHER /* a change of value or activity that no single command makes */
    } kind;
    const char *name;
};

struct supplier {
    const struct definition *owner; /* it has the `compile` property */
    struct place place;             /* of the definition */
    bool is_foreign;                /* another board's hardware; its needs are not worked out */
    VECTOR(struct need) needs;      /* none if it is compiled already */
    const char *assumes;            /* a macro that must be defined, and is no option's; or NULL */
};

struct suppliers {
    VECTOR_OF(struct supplier);
};

/*
 * Searches the files that `compile` properties name, and .inl files, in the whole repository. The
 * symbol is as the linker prints it: "malloc", "Cyg_Thread::delay(int)". Those that need least come
 * first.
 */
struct suppliers symbol_suppliers(struct config *config, const char *symbol, struct arena *arena);

/* The symbol that a line of a linker's output says is undefined, or NULL. */
const char *symbol_in_linker_message(struct arena *arena, const char *line);

#endif
