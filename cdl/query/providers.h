/* What implements each interface, in a configuration and in the rest of the repository. */
#ifndef CDL_QUERY_PROVIDERS_H
#define CDL_QUERY_PROVIDERS_H

#include "cdl/config/config.h"

enum provider_state {
    PROVIDER_AVAILABLE, /* its package is not loaded */
    PROVIDER_LOADED,    /* but inactive or disabled */
    PROVIDER_LIVE
};

struct provider {
    const struct definition *definition;
    enum provider_state state;
    bool is_by_version; /* of an ABI or a host tool, which another version may lack */
};

/* A name, and all that provides it: loaded packages first. */
struct provision {
    const char *name;
    VECTOR(struct provider) providers;
};

struct provisions {
    VECTOR_OF(struct provision *);
    struct table by_name;
};

/* Every interface that is defined or implemented, and every name of an ABI or a host tool, in byte
 * order. `config` may be empty. */
struct provisions providers_of_interfaces(struct config *config, struct arena *arena);

#endif
