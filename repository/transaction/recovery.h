/* Ending a transaction, be it this one or one that was cut short, so that the next can start. */
#ifndef REPOSITORY_TRANSACTION_RECOVERY_H
#define REPOSITORY_TRANSACTION_RECOVERY_H

#include "repository/transaction/journal.h"

#define LOCK_NAME ".ecosadmin-lock"
#define STAGE_NAME ".ecosadmin-stage"

/*
 * Brings the repository to one side of the commit, and retires the journal. Trouble is a warning.
 * If it will not pass, the stage is set aside with all that it holds. False if the journal stays.
 */
bool recovery_settle(const struct journal *journal, bool committed);

/* Removes a stage that has no journal, or else sets it aside. False, with errno, if it stays. */
bool recovery_clear_stage(const struct journal *journal);

/* Does both for whatever an earlier command left. `journal` has no steps yet. */
bool recovery_run(struct journal journal);

/* Whether a transaction has left its journal behind, and none is running. */
bool recovery_is_due(struct arena *arena, const char *root);

#endif
