#include "cdl/lang/arguments.h"

static struct command_option *find_option(struct command_option *options, size_t count,
                                          struct span name)
{
    struct command_option *found = NULL;
    for (size_t i = 0; i < count; i++) {
        if (strncmp(options[i].name, name.at, name.length) != 0)
            continue;
        if (found)
            return NULL;
        found = &options[i];
    }
    return name.length ? found : NULL;
}

static void warn_of_unknown(struct script_call *call, const char *word)
{
    report_warning(call->diagnostics, script_place(call),
                   "`%s` has no option `%.40s`; it is ignored", call->command->name, word);
    report_hint(call->diagnostics, "put -- before an argument that starts with a dash");
}

size_t take_options(struct script_call *call, struct command_option *options, size_t count,
                    struct arena *arena)
{
    size_t next = 1;
    while (next < call->count) {
        struct span start = script_word(call, next);
        if (!start.length || start.at[0] != '-')
            break;
        const char *word = script_copy_word(call, next++, arena);
        if (text_equal(word, "--"))
            break;
        const char *name = word + 1 + (word[1] == '-');
        size_t length = strcspn(name, "=");
        struct command_option *option = find_option(options, count, (struct span){name, length});
        if (!option) {
            warn_of_unknown(call, word);
            break;
        }
        const char *value = name + length + (name[length] == '=');
        if (option->takes_value && !name[length] && next == call->count)
            script_error(call, "`%s` needs a value", word);
        else if (option->takes_value && !name[length])
            value = script_copy_word(call, next++, arena);
        if (option->value)
            report_warning(call->diagnostics, script_place(call),
                           "-%s is given twice; the first counts", option->name);
        else
            option->value = value;
    }
    return next;
}
