/* Whatever savefile is accepted must be written in a form that is accepted again. */
#include "tests/fuzz/fuzz.h"

#include "cdl/savefile/savefile.h"

static const char cdl[] = "cdl_component A { cdl_option B { flavor data; legal_values 0 to 9 } }\n"
                          "cdl_option C { flavor booldata; requires B == C; implements I }\n"
                          "cdl_option D { flavor data; calculated B . C }\n"
                          "cdl_interface I { requires A }\n";

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct world world;
    struct misfits misfits = {0};
    world_open(&world, cdl, strlen(cdl));
    put_file("input.ecm", data, size);
    struct skim skim;
    savefile_skim(&skim, world.config->catalog->host, "input.ecm", &world.config->arena);
    bool is_read = size % 2 ? savefile_read(world.config, "input.ecm")
                            : savefile_read_leniently(world.config, "input.ecm", &misfits);
    if (is_read && config_settle(world.config))
        world_resolve_and_reload(&world);
    world_close(&world);
    return 0;
}
