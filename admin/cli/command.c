#include "admin/cli/command.h"

const struct flag help_flag = {"help", .letter = 'h',
                               .summary = "print this help, or that of the command"};
const struct flag json_flag = {"json", .summary = "report as one JSON document"};
const struct flag program_version_flag = {"version", .summary = "print the program's version",
                                          .is_original = true};

static bool starts_with_licence(const char *text)
{
    return text_starts_with(text, "licence") || text_starts_with(text, "license");
}

bool is_spelling_of(const char *word, const char *name)
{
    while (*word && *name) {
        size_t length = 1;
        if (starts_with_licence(word) && starts_with_licence(name))
            length = strlen("licence");
        else if (*word != *name && !(strchr("-_", *word) && strchr("-_", *name)))
            return false;
        word += length;
        name += length;
    }
    return *word == *name;
}

static const struct flag *find_among(const struct flag *const *flags, const char *name, char letter)
{
    FOR_EACH_ENTRY (flag, flags)
        if (name ? is_spelling_of(name, (*flag)->name) : (*flag)->letter == letter)
            return *flag;
    return NULL;
}

const struct flag *command_find_flag(const struct program *program, const struct command *command,
                                     const char *name, char letter)
{
    const struct flag *own = command ? find_among(command->flags, name, letter) : NULL;
    return own ? own : find_among(program->flags, name, letter);
}

struct commands command_family(const struct program *program, const char *family,
                               struct arena *arena)
{
    struct commands members = {0};
    FOR_EACH_ENTRY (command, program->commands) {
        const char *name = (*command)->name;
        const char *blank = name && (*command)->summary ? strchr(name, ' ') : NULL;
        if (blank && is_spelling_of(family, arena_copy_part(arena, name, (size_t)(blank - name))))
            vector_push(arena, &members, *command);
    }
    return members;
}

const char *command_synopsis(const struct command *command, struct arena *arena)
{
    return command->usage ? text_concatenate(arena, command->name, " ", command->usage)
                          : command->name;
}

const char *command_description(const struct command *command, struct arena *arena)
{
    return command->description
               ? command->description
               : arena_format(arena, "%c%s.", to_upper(*command->summary), command->summary + 1);
}

const char *flag_synopsis(const struct flag *flag, struct arena *arena)
{
    return text_concatenate(arena, flag->letter ? arena_format(arena, "-%c, ", flag->letter) : "",
                            "--", flag->name, flag->value ? " " : NULL, flag->value);
}

const char *command_placeholder(const struct command *command, size_t index, struct arena *arena)
{
    struct words words = words_split(arena, command->usage ? command->usage : "");
    for (size_t i = 0; i < words.count; i++) {
        const char *word = words.at[i] + strspn(words.at[i], "[");
        if (*word == '-' || *word == '|')
            break;
        if (i == index || strstr(word, "..."))
            return arena_copy_part(arena, word, strcspn(word, "[].="));
    }
    return "";
}

enum path_kind placeholder_path_kind(const char *placeholder)
{
    static const char *const files[] = {"FILE", "SAVEFILE", "A", "B"};
    static const char *const directories[] = {"DIR", "DIRECTORY", "PATH", "OUT"};
    struct span name = {placeholder, strcspn(placeholder, ".")};
    for (size_t i = 0; i < COUNT_OF(files); i++)
        if (span_is(name, files[i]))
            return PATH_OF_FILE;
    for (size_t i = 0; i < COUNT_OF(directories); i++)
        if (span_is(name, directories[i]))
            return PATH_OF_DIRECTORY;
    return NOT_A_PATH;
}
