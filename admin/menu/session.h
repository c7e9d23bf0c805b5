/* What the parts of the menu share. Entities are remembered by name, which outlives a change. */
#ifndef ADMIN_MENU_SESSION_H
#define ADMIN_MENU_SESSION_H

#include "admin/menu/dialog.h"
#include "admin/menu/history.h"
#include "admin/menu/menu.h"
#include "cdl/repair/repair.h"
#include "support/capture.h"

struct session {
    struct workspace *workspace;
    struct arena scratch; /* emptied after each key */
    struct diagnostics *diagnostics;
    bool infers; /* after each change */
    struct menu_outcome *outcome;
    const struct repository_index *index; /* NULL until it is needed */

    struct history history;
    struct config *config;      /* the current revision's; changes are made on a draft */
    struct conflicts conflicts; /* its conflicts */
    bool modified;              /* whether it differs from `saved` */

    struct config *saved;

    const char *parent;   /* whose children are listed; NULL at the top */
    const char *selected; /* NULL if the list is empty */
    struct cursor cursor;
    bool hides_inactive;
    struct buffer status; /* one line, until the next key */
    bool over;
};

/* session.c */

/* Brings what is derived from the history and from `saved` up to date. */
void session_refresh(struct session *session);
void session_say(struct session *session, const char *format, ...) PRINTF_LIKE(2, 3);
/* Says at once what is about to take a while. */
void session_announce(struct session *session, const char *work);
struct dialog session_dialog(struct session *session, const char *title, const char *keys);
/* Shows text until the user has read it. */
void session_show(struct session *session, const char *title, const char *text);
/* Errors and hints as lines of text, in the scratch arena. */
const char *session_messages(struct session *session, struct diagnostic_list messages);

/*
 * Ends a change that was made on a config_copy of the configuration, and takes that draft over.
 * If the change succeeded, this infers, and makes the draft current. Returns whether it did.
 */
bool session_commit(struct session *session, struct config *draft, bool succeeded,
                    const char *change);

/* view.c */

/* The entity under the cursor, or NULL. */
struct entity *view_selected(struct session *session);
/* Puts the cursor on an entity, wherever it is. Nothing happens if that is not loaded. */
void view_go_to(struct session *session, const char *name);
/* False if the key does not move the cursor. */
bool view_move(struct session *session, int key);
/* Takes the session. */
void view_draw(void *data);
/* What to call an entity: its display string, or else its name. */
const char *entity_label(const struct entity *entity);
/* Whether its value was given, by the user or by inference, and so is in the savefile. */
bool entity_is_stored(const struct entity *entity);

/* explain.c: texts, in the scratch arena */

/* Its conflicts if it has any, or else why it has its value and its activity. */
const char *explain_briefly(struct session *session, struct entity *entity);
/* The changes since the last save, a line for each. */
const char *explain_changes(struct session *session);
const char *explain_conflict(struct session *session, struct conflict *conflict);
const char *explain_proposal(struct session *session, const struct proposal *proposal,
                             struct words remarks);

/* What keys do. The table is in menu.c. */

typedef void session_action(struct session *session);
typedef void entity_action(struct session *session, struct entity *entity);

entity_action show_help, show_why;                                   /* explain.c */
entity_action switch_on, switch_off, toggle, edit_data, reset_value; /* values.c */
entity_action remove_package, choose_version;                        /* packages.c */
session_action add_package;                                          /* packages.c */
session_action search_and_jump;                                      /* search.c */
session_action list_conflicts, offer_repairs;                        /* conflicts.c */
session_action undo, redo;                                           /* session.c */
session_action save, quit;                                           /* save.c */

#endif
