/*
 * Options may stand anywhere, with one dash or two, and a value may follow or be attached with "=".
 * The original's six commands can be written as options too: -add=x.epk.
 */
#include "admin/ecosadmin/arguments.h"

#include "admin/ecosadmin/commands.h"
#include "support/nearest.h"

struct parser {
    struct arguments *arguments;
    struct arena *arena;
    struct diagnostics *diagnostics;
    struct words words;
    size_t next;
    const char *family; /* the first word of a command of two, such as `abi check`; or NULL */
};

/* One word, taken apart. */
struct word {
    const char *whole;
    bool has_dash;
    const char *name;
    const char *value; /* after "=", or NULL */
};

static struct word take_word(struct parser *parser)
{
    const char *text = parser->words.at[parser->next++];
    struct word word = {.whole = text, .has_dash = text[0] == '-' && text[1]};
    text += word.has_dash + (word.has_dash && text[1] == '-');
    size_t length = strcspn(text, "=");
    word.name = arena_copy_part(parser->arena, text, length);
    word.value = text[length] ? text + length + 1 : NULL;
    return word;
}

/* The original writes accept_license, and newer options have hyphens. Either does for both. */
static bool is_spelling_of(const char *word, const char *name)
{
    for (; *word && *name; word++, name++)
        if (*word != *name && !(strchr("-_", *word) && strchr("-_", *name)))
            return false;
    return *word == *name;
}

static enum option find_option(const char *name)
{
    if (text_equal(name, "H"))
        return OPTION_HELP;
    enum option option = 0;
    while (option < OPTION_COUNT && !is_spelling_of(name, option_forms[option].name) &&
           !(name[0] && !name[1] && name[0] == option_forms[option].letter))
        option++;
    return option;
}

static const struct command *find_command(struct word word)
{
    for (const struct command *command = commands; command->name; command++)
        if (text_equal(command->is_original ? word.name : word.whole, command->name))
            return command;
    return NULL;
}

/* The second words of the commands that start with this one. */
static struct words family_members(struct arena *arena, const char *family)
{
    struct words members = {0};
    size_t length = strlen(family);
    for (const struct command *command = commands; command->name; command++)
        if (text_starts_with(command->name, family) && command->name[length] == ' ')
            vector_push(arena, &members, command->name + length + 1);
    return members;
}

static bool reject_family(const struct parser *parser)
{
    struct words members = family_members(parser->arena, parser->family);
    return report_error(parser->diagnostics, NOWHERE, "`%s` must be followed by one of: %s",
                        parser->family, words_join(parser->arena, members, " "));
}

static bool take_family_word(struct parser *parser, struct word word)
{
    if (!parser->family) {
        parser->family = word.whole;
        return true;
    }
    word.whole = word.name = arena_format(parser->arena, "%s %s", parser->family, word.whole);
    parser->arguments->command = find_command(word);
    return parser->arguments->command || reject_family(parser);
}

static bool reject(struct parser *parser, struct word word)
{
    struct nearest nearest = {.wanted = word.whole};
    for (const struct command *command = commands; command->name; command++)
        if (!parser->arguments->command)
            nearest_offer(&nearest, command->name);
    for (size_t i = 0; i < OPTION_COUNT; i++)
        nearest_offer(&nearest, arena_format(parser->arena, "--%s", option_forms[i].name));
    report_error(parser->diagnostics, NOWHERE, "invalid argument %s", word.whole);
    if (!nearest_hint(&nearest, parser->diagnostics))
        report_hint(parser->diagnostics, "`ecosadmin --help` lists the commands");
    return false;
}

static bool take_option(struct parser *parser, enum option option, struct word word)
{
    struct arguments *arguments = parser->arguments;
    bool is_last = parser->next == parser->words.count;
    const char *value = "";
    if (!option_forms[option].value && word.value)
        return reject(parser, word);
    /* With no command, --version asks for the program's own. */
    if (option_forms[option].value &&
        !(option == OPTION_VERSION && is_last && !arguments->command)) {
        if (!word.value && is_last)
            return report_error(parser->diagnostics, NOWHERE, "missing argument after %s",
                                word.whole);
        value = word.value ? word.value : parser->words.at[parser->next++];
    }
    if (option == OPTION_KEEP_TARGETS || option == OPTION_REMOVE_TARGETS)
        arguments->given[OPTION_KEEP_TARGETS].count =
            arguments->given[OPTION_REMOVE_TARGETS].count = 0;
    vector_push(parser->arena, &arguments->given[option], value);
    return true;
}

/* The original lets a line name several of its commands, and runs one. */
static void skip_command(struct parser *parser, const struct command *extra, struct word word)
{
    if (extra->operands.most && !word.value && parser->next < parser->words.count)
        parser->next++;
    report_warning(parser->diagnostics, NOWHERE, "`%s` is ignored: only the first command runs",
                   extra->name);
}

static bool take_next(struct parser *parser)
{
    struct arguments *arguments = parser->arguments;
    const struct command *chosen = arguments->command;
    struct word word = take_word(parser);
    const struct command *named = find_command(word);
    enum option option = word.has_dash ? find_option(word.name) : OPTION_COUNT;
    if (option != OPTION_COUNT)
        return take_option(parser, option, word);
    if (!chosen && !word.has_dash &&
        (parser->family || family_members(parser->arena, word.whole).count))
        return take_family_word(parser, word);
    if (!chosen && named) {
        arguments->command = named;
        if (word.value)
            vector_push(parser->arena, &arguments->operands, word.value);
    } else if (chosen && !word.has_dash && arguments->operands.count < chosen->operands.most) {
        vector_push(parser->arena, &arguments->operands, word.whole);
    } else if (chosen && chosen->is_original && named && named->is_original) {
        skip_command(parser, named, word);
    } else {
        return reject(parser, word);
    }
    return true;
}

static bool check_use(const struct arguments *arguments, struct diagnostics *diagnostics)
{
    const struct command *command = arguments->command;
    bool fine = true;
    for (size_t i = 0; fine && i < OPTION_COUNT; i++) {
        bool applies = (command->options | EVERY_COMMANDS_OPTIONS) >> i & 1;
        bool is_ignored = command->is_original && option_forms[i].is_original;
        if (arguments->given[i].count && !applies && !is_ignored)
            fine = report_error(diagnostics, NOWHERE, "`%s` does not take --%s", command->name,
                                option_forms[i].name);
        else if (!arguments->given[i].count && command->required >> i & 1)
            fine = report_error(diagnostics, NOWHERE, "`%s` needs --%s", command->name,
                                option_forms[i].name);
    }
    if (arguments->operands.count < command->operands.least)
        fine = report_error(diagnostics, NOWHERE, "missing argument after %s", command->name);
    else if (arguments->operands.count > command->operands.most)
        fine = report_error(diagnostics, NOWHERE, "invalid argument %s",
                            arguments->operands.at[command->operands.most]);
    return fine ||
           report_hint(diagnostics, "write: ecosadmin %s %s", command->name, command->usage);
}

bool arguments_parse(struct arguments *arguments, struct words words, struct arena *arena,
                     struct diagnostics *diagnostics)
{
    struct parser parser = {arguments, arena, diagnostics, words, 0, NULL};
    *arguments = (struct arguments){0};
    while (parser.next < words.count && !text_equal(words.at[parser.next], "--"))
        if (!take_next(&parser))
            return false;
    while (++parser.next < words.count)
        vector_push(arena, &arguments->operands, words.at[parser.next]);
    if (arguments->given[OPTION_HELP].count)
        return true;
    if (!arguments->command)
        return !parser.family || reject_family(&parser);
    return check_use(arguments, diagnostics);
}
