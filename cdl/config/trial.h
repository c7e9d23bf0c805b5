/*
 * Tentative changes of values, which are kept whole or taken back whole. Trials nest.
 * Packages cannot be loaded or unloaded in one: use config_copy for that.
 * A trial begins and ends with the configuration settled.
 */
#ifndef CDL_CONFIG_TRIAL_H
#define CDL_CONFIG_TRIAL_H

#include "cdl/config/config.h"

struct trial {
    struct trial *outer;
    size_t start;         /* in the undo log */
    uint64_t first_fresh; /* conflicts from this number on arose in the trial */
};

void trial_begin(struct config *config, struct trial *trial);
void trial_keep(struct config *config, struct trial *trial);
void trial_discard(struct config *config, struct trial *trial);

/* What a trial did, on the heap. A zeroed one did nothing. */
struct shelved_trial {
    struct change *changes;
    size_t count;
};

/* Discards the trial, but so that it can be done again from the same state. */
struct shelved_trial trial_shelve(struct config *config, struct trial *trial);
/* Redoes the changes, as part of the innermost trial if one is open, and frees them. */
void trial_redo(struct config *config, struct shelved_trial *shelved);
void trial_forget(struct shelved_trial *shelved);

struct trial_weight {
    bool intrusive; /* it touched a user's value, or made something of the user's inactive */
    size_t cost;    /* entities touched, plus entities whose activity flipped */
};

struct trial_weight trial_weigh(struct config *config, const struct trial *trial);

struct entities {
    VECTOR_OF(struct entity *);
};

/* What the trial wrote, recounted or worked out the default of; each once. */
struct entities trial_touched(struct config *config, const struct trial *trial,
                              struct arena *arena);

/* The rule of the oldest standing conflict that arose in the trial with a number past `after`. */
struct live_rule *trial_next_fresh(const struct config *config, const struct trial *trial,
                                   uint64_t after);

/* Stores an inferred setting and makes it current, even over a user's. */
void trial_write(struct config *config, struct entity *entity, struct setting setting);

/* The current setting. While reads are recorded, this is one. */
const struct setting *config_read(struct config *config, struct entity *entity);

/* From now on, appends each entity whose value is read to `reads`. NULL stops that. */
void config_record_reads(struct config *config, struct entities *reads, struct arena *arena);

#endif
