#include "repository/transaction/recovery.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#include "repository/transaction/history.h"
#include "repository/transaction/lock.h"
#include "repository/transaction/relocate.h"
#include "support/capture.h"
#include "support/path.h"
#include "support/subtree.h"

bool recovery_is_due(struct arena *arena, const char *root)
{
    const char *journal = path_join(arena, root, STAGE_NAME "/journal");
    /* The second look is for a transaction that has ended meanwhile. */
    return file_exists(journal) && !lock_is_held(path_join(arena, root, LOCK_NAME)) &&
           file_exists(journal);
}

/* The new name is beside the old one, since that takes no permission on the stage itself. */
static bool set_aside(const struct journal *journal, const char *what_it_holds)
{
    char *aside = path_join(journal->arena, journal->root, ".ecosadmin-left-XXXXXX");
    if (!mkdtemp(aside))
        return false;
    if (rename(journal->stage, aside) != 0 && !relocate_move(journal->stage, aside)) {
        int cause = errno;
        (void)remove(aside);
        errno = cause;
        return false;
    }
    (void)file_replace(path_join(journal->arena, aside, ".gitignore"), span_of("*\n"), REGENERABLE);
    report_warning(journal->diagnostics, IN_FILE(aside), "this directory holds %s", what_it_holds);
    report_hint(journal->diagnostics, "no command needs it: take what you want, and delete it");
    return true;
}

bool recovery_clear_stage(const struct journal *journal)
{
    return subtree_remove(journal->stage) ||
           (!relocate_error_may_pass(errno) && set_aside(journal, "files that cannot be deleted"));
}

static bool settle(const struct journal *journal, bool committed)
{
    const char *path = journal_file(journal, "journal");
    bool settled = committed ? journal_sync(journal, journal->root) &&
                                   journal_sync(journal, journal->stage) && journal_finish(journal)
                             : journal_undo(journal);
    /* With the journal still on the disk, losing `pending` would look like a commit. */
    return settled && (subtree_remove(path) || journal_fail(journal, "remove", path)) &&
           journal_sync(journal, journal->stage);
}

bool recovery_settle(const struct journal *journal, bool committed)
{
    struct capture capture;
    capture_begin(&capture, journal->arena, journal->diagnostics);
    bool settled = settle(journal, committed);
    int cause = errno;
    capture_replay(capture_end(&capture), journal->diagnostics, SEVERITY_WARNING);
    return settled ||
           (!relocate_error_may_pass(cause) &&
            set_aside(journal, committed ? "the rest of a change that could not be finished"
                                         : "the rest of a change that could not be undone"));
}

/* Whether someone worked on the files that an interrupted change had already put in place. */
static bool holds_edits(const struct journal *journal)
{
    struct history_entry entry = {.directory = "old"};
    if (!history_read(&entry, journal->arena, journal->stage, &(struct diagnostics){0}))
        return false;
    FOR_EACH (item, entry.items) {
        const char *now = content_digest(journal->arena, journal_new_path(journal, item->path));
        if (now && item->digest && !text_equal(now, item->digest))
            return true;
    }
    return false;
}

static bool recover_journal(struct journal *journal)
{
    bool committed = !file_exists(journal_file(journal, "pending"));
    report_warning(journal->diagnostics, NOWHERE, "%s a change that was interrupted",
                   committed ? "finishing" : "undoing");
    if (!journal_read(journal))
        return false;
    if (!recovery_settle(journal, committed))
        return report_error(journal->diagnostics, IN_FILE(journal->stage),
                            "no change can be made until that one is %s",
                            committed ? "finished" : "undone");
    return committed || !holds_edits(journal) ||
           set_aside(journal, "files of that change that were edited since, below new/") ||
           report_errno(journal->diagnostics, "set aside", journal->stage);
}

bool recovery_run(struct journal journal)
{
    if (file_exists(journal_file(&journal, "journal")) &&
        !file_link_target(journal.arena, journal.stage) && !recover_journal(&journal))
        return false;
    return recovery_clear_stage(&journal) ||
           report_errno(journal.diagnostics, "remove", journal.stage);
}
