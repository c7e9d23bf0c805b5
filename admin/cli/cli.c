#include "admin/cli/cli.h"

#include <stdio.h>

#include "admin/cli/help.h"
#include "admin/report/messages.h"
#include "support/console.h"

/* --help works whatever else is given, even where it would be another flag's value. */
static bool wants_help(const struct command_line *line, struct words arguments)
{
    return (line->asks_for_help && !line->complaint) || flag_is_set(line, &help_flag) ||
           (!line->has_dashes && words_contain(arguments, "--help"));
}

/* Our makefile asks for the man page, and the shells ask for completion. */
static bool answer_tool(const struct program *program, struct words arguments, struct arena *arena)
{
    const char *first = arguments.count ? arguments.at[0] : "";
    if (text_equal(first, "--man-page"))
        man_page_print(program, arena);
    else if (text_equal(first, "--complete"))
        completion_print(program, (struct words){arguments.at + 1, arguments.count - 1, 0}, arena);
    else
        return false;
    return true;
}

bool cli_start(struct cli *cli, const struct program *program, struct words arguments,
               struct arena *arena, struct diagnostics *diagnostics)
{
    console_protect();
    *cli = (struct cli){.diagnostics = diagnostics,
                        .is_answered = answer_tool(program, arguments, arena)};
    if (cli->is_answered)
        return true;
    cli->line = command_line_parse(program, arguments, arena);
    const struct command_line *line = &cli->line;
    if (wants_help(line, arguments)) {
        help_print(line);
        cli->is_answered = true;
        return true;
    }
    if (flag_is_set(line, &json_flag))
        document_open(&cli->document, line->command ? line->command->name : NULL, diagnostics);
    if (line->complaint) {
        report_error(diagnostics, NOWHERE, "%s", line->complaint);
        return report_hint(diagnostics, "%s", line->hint);
    }
    FOR_EACH (name, line->ignored)
        report_warning(diagnostics, NOWHERE, "`%s` is ignored: only the first command runs", *name);
    if (flag_is_set(line, &program_version_flag)) {
        puts(program->version);
        cli->is_answered = !line->command;
    }
    return true;
}

int cli_finish(struct cli *cli, bool succeeded)
{
    document_close(&cli->document, cli->diagnostics, succeeded);
    return messages_exit_status(cli->diagnostics, succeeded);
}
