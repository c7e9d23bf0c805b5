/* The keys, and the loop that reads them. */
#include "admin/menu/session.h"

static void open_level(struct session *session, struct entity *entity)
{
    if (!entity->children.first)
        return;
    session->parent = entity->name;
    session->selected = NULL;
    session->cursor = (struct cursor){0};
}

static void open_or_change(struct session *session, struct entity *entity)
{
    if (entity->children.first)
        open_level(session, entity);
    else if (flavor_has_data(entity->definition->flavor))
        edit_data(session, entity);
    else
        toggle(session, entity);
}

static void go_up(struct session *session)
{
    view_go_to(session, session->parent);
}

static void go_up_or_quit(struct session *session)
{
    if (session->parent)
        go_up(session);
    else
        quit(session);
}

static void toggle_inactive(struct session *session)
{
    session->hides_inactive = !session->hides_inactive;
    session_say(session, "What is inactive is %s.", session->hides_inactive ? "hidden" : "shown");
}

static session_action show_keys;

/* clang-format off */
static const struct binding {
    int keys[3];
    const char *spelling;
    const char *summary;
    entity_action *on_entity; /* one of these two is set */
    session_action *on_session;
} bindings[] = {
    {{'\n'}, "Enter", "open a submenu, or change a value", open_or_change, NULL},
    {{KEY_RIGHT, 'l'}, "Right l", "open a submenu", open_level, NULL},
    {{KEY_LEFT, KEY_BACKSPACE}, "Left Backspace", "go back", NULL, go_up},
    {{KEY_ESCAPE}, "Esc", "go back, or quit from the top", NULL, go_up_or_quit},
    {{' '}, "Space", "switch on or off, or change a value", toggle, NULL},
    {{'y', 'Y'}, "y", "switch on", switch_on, NULL},
    {{'n', 'N'}, "n", "switch off, or remove a package", switch_off, NULL},
    {{'e', '='}, "e =", "edit a value, or choose a package's version", edit_data, NULL},
    {{'d', KEY_DC}, "d Delete", "drop your value, for the default", reset_value, NULL},
    {{'/'}, "/", "search, and jump", NULL, search_and_jump},
    {{'?', 'h', 'H'}, "? h", "show all about the entry", show_help, NULL},
    {{'w'}, "w", "show why it has its value", show_why, NULL},
    {{'z', 'Z'}, "z", "hide or show what is inactive", NULL, toggle_inactive},
    {{'a'}, "a", "add a package", NULL, add_package},
    {{'c'}, "c", "list the conflicts", NULL, list_conflicts},
    {{'r'}, "r", "choose a repair for them", NULL, offer_repairs},
    {{'u'}, "u", "undo", NULL, undo},
    {{'U', CONTROL('R')}, "U Ctrl-R", "redo", NULL, redo},
    {{'s', 'S'}, "s", "see the changes, and save", NULL, save},
    {{'q', 'Q', CONTROL('C')}, "q Ctrl-C", "quit", NULL, quit},
    {{KEY_F(1), 'K'}, "F1 K", "show these keys", NULL, show_keys},
};
/* clang-format on */

static void show_keys(struct session *session)
{
    struct buffer text = {0};
    buffer_format(&text, "%-16s%s\n", "Up Down j k", "move; also PgUp, PgDn, Home, End, g, G");
    for (size_t i = 0; i < COUNT_OF(bindings); i++)
        buffer_format(&text, "%-16s%s\n", bindings[i].spelling, bindings[i].summary);
    session_show(session, "Keys", buffer_finish(&text, &session->scratch));
}

static const struct binding *find_binding(int key)
{
    for (size_t i = 0; i < COUNT_OF(bindings); i++)
        for (size_t k = 0; k < COUNT_OF(bindings[i].keys); k++)
            if (key && bindings[i].keys[k] == key)
                return &bindings[i];
    return NULL;
}

static void obey(struct session *session, int key)
{
    session->over = key == KEY_HANGUP;
    if (key != KEY_RESIZE)
        session->status.length = 0;
    const struct binding *binding = find_binding(key);
    struct entity *entity = view_selected(session);
    if (!binding)
        view_move(session, key_from_vi(key));
    else if (binding->on_session)
        binding->on_session(session);
    else if (entity)
        binding->on_entity(session, entity);
}

/* Nothing may be printed while the menu has the terminal, so messages get a box. */
static void take_turn(struct session *session)
{
    struct capture capture;
    capture_begin(&capture, &session->scratch, session->diagnostics);
    view_draw(session);
    obey(session, screen_key());
    struct diagnostic_list messages = capture_end(&capture);
    if (messages.count)
        session_show(session, messages.at->severity == SEVERITY_ERROR ? "Error" : "Note",
                     session_messages(session, messages));
    arena_free(&session->scratch);
    if (history_compact(&session->history))
        session_refresh(session);
}

bool menu_run(struct workspace *workspace, const struct config *config, bool infers,
              struct menu_outcome *outcome)
{
    struct session session = {.workspace = workspace,
                              .diagnostics = config->diagnostics,
                              .infers = infers,
                              .outcome = outcome,
                              .config = config_copy(config),
                              .saved = config_copy(config)};
    history_add(&session.history, (struct revision){.config = session.config});
    SCREEN *screen = session.config && session.saved ? screen_open(session.diagnostics) : NULL;
    if (screen) {
        /* A package that hits a limit must not take unsaved changes with it. */
        script_host_rehearse(workspace->host);
        session_refresh(&session);
        while (!session.over)
            take_turn(&session);
        screen_close(screen);
        outcome->abandoned = session.modified;
    }
    history_free(&session.history);
    config_free(session.saved);
    buffer_free(&session.status);
    return screen != NULL;
}
