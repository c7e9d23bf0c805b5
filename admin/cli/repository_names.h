/* What a repository offers to the completion of a command line. */
#ifndef ADMIN_CLI_REPOSITORY_NAMES_H
#define ADMIN_CLI_REPOSITORY_NAMES_H

#include "admin/cli/parse.h"
#include "repository/database/repository.h"

/*
 * The words that PACKAGE, TARGET, TEMPLATE or VERSION can stand for, copied to the arena. Versions
 * are those of the package or template that the line names last, or else of all packages.
 */
struct words repository_names(struct repository *repository, const struct command_line *line,
                              const char *placeholder, struct arena *arena);

#endif
