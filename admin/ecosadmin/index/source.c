/* source: the indexes that the repository trusts. */
#include "admin/ecosadmin/context.h"
#include "repository/index/sources.h"

static const struct flag key_flag = {"key", "FILE",
                                     .summary = "the publisher's public key, as text or a file"};
static const struct flag replace_flag = {"force", .summary = "replace a source that has this name"};

static bool run_source_add(struct context *context, struct words operands)
{
    struct change change;
    bool is_ready = context_begin_change(context, &change);
    change.settings.force = flag_is_set(context->line, &replace_flag);
    is_ready = is_ready && change_add_source(&change, operands.at[0], operands.at[1],
                                             flag_value(context->line, &key_flag));
    return context_end_change(context, &change, is_ready);
}

const struct command source_add_command = {
    .name = "source add",
    .usage = "NAME URL --key KEY",
    .summary = "trust an index",
    .description =
        "URL starts with https://, http:// or file://, or is a path. Nothing is fetched\n"
        "until a command needs the index.",
    .run = run_source_add,
    .operands = {2, 2},
    .flags = FLAGS(&key_flag, &replace_flag, &dry_run_flag, &json_flag),
    .required = FLAGS(&key_flag),
};

static bool run_source_list(struct context *context, struct words operands)
{
    (void)operands;
    struct arena *arena = context->repository_context.arena;
    struct diagnostics *diagnostics = context->repository_context.diagnostics;
    struct words roots = {0};
    struct index_sources sources;
    if (!repository_split_path(arena, context->search_path, &roots, diagnostics) ||
        !sources_read(&sources, arena, roots.at[0], diagnostics))
        return false;
    json_t *array = context->json ? json_put_array(context->json, "sources") : NULL;
    FOR_EACH (source, sources) {
        if (array)
            json_array_append_new(array,
                                  json_pack("{ss so ss}", "name", source->name, "url",
                                            json_text(source->location), "key", source->key));
        else
            printf("%s: %s\n  key %s\n", source->name, source->location, source->key);
    }
    return true;
}

const struct command source_list_command = {
    .name = "source list",
    .summary = "list the trusted indexes",
    .run = run_source_list,
    .flags = FLAGS(&json_flag),
};

static bool run_source_remove(struct context *context, struct words operands)
{
    struct change change;
    bool is_ready =
        context_begin_change(context, &change) && change_remove_source(&change, operands.at[0]);
    return context_end_change(context, &change, is_ready);
}

const struct command source_remove_command = {
    .name = "source remove",
    .usage = "NAME",
    .summary = "stop trusting an index",
    .description = "What was installed from it stays.",
    .run = run_source_remove,
    .operands = {1, 1},
    .flags = FLAGS(&dry_run_flag, &json_flag),
};
