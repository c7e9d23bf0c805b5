#include "admin/report/document.h"

#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

enum { FORMAT_VERSION = 1 };

void document_add_message(json_t *messages, const struct diagnostic *diagnostic)
{
    if (diagnostic->severity == SEVERITY_OUTPUT)
        return;
    if (diagnostic->severity == SEVERITY_HINT) {
        json_t *last = json_array_get(messages, json_array_size(messages) - 1);
        json_array_append_new(json_object_get(last, "hints"), json_text(diagnostic->message));
        return;
    }
    json_t *message = json_object();
    json_put_text(message, "severity",
                  diagnostic->severity == SEVERITY_ERROR ? "error" : "warning");
    json_put_text(message, "text", diagnostic->message);
    json_put_place(message, diagnostic->place);
    json_put_array(message, "hints");
    json_array_append_new(messages, message);
}

static void receive(void *data, const struct diagnostic *diagnostic)
{
    struct document *document = data;
    document_add_message(document->messages, diagnostic);
    document->onward.receive(document->onward.data, diagnostic);
}

void document_open(struct document *document, const char *command, struct diagnostics *diagnostics)
{
    document->fields = json_pack("{s:i, s:o, s:b}", "format", FORMAT_VERSION, "command",
                                 json_text(command), "ok", false);
    document->messages = json_array();
    document->onward = *diagnostics;
    diagnostics->receive = receive;
    diagnostics->data = document;

    fflush(stdout);
    document->output = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    if (document->output >= 0)
        dup2(STDERR_FILENO, STDOUT_FILENO);
}

void document_close(struct document *document, struct diagnostics *diagnostics, bool succeeded)
{
    if (!document->fields)
        return;
    diagnostics->receive = document->onward.receive;
    diagnostics->data = document->onward.data;
    fflush(stdout);
    if (document->output >= 0) {
        dup2(document->output, STDOUT_FILENO);
        close(document->output);
    }
    json_put_bool(document->fields, "ok", succeeded);
    json_object_set_new(document->fields, "messages", document->messages);
    json_print(document->fields);
    *document = (struct document){0};
}
