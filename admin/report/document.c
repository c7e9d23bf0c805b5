#include "admin/report/document.h"

#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

#include "support/files.h"

#define FORMAT_VERSION 1
#define SPELT(number) #number
#define TEXT_OF(macro) SPELT(macro)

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

static void put(int output, const char *text)
{
    (void)file_write_all(output, text, strlen(text));
}

/* Without jansson, which allocates. */
static void put_string(int output, const char *text)
{
    static const char digits[] = "0123456789abcdef";
    put(output, text ? "\"" : "null");
    for (const unsigned char *at = (const unsigned char *)text; at && *at;) {
        size_t length = *at < ' ' || strchr("\"\\\x7f", *at) ? 0 : utf8_sequence_length(at);
        if (length)
            (void)file_write_all(output, at, length);
        else
            put(output, (char[]){'\\', 'u', '0', '0', digits[*at >> 4], digits[*at & 15], '\0'});
        at += length ? length : 1;
    }
    put(output, text ? "\"" : "");
}

/* When a limit ends the program, the document has only that one message. */
static void put_last_document(void *data, const struct exit_reason *reason)
{
    const struct document *document = data;
    int output = document->output >= 0 ? document->output : STDOUT_FILENO;
    put(output, "{\"format\": " TEXT_OF(FORMAT_VERSION) ", \"command\": ");
    put_string(output, json_string_value(json_object_get(document->fields, "command")));
    put(output, ", \"ok\": false, \"messages\": [{\"severity\": \"error\", \"text\": ");
    put_string(output, reason->cause);
    put(output, ", \"file\": ");
    put_string(output, reason->file);
    put(output, ", \"line\": null, \"hints\": [");
    if (reason->hint)
        put_string(output, reason->hint);
    put(output, "]}]}\n");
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
    document->exit_hook = (struct exit_hook){.perform = put_last_document, .data = document};
    script_limits_add_hook(&document->exit_hook);
}

void document_close(struct document *document, struct diagnostics *diagnostics, bool succeeded)
{
    if (!document->fields)
        return;
    script_limits_remove_hook(&document->exit_hook);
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
