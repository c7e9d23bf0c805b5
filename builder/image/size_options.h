/* The options that set how large a variable or a region is, as far as the sources show it. */
#ifndef BUILDER_IMAGE_SIZE_OPTIONS_H
#define BUILDER_IMAGE_SIZE_OPTIONS_H

#include "builder/image/inventory.h"

struct size_options {
    VECTOR_OF(const struct entity *);
    struct place place; /* where the size is written, if that was found; options or not */
};

struct option_finder;

/* Reads the macros of every installed header. It lives in the inventory's arena. */
struct option_finder *option_finder_new(struct inventory *inventory);

/* From the bounds of an array, a directive that reserves space, or a linker script's section. */
struct size_options options_of_symbol(struct option_finder *finder, const struct source_file *file,
                                      const char *symbol);

/* From its line in the memory layout. */
struct size_options options_of_region(struct option_finder *finder, const char *region);

#endif
