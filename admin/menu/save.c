/* Saving and leaving. The savefile is not locked while the menu is open, so it may have changed. */
#include "admin/menu/session.h"

static void note_saved(struct session *session)
{
    session->outcome->saved_as = session->workspace->path;
    struct config *copy = config_copy(session->config);
    if (copy) {
        config_free(session->saved);
        session->saved = copy;
    }
    session_refresh(session);
    session_say(session, "Saved %s.", session->workspace->path);
}

static const char *ask_for_name(struct session *session)
{
    const char *path = dialog_input(session_dialog(session, "Save as", "Enter save  Esc cancel"),
                                    "The file to write:", "", &session->scratch);
    return path && *path ? path : NULL;
}

static int ask_about_obstacle(struct session *session, const char *path)
{
    const char *text = arena_format(
        &session->scratch, "%s %s.\nIf you overwrite it, what it holds now is lost.", path,
        text_equal(path, session->workspace->path) ? "has changed since the menu read it"
                                                   : "exists");
    return dialog_text(session_dialog(session, "Not saved", "a save as  o overwrite  Esc cancel"),
                       text, "ao");
}

static bool save_as(struct session *session, const char *path)
{
    for (int answer = 0; path;) {
        enum save_outcome outcome =
            workspace_save_as(session->workspace, session->config, path, answer == 'o');
        if (outcome == SAVE_DONE)
            note_saved(session);
        if (outcome != SAVE_WOULD_OVERWRITE)
            return outcome == SAVE_DONE;
        answer = ask_about_obstacle(session, path);
        if (answer != 'o')
            path = answer == 'a' ? ask_for_name(session) : NULL;
    }
    return false;
}

static const char *summary(struct session *session)
{
    struct buffer text = {0};
    if (session->conflicts.count)
        buffer_format(&text, "Conflicts that remain: %zu.\n\n", session->conflicts.count);
    const char *changes = explain_changes(session);
    buffer_add(&text, *changes ? changes : "No value and no package has changed.\n");
    return buffer_finish(&text, &session->scratch);
}

/* True if the user has saved, or chosen not to. */
static bool offer_to_save(struct session *session, const char *keys)
{
    const char *title = arena_format(&session->scratch, "Save to %s?", session->workspace->path);
    int answer = dialog_text(session_dialog(session, title, keys), summary(session), "yan");
    if (answer == 'y')
        return save_as(session, session->workspace->path);
    return answer == 'a' ? save_as(session, ask_for_name(session)) : answer == 'n';
}

void save(struct session *session)
{
    if (!session->workspace->request.is_read_only)
        offer_to_save(session, "y save  a save as  Esc cancel");
    else
        session_show(session, "Changes (--no-updates forbids saving)", summary(session));
}

void quit(struct session *session)
{
    session->over = !session->modified || session->workspace->request.is_read_only ||
                    offer_to_save(session, "y save  a save as  n discard  Esc cancel");
}
