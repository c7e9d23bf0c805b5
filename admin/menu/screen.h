/* The terminal: keys in, and text of any encoding out, always kept within its box. */
#ifndef ADMIN_MENU_SCREEN_H
#define ADMIN_MENU_SCREEN_H

#define NCURSES_WIDECHAR 1
#include <curses.h>

#include "support/diagnostics.h"
#include "support/text.h"

#define CONTROL(letter) ((letter)&0x1f)

/* Besides these, a key is a byte or one of curses' KEY_ codes. */
enum {
    KEY_ESCAPE = 27,
    KEY_HANGUP = KEY_MAX + 1 /* the terminal is gone; this is every key from now on */
};

enum style {
    STYLE_PLAIN,
    STYLE_BAR,
    STYLE_SELECTED,
    STYLE_HEADING,
    STYLE_FAINT,
    STYLE_ALARM,
    STYLE_CHANGED,
    STYLE_COUNT
};

struct box {
    int top;
    int left;
    int height;
    int width;
};

/* Takes over the terminal. Reports why if it cannot. */
SCREEN *screen_open(struct diagnostics *diagnostics);
void screen_close(SCREEN *screen);

/* Shows what was drawn and waits. Enter is always '\n', and Backspace KEY_BACKSPACE. */
int screen_key(void);

/* Draws one line, cut or padded to the width. */
void screen_put(int row, int column, int width, enum style style, const char *text);
/* Draws a horizontal line across the screen. */
void screen_rule(int row);
/* Clears a framed box in the middle, as large as fits. Returns its inside. */
struct box screen_frame(const char *title, const char *keys, int height, int width);

/* The length in bytes of the character that starts the text. */
size_t character_length(struct span text);
int text_width(struct span text);

/* Breaks text into lines of at most this width. The rest of an indented line hangs below it. */
struct words text_wrap(struct arena *arena, const char *text, int width);

/* The chosen row of a list, and the first one that is shown. */
struct cursor {
    int at;
    int top;
};

/* False if the key is not an arrow or a paging key. `page` is the number of rows shown. */
bool cursor_move(struct cursor *cursor, int key, int count, int page);
/* Keeps the cursor on a row that exists, and scrolls to it. */
void cursor_fit(struct cursor *cursor, int count, int page);

/* The key that j, k, g or G stands for where letters are not typed as text; else the same key. */
int key_from_vi(int key);

static inline int smaller(int a, int b)
{
    return a < b ? a : b;
}

static inline int larger(int a, int b)
{
    return a > b ? a : b;
}

#endif
