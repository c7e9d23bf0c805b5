/* The memory regions of a link, and how much of each an image uses. */
#ifndef BUILDER_IMAGE_REGIONS_H
#define BUILDER_IMAGE_REGIONS_H

#include "builder/image/image.h"

struct region {
    const char *name;
    uint64_t origin;
    uint64_t capacity;
    uint64_t used; /* from the origin to the end of the last section, as the linker counts it */
    VECTOR(const struct image_section *) sections; /* that run in it, or are loaded from it */
};

struct regions {
    VECTOR_OF(struct region);
};

/* From a linker script's MEMORY command. A region whose bounds need a symbol is left out. */
struct regions regions_of_script(struct arena *arena, struct span script);

/* What a link map of GNU ld says before its sections. */
struct link_map {
    struct regions regions;
    struct words inputs; /* as the linker named them */
};

struct link_map link_map_parse(struct arena *arena, const char *text);

/* Sets `used` and `sections`. A region keeps the sections that overflow it. */
void regions_fill(struct arena *arena, struct regions regions, const struct image *image);

bool region_holds(const struct region *region, const struct image_section *section);

#endif
