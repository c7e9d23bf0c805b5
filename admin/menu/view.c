/* The main screen: one level of the hierarchy, and a pane about the entity under the cursor. */
#include "admin/menu/session.h"

#include "cdl/config/trial.h"

enum { HEADER_ROWS = 2, FOOTER_ROWS = 2, FEWEST_ROWS_FOR_PANE = 14, SOURCE_WIDTH = 9 };

const char *entity_label(const struct entity *entity)
{
    const char *display = entity->definition->display;
    return display && *display ? display : entity->name;
}

bool entity_is_stored(const struct entity *entity)
{
    return definition_is_settable(entity->definition) && entity->state.source != SOURCE_DEFAULT;
}

static int pane_rows(void)
{
    return LINES < FEWEST_ROWS_FOR_PANE ? 0 : LINES * 3 / 8;
}

static int list_rows(void)
{
    return larger(LINES - HEADER_ROWS - FOOTER_ROWS - pane_rows(), 1);
}

static struct entity *find(const struct session *session, const char *name)
{
    return name ? config_find(session->config, name) : NULL;
}

static void add_rows(struct session *session, struct entities *rows, struct children children)
{
    FOR_EACH_CHILD (child, children)
        if (child->state.active || !session->hides_inactive)
            vector_push(&session->scratch, rows, child);
}

/* The cursor follows its entity, and stays on its row if that is gone. */
static struct entities list_level(struct session *session)
{
    struct entities rows = {0};
    const struct entity *parent = find(session, session->parent);
    if (parent) {
        add_rows(session, &rows, parent->children);
    } else {
        session->parent = NULL;
        add_rows(session, &rows, session->config->hoisted);
        add_rows(session, &rows, session->config->orphans);
        add_rows(session, &rows, session->config->top);
    }
    const struct entity *selected = find(session, session->selected);
    FOR_EACH (row, rows)
        if (*row == selected)
            session->cursor.at = (int)(row - rows.at);
    cursor_fit(&session->cursor, (int)rows.count, list_rows());
    session->selected = rows.count ? rows.at[session->cursor.at]->name : NULL;
    return rows;
}

struct entity *view_selected(struct session *session)
{
    list_level(session);
    return find(session, session->selected);
}

void view_go_to(struct session *session, const char *name)
{
    const struct entity *entity = find(session, name);
    if (!entity)
        return;
    const char *parent = entity->parent ? entity->parent->name : NULL;
    if (parent != session->parent)
        session->cursor.top = 0;
    session->parent = parent;
    session->selected = entity->name;
    session->hides_inactive &= entity->state.active;
}

bool view_move(struct session *session, int key)
{
    struct entities rows = list_level(session);
    if (!cursor_move(&session->cursor, key, (int)rows.count, list_rows()))
        return false;
    session->selected = rows.count ? rows.at[session->cursor.at]->name : NULL;
    return true;
}

static void draw_title(struct session *session)
{
    const struct config *config = session->config;
    size_t count = session->conflicts.count;
    const char *state =
        arena_format(&session->scratch, " %s%zu conflict%s ", session->modified ? "modified, " : "",
                     count, plural_ending(count));
    int room = larger(COLS - (int)strlen(state), 0);
    screen_put(0, 0, room, STYLE_BAR,
               arena_format(&session->scratch, " %s: target %s, template %s",
                            session->workspace->path, config->target, config->template_name));
    screen_put(0, room, COLS, count ? STYLE_ALARM : STYLE_BAR, state);
}

/* When it is too long, the outer levels give way. */
static void draw_path(struct session *session)
{
    const char *path = "";
    const char *top = "Top";
    for (const struct entity *level = find(session, session->parent); level;
         level = level->parent) {
        const char *longer = arena_format(&session->scratch, " > %s%s", entity_label(level), path);
        if (*path && text_width(span_of(longer)) > COLS - 4) {
            top = "...";
            break;
        }
        path = longer;
    }
    screen_put(1, 1, COLS, STYLE_HEADING, arena_format(&session->scratch, "%s%s", top, path));
}

static bool holds_conflict(const struct session *session, const struct entity *entity)
{
    FOR_EACH (conflict, session->conflicts)
        for (const struct entity *level = conflict->entity; level; level = level->parent)
            if (level == entity)
                return true;
    return false;
}

static const char *check_box(const struct entity *entity)
{
    const struct definition *definition = entity->definition;
    bool enabled = entity_setting(entity)->enabled;
    if (definition->kind == KIND_PACKAGE)
        return "<*>";
    if (!flavor_has_flag(definition->flavor))
        return "   ";
    if (!definition_is_settable(definition))
        return enabled ? "-*-" : "- -";
    return enabled ? "[*]" : "[ ]";
}

static const char *data_column(const struct entity *entity, struct arena *arena)
{
    const struct definition *definition = entity->definition;
    if (definition->kind == KIND_PACKAGE)
        return entity->package->version->name;
    if (!flavor_has_data(definition->flavor))
        return NULL;
    return arena_format(arena, definition_is_settable(definition) ? "(%s)" : "%s",
                        value_text(entity_setting(entity)->data));
}

static void draw_row(struct session *session, int row, const struct entity *entity, bool selected)
{
    struct arena *arena = &session->scratch;
    bool is_stored = entity_is_stored(entity);
    enum style style = selected                ? STYLE_SELECTED
                       : !entity->state.active ? STYLE_FAINT
                       : is_stored             ? STYLE_CHANGED
                                               : STYLE_PLAIN;
    const char *data = data_column(entity, arena);
    int end = COLS - SOURCE_WIDTH - 1;
    int data_start = data ? smaller(end * 5 / 7, 70) : end;
    const char *label = arena_format(arena, " %s %s", check_box(entity), entity_label(entity));
    const char *arrow = entity->children.first ? "  --->" : "";
    int label_width = smaller(text_width(span_of(label)), data_start - 2 - (int)strlen(arrow));

    screen_put(row, 0, COLS, style, "");
    if (holds_conflict(session, entity))
        screen_put(row, 0, 1, STYLE_ALARM, "!");
    screen_put(row, 1, label_width, style, label);
    screen_put(row, 1 + label_width, (int)strlen(arrow), style, arrow);
    screen_put(row, data_start, end - data_start, style, data ? data : "");
    screen_put(row, end + 1, SOURCE_WIDTH, style,
               !entity->state.active ? "inactive"
               : is_stored           ? source_name(entity->state.source)
                                     : "");
}

static void draw_list(struct session *session, struct entities rows)
{
    int top = session->cursor.top;
    int end = smaller(top + list_rows(), (int)rows.count);
    FOR_EACH (row, rows) {
        int i = (int)(row - rows.at);
        if (i >= top && i < end)
            draw_row(session, HEADER_ROWS + i - top, *row, i == session->cursor.at);
    }
    if (!rows.count)
        screen_put(HEADER_ROWS, 2, COLS, STYLE_FAINT,
                   session->hides_inactive ? "Nothing here is active: z shows the rest."
                                           : "Nothing is here.");
    if (top > 0)
        screen_put(HEADER_ROWS, COLS - 1, 1, STYLE_HEADING, "^");
    if (end < (int)rows.count)
        screen_put(HEADER_ROWS + list_rows() - 1, COLS - 1, 1, STYLE_HEADING, "v");
}

/* If the lines do not fit, the last one says which key shows them all. */
static void draw_excerpt(int top, int left, int rows, struct words lines, const char *more)
{
    for (int i = 0; i < rows && i < (int)lines.count; i++)
        screen_put(top + i, left, COLS, STYLE_PLAIN, lines.at[i]);
    if (rows > 0 && (int)lines.count > rows)
        screen_put(top + rows - 1, COLS - (int)strlen(more), COLS, STYLE_HEADING, more);
}

/* The description and the reasons each get a share, and whatever the other leaves. */
static void draw_pane(struct session *session, struct entity *entity)
{
    struct arena *arena = &session->scratch;
    int top = HEADER_ROWS + list_rows();
    screen_rule(top);
    if (!entity)
        return;
    screen_put(top, 1, (int)strlen(entity->name) + 2, STYLE_HEADING,
               arena_format(arena, " %s", entity->name));
    const char *description = entity->definition->description;
    struct words help =
        text_wrap(arena, text_on_one_line(arena, description ? description : ""), COLS - 2);
    struct words why = text_wrap(arena, explain_briefly(session, entity), COLS - 1);
    int room = pane_rows() - 1;
    int help_rows = smaller((int)help.count, larger(room / 2 - 1, room - (int)why.count));
    int gap = help_rows && help_rows + (int)why.count < room;
    draw_excerpt(top + 1, 1, help_rows, help, " ... ? shows all ");
    draw_excerpt(top + 1 + help_rows + gap, 0, room - help_rows - gap, why, " ... w shows all ");
}

void view_draw(void *data)
{
    struct session *session = data;
    erase();
    draw_list(session, list_level(session));
    draw_title(session);
    draw_path(session);
    if (pane_rows())
        draw_pane(session, find(session, session->selected));
    screen_put(LINES - 2, 1, COLS, STYLE_HEADING, buffer_text(&session->status));
    screen_put(LINES - 1, 0, COLS, STYLE_BAR,
               " Space set  / search  ? help  a add  r repair  u undo  s save  q quit  F1 keys");
}
