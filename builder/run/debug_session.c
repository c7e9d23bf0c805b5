#include "builder/run/debug_session.h"

#include <netinet/in.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "builder/run/launch.h"
#include "support/clock.h"
#include "support/files.h"
#include "support/process.h"

enum { START_SECONDS = 60, STOP_SECONDS = 2, POLL_MICROSECONDS = 10000 };

static const int endings[] = {SIGINT, SIGTERM, SIGHUP};
static volatile sig_atomic_t gdb_id, received;

/* Ctrl-C reaches gdb by itself, and is for the program. The other signals end the session. */
static void on_signal(int number)
{
    if (!gdb_id || number != SIGINT)
        received = number;
    if (gdb_id && number != SIGINT)
        kill(gdb_id, SIGTERM);
}

static const char *choose_gdb(const struct debug_request *request, struct arena *arena,
                              struct diagnostics *diagnostics)
{
    const char *chosen = getenv("GDB");
    if (chosen && *chosen)
        return chosen;
    const char *own = text_concatenate(arena, request->command_prefix, "gdb");
    bool is_native = !*request->command_prefix;
    const char *names[] = {own, "gdb-multiarch", is_native || !request->server ? "gdb" : own};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (program_locations(arena, names[i]).count)
            return names[i];
    report_error(diagnostics, NOWHERE, "there is no %s and no gdb-multiarch on the PATH", own);
    report_hint(diagnostics, "install one, or set GDB to the debugger's name");
    return NULL;
}

/* 0 on failure. */
static unsigned find_free_port(void)
{
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    int probe = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    bool found = probe >= 0 && bind(probe, (struct sockaddr *)&address, size) == 0 &&
                 getsockname(probe, (struct sockaddr *)&address, &size) == 0;
    if (probe >= 0)
        close(probe);
    return found ? ntohs(address.sin_port) : 0;
}

/* The kernel's tables tell. A trial connection would use up a server that takes only one. */
static bool is_listened_on(unsigned port)
{
    struct arena arena = {0};
    struct buffer tables = {0};
    (void)file_read("/proc/net/tcp", &tables);
    (void)file_read("/proc/net/tcp6", &tables);
    const char *text = buffer_finish(&tables, &arena);
    bool found = strstr(text, arena_format(&arena, ":%04X %08d:0000 0A", port, 0)) ||
                 strstr(text, arena_format(&arena, ":%04X %032d:0000 0A", port, 0));
    arena_free(&arena);
    return found;
}

/* It leaves the process to be waited for, so that its id cannot pass to another. */
static bool has_ended(const struct process *process, int *status)
{
    siginfo_t info = {0};
    waitid(P_PID, (id_t)process->id, &info, WEXITED | WNOHANG | WNOWAIT);
    *status = info.si_status;
    return info.si_pid != 0;
}

static void stop_server(struct process *server)
{
    int status;
    kill(-server->id, SIGTERM);
    double deadline = clock_seconds() + STOP_SECONDS;
    while (!has_ended(server, &status) && clock_seconds() < deadline)
        usleep(POLL_MICROSECONDS);
    kill(-server->id, SIGKILL);
    process_wait(server);
}

/* A command that ends well may have left a server running in the background. */
static bool await_server(const struct debug_request *request, const struct process *server,
                         unsigned port, struct diagnostics *diagnostics)
{
    double deadline = clock_seconds() + START_SECONDS;
    while (!is_listened_on(port)) {
        int status;
        if (received)
            return false;
        if (has_ended(server, &status) && status != 0)
            return report_error(diagnostics, request->place,
                                "the debug server ended with the status %d", status);
        if (clock_seconds() > deadline) {
            report_error(diagnostics, request->place, "nothing listens on the port %u", port);
            return report_hint(diagnostics, "write {port} in the command, or add `-port PORT`");
        }
        usleep(POLL_MICROSECONDS);
    }
    return true;
}

static int run_gdb(const struct debug_request *request, const char *gdb, unsigned port,
                   struct arena *arena, struct diagnostics *diagnostics)
{
    struct words start = WORDS(gdb, "-q", "-x", request->gdbinit, request->program, "-ex",
                               arena_format(arena, "target remote 127.0.0.1:%u", port));
    struct process process = {0};
    for (size_t i = 0; i < start.count - (port ? 0 : 2); i++)
        vector_push(arena, &process.command, start.at[i]);
    FOR_EACH (argument, request->arguments)
        vector_push(arena, &process.command, *argument);
    if (!process_start(&process)) {
        report_errno(diagnostics, "run", gdb);
        return -1;
    }
    gdb_id = process.id;
    int status = process_wait(&process);
    gdb_id = 0;
    return status;
}

static int run_with_server(const struct debug_request *request, const char *gdb,
                           struct arena *arena, struct diagnostics *diagnostics)
{
    unsigned port = strstr(request->server, "{port}") ? find_free_port() : request->port;
    if (!port) {
        report_errno(diagnostics, "find a free port", NULL);
        return -1;
    }
    /* gdb would connect to that one, and debug some other program. */
    if (is_listened_on(port)) {
        report_error(diagnostics, request->place, "the port %u is in use already", port);
        return -1;
    }
    const char *command =
        text_replace(arena, request->server, "{port}", arena_format(arena, "%u", port));
    /* In a group of its own, so that Ctrl-C stops the program and does not end the server. */
    struct process server = {
        .command = WORDS("/bin/sh", "-c", runner_command(arena, command, request->program)),
        .directory = request->directory,
        .input = STREAM_NULL,
        .own_group = true};
    if (!process_start(&server)) {
        report_errno(diagnostics, "start the debug server", NULL);
        return -1;
    }
    int status = await_server(request, &server, port, diagnostics)
                     ? run_gdb(request, gdb, port, arena, diagnostics)
                     : -1;
    stop_server(&server);
    return status;
}

int debug_session_run(const struct debug_request *request, struct arena *arena,
                      struct diagnostics *diagnostics)
{
    const char *gdb = choose_gdb(request, arena, diagnostics);
    if (!gdb)
        return -1;
    struct sigaction handler = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
    struct sigaction saved[COUNT_OF(endings)];
    for (size_t i = 0; i < COUNT_OF(endings); i++)
        sigaction(endings[i], &handler, &saved[i]);
    int status = request->server ? run_with_server(request, gdb, arena, diagnostics)
                                 : run_gdb(request, gdb, 0, arena, diagnostics);
    for (size_t i = 0; i < COUNT_OF(endings); i++)
        sigaction(endings[i], &saved[i], NULL);
    if (received)
        raise(received);
    return status;
}
