/* Saving and leaving. The savefile is not locked while the menu is open, so it may have changed. */
#include "admin/menu/session.h"

#include <errno.h>

#include "cdl/savefile/savefile.h"
#include "support/files.h"

enum attempt { ATTEMPT_SAVED, ATTEMPT_FAILED, ATTEMPT_IN_THE_WAY };

/* Whether writing would destroy something other than what the user knows to be there. */
static bool is_in_the_way(const char *path, struct span expected)
{
    struct buffer found = {0};
    bool differs = file_read(path, &found)
                       ? found.length != expected.length ||
                             memcmp(buffer_span(&found).at, expected.at, expected.length) != 0
                       : errno != ENOENT;
    buffer_free(&found);
    return differs;
}

static void note_saved(struct session *session, const char *path)
{
    struct buffer content = {0};
    savefile_print(session->config, SAVEFILE_FULL, &content);
    session->on_disk = span_of(buffer_finish(&content, session->arena));
    session->savefile = session->outcome->saved_as = arena_copy(session->arena, path);
    struct config *copy = config_copy(session->config);
    if (copy) {
        config_free(session->saved);
        session->saved = copy;
    }
    session_refresh(session);
    session_say(session, "Saved %s.", path);
}

static enum attempt try_saving(struct session *session, const char *path, bool overwrites)
{
    const struct menu_host *host = session->host;
    struct span expected = text_equal(path, session->savefile) ? session->on_disk : span_of("");
    host->hold_lock(host->data, path);
    enum attempt attempt = !overwrites && is_in_the_way(path, expected) ? ATTEMPT_IN_THE_WAY
                           : savefile_write(session->config, SAVEFILE_FULL, path) ? ATTEMPT_SAVED
                                                                                  : ATTEMPT_FAILED;
    host->hold_lock(host->data, NULL);
    if (attempt == ATTEMPT_SAVED)
        note_saved(session, path);
    return attempt;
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
        text_equal(path, session->savefile) ? "has changed since the menu read it" : "exists");
    return dialog_text(session_dialog(session, "Not saved", "a save as  o overwrite  Esc cancel"),
                       text, "ao");
}

static bool save_as(struct session *session, const char *path)
{
    for (int answer = 0; path;) {
        enum attempt attempt = try_saving(session, path, answer == 'o');
        if (attempt != ATTEMPT_IN_THE_WAY)
            return attempt == ATTEMPT_SAVED;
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
    const char *title = arena_format(&session->scratch, "Save to %s?", session->savefile);
    int answer = dialog_text(session_dialog(session, title, keys), summary(session), "yan");
    if (answer == 'y')
        return save_as(session, session->savefile);
    return answer == 'a' ? save_as(session, ask_for_name(session)) : answer == 'n';
}

void save(struct session *session)
{
    if (session->host->may_save)
        offer_to_save(session, "y save  a save as  Esc cancel");
    else
        session_show(session, "Changes (--no-updates forbids saving)", summary(session));
}

void quit(struct session *session)
{
    session->over = !session->modified || !session->host->may_save ||
                    offer_to_save(session, "y save  a save as  n discard  Esc cancel");
}
