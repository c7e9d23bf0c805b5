/*
 * What the parts of inference share. Private to cdl/infer.
 *
 * The rules have oddities, and real configurations depend on them: see doc/reference/inference.md
 * before making one more sensible. A function that fails may leave changes, for its trial to
 * discard.
 */
#ifndef CDL_INFER_SOLVER_H
#define CDL_INFER_SOLVER_H

#include "cdl/infer/infer.h"

struct solver {
    struct config *config;
    struct arena arena;
    struct trial *trial; /* the innermost */
    unsigned depth;      /* of the conflict in hand: those of the pass have depth 0 */
    size_t steps_left;
    unsigned activations; /* how many calls of make_active are under way */
    struct entities reads;
};

/* The best of several alternatives, each tried from the same state. A zeroed one is ready. */
struct choice {
    bool found;
    struct trial_weight weight;
    struct shelved_trial best;
    struct trial trial;
};

/* Runs `attempt`, an expression that says whether it succeeded, as one alternative. */
#define consider(solver, choice, attempt)                                                          \
    (choice_open(solver, choice), choice_close(solver, choice, attempt))
void choice_open(struct solver *solver, struct choice *choice);
void choice_close(struct solver *solver, struct choice *choice, bool succeeded);

static inline bool choice_is_harmless(const struct choice *choice)
{
    return choice->found && !choice->weight.intrusive;
}

/* Applies the best alternative. False if none succeeded. */
bool choice_apply(struct solver *solver, struct choice *choice);

/* Such an entity is not written again. */
static inline bool is_users_and_touched(const struct entity *entity)
{
    return entity->state.source == SOURCE_USER && entity->state.touched;
}

/* infer.c */
bool write_setting(struct solver *solver, struct entity *entity, struct setting setting);

/* entity.c. The two for names accept NULL, a name that is not loaded. */
bool turn(struct solver *solver, struct entity *entity, bool on);
bool make_active(struct solver *solver, struct entity *entity);
bool make_inactive(struct solver *solver, struct entity *entity);
bool make_name(struct solver *solver, struct entity *entity, bool truth);
bool give_name(struct solver *solver, struct entity *entity, struct value value);
bool give_entity(struct solver *solver, struct entity *entity, struct value value);

/* goal.c */
bool make_goal(struct solver *solver, const struct live_rule *rule,
               const struct expression *expression, bool truth);

/* function.c */
bool make_function(struct solver *solver, const struct live_rule *rule,
                   const struct expression *call, bool truth);
bool give_get_data(struct solver *solver, struct entity *entity, struct value value);

/* Unlike the operators, inference takes both "0x0" and "false" for true. */
static inline bool reads_as_true(struct value value)
{
    const char *text = value_text(value);
    return *text && !text_equal(text, "0");
}

#endif
