/* CDL's commands and properties, and all that follows from loading a package. */
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct world world;
    world_open(&world, data, size);
    require(world.is_loaded || world.diagnostics.errors);
    if (world.is_loaded) {
        world_resolve_and_reload(&world);
        config_unload(world.config, world.config->packages.at[0]);
        require(config_settle(world.config) && !config_next_entity(world.config, NULL));
    }
    world_close(&world);
    return 0;
}
