#include "admin/ecosadmin/index/client.h"

const struct flag from_source_flag = {"from", "SOURCE",
                                      .summary = "the source to use where several offer a name"};
const struct flag offline_flag = {"offline", .summary = "use only what has been downloaded"};

bool client_open(struct client *client, struct context *context)
{
    struct arena *arena = context->repository_context.arena;
    struct diagnostics *diagnostics = context->repository_context.diagnostics;
    client->fetcher = (struct fetcher){.arena = arena,
                                       .diagnostics = diagnostics,
                                       .root = context->repository->roots.at[0],
                                       .offline = flag_is_set(context->line, &offline_flag),
                                       .progress = terminal_progress(context->terminal)};
    client->selection = (struct selection){arena, context->repository, .offers = &client->offers};
    bool fine = offers_fetch(&client->offers, &client->fetcher,
                             flag_value(context->line, &from_source_flag));
    terminal_clear(context->terminal);
    return fine;
}

void client_warn_if_sourceless(const struct client *client)
{
    if (!client->offers.sources.count)
        report_warning(client->fetcher.diagnostics, NOWHERE,
                       "there are no sources: see `ecosadmin source add --help`");
}
