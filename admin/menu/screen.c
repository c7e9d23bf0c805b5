#include "admin/menu/screen.h"

#include <errno.h>
#include <locale.h>
#include <signal.h>
#include <stdlib.h>
#include <term.h>
#include <termios.h>
#include <unistd.h>

#include "support/console.h"
#include "support/files.h"
#include "support/script_limits.h"

enum { ESCAPE_SEQUENCE_MS = 50, DOUBLE_ESCAPE_MS = 250, DEFAULT_COLOUR = -1 };

static const struct look {
    short foreground;
    short background;
    attr_t with_colour;
    attr_t without_colour;
} looks[STYLE_COUNT] = {
    [STYLE_BAR] = {COLOR_WHITE, COLOR_BLUE, A_BOLD, A_REVERSE},
    [STYLE_SELECTED] = {COLOR_BLACK, COLOR_CYAN, A_NORMAL, A_REVERSE},
    [STYLE_HEADING] = {DEFAULT_COLOUR, DEFAULT_COLOUR, A_BOLD, A_BOLD},
    [STYLE_FAINT] = {DEFAULT_COLOUR, DEFAULT_COLOUR, A_DIM, A_DIM},
    [STYLE_ALARM] = {COLOR_RED, DEFAULT_COLOUR, A_BOLD, A_BOLD},
    [STYLE_CHANGED] = {COLOR_GREEN, DEFAULT_COLOUR, A_NORMAL, A_NORMAL},
};

/* Curses has one current terminal, so what is known of it is global too. */
static bool in_colour;
static bool hung_up;
static struct termios usual_modes;
static char reset_sequence[256]; /* what takes the terminal back to its usual screen */
static size_t reset_length;

static int add_to_reset_sequence(int byte)
{
    if (reset_length < sizeof reset_sequence)
        reset_sequence[reset_length++] = (char)byte;
    return byte;
}

/* endwin cannot be called from a signal handler, nor once memory has run out. */
static void restore_terminal(void *data, const struct exit_reason *reason)
{
    (void)data;
    (void)reason;
    (void)file_write_all(STDOUT_FILENO, reset_sequence, reset_length);
    tcsetattr(STDIN_FILENO, TCSAFLUSH, &usual_modes);
}

static struct exit_hook restoration = {.perform = restore_terminal};

static void prepare_for_sudden_end(void)
{
    static const char *const capabilities[] = {"sgr0", "op", "clear", "cnorm", "rmkx", "rmcup"};
    reset_length = 0;
    for (size_t i = 0; i < COUNT_OF(capabilities); i++)
        tputs(tigetstr(capabilities[i]), 1, add_to_reset_sequence);
    script_limits_add_hook(&restoration);
}

static void start_colours(void)
{
    const char *refusal = getenv("NO_COLOR");
    in_colour =
        !(refusal && *refusal) && has_colors() && start_color() == OK && use_default_colors() == OK;
    for (short style = STYLE_PLAIN + 1; in_colour && style < STYLE_COUNT; style++)
        init_pair(style, looks[style].foreground, looks[style].background);
}

static bool can_place_cursor(void)
{
    if (setupterm(NULL, STDOUT_FILENO, &(int){0}) != OK)
        return false;
    bool can = tigetstr("cup") != NULL;
    del_curterm(cur_term);
    return can;
}

SCREEN *screen_open(struct diagnostics *diagnostics)
{
    if (tcgetattr(STDIN_FILENO, &usual_modes) != 0 || !isatty(STDOUT_FILENO)) {
        report_error(diagnostics, NOWHERE, "the menu needs a terminal");
        report_hint(diagnostics, "in a script, use `ecosconfig set`, `enable` and `disable`");
        return NULL;
    }
    setlocale(LC_CTYPE, "");
    SCREEN *screen = can_place_cursor() ? newterm(NULL, console_unfiltered(stdout), stdin) : NULL;
    if (!screen) {
        const char *type = getenv("TERM");
        report_error(diagnostics, NOWHERE, "cannot draw on a terminal of type `%s`",
                     type ? type : "");
        report_hint(diagnostics, "set TERM, for example to xterm");
        return NULL;
    }
    prepare_for_sudden_end();
    /* Ctrl-C comes as a key, so that it cannot throw changes away unasked. */
    raw();
    noecho();
    keypad(stdscr, TRUE);
    set_escdelay(ESCAPE_SEQUENCE_MS);
    curs_set(0);
    start_colours();
    return screen;
}

void screen_close(SCREEN *screen)
{
    script_limits_remove_hook(&restoration);
    endwin();
    delscreen(screen);
}

/* menuconfig's users press Escape twice to go back once. */
static void swallow_second_escape(void)
{
    timeout(DOUBLE_ESCAPE_MS);
    int next = getch();
    timeout(-1);
    if (next != ERR && next != KEY_ESCAPE)
        ungetch(next);
}

int screen_key(void)
{
    errno = 0;
    int key = hung_up ? KEY_HANGUP : getch();
    switch (key) {
    case ERR:
        hung_up = errno != EINTR;
        return hung_up ? KEY_HANGUP : KEY_RESIZE;
    case KEY_ESCAPE:
        swallow_second_escape();
        return key;
    case '\r':
    case KEY_ENTER:
        return '\n';
    case '\b':
    case '\x7f':
        return KEY_BACKSPACE;
    case CONTROL('Z'):
        kill(0, SIGTSTP);
        return KEY_RESIZE;
    case CONTROL('L'):
        clearok(curscr, TRUE);
        return KEY_RESIZE;
    default:
        return key;
    }
}

/* What cannot be shown becomes a question mark, so that no text can steer the terminal. */
static size_t decode(struct span text, wchar_t *character)
{
    size_t length = mbrtowc(character, text.at, text.length, &(mbstate_t){0});
    if (length == 0 || length > text.length) {
        *character = L'?';
        return 1;
    }
    if (is_space(*text.at))
        *character = L' ';
    else if (wcwidth(*character) < 0)
        *character = L'?';
    return length;
}

size_t character_length(struct span text)
{
    return decode(text, &(wchar_t){0});
}

/* Takes as many characters as fit off the text, and returns their width. */
static int take_fitting(struct span *text, int room, bool draws)
{
    int used = 0;
    while (text->length) {
        wchar_t character;
        size_t length = decode(*text, &character);
        if (used + wcwidth(character) > room)
            break;
        used += wcwidth(character);
        *text = (struct span){text->at + length, text->length - length};
        if (draws)
            addnwstr(&character, 1);
    }
    return used;
}

int text_width(struct span text)
{
    return take_fitting(&text, INT32_MAX / 2, false);
}

static void use_style(enum style style)
{
    const struct look *look = &looks[style];
    attr_set(in_colour ? look->with_colour : look->without_colour, in_colour ? style : 0, NULL);
}

void screen_put(int row, int column, int width, enum style style, const char *text)
{
    width = smaller(width, COLS - column);
    if (width <= 0 || move(row, column) == ERR)
        return;
    use_style(style);
    struct span rest = span_of(text);
    bool is_cut = text_width(rest) > width;
    for (int used = take_fitting(&rest, width - is_cut, true); used < width; used++)
        addch(is_cut && used == width - 1 ? '~' : ' ');
    use_style(STYLE_PLAIN);
}

void screen_rule(int row)
{
    mvhline(row, 0, ACS_HLINE, COLS);
}

static void put_label(struct box frame, int row, enum style style, const char *text)
{
    int width = smaller(text_width(span_of(text)), frame.width - 6);
    if (width <= 0)
        return;
    screen_put(row, frame.left + 2, width + 2, STYLE_PLAIN, "");
    screen_put(row, frame.left + 3, width, style, text);
}

struct box screen_frame(const char *title, const char *keys, int height, int width)
{
    width = larger(width, larger(text_width(span_of(title)), text_width(span_of(keys))) + 2);
    struct box frame = {.height = smaller(height + 2, LINES), .width = smaller(width + 4, COLS)};
    frame.top = (LINES - frame.height) / 2;
    frame.left = (COLS - frame.width) / 2;
    WINDOW *window = derwin(stdscr, frame.height, frame.width, frame.top, frame.left);
    if (window) {
        werase(window);
        box(window, 0, 0);
        wsyncup(window);
        delwin(window);
    }
    put_label(frame, frame.top, STYLE_HEADING, title);
    put_label(frame, frame.top + frame.height - 1, STYLE_PLAIN, keys);
    return (struct box){frame.top + 1, frame.left + 2, larger(frame.height - 2, 1),
                        larger(frame.width - 4, 1)};
}

/* How much of a line goes on one row: up to a blank if there is one, and never nothing. */
static size_t row_length(struct span line, int width)
{
    struct span rest = line;
    take_fitting(&rest, width, false);
    size_t length = line.length - rest.length;
    if (!rest.length)
        return length;
    const char *blank = memrchr(line.at, ' ', length + 1);
    if (blank && blank > line.at)
        return (size_t)(blank - line.at);
    return length ? length : character_length(line);
}

struct words text_wrap(struct arena *arena, const char *text, int width)
{
    struct words rows = {0};
    while (*text) {
        const char *end = strchrnul(text, '\n');
        int indent = smaller((int)strspn(text, " "), width / 2);
        int hanging = indent ? smaller(indent + 4, width / 2) : 0;
        text += strspn(text, " ");
        do {
            size_t length = row_length((struct span){text, (size_t)(end - text)}, width - indent);
            vector_push(arena, &rows,
                        arena_format(arena, "%*s%.*s", indent, "", (int)length, text));
            text += length + strspn(text + length, " ");
            indent = hanging;
        } while (text < end);
        text = *end ? end + 1 : end;
    }
    return rows;
}

bool cursor_move(struct cursor *cursor, int key, int count, int page)
{
    const struct {
        int key;
        int step;
    } moves[] = {{KEY_UP, -1},       {CONTROL('P'), -1}, {KEY_DOWN, 1},      {CONTROL('N'), 1},
                 {KEY_PPAGE, -page}, {KEY_NPAGE, page},  {KEY_HOME, -count}, {KEY_END, count}};
    for (size_t i = 0; i < COUNT_OF(moves); i++) {
        if (moves[i].key == key) {
            cursor->at += moves[i].step;
            cursor_fit(cursor, count, page);
            return true;
        }
    }
    return false;
}

void cursor_fit(struct cursor *cursor, int count, int page)
{
    cursor->at = larger(0, smaller(cursor->at, count - 1));
    cursor->top = smaller(cursor->top, smaller(cursor->at, count - page));
    cursor->top = larger(cursor->top, larger(0, cursor->at - page + 1));
}

int key_from_vi(int key)
{
    switch (key) {
    case 'j':
        return KEY_DOWN;
    case 'k':
        return KEY_UP;
    case 'g':
        return KEY_HOME;
    case 'G':
        return KEY_END;
    default:
        return key;
    }
}
