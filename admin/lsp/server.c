#include "admin/lsp/server.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "admin/lsp/analysis.h"
#include "admin/lsp/framing.h"
#include "support/path.h"
#include "support/script_limits.h"

enum protocol_error {
    PARSE_ERROR = -32700,
    INVALID_REQUEST = -32600,
    METHOD_NOT_FOUND = -32601,
    INVALID_PARAMS = -32602,
    INTERNAL_ERROR = -32603,
    NOT_INITIALIZED = -32002
};

struct server {
    struct arena arena;
    struct editor editor;
    enum { AWAITS_INITIALIZE, RUNS, IS_SHUT_DOWN } stage;
    bool is_over;
    json_t *due; /* the URIs whose diagnostics are out of date, the most urgent first */
};

static const struct question {
    const char *method;
    const char *capability;
    answerer *answer;
    const char *needed; /* the parameter that it cannot do without */
} questions[] = {
    {"textDocument/completion", NULL, answer_completion, "position"},
    {"textDocument/hover", "hoverProvider", answer_hover, "position"},
    {"textDocument/definition", "definitionProvider", answer_definition, "position"},
    {"textDocument/references", "referencesProvider", answer_references, "position"},
    {"textDocument/documentSymbol", "documentSymbolProvider", answer_document_symbols,
     "textDocument"},
    {"textDocument/codeAction", "codeActionProvider", answer_code_actions, "range"},
    {"workspace/symbol", "workspaceSymbolProvider", answer_workspace_symbols, "query"},
};

/* Releases the message. */
static void send_message(struct server *server, json_t *message)
{
    json_put_text(message, "jsonrpc", "2.0");
    char *text = must_have_memory(json_dumps(message, JSON_COMPACT));
    server->is_over |= !frame_write(STDOUT_FILENO, span_of(text));
    free(text);
    json_decref(message);
}

static void send_result(struct server *server, json_t *id, json_t *result)
{
    send_message(server, json_pack("{sO so}", "id", id, "result", result));
}

static void send_error(struct server *server, json_t *id, enum protocol_error code,
                       const char *text)
{
    send_message(server, json_pack("{sO s{si so}}", "id", id ? id : json_null(), "error", "code",
                                   code, "message", json_text(text)));
}

static void pass_on_exit_reason(void *output, const struct exit_reason *reason)
{
    const char *parts[] = {reason->file ? reason->file : "cdlkit", ": ", reason->cause};
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        (void)file_write_all(*(int *)output, parts[i], strlen(parts[i]));
}

static _Noreturn void answer_as_child(const struct server *server, answerer *answer, json_t *params,
                                      int output)
{
    struct exit_hook exit_hook = {.perform = pass_on_exit_reason, .data = &output};
    script_limits_add_hook(&exit_hook);
    dup2(STDERR_FILENO, STDOUT_FILENO);
    struct analysis analysis;
    analysis_start(&analysis, &server->editor, params);
    char *text = json_dumps(answer(&analysis), JSON_COMPACT | JSON_ENCODE_ANY);
    _exit(text && file_write_all(output, text, strlen(text)) ? 0 : 1);
}

/* False if input from the editor arrives before the answer. */
static bool await_child(int answer)
{
    struct pollfd both[] = {{answer, POLLIN, 0}, {STDIN_FILENO, POLLIN, 0}};
    return poll(both, COUNT_OF(both), -1) < 0 || both[0].revents;
}

/*
 * Returns the child's answer; or NULL, and then `said` tells why there is none. Diagnostics give
 * way to new input, which may outdate them or ask for something more urgent: `said` stays empty.
 */
static json_t *ask_child(const struct server *server, answerer *answer, json_t *params,
                         struct buffer *said)
{
    int ends[2], status = 1;
    bool gives_way = false;
    if (pipe(ends) == 0) {
        pid_t child = fork();
        if (child == 0)
            answer_as_child(server, answer, params, ends[1]);
        close(ends[1]);
        gives_way = child > 0 && answer == answer_diagnostics && !await_child(ends[0]);
        if (gives_way)
            kill(child, SIGKILL);
        else
            (void)file_read_rest(ends[0], said);
        close(ends[0]);
        if (child > 0)
            waitpid(child, &status, 0);
    }
    if (!said->length && !gives_way)
        buffer_add(said, "the process that loads the packages has failed");
    return status || gives_way ? NULL : json_loads(buffer_text(said), JSON_DECODE_ANY, NULL);
}

static void publish(struct server *server, const char *uri, json_t *diagnostics)
{
    send_message(server, json_pack("{ss s{ss so}}", "method", "textDocument/publishDiagnostics",
                                   "params", "uri", uri, "diagnostics", diagnostics));
}

static void publish_next_due(struct server *server)
{
    const char *uri = json_string_value(json_array_get(server->due, 0));
    json_t *params = json_pack("{s{ss}}", "textDocument", "uri", uri);
    struct buffer said = {0};
    json_t *diagnostics = ask_child(server, answer_diagnostics, params, &said);
    if (!diagnostics && said.length)
        diagnostics = json_pack("[{so si so}]", "range", range_json("", 0, span_of("")), "severity",
                                1, "message", json_text(buffer_text(&said)));
    if (diagnostics) {
        publish(server, uri, diagnostics);
        json_array_remove(server->due, 0);
    }
    buffer_free(&said);
    json_decref(params);
}

/* Any file may bear on any other. `first` may be NULL. */
static void make_all_due(struct server *server, const char *first)
{
    const char *uri;
    json_t *text;
    json_array_clear(server->due);
    json_object_foreach(server->editor.documents, uri, text)
    {
        bool is_first = first && text_equal(uri, first);
        if (document_kind_of(uri) != DOCUMENT_OTHER)
            json_array_insert_new(server->due, is_first ? 0 : json_array_size(server->due),
                                  json_string(uri));
    }
}

static void preload_for(struct server *server, json_t *params)
{
    struct buffer said = {0};
    json_t *search_path = ask_child(server, answer_search_path, params, &said);
    if (json_is_string(search_path))
        preload_repository(&server->editor.preload, json_string_value(search_path));
    json_decref(search_path);
    buffer_free(&said);
}

static void take_notification(struct server *server, const char *method, json_t *params)
{
    json_t *document = json_object_get(params, "textDocument");
    json_t *changes = json_object_get(params, "contentChanges");
    const char *uri = json_get_text(document, "uri");
    bool opens = text_equal(method, "textDocument/didOpen");
    bool has_text = opens || text_equal(method, "textDocument/didChange");
    json_t *text = json_object_get(
        changes ? json_array_get(changes, json_array_size(changes) - 1) : document, "text");
    if (uri && has_text && json_is_string(text)) {
        json_object_set(server->editor.documents, uri, text);
        if (opens)
            preload_for(server, params);
    } else if (uri && text_equal(method, "textDocument/didClose")) {
        json_object_del(server->editor.documents, uri);
        publish(server, uri, json_array());
    } else if (!text_equal(method, "textDocument/didSave") &&
               !text_equal(method, "workspace/didChangeWatchedFiles")) {
        return;
    }
    if (!uri || !has_text || document_kind_of(uri) != DOCUMENT_OTHER)
        make_all_due(server, uri);
}

static void initialize(struct server *server, json_t *id, json_t *params)
{
    const char *root = uri_to_path(&server->arena, json_get_text(params, "rootUri"));
    server->editor.root = root ? root : server->editor.root;
    server->stage = RUNS;
    json_t *capabilities =
        json_pack("{s{sb si sb} s{s[s]}}", "textDocumentSync", "openClose", true, "change", 1,
                  "save", true, "completionProvider", "triggerCharacters", "\"");
    for (size_t i = 0; i < COUNT_OF(questions); i++)
        if (questions[i].capability)
            json_put_bool(capabilities, questions[i].capability, true);
    send_result(server, id,
                json_pack("{so s{ss ss}}", "capabilities", capabilities, "serverInfo", "name",
                          "ecosconfig", "version", PACKAGE_VERSION));
}

static void answer_question(struct server *server, json_t *id, const struct question *question,
                            json_t *params)
{
    const char *uri = json_get_text(json_object_get(params, "textDocument"), "uri");
    json_t *needed = json_object_get(params, question->needed);
    if (text_starts_with(question->method, "textDocument/") ? !uri || !json_is_object(needed)
                                                            : !json_is_string(needed)) {
        send_error(server, id, INVALID_PARAMS, "a parameter is missing, or has the wrong type");
        return;
    }
    struct buffer said = {0};
    json_t *result = ask_child(server, question->answer, params, &said);
    if (result)
        send_result(server, id, result);
    else
        send_error(server, id, INTERNAL_ERROR, buffer_text(&said));
    buffer_free(&said);
}

static void take_request(struct server *server, json_t *id, const char *method, json_t *params)
{
    const struct question *question = NULL;
    for (size_t i = 0; i < COUNT_OF(questions); i++)
        question = text_equal(questions[i].method, method) ? &questions[i] : question;
    bool initializes = text_equal(method, "initialize");
    if (server->stage == AWAITS_INITIALIZE && initializes) {
        initialize(server, id, params);
    } else if (server->stage == AWAITS_INITIALIZE) {
        send_error(server, id, NOT_INITIALIZED, "`initialize` must come first");
    } else if (server->stage == IS_SHUT_DOWN || initializes) {
        send_error(server, id, INVALID_REQUEST, "it is too late for this request");
    } else if (text_equal(method, "shutdown")) {
        server->stage = IS_SHUT_DOWN;
        json_array_clear(server->due);
        send_result(server, id, json_null());
    } else if (question) {
        answer_question(server, id, question, params);
    } else {
        send_error(server, id, METHOD_NOT_FOUND, "there is no such method");
    }
}

static void take_message(struct server *server, struct span body)
{
    json_error_t error;
    json_t *message = json_loadb(body.at, body.length, JSON_DECODE_ANY | JSON_ALLOW_NUL, &error);
    json_t *id = json_object_get(message, "id"), *params = json_object_get(message, "params");
    const char *method = json_get_text(message, "method");
    bool has_id = json_is_integer(id) || json_is_string(id);
    if (!message)
        send_error(server, NULL, PARSE_ERROR, error.text);
    else if (!method || (id && !has_id))
        send_error(server, has_id ? id : NULL, INVALID_REQUEST, "this is no request");
    else if (id)
        take_request(server, id, method, params);
    else if (text_equal(method, "exit"))
        server->is_over = true;
    else if (server->stage == RUNS)
        take_notification(server, method, params);
    json_decref(message);
}

static void take_input(struct server *server, struct buffer *input)
{
    ssize_t got = read(STDIN_FILENO, buffer_reserve(input, 65536), 65536);
    if (got <= 0) {
        server->is_over = got == 0 || errno != EINTR;
        return;
    }
    input->length += (size_t)got;
    struct span rest = buffer_span(input);
    for (struct frame frame; !server->is_over && (frame = frame_take(rest)).length;) {
        if (frame.fault)
            send_error(server, NULL, PARSE_ERROR, frame.fault);
        else
            take_message(server, frame.body);
        rest = (struct span){rest.at + frame.length, rest.length - frame.length};
    }
    if (rest.length < input->length)
        memmove(input->bytes, rest.at, rest.length);
    input->length = rest.length;
}

bool lsp_serve(struct workspace_request request)
{
    struct server server = {.editor = {request, .documents = json_object()}, .due = json_array()};
    struct buffer input = {0};
    server.editor.root = path_absolute(&server.arena, ".");
    signal(SIGPIPE, SIG_IGN);
    signal(SIGCHLD, SIG_DFL);
    while (!server.is_over) {
        /* Input comes first, so a burst of typing costs one load. */
        if (json_array_size(server.due) && !poll(&(struct pollfd){STDIN_FILENO, POLLIN, 0}, 1, 0))
            publish_next_due(&server);
        else
            take_input(&server, &input);
    }
    buffer_free(&input);
    json_decref(server.editor.documents);
    json_decref(server.due);
    preload_free(&server.editor.preload);
    arena_free(&server.arena);
    return server.stage == IS_SHUT_DOWN;
}
