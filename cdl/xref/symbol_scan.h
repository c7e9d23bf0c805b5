/* Finding where a source defines a symbol. Private to cdl/xref. */
#ifndef CDL_XREF_SYMBOL_SCAN_H
#define CDL_XREF_SYMBOL_SCAN_H

#include "support/c/lexer.h"

struct symbol {
    const char *scope; /* the class, or NULL */
    const char *name;
    bool is_destructor;
};

/* A name in a condition, and whether it has to be true. */
struct guard_term {
    const char *name;
    bool truth;
};

/* A condition of the preprocessor, as far as it is one conjunction or disjunction of names. */
struct guard {
    VECTOR(struct guard_term) terms;
    bool needs_only_one;
};

struct guards {
    VECTOR_OF(struct guard);
};

struct sighting {
    unsigned line;
    struct guards guards; /* all must hold */
};

struct sightings {
    VECTOR_OF(struct sighting);
};

/* Definitions that other files can link to. Those that a macro makes are not seen. */
struct sightings symbol_scan(struct symbol symbol, struct span text, bool is_assembler,
                             struct arena *arena);

#endif
