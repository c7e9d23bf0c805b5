#include "repository/transaction/history.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <unistd.h>

#include "repository/receipt/lines.h"
#include "support/path.h"
#include "support/subtree.h"

static const char heading[] = "cdlkit change 1";

static const char *const action_names[] = {
    [HISTORY_INSTALL] = "install", [HISTORY_REPLACE] = "replace", [HISTORY_REMOVE] = "remove"};

const char *history_action_name(enum history_action action)
{
    return action_names[action];
}

bool history_path_is_safe(struct arena *arena, const char *path)
{
    return path_stays_below(path) && text_equal(path, path_tidy(arena, path)) &&
           (*path != '.' || path_is_within(path, STATE_DIRECTORY));
}

static int compare_newest_first(const void *a, const void *b)
{
    unsigned left = ((const struct history_entry *)a)->number;
    unsigned right = ((const struct history_entry *)b)->number;
    return (left < right) - (left > right);
}

/* Lists the waste too. */
static bool list_all(struct history *all, struct arena *arena, const char *root)
{
    struct directory_entries entries;
    *all = (struct history){0};
    if (!directory_list(arena, path_join(arena, root, HISTORY_DIRECTORY), &entries))
        return errno == ENOENT;
    FOR_EACH (found, entries) {
        struct history_entry entry = {.directory =
                                          path_join(arena, HISTORY_DIRECTORY, found->name)};
        const char *rest = found->name;
        if (!found->is_link && text_take_number(&rest, &entry.number) && !*rest)
            vector_push(arena, all, entry);
    }
    vector_sort(all, compare_newest_first);
    return true;
}

static const char *record_path(struct arena *arena, const char *root,
                               const struct history_entry *entry)
{
    return path_join(arena, path_join(arena, root, entry->directory), HISTORY_RECORD);
}

static bool is_waste(struct arena *arena, const char *root, const struct history_entry *entry)
{
    return !file_exists(record_path(arena, root, entry)) && errno == ENOENT;
}

bool history_list(struct history *history, struct arena *arena, const char *root,
                  struct diagnostics *diagnostics)
{
    struct history all;
    *history = (struct history){0};
    if (!list_all(&all, arena, root))
        return report_errno(diagnostics, "read", path_join(arena, root, HISTORY_DIRECTORY));
    FOR_EACH (entry, all)
        if (!is_waste(arena, root, entry))
            vector_push(arena, history, *entry);
    return true;
}

const char *history_next_directory(struct arena *arena, const char *root)
{
    struct history all;
    (void)list_all(&all, arena, root);
    return arena_format(arena, HISTORY_DIRECTORY "/%u", all.count ? all.at[0].number + 1 : 1);
}

/* The record goes first, so that an entry is whole or waste, and .gitignore goes last. */
static enum walk delete_content(void *cause, const struct subtree_entry *entry)
{
    if (!text_equal(entry->name, ".gitignore") && !subtree_remove(entry->path))
        *(int *)cause = errno;
    return WALK_PAST;
}

static bool delete_entry(const char *path, const char *record)
{
    int cause = 0;
    if (!subtree_remove(record) || !subtree_walk(path, delete_content, &cause))
        return false;
    errno = cause;
    return !cause && subtree_remove(path);
}

void history_trim(struct arena *arena, const char *root, size_t kept,
                  struct diagnostics *diagnostics)
{
    struct history all;
    size_t seen = 0;
    (void)list_all(&all, arena, root);
    FOR_EACH (entry, all) {
        const char *path = path_join(arena, root, entry->directory);
        bool was_waste = is_waste(arena, root, entry);
        if (!was_waste && seen++ < kept)
            continue;
        /* Of old waste, only someone who asks to free everything wants to hear again. */
        if (!delete_entry(path, record_path(arena, root, entry)) && (!was_waste || !kept))
            report_warning(diagnostics, IN_FILE(path), "cannot delete all of this old change: %s",
                           strerror(errno));
    }
    if (!kept && rmdir(path_join(arena, root, HISTORY_DIRECTORY)) == 0)
        (void)rmdir(path_join(arena, root, STATE_DIRECTORY));
}

/*
 * The lines of a record, besides `time`, `title` and `database`:
 *
 *     install NEW_PARENTS DIGEST PATH
 *     replace STEP DIGEST PATH
 *     remove STEP PATH
 *     parent MODE OWNER GROUP PATH
 */
void history_print(struct buffer *out, struct arena *arena, const struct history_entry *entry)
{
    buffer_add_all(out, heading, "\n");
    lines_add(out, "time", entry->time);
    lines_add(out, "title", entry->title);
    lines_add(out, "database", entry->database);
    FOR_EACH (item, entry->items)
        lines_add(out,
                  arena_format(arena, "%s %u%s%s", action_names[item->action],
                               item->action == HISTORY_INSTALL ? item->new_parents : item->step,
                               item->digest ? " " : "", item->digest ? item->digest : ""),
                  item->path);
    FOR_EACH (parent, entry->parents)
        lines_add(
            out, arena_format(arena, "parent %o %u %u", parent->mode, parent->owner, parent->group),
            parent->path);
}

struct reader {
    struct arena *arena;
    struct history_entry *entry;
};

/* Reads a number and the blank after it. */
static bool take_number(const char **text, int base, unsigned *number)
{
    char *end;
    unsigned long long value = strtoull(*text, &end, base);
    if (!is_digit(**text) || *end != ' ' || value > UINT_MAX)
        return false;
    *number = (unsigned)value;
    *text = end + 1;
    return true;
}

static bool take_item(struct reader *reader, enum history_action action, const char *text)
{
    struct history_item item = {.action = action};
    if (!take_number(&text, 10, action == HISTORY_INSTALL ? &item.new_parents : &item.step))
        return false;
    if (action != HISTORY_REMOVE) {
        size_t length = strcspn(text, " ");
        item.digest = arena_copy_part(reader->arena, text, length);
        if (!text[length] || !lines_is_digest(item.digest))
            return false;
        text += length + 1;
    }
    item.path = text;
    vector_push(reader->arena, &reader->entry->items, item);
    return history_path_is_safe(reader->arena, item.path);
}

static bool take_parent(struct reader *reader, const char *text)
{
    unsigned mode;
    unsigned owner;
    unsigned group;
    if (!take_number(&text, 8, &mode) || !take_number(&text, 10, &owner) ||
        !take_number(&text, 10, &group))
        return false;
    vector_push(reader->arena, &reader->entry->parents,
                (struct history_parent){text, mode, owner, group});
    return mode <= 07777 && history_path_is_safe(reader->arena, text);
}

static bool take_line(void *data, const char *keyword, const char *value)
{
    struct reader *reader = data;
    for (size_t i = 0; i < COUNT_OF(action_names); i++)
        if (text_equal(keyword, action_names[i]))
            return take_item(reader, (enum history_action)i, value);
    if (text_equal(keyword, "time"))
        reader->entry->time = value;
    else if (text_equal(keyword, "title"))
        reader->entry->title = value;
    else if (text_equal(keyword, "database") && lines_is_digest(value))
        reader->entry->database = value;
    else
        return text_equal(keyword, "parent") && take_parent(reader, value);
    return true;
}

bool history_read(struct history_entry *entry, struct arena *arena, const char *root,
                  struct diagnostics *diagnostics)
{
    const char *path = record_path(arena, root, entry);
    return lines_read(arena, path, heading, take_line, &(struct reader){arena, entry},
                      diagnostics) &&
           ((entry->time && entry->title) ||
            report_error(diagnostics, IN_FILE(path), "the file has no time or no title"));
}
