/* The list of conflicts, and the ways out of them. */
#include "admin/menu/session.h"

void list_conflicts(struct session *session)
{
    struct choices choices = {0};
    FOR_EACH (conflict, session->conflicts)
        vector_push(&session->scratch, &choices,
                    (struct choice){conflict->entity->name, explain_conflict(session, conflict),
                                    STYLE_PLAIN, conflict->entity});
    if (!choices.count)
        session_say(session, "There are no conflicts.");
    const struct entity *entity =
        dialog_choose(session_dialog(session, "Conflicts", "Enter jump  Esc cancel"), choices);
    if (entity)
        view_go_to(session, entity->name);
}

static const char *name_proposal(const struct proposal *proposal, struct arena *arena)
{
    struct words steps = {0};
    FOR_EACH (step, proposal->steps)
        vector_push(arena, &steps, step_text(arena, step));
    return steps.count ? words_join(arena, steps, "; ") : "resolve";
}

static const struct proposal *choose_proposal(struct session *session, struct repairs repairs)
{
    struct arena *arena = &session->scratch;
    struct choices choices = {0};
    FOR_EACH (proposal, repairs.proposals) {
        const char *label =
            arena_format(arena, "%zu. %s", choices.count + 1, name_proposal(proposal, arena));
        enum style style = proposal->severity == REPAIR_REMOVES_USERS ? STYLE_ALARM : STYLE_PLAIN;
        vector_push(arena, &choices,
                    (struct choice){label, explain_proposal(session, proposal, repairs.remarks),
                                    style, proposal});
    }
    return dialog_choose(session_dialog(session, "Repairs, best first", "Enter apply  Esc cancel"),
                         choices);
}

void offer_repairs(struct session *session)
{
    session_announce(session, "Searching for repairs...");
    struct repairs repairs = repair_propose(session->config, &session->scratch);
    if (!repairs.needed)
        session_say(session, "Nothing needs repair.");
    else if (!repairs.proposals.count)
        session_show(session, "No repair was found",
                     words_join(&session->scratch, repairs.remarks, "\n"));

    const struct proposal *proposal = choose_proposal(session, repairs);
    struct config *draft = proposal ? config_copy(session->config) : NULL;
    if (draft)
        session_commit(session, draft, repair_apply(draft, proposal),
                       name_proposal(proposal, &session->scratch));
}
