/*
 * The one JSON document of a command. While it is open, whatever else is written to standard
 * output, by scripts and child processes too, goes to standard error.
 */
#ifndef ADMIN_REPORT_DOCUMENT_H
#define ADMIN_REPORT_DOCUMENT_H

#include "admin/report/json.h"
#include "support/script_limits.h"

/* A zeroed one is not open. */
struct document {
    json_t *fields;
    json_t *messages;
    struct diagnostics onward;
    int output; /* the real standard output, or -1 */
    struct exit_hook exit_hook;
};

/* Errors and warnings are shown as before, and from now on recorded too. `command` may be NULL. */
void document_open(struct document *document, const char *command, struct diagnostics *diagnostics);

/* Prints the document, if it is open. */
void document_close(struct document *document, struct diagnostics *diagnostics, bool succeeded);

/* Adds to an array in the form of the document's "messages". A hint joins the last one. */
void document_add_message(json_t *messages, const struct diagnostic *diagnostic);

#endif
