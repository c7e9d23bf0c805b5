/*
 * Flags may stand on either side of the command. A value follows its flag, or is attached to it:
 * --jobs=2, -j2. Letters can be bundled: -kj2. "--" ends the flags.
 */
#include "admin/cli/parse.h"

#include "support/nearest.h"
#include "support/path.h"

struct parser {
    struct command_line *line;
    const struct program *program;
    struct arena *arena;
    struct words words;
    size_t next;
};

const char *flag_value(const struct command_line *line, const struct flag *flag)
{
    const char *value = NULL;
    FOR_EACH (given, line->flags) {
        if (given->flag == flag)
            value = given->value;
        else if (given->flag->opposite == flag)
            value = NULL;
    }
    return value;
}

struct words flag_values(const struct command_line *line, const struct flag *flag,
                         struct arena *arena)
{
    struct words values = {0};
    FOR_EACH (given, line->flags)
        if (given->flag == flag)
            vector_push(arena, &values, given->value);
    return values;
}

static const char *general_hint(const struct parser *parser)
{
    const struct command *command = parser->line->command;
    const char *program = parser->program->name;
    return command ? arena_format(parser->arena, "write: %s %s", program,
                                  command_synopsis(command, parser->arena))
                   : arena_format(parser->arena, "`%s help` lists the commands", program);
}

static const char *near_name_hint(const struct parser *parser, struct nearest nearest)
{
    return nearest.best ? arena_format(parser->arena, "did you mean %s?", nearest.best) : NULL;
}

/* Only the first mistake is kept, since the others may follow from it. `hint` may be NULL. */
PRINTF_LIKE(3, 4)
static void complain(struct parser *parser, const char *hint, const char *format, ...)
{
    if (parser->line->complaint)
        return;
    va_list arguments;
    va_start(arguments, format);
    parser->line->complaint = arena_vformat(parser->arena, format, arguments);
    va_end(arguments);
    parser->line->hint = hint ? hint : general_hint(parser);
}

/* Another command's flag is found too: the command may come later, and check_flags objects. */
static const struct flag *find_flag(const struct parser *parser, const char *name, char letter)
{
    const struct program *program = parser->program;
    const struct flag *flag = command_find_flag(program, parser->line->command, name, letter);
    FOR_EACH_ENTRY (command, program->commands)
        if (!flag)
            flag = command_find_flag(program, *command, name, letter);
    return flag;
}

static void offer_flags(const struct parser *parser, struct nearest *nearest,
                        const struct flag *const *flags)
{
    FOR_EACH_ENTRY (flag, flags)
        nearest_offer(nearest, text_concatenate(parser->arena, "--", (*flag)->name));
}

static void reject_flag(struct parser *parser, const char *word)
{
    const struct command *chosen = parser->line->command;
    struct nearest nearest = {.wanted = arena_copy_part(parser->arena, word, strcspn(word, "="))};
    offer_flags(parser, &nearest, parser->program->flags);
    FOR_EACH_ENTRY (command, parser->program->commands)
        if (!chosen || *command == chosen)
            offer_flags(parser, &nearest, (*command)->flags);
    const char *hint = near_name_hint(parser, nearest);
    if (!hint)
        hint = arena_format(parser->arena, "`%s help%s%s` lists the options", parser->program->name,
                            chosen ? " " : "", chosen ? chosen->name : "");
    complain(parser, hint, "unknown option `%s`", word);
}

/* `value` is what was attached to the flag, or NULL. */
static void take_flag(struct parser *parser, const struct flag *flag, const char *value)
{
    struct command_line *line = parser->line;
    enum dialect dialect = parser->program->dialect;
    if (flag->value && !value && parser->next < parser->words.count)
        value = parser->words.at[parser->next++];
    if (flag->value && !value)
        line->unfilled = flag;

    if (!flag->value && value)
        complain(parser, NULL, "--%s takes no value", flag->name);
    else if (flag->value && (!value || (!*value && dialect != DIALECT_ECOSADMIN)))
        complain(parser, arena_format(parser->arena, "write: --%s %s", flag->name, flag->value),
                 "--%s needs a value", flag->name);
    else if (flag->value && !flag->repeats && dialect == DIALECT_ECOSCONFIG &&
             flag_is_set(line, flag))
        complain(parser, NULL, "--%s is given twice", flag->name);
    else
        vector_push(parser->arena, &line->flags, (struct given_flag){flag, value ? value : ""});
}

/* A word such as --name=value, taken apart. */
struct setting_word {
    const char *name;  /* without dashes */
    const char *value; /* NULL if there is no "=" */
};

static struct setting_word split_word(const struct parser *parser, const char *word)
{
    for (int dashes = 0; dashes < 2 && *word == '-'; dashes++)
        word++;
    size_t length = strcspn(word, "=");
    return (struct setting_word){arena_copy_part(parser->arena, word, length),
                                 word[length] ? word + length + 1 : NULL};
}

static void take_letters(struct parser *parser, const char *word)
{
    for (const char *at = word + 1; *at; at++) {
        const struct flag *flag = find_flag(parser, NULL, *at);
        if (!flag) {
            reject_flag(parser, word);
            return;
        }
        take_flag(parser, flag, flag->value && at[1] ? at + 1 : NULL);
        if (flag->value)
            return;
    }
}

/* The flag that a word with dashes starts with, or NULL. */
static const struct flag *flag_in(const struct parser *parser, const char *word)
{
    const char *name = split_word(parser, word).name;
    if (parser->program->dialect != DIALECT_ECOSADMIN)
        return find_flag(parser, word[1] == '-' ? name : NULL, word[1]);
    if (text_equal(name, "H"))
        return &help_flag;
    /* Before any command, a last --version has no value, so it asks for the program's own. */
    if (!parser->line->command && parser->next == parser->words.count && !strchr(word, '=') &&
        text_equal(name, program_version_flag.name))
        return &program_version_flag;
    return find_flag(parser, strlen(name) == 1 ? NULL : name, *name);
}

/* In `ecosconfig new desk -q`, the original takes -q for the name of a template. */
static bool is_operand_to_original(const struct parser *parser, const struct flag *flag)
{
    const struct command *command = parser->line->command;
    return parser->program->dialect == DIALECT_ECOSCONFIG && command && command->is_original &&
           (!flag || flag->is_original ||
            !command_find_flag(parser->program, command, flag->name, 0));
}

static const struct command *find_command(const struct parser *parser, const char *name)
{
    FOR_EACH_ENTRY (command, parser->program->commands)
        if ((*command)->name && is_spelling_of(name, (*command)->name))
            return *command;
    return NULL;
}

/* Takes a word such as `list`, `--list` or `-add=x.epk`. False if it is no such word. */
static bool take_original_ecosadmin_command(struct parser *parser, const char *text)
{
    struct command_line *line = parser->line;
    if (parser->program->dialect != DIALECT_ECOSADMIN || line->family)
        return false;
    struct setting_word word = split_word(parser, text);
    const struct command *named = find_command(parser, word.name);
    if (!named || !named->is_original || (line->command && !line->command->is_original))
        return false;
    if (!line->command) {
        line->command = named;
        if (word.value)
            vector_push(parser->arena, &line->operands, word.value);
        return true;
    }
    vector_push(parser->arena, &line->ignored, named->name);
    if (named->operands.most && !word.value && parser->next < parser->words.count)
        parser->next++;
    return true;
}

static void reject_family(struct parser *parser)
{
    const char *family = parser->line->family;
    struct commands members = command_family(parser->program, family, parser->arena);
    struct words names = {0};
    FOR_EACH (member, members)
        vector_push(parser->arena, &names, strchr((*member)->name, ' ') + 1);
    complain(parser,
             arena_format(parser->arena, "`%s help %s` tells more", parser->program->name, family),
             "`%s` must be followed by one of: %s", family, words_join(parser->arena, names, " "));
}

static void reject_command(struct parser *parser, const char *word)
{
    struct nearest nearest = {.wanted = word};
    FOR_EACH_ENTRY (command, parser->program->commands) {
        const char *name = (*command)->name;
        if (name && (*command)->summary)
            nearest_offer(&nearest, arena_copy_part(parser->arena, name, strcspn(name, " ")));
    }
    nearest_offer(&nearest, "help");
    complain(parser, near_name_hint(parser, nearest), "unknown command `%s`", word);
}

static void take_command(struct parser *parser, const char *word)
{
    struct command_line *line = parser->line;
    line->command = find_command(
        parser, line->family ? text_concatenate(parser->arena, line->family, " ", word) : word);
    if (line->command)
        return;
    if (line->family)
        reject_family(parser);
    else if (text_equal(word, "help"))
        line->asks_for_help = true;
    else if (command_family(parser->program, word, parser->arena).count)
        line->family = word;
    else if (!take_original_ecosadmin_command(parser, word))
        reject_command(parser, word);
}

static void take_plain_word(struct parser *parser, const char *word)
{
    struct command_line *line = parser->line;
    if (!line->command) {
        take_command(parser, word);
    } else if (line->has_dashes || line->operands.count < line->command->operands.most ||
               !take_original_ecosadmin_command(parser, word)) {
        vector_push(parser->arena, &line->operands, word);
        line->literal_operands += line->has_dashes;
    }
}

static void take_word_with_dash(struct parser *parser, const char *word)
{
    const struct flag *flag = flag_in(parser, word);
    bool is_operand = is_operand_to_original(parser, flag);
    if (is_operand && flag && flag->is_original)
        complain(
            parser,
            arena_format(parser->arena, "a qualifier such as %s goes before the command", word),
            "`%s` does not take %s", parser->line->command->name, word);
    else if (is_operand)
        take_plain_word(parser, word);
    else if (word[1] != '-' && parser->program->dialect != DIALECT_ECOSADMIN)
        take_letters(parser, word);
    else if (flag)
        take_flag(parser, flag, split_word(parser, word).value);
    else if (!take_original_ecosadmin_command(parser, word))
        reject_flag(parser, word);
}

static void check_flags(struct parser *parser)
{
    const struct command *command = parser->line->command;
    FOR_EACH (given, parser->line->flags) {
        /* One that stood before the command may have been taken for another's of that name. */
        const struct flag *own = command_find_flag(parser->program, command, given->flag->name, 0);
        if (own && !own->value == !given->flag->value)
            given->flag = own;
        else if (own)
            complain(parser, NULL, "--%s must come after `%s`", own->name, command->name);
        else if (!command->is_original || !given->flag->is_original)
            complain(parser, NULL, "`%s` does not take --%s", command->name, given->flag->name);
    }
    FOR_EACH_ENTRY (flag, command->required)
        if (!flag_is_set(parser->line, *flag))
            complain(parser, NULL, "`%s` needs --%s", command->name, (*flag)->name);
}

static void check_operands(struct parser *parser)
{
    const struct command *command = parser->line->command;
    struct words operands = parser->line->operands;
    if (operands.count < command->operands.fewest)
        complain(parser, NULL, "too few arguments for `%s`", command->name);
    if (operands.count <= command->operands.most)
        return;
    const char *extra = operands.at[command->operands.most];
    if (extra[0] == '-' && extra[1] && !parser->line->has_dashes && !flag_in(parser, extra))
        reject_flag(parser, extra);
    complain(parser, NULL, "too many arguments for `%s`: %s", command->name, extra);
}

/* A shell leaves the "~" of --prefix=~/out as it is. */
static void expand_paths(struct command_line *line, struct arena *arena)
{
    FOR_EACH (given, line->flags)
        if (given->flag->value && placeholder_path_kind(given->flag->value) != NOT_A_PATH)
            given->value = path_expand_home(arena, given->value);
    for (size_t i = 0; line->command && i < line->operands.count - line->literal_operands; i++)
        if (*line->operands.at[i] == '~' &&
            placeholder_path_kind(command_placeholder(line->command, i, arena)) != NOT_A_PATH)
            line->operands.at[i] = path_expand_home(arena, line->operands.at[i]);
}

struct command_line command_line_parse(const struct program *program, struct words words,
                                       struct arena *arena)
{
    struct command_line line = {.program = program};
    struct parser parser = {&line, program, arena, words, 0};
    while (parser.next < words.count) {
        const char *word = words.at[parser.next++];
        if (line.has_dashes || word[0] != '-' || !word[1])
            take_plain_word(&parser, word);
        else if (text_equal(word, "--"))
            line.has_dashes = true;
        else
            take_word_with_dash(&parser, word);
    }
    expand_paths(&line, arena);
    if (line.asks_for_help)
        return line;
    if (line.command) {
        check_flags(&parser);
        check_operands(&parser);
    } else if (line.family) {
        reject_family(&parser);
    }
    return line;
}
