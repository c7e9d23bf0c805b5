#include "builder/inputs/shell.h"

#define BLANKS " \t\r\n"
#define OPERATORS ";|&()<>"

/* The length of `...` or $(...) at the start of the text. */
static size_t substitution_length(const char *text)
{
    size_t length = *text == '`' ? 1 : 2;
    for (int depth = 1; depth && text[length]; length++) {
        if (text[length] == '\\' && text[length + 1])
            length++;
        else if (*text == '`')
            depth = text[length] != '`';
        else
            depth += (text[length] == '(') - (text[length] == ')');
    }
    return length;
}

/* Writes the word's text at *room, and moves both pointers on. */
static struct shell_word take_word(const char **text, char **room, bool is_shell)
{
    const char *next = *text;
    char *end = *room, quote = 0;
    struct shell_word word = {.text = end, .substitutes = *next == '~'};
    while (*next) {
        char c = *next;
        if (is_name_character(c) || c == '/' || c == '-' || c == '.') {
            *end++ = *next++;
        } else if (!quote && strchr(is_shell ? BLANKS OPERATORS : BLANKS, c)) {
            break;
        } else if (quote ? c == quote : c == '"' || c == '\'') {
            quote = quote ? 0 : c;
            next++;
        } else if (c == '\\' && next[1] &&
                   (!is_shell || !quote || (quote == '"' && strchr("\"\\$`\n", next[1])))) {
            if (next[1] != '\n')
                *end++ = next[1];
            next += 2;
        } else {
            bool is_live = is_shell && quote != '\'';
            size_t length = is_live && (c == '`' || (c == '$' && next[1] == '('))
                                ? substitution_length(next)
                                : 1;
            word.substitutes |=
                is_live && (c == '`' || (c == '$' && next[1] && !strchr("\"/" BLANKS, next[1])));
            word.is_pattern |= !quote && strchr("*?[", c);
            end = mempcpy(end, next, length);
            next += length;
        }
    }
    word.source = (struct span){*text, (size_t)(next - *text)};
    *text = next;
    *room = end + 1;
    return word;
}

static struct shell_word take_redirection(const char **text, char **room)
{
    const char *start = *text, *operator_text = start + is_digit(*start);
    *text = operator_text + strspn(operator_text, "<>&");
    *text += strspn(*text, " \t");
    struct shell_word word = take_word(text, room, true);
    word.role = *operator_text == '<' ? WORD_READ : WORD_WRITTEN;
    word.source = (struct span){start, (size_t)(*text - start)};
    if (operator_text[1] == '&')
        word.text = ""; /* a descriptor */
    return word;
}

struct shell_commands shell_split(struct arena *arena, const char *text)
{
    struct shell_commands commands = {0};
    struct shell_command command = {0};
    char *room = arena_allocate(arena, 2 * strlen(text) + 1);
    for (;;) {
        text += strspn(text, " \t\r");
        const char *after_digit = text + is_digit(*text);
        if (text[0] == '\\' && text[1] == '\n') {
            text += 2;
        } else if (*text == '#') {
            text += strcspn(text, "\n");
        } else if (*after_digit == '<' || *after_digit == '>') {
            vector_push(arena, &command, take_redirection(&text, &room));
        } else if (*text && !strchr("\n" OPERATORS, *text)) {
            vector_push(arena, &command, take_word(&text, &room, true));
        } else {
            command.is_piped = text[0] == '|' && text[1] != '|';
            if (command.count)
                vector_push(arena, &commands, command);
            if (!*text++)
                return commands;
            command = (struct shell_command){0};
        }
    }
}

struct words shell_arguments(struct arena *arena, struct shell_command command)
{
    struct words words = {0};
    FOR_EACH (word, command)
        if (word->role == WORD_ARGUMENT)
            vector_push(arena, &words, word->text);
    return words;
}

struct words shell_unquote(struct arena *arena, const char *text)
{
    struct words words = {0};
    char *room = arena_allocate(arena, strlen(text) + 1);
    while (*(text += strspn(text, BLANKS)))
        vector_push(arena, &words, take_word(&text, &room, false).text);
    return words;
}
