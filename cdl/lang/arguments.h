/* The options that may lead the arguments of a CDL property or a savefile command. */
#ifndef CDL_LANG_ARGUMENTS_H
#define CDL_LANG_ARGUMENTS_H

#include "support/tcl/script.h"

struct command_option {
    const char *name; /* without its dash */
    bool takes_value;
    const char *value; /* filled in: NULL if absent, "" for one that takes no value */
};

/*
 * Reads -name VALUE and -name=VALUE, with one dash or two and any unambiguous start of the name.
 * Returns the index of the first plain argument. Values go to the arena.
 */
size_t take_options(struct script_call *call, struct command_option *options, size_t count,
                    struct arena *arena);

#endif
