/*
 * The comments in an entity's block that outlast a save: the user's own, and the record of the word
 * edits behind the user's value. To the original tools both are mere comments. Private to
 * cdl/savefile.
 */
#ifndef CDL_SAVEFILE_ANNOTATIONS_H
#define CDL_SAVEFILE_ANNOTATIONS_H

#include "cdl/savefile/savefile.h"

/* A command in a block, as written. */
struct block_command {
    struct span source;
    enum source gives; /* SOURCE_DEFAULT if it gives no value */
};

struct block_commands {
    VECTOR_OF(struct block_command);
};

/*
 * Reads the comments between the commands of a block whose user value ends in the word `data`. The
 * commands lie within `body`, in order.
 */
struct annotations annotations_read(struct arena *arena, struct span body,
                                    struct block_commands commands, const char *data);

/* Prints the line with the user's value, and the comments that belong to it. */
void annotations_print_user_value(struct buffer *out, const struct entity *entity);

#endif
