/*
 * A user's value that is given as words to add to a list of flags, or to drop from it. The value
 * is worked out again whenever the one beneath it changes, which is nearly always the default.
 */
#ifndef CDL_CONFIG_WORD_EDITS_H
#define CDL_CONFIG_WORD_EDITS_H

#include "cdl/config/config.h"

struct word_edit {
    bool adds;
    const char *phrase; /* one word, or several that stand together */
};

/* In the order in which they apply. A list that an entity holds never changes. */
struct word_edits {
    VECTOR_OF(struct word_edit);
};

/* Whether the phrase stands in the text as whole words. */
bool text_has_phrase(const char *text, const char *phrase);

const char *word_edit_apply(struct arena *arena, struct word_edit edit, const char *text);
const char *word_edits_apply(struct arena *arena, struct word_edits edits, const char *text);

struct word_edits word_edits_copy(struct arena *arena, struct word_edits edits);

/* Whether `all` in the end adds and drops each phrase that `some` does. */
bool word_edits_include(struct word_edits all, struct word_edits some);

/* As in "+= -Wall, -= -O2". */
const char *word_edits_text(struct arena *arena, struct word_edits edits);

/* Empty unless the user's value follows from some. */
struct word_edits entity_word_edits(const struct entity *entity);

/* The highest source below the user's, and the text that word edits start from there. */
enum source entity_base_source(const struct entity *entity);
const char *entity_base_text(struct arena *arena, const struct entity *entity);

/* Makes the user's value, which the entity has, follow from these edits. They are copied. */
void config_set_word_edits(struct config *config, struct entity *entity, struct word_edits edits);

/* Adds an edit to those of the user's value, which the entity has. */
void config_add_word_edit(struct config *config, struct entity *entity, struct word_edit edit);

/*
 * Stores a user's setting like config_store. If the old one came from word edits, the new one does
 * too, provided that adding and dropping words can give it.
 */
void config_amend(struct config *config, struct entity *entity, struct setting setting);

/* Private to cdl/config: works out the user's data again, for put_setting. */
void apply_word_edits(struct config *config, struct entity *entity);

#endif
