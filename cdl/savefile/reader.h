/* What the handlers of savefile commands share. Private to cdl/savefile. */
#ifndef CDL_SAVEFILE_READER_H
#define CDL_SAVEFILE_READER_H

#include "cdl/savefile/annotations.h"
#include "cdl/savefile/savefile.h"

struct savefile_reader {
    struct config *config;
    struct misfits *misfits; /* NULL if they are errors */
    bool is_template;
    bool package_failed; /* its entities are then unknown, which is no further fault */

    /* The block that is open: at most one of these. */
    bool in_configuration;
    struct entity *entity;
    const char *unknown_name;

    struct span block_command;

    /* Of an entity's block. */
    struct block_commands commands;
    const char *user_data; /* the last word of its user value, or NULL */
};

script_handler on_entity_block, on_value, on_value_source;
script_handler on_declaration, on_foreign;

/* Lists the call, with its arguments from `first` on. False if misfits are errors. */
bool tolerate_misfit(struct script_call *call, enum misfit_kind kind, const char *name,
                     size_t first);

/* Notes where a command of an entity's block stands, to find the comments around it. */
void note_block_command(struct script_call *call, enum source gives);

static inline bool is_in_block(const struct savefile_reader *reader)
{
    return reader->in_configuration || reader->entity || reader->unknown_name;
}

bool can_open_block(struct script_call *call);
bool is_standard_command(const char *name);

#endif
