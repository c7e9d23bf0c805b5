#include "admin/cli/help.h"

#include <stdio.h>

static void add_flags(struct words *names, const struct flag *const *flags, struct arena *arena)
{
    FOR_EACH_ENTRY (flag, flags)
        vector_push(arena, names,
                    text_concatenate(arena, "--", (*flag)->name, (*flag)->value ? "=" : ""));
}

static struct words flag_names(const struct command_line *line, struct arena *arena)
{
    struct words names = {0};
    add_flags(&names, line->program->flags, arena);
    add_flags(&names, line->command ? line->command->flags : NULL, arena);
    return names;
}

static struct words command_names(const struct command_line *line, struct arena *arena)
{
    struct words names = {0};
    if (line->family) {
        struct commands members = command_family(line->program, line->family, arena);
        FOR_EACH (member, members)
            vector_push(arena, &names, strchr((*member)->name, ' ') + 1);
        return names;
    }
    vector_push(arena, &names, "help");
    FOR_EACH_ENTRY (command, line->program->commands)
        if ((*command)->name && (*command)->summary)
            vector_push(arena, &names, words_split(arena, (*command)->name).at[0]);
    return names;
}

static void print_matches(struct words candidates, const char *start)
{
    puts("words");
    words_sort(&candidates);
    FOR_EACH (word, candidates)
        if (text_starts_with(*word, start) &&
            (word == candidates.at || !text_equal(*word, word[-1])))
            puts(*word);
}

static void complete_placeholder(const struct command_line *line, const char *placeholder,
                                 const char *start, struct arena *arena)
{
    enum path_kind kind = placeholder_path_kind(placeholder);
    if (kind != NOT_A_PATH)
        puts(kind == PATH_OF_FILE ? "files" : "directories");
    else if (*placeholder != to_upper(*placeholder))
        print_matches(words_split_at(arena, placeholder, '|'), start);
    else if (*placeholder && line->program->list_names)
        print_matches(line->program->list_names(line, placeholder, arena), start);
    else
        print_matches((struct words){0}, start);
}

void completion_print(const struct program *program, struct words words, struct arena *arena)
{
    const char *last = words.count ? words.at[--words.count] : "";
    struct command_line line = command_line_parse(program, words, arena);
    bool is_flag = *last == '-' && !line.has_dashes;
    const char *equals = strchr(last, '=');
    if (line.unfilled) {
        complete_placeholder(&line, line.unfilled->value, last, arena);
    } else if (is_flag && equals) {
        const char *name = arena_copy_part(arena, last, (size_t)(equals - last));
        const struct flag *flag =
            command_find_flag(program, line.command, name + strspn(name, "-"), 0);
        complete_placeholder(&line, flag && flag->value ? flag->value : "", equals + 1, arena);
    } else if (is_flag) {
        print_matches(flag_names(&line, arena), last);
    } else if (line.command) {
        complete_placeholder(&line, command_placeholder(line.command, line.operands.count, arena),
                             last, arena);
    } else {
        print_matches(command_names(&line, arena), last);
    }
}
