/* ecoscache: looks after the shared-state store, and moves entries in and out for ecosconfig. */
#include <signal.h>
#include <stdio.h>

#include "admin/ecoscache/commands.h"
#include "admin/report/document.h"
#include "admin/report/messages.h"
#include "repository/meta/site.h"
#include "support/nearest.h"
#include "support/path.h"

struct line {
    const struct command *command;
    struct words arguments;
    const char *complaint; /* the first thing that is wrong with it, or NULL */
    struct nearest nearest;
};

static void complain(struct line *line, const char *complaint)
{
    if (!line->complaint)
        line->complaint = complaint;
}

static void take_flag(struct context *context, struct line *line, struct words words, size_t *at)
{
    const char *word = words.at[*at];
    const char *name = arena_copy_part(context->arena, word, strcspn(word, "="));
    const char *value = word[strlen(name)] ? word + strlen(name) + 1 : NULL;
    struct nearest nearest = {.wanted = name};
    for (enum flag flag = 0; flag < FLAGS; flag++) {
        const struct flag_form *form = &flag_forms[flag];
        nearest_offer(&nearest, form->name);
        if (!text_equal(name, form->name))
            continue;
        if (form->value && !value && *at + 1 < words.count)
            value = words.at[++*at];
        if (form->value ? !value || !*value : value != NULL)
            complain(line, arena_format(context->arena, "%s %s value", name,
                                        form->value ? "needs a" : "takes no"));
        context->flags[flag] = value ? value : "";
        return;
    }
    if (!line->complaint)
        line->nearest = nearest;
    complain(line, arena_format(context->arena, "unknown option %s", name));
}

static void take_command(struct context *context, struct line *line, const char *word)
{
    struct nearest nearest = {.wanted = word};
    for (const struct command *command = commands; command->name; command++) {
        if (text_equal(word, command->name))
            line->command = command;
        if (command->summary)
            nearest_offer(&nearest, command->name);
    }
    if (line->command || line->complaint)
        return;
    line->nearest = nearest;
    complain(line, arena_format(context->arena, "unknown command %s", word));
}

static void check_use(struct context *context, struct line *line)
{
    const struct command *command = line->command;
    for (enum flag flag = 0; flag < FLAGS; flag++) {
        const struct flag_form *form = &flag_forms[flag];
        if (context->flags[flag] && form->command && !text_equal(form->command, command->name))
            complain(line, arena_format(context->arena, "`%s` does not take %s", command->name,
                                        form->name));
    }
    if (line->arguments.count < command->fewest || line->arguments.count > command->most)
        complain(line, arena_format(context->arena, "too %s arguments for `%s`",
                                    line->arguments.count > command->most ? "many" : "few",
                                    command->name));
}

static struct line parse(struct context *context, struct words words)
{
    struct line line = {0};
    bool takes_flags = true;
    for (size_t i = 0; i < words.count; i++) {
        const char *word = words.at[i];
        if (takes_flags && text_equal(word, "--"))
            takes_flags = false;
        else if (takes_flags && *word == '-')
            take_flag(context, &line, words, &i);
        else if (line.command)
            vector_push(context->arena, &line.arguments, word);
        else
            take_command(context, &line, word);
    }
    if (line.command)
        check_use(context, &line);
    else
        complain(&line, "a command is needed");
    return line;
}

static bool reject(struct context *context, const struct line *line)
{
    report_error(context->diagnostics, NOWHERE, "%s", line->complaint);
    if (nearest_hint(&line->nearest, context->diagnostics))
        return false;
    if (!line->command)
        return report_hint(context->diagnostics, "`ecoscache --help` lists the commands");
    return report_hint(context->diagnostics, "write: ecoscache %s %s", line->command->name,
                       line->command->usage);
}

static bool find_store(struct context *context)
{
    context->store = context->flags[FLAG_STORE];
    if (context->store)
        return true;
    struct site site;
    struct script_host *host = script_host_new(context->diagnostics, false);
    bool was_read = site_read(&site, context->arena, host, ".");
    script_host_free(host);
    if (!was_read)
        return false;
    context->store = store_choose(context->arena, site.cache_directory);
    if (context->store)
        return true;
    report_error(context->diagnostics, NOWHERE, "there is no store, since HOME is not set");
    return report_hint(context->diagnostics, "set ECOS_CACHE, or give --store");
}

bool context_list_store(struct context *context, struct store_items *items)
{
    return store_list(context->arena, context->store, items) ||
           report_errno(context->diagnostics, "read the store", context->store);
}

static bool run(struct context *context, struct words words)
{
    struct line line = parse(context, words);
    if (context->flags[FLAG_HELP]) {
        print_help(line.command);
        return true;
    }
    if (context->flags[FLAG_VERSION]) {
        puts("ecoscache (cdlkit) " PACKAGE_VERSION);
        return true;
    }
    struct document document = {0};
    if (context->flags[FLAG_JSON])
        document_open(&document, line.command ? line.command->name : NULL, context->diagnostics);
    context->json = document.fields;
    bool succeeded = line.complaint || !line.command
                         ? reject(context, &line)
                         : find_store(context) && line.command->run(context, line.arguments);
    document_close(&document, context->diagnostics, succeeded);
    return succeeded;
}

int main(int count, char **words)
{
    struct arena arena = {0};
    struct diagnostics diagnostics = messages_to_stderr("ecoscache");
    struct context context = {.arena = &arena, .diagnostics = &diagnostics};
    /* A file that outgrows its limit is a failed write like any other. */
    signal(SIGXFSZ, SIG_IGN);
    bool succeeded =
        run(&context, (struct words){(const char **)words + 1, count ? (size_t)count - 1 : 0, 0});
    arena_free(&arena);
    return messages_exit_status(&diagnostics, succeeded);
}
