#include "admin/menu/history.h"

enum { SLACK_BYTES = 256 * 1024 };

static void keep_only(struct history *history, size_t count)
{
    while (history->count > count)
        config_free(history->revisions[--history->count].config);
}

void history_add(struct history *history, struct revision revision)
{
    keep_only(history, history->current + 1);
    if (history->count == COUNT_OF(history->revisions)) {
        config_free(history->revisions[0].config);
        memmove(history->revisions, history->revisions + 1, --history->count * sizeof revision);
    }
    revision.fresh_size = revision.config ? revision.config->arena.total : 0;
    history->current = history->count++;
    history->revisions[history->current] = revision;
}

const struct revision *history_undo(struct history *history)
{
    return history->current ? &history->revisions[history->current--] : NULL;
}

const struct revision *history_redo(struct history *history)
{
    return history->current + 1 < history->count ? &history->revisions[++history->current] : NULL;
}

bool history_compact(struct history *history)
{
    struct revision *revision = &history->revisions[history->current];
    struct config *copy = revision->config->arena.total > 2 * revision->fresh_size + SLACK_BYTES
                              ? config_copy(revision->config)
                              : NULL;
    if (!copy)
        return false;
    revision->change = revision->change ? arena_copy(&copy->arena, revision->change) : NULL;
    config_free(revision->config);
    revision->config = copy;
    revision->fresh_size = copy->arena.total;
    return true;
}

void history_free(struct history *history)
{
    keep_only(history, 0);
}
