#include "cdl/infer/solver.h"

void choice_open(struct solver *solver, struct choice *choice)
{
    trial_begin(solver->config, &choice->trial);
    solver->trial = &choice->trial;
}

/* The earlier alternative wins a tie. */
static bool is_better(struct trial_weight new, struct trial_weight old)
{
    return new.intrusive != old.intrusive ? old.intrusive : new.cost < old.cost;
}

void choice_close(struct solver *solver, struct choice *choice, bool succeeded)
{
    solver->trial = choice->trial.outer;
    if (succeeded) {
        struct trial_weight weight = trial_weigh(solver->config, &choice->trial);
        if (!choice->found || is_better(weight, choice->weight)) {
            trial_forget(&choice->best);
            choice->best = trial_shelve(solver->config, &choice->trial);
            choice->weight = weight;
            choice->found = true;
            return;
        }
    }
    trial_discard(solver->config, &choice->trial);
}

bool choice_apply(struct solver *solver, struct choice *choice)
{
    if (choice->found)
        trial_redo(solver->config, &choice->best);
    return choice->found;
}
