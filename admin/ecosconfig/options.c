#include "admin/ecosconfig/commands.h"

#include "support/nearest.h"

struct parser {
    struct options *options;
    struct words words;
    size_t next;
    struct arena *arena;
    struct diagnostics *diagnostics;
    VECTOR(const struct flag *) given;
};

bool flag_applies_to(const struct flag *flag, const struct command *command)
{
    if (!flag->commands)
        return true;
    struct arena arena = {0};
    bool applies = words_contain(words_split(&arena, flag->commands), command->name);
    arena_free(&arena);
    return applies;
}

/* `attached` is a value within the word, as in --config=FILE or -j4. */
static const struct flag *find_flag(const char *word, const char **attached)
{
    size_t length = strcspn(word, "=");
    for (const struct flag *flag = flags; flag < flags + flag_count; flag++) {
        if (word[1] == '-' && flag->name &&
            span_is((struct span){word + 2, length - 2}, flag->name)) {
            *attached = word[length] ? word + length + 1 : NULL;
            return flag;
        }
        if (flag->letter && word[1] == flag->letter && (!word[2] || flag->value)) {
            *attached = word[2] ? word + 2 : NULL;
            return flag;
        }
    }
    return NULL;
}

static bool reject_flag(struct parser *parser, const char *word)
{
    struct nearest nearest = {.wanted = arena_copy_part(parser->arena, word, strcspn(word, "="))};
    for (size_t i = 0; i < flag_count; i++)
        if (flags[i].name)
            nearest_offer(&nearest, arena_format(parser->arena, "--%s", flags[i].name));
    report_error(parser->diagnostics, NOWHERE, "unknown option `%s`", word);
    nearest_hint(&nearest, parser->diagnostics);
    return false;
}

static const char *spelling_of(struct arena *arena, const struct flag *flag)
{
    return flag->name ? arena_format(arena, "--%s", flag->name)
                      : arena_format(arena, "-%c", flag->letter);
}

static bool take_flag(struct parser *parser, const struct flag *flag, const char *value)
{
    char *member = (char *)parser->options + flag->member;
    const char *spelling = spelling_of(parser->arena, flag);
    vector_push(parser->arena, &parser->given, flag);
    if (!flag->value) {
        *(int *)member = flag->setting ? flag->setting : 1;
        return !value || report_error(parser->diagnostics, NOWHERE, "%s takes no value", spelling);
    }
    if (!value && parser->next < parser->words.count)
        value = parser->words.at[parser->next++];
    if (!value || !*value)
        return report_error(parser->diagnostics, NOWHERE, "%s needs a %s", spelling, flag->value);
    if (*(const char **)member)
        return report_error(parser->diagnostics, NOWHERE, "%s is given twice", spelling);
    *(const char **)member = value;
    return true;
}

static bool take_command(struct parser *parser, const char *word)
{
    struct nearest nearest = {.wanted = word};
    for (const struct command *command = commands; command < commands + command_count; command++) {
        if (text_equal(command->name, word)) {
            parser->options->command = command;
            return true;
        }
    }
    for (size_t i = 0; i < command_count; i++)
        nearest_offer(&nearest, commands[i].name);
    report_error(parser->diagnostics, NOWHERE, "unknown command `%s`", word);
    nearest_hint(&nearest, parser->diagnostics);
    return false;
}

static bool take_word(struct parser *parser, bool flags_ended)
{
    const struct command *command = parser->options->command;
    const char *word = parser->words.at[parser->next++];
    if (word[0] == '-' && word[1] && !flags_ended) {
        const char *value = NULL;
        const struct flag *flag = find_flag(word, &value);
        bool is_argument = command && command->is_original &&
                           (!flag || flag->is_original || !flag_applies_to(flag, command));
        if (!is_argument)
            return flag ? take_flag(parser, flag, value) : reject_flag(parser, word);
    }
    if (!command)
        return take_command(parser, word);
    vector_push(parser->arena, &parser->options->arguments, word);
    return true;
}

static bool check_usage(const struct parser *parser)
{
    const struct command *command = parser->options->command;
    struct words arguments = parser->options->arguments;
    FOR_EACH (flag, parser->given)
        if (!flag_applies_to(*flag, command))
            return report_error(parser->diagnostics, NOWHERE, "%s is not an option of `%s`",
                                spelling_of(parser->arena, *flag), command->name);
    if (arguments.count >= command->fewest && arguments.count <= command->most)
        return true;
    report_error(parser->diagnostics, NOWHERE, "`%s` takes %s", command->name,
                 *command->usage ? command->usage : "no arguments");
    FOR_EACH (argument, arguments)
        if (command->is_original && **argument == '-')
            return report_hint(parser->diagnostics,
                               "a qualifier such as %s goes before the command", *argument);
    return false;
}

bool options_parse(struct options *options, struct words words, struct arena *arena,
                   struct diagnostics *diagnostics)
{
    struct parser parser = {options, words, 0, arena, diagnostics, {0}};
    bool flags_ended = false;
    while (parser.next < words.count) {
        if (!flags_ended && text_equal(words.at[parser.next], "--")) {
            flags_ended = true;
            parser.next++;
        } else if (!take_word(&parser, flags_ended)) {
            return false;
        }
    }
    return options->command ? check_usage(&parser) : options->version;
}
