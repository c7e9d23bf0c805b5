#include "admin/menu/history.h"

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

void history_free(struct history *history)
{
    keep_only(history, 0);
}
