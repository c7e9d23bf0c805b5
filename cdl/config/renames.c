#include "cdl/config/renames.h"

#include "repository/meta/meta.h"

struct entity *config_find_renamed(const struct config *config, const char *name)
{
    FOR_EACH (package, config->packages) {
        const struct meta *meta = repository_meta(config->catalog->repository, (*package)->version);
        const char *latest = meta_latest_name(meta, name);
        if (latest != name && config_find(config, latest))
            return config_find(config, latest);
    }
    return NULL;
}
