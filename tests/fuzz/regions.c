/* A text as a linker script, and as a link map. */
#include "tests/fuzz/fuzz.h"

#include "builder/image/regions.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct arena arena = {0};
    struct span text = {(const char *)data, size};
    struct image_section section = {"text", .address = size, .size = size};
    struct image image = {0};
    vector_push(&arena, &image.sections, &section);
    struct regions both[] = {
        regions_of_script(&arena, text),
        link_map_parse(&arena, arena_copy_part(&arena, text.at, size)).regions};
    for (size_t i = 0; i < COUNT_OF(both); i++) {
        regions_fill(&arena, both[i], &image);
        FOR_EACH (region, both[i])
            require(!region->used || region_holds(region, &section));
    }
    arena_free(&arena);
    return 0;
}
