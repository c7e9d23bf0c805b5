#include "admin/menu/session.h"

#include "cdl/infer/infer.h"
#include "cdl/savefile/savefile.h"

static bool store_the_same(struct config *a, struct config *b)
{
    struct buffer texts[2] = {0};
    savefile_print(a, SAVEFILE_MINIMAL, &texts[0]);
    savefile_print(b, SAVEFILE_MINIMAL, &texts[1]);
    bool same = text_equal(buffer_text(&texts[0]), buffer_text(&texts[1]));
    buffer_free(&texts[0]);
    buffer_free(&texts[1]);
    return same;
}

void session_refresh(struct session *session)
{
    session->config = session->history.revisions[session->history.current].config;
    session->conflicts = config_conflicts(session->config);
    session->modified = !store_the_same(session->config, session->saved);
}

void session_say(struct session *session, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    session->status.length = 0;
    buffer_add(&session->status, arena_vformat(&session->scratch, format, arguments));
    va_end(arguments);
}

void session_announce(struct session *session, const char *work)
{
    session_say(session, "%s", work);
    view_draw(session);
    refresh();
    session->status.length = 0;
}

struct dialog session_dialog(struct session *session, const char *title, const char *keys)
{
    return (struct dialog){view_draw, session, title, keys};
}

void session_show(struct session *session, const char *title, const char *text)
{
    dialog_text(session_dialog(session, title, "Enter close"), text, "");
}

const char *session_messages(struct session *session, struct diagnostic_list messages)
{
    struct buffer text = {0};
    FOR_EACH (message, messages) {
        if (message->place.file && message->place.line)
            buffer_format(&text, "%s:%u: ", message->place.file, message->place.line);
        else if (message->place.file)
            buffer_add_all(&text, message->place.file, ": ");
        buffer_add_all(&text, message->severity == SEVERITY_HINT ? "  " : "", message->message,
                       text_ends_with(message->message, "\n") ? "" : "\n");
    }
    return buffer_finish(&text, &session->scratch);
}

static void say_change(struct session *session, const char *change, struct entities inferred)
{
    session_say(session, "%s", change);
    FOR_EACH (entity, inferred)
        buffer_add_all(&session->status, entity == inferred.at ? "; inferred " : ", ",
                       (*entity)->name);
}

bool session_commit(struct session *session, struct config *draft, bool succeeded,
                    const char *change)
{
    if (!succeeded || !config_settle(draft)) {
        config_free(draft);
        return false;
    }
    struct entities inferred = session->infers ? infer_pass(draft) : (struct entities){0};
    if (store_the_same(draft, session->config)) {
        config_free(draft);
        return true;
    }
    history_add(&session->history, (struct revision){.config = draft,
                                                     .change = arena_copy(&draft->arena, change),
                                                     .subject = session->selected});
    session_refresh(session);
    say_change(session, change, inferred);
    return true;
}

static void show_revision(struct session *session, const struct revision *revision,
                          const char *done)
{
    if (!revision) {
        session_say(session, "Nothing can be %s.", done);
        return;
    }
    session_refresh(session);
    view_go_to(session, revision->subject);
    session_say(session, "%c%s: %s", to_upper(*done), done + 1, revision->change);
}

void undo(struct session *session)
{
    show_revision(session, history_undo(&session->history), "undone");
}

void redo(struct session *session)
{
    show_revision(session, history_redo(&session->history), "redone");
}
