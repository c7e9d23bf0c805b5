#include "admin/menu/dialog.h"

#include "admin/menu/field.h"

enum { WIDEST = 110, FRAME_WIDTH = 4, DETAIL_ROWS = 6 };

static int widest_inside(void)
{
    return larger(smaller(COLS - FRAME_WIDTH, WIDEST), 1);
}

static int widest_of(struct words lines)
{
    int width = 0;
    FOR_EACH (line, lines)
        width = larger(width, text_width(span_of(*line)));
    return width;
}

static struct box draw_frame(const struct dialog *dialog, int height, int width)
{
    /* Slivers of what is behind, on either side, would only be clutter. */
    if (width > widest_inside() * 3 / 4)
        width = widest_inside();
    dialog->draw_behind(dialog->data);
    return screen_frame(dialog->title, dialog->keys, height, width);
}

/* Arrows on the right edge tell that there is more. */
static void draw_scroll_marks(struct box box, int top, int count)
{
    if (top > 0)
        screen_put(box.top, box.left + box.width + 1, 1, STYLE_HEADING, "^");
    if (top + box.height < count)
        screen_put(box.top + box.height - 1, box.left + box.width + 1, 1, STYLE_HEADING, "v");
}

static void draw_lines(struct box box, struct words lines, int top)
{
    for (int row = 0; row < box.height && top + row < (int)lines.count; row++)
        screen_put(box.top + row, box.left, box.width, STYLE_PLAIN, lines.at[top + row]);
}

static bool cancels(int key)
{
    return key == KEY_ESCAPE || key == CONTROL('C') || key == KEY_HANGUP;
}

int dialog_text(struct dialog dialog, const char *text, const char *answers)
{
    for (struct cursor scroll = {0};;) {
        struct arena arena = {0};
        struct words lines = text_wrap(&arena, text, widest_inside());
        int count = (int)lines.count;
        struct box box = draw_frame(&dialog, count, widest_of(lines));
        int positions = count - box.height + 1;
        cursor_fit(&scroll, positions, box.height);
        draw_lines(box, lines, scroll.at);
        draw_scroll_marks(box, scroll.at, count);
        arena_free(&arena);

        int key = key_from_vi(screen_key());
        if (key > 0 && key < 128 && strchr(answers, to_lower((char)key)))
            return to_lower((char)key);
        if (key == '\n')
            return *answers;
        if (cancels(key) || (!*answers && (key == 'q' || key == KEY_LEFT)))
            return 0;
        cursor_move(&scroll, key == ' ' ? KEY_NPAGE : key, positions, box.height);
    }
}

const char *dialog_input(struct dialog dialog, const char *explanation, const char *initial,
                         struct arena *arena)
{
    struct field field = field_with(initial);
    int key;
    do {
        struct arena scratch = {0};
        struct words lines = text_wrap(&scratch, explanation, widest_inside());
        struct box box = draw_frame(&dialog, (int)lines.count + 2, widest_inside());
        draw_lines(box, lines, 0);
        arena_free(&scratch);
        key = field_prompt(&field, box.top + box.height - 1, box.left, box.width);
        field_edit(&field, key);
    } while (key != '\n' && !cancels(key));
    const char *text = buffer_finish(&field.text, arena);
    return key == '\n' ? text : NULL;
}

static void draw_detail(struct box box, const char *detail)
{
    struct arena arena = {0};
    mvhline(box.top - 1, box.left, ACS_HLINE, box.width);
    struct words lines = text_wrap(&arena, detail ? detail : "", box.width);
    draw_lines(box, lines, 0);
    draw_scroll_marks(box, 0, (int)lines.count);
    arena_free(&arena);
}

/* The details go at the bottom, if that leaves room for a list. Returns the list's height. */
static int draw_choices(struct box box, struct choices choices, struct cursor *cursor,
                        int detail_rows)
{
    int count = (int)choices.count;
    detail_rows = smaller(detail_rows, box.height - 1 - smaller(count, 4));
    if (detail_rows > 0)
        box.height -= detail_rows + 1;
    cursor_fit(cursor, count, box.height);
    for (int i = cursor->top; i < count && i < cursor->top + box.height; i++)
        screen_put(box.top + i - cursor->top, box.left, box.width,
                   i == cursor->at ? STYLE_SELECTED : choices.at[i].style, choices.at[i].label);
    draw_scroll_marks(box, cursor->top, count);
    if (detail_rows > 0 && count)
        draw_detail((struct box){box.top + box.height + 1, box.left, detail_rows, box.width},
                    choices.at[cursor->at].detail);
    return larger(box.height, 1);
}

static int draw_chooser(const struct dialog *dialog, struct choices choices, struct cursor *cursor)
{
    struct arena arena = {0};
    int width = 0;
    int detail_rows = 0;
    FOR_EACH (choice, choices) {
        struct words detail =
            text_wrap(&arena, choice->detail ? choice->detail : "", widest_inside());
        width = larger(width, larger(text_width(span_of(choice->label)), widest_of(detail)));
        detail_rows = larger(detail_rows, (int)detail.count);
    }
    arena_free(&arena);
    struct box box = draw_frame(dialog, (int)choices.count + (detail_rows ? detail_rows + 1 : 0),
                                smaller(width, widest_inside()));
    return draw_choices(box, choices, cursor, detail_rows);
}

void add_radio_choice(struct arena *arena, struct choices *choices, const char *label,
                      const void *item, bool is_in_force)
{
    if (is_in_force)
        choices->first = (int)choices->count;
    label = arena_format(arena, "(%c) %s", is_in_force ? 'X' : ' ', label);
    vector_push(arena, choices, (struct choice){.label = label, .item = item});
}

const void *dialog_choose(struct dialog dialog, struct choices choices)
{
    for (struct cursor cursor = {choices.first, 0}; choices.count;) {
        int page = draw_chooser(&dialog, choices, &cursor);
        int key = key_from_vi(screen_key());
        if (key == '\n' || key == ' ')
            return choices.at[cursor.at].item;
        if (cancels(key) || key == 'q' || key == KEY_LEFT)
            break;
        cursor_move(&cursor, key, (int)choices.count, page);
    }
    return NULL;
}

const void *dialog_find(struct dialog dialog, choice_finder *find)
{
    struct field field = field_with("");
    struct cursor cursor = {0};
    const void *chosen = NULL;
    for (int key = 0; !chosen && !cancels(key);) {
        struct arena arena = {0};
        struct choices choices = find(dialog.data, buffer_text(&field.text), &arena);
        struct box box = draw_frame(&dialog, LINES - 4, widest_inside());
        struct box list = {box.top + 1, box.left, box.height - 1, box.width};
        int page = draw_choices(list, choices, &cursor, DETAIL_ROWS);
        if (!choices.count && field.text.length)
            screen_put(list.top, list.left, list.width, STYLE_FAINT, "Nothing matches.");

        size_t length = field.text.length;
        key = field_prompt(&field, box.top, box.left, box.width);
        if (key == '\n' && choices.count)
            chosen = choices.at[cursor.at].item;
        else if (!cursor_move(&cursor, key, (int)choices.count, page))
            field_edit(&field, key);
        if (field.text.length != length)
            cursor.at = 0;
        arena_free(&arena);
    }
    buffer_free(&field.text);
    return chosen;
}
