#include "builder/run/test_run.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>

#include "builder/run/launch.h"
#include "builder/run/supervise.h"
#include "support/files.h"

enum { OUTPUT_KEPT = 256 * 1024, SILENT_SECONDS_AFTER_FAIL = 3 };

enum line_kind { LINE_PLAIN, LINE_PASS, LINE_FAIL, LINE_ASSERTION, LINE_NOT_APPLICABLE, LINE_EXIT };

static const struct marker {
    const char *text;
    enum line_kind kind;
} markers[] = {
    {"INFO:<", LINE_PLAIN},
    {"GDB:<", LINE_PLAIN},
    {"PASS:<", LINE_PASS},
    {"FAIL:<", LINE_FAIL},
    {"ASSERT FAIL:", LINE_ASSERTION},
    {"NOTAPPLICABLE:<", LINE_NOT_APPLICABLE},
    {"EXIT:<", LINE_EXIT},
};

struct reading {
    struct test_case *test;
    const struct test_settings *settings;
    struct arena *arena;
    struct supervision *run;
    struct buffer output;
    bool not_applicable;
};

/* The first marker counts. It need not start the line: tests print dots to show progress. */
static enum line_kind classify(const char *line, const char **start)
{
    enum line_kind kind = LINE_PLAIN;
    *start = NULL;
    for (size_t i = 0; i < COUNT_OF(markers); i++) {
        const char *found = strstr(line, markers[i].text);
        if (found && (!*start || found < *start)) {
            *start = found;
            kind = markers[i].kind;
        }
    }
    return kind;
}

/* "FAIL:<too slow> Line: 3" gives "too slow, Line: 3". */
static const char *message_of(struct arena *arena, const char *line)
{
    const char *start = strchr(line, '<') + 1;
    const char *end = strrchr(start, '>');
    if (!end)
        return arena_copy(arena, start);
    return arena_format(arena, "%.*s%s%s", (int)(end - start), start, end[1] ? "," : "", end + 1);
}

static void keep_line(struct buffer *output, const char *line)
{
    buffer_add_all(output, line, "\n");
    if (output->length < 2 * OUTPUT_KEPT)
        return;
    memmove(output->bytes, output->bytes + output->length - OUTPUT_KEPT, OUTPUT_KEPT);
    output->length = OUTPUT_KEPT;
}

/* eCos loops for ever after a failed assertion and after NOTAPPLICABLE, with no EXIT line. */
static bool read_line(void *data, const char *line)
{
    struct reading *reading = data;
    struct test_case *test = reading->test;
    keep_line(&reading->output, line);
    if (reading->settings->echoes) {
        puts(line);
        fflush(stdout);
    }
    const char *marked;
    enum line_kind kind = classify(line, &marked);
    test->passes += kind == LINE_PASS;
    test->failures += kind == LINE_FAIL || kind == LINE_ASSERTION;
    /* CYG_TEST_CHECK prints FAIL and then spins, but CYG_TEST_FAIL lets the test go on. */
    if (kind == LINE_FAIL || kind == LINE_PASS)
        reading->run->longest_silence = kind == LINE_FAIL ? SILENT_SECONDS_AFTER_FAIL : 0;
    reading->not_applicable = kind == LINE_NOT_APPLICABLE;
    if (!test->reason && kind == LINE_ASSERTION)
        test->reason = arena_copy(reading->arena, marked);
    if (!test->reason && (kind == LINE_FAIL || kind == LINE_NOT_APPLICABLE))
        test->reason = message_of(reading->arena, marked);
    return kind == LINE_ASSERTION || kind == LINE_NOT_APPLICABLE || kind == LINE_EXIT;
}

static const char *describe_early_end(struct arena *arena, int status)
{
    if (status > 128 && status < 128 + NSIG)
        return arena_format(arena, "ended before its EXIT line: %s", strsignal(status - 128));
    return arena_format(arena, "ended before its EXIT line, with status %d", status);
}

static void judge(const struct reading *reading, const struct supervision *run)
{
    enum { SHELL_CANNOT_EXECUTE = 126, SHELL_NOT_FOUND = 127 };
    struct test_case *test = reading->test;
    if (test->failures) {
        test->status = TEST_FAILED;
    } else if (run->ending == ENDED_ON_REQUEST) {
        test->status = reading->not_applicable ? TEST_NOT_APPLICABLE : TEST_PASSED;
    } else if (run->ending == ENDED_LATE) {
        test->status = TEST_TIMED_OUT;
        test->reason = arena_format(reading->arena, "no EXIT line within %g s", run->limit);
    } else if (reading->settings->runner && !test->passes &&
               (run->status == SHELL_CANNOT_EXECUTE || run->status == SHELL_NOT_FOUND)) {
        test->status = TEST_NOT_RUN;
        test->reason = "the runner cannot be started";
    } else {
        test->status = TEST_FAILED;
        test->reason = describe_early_end(reading->arena, run->status);
    }
}

void test_run(struct test_case *test, const struct test_settings *settings, struct arena *arena)
{
    struct reading reading = {.test = test, .settings = settings, .arena = arena};
    const char *script =
        settings->runner ? runner_command(arena, settings->runner, test->program) : NULL;
    struct supervision run = {
        .command = script ? WORDS("/bin/sh", "-c", script) : WORDS(test->program),
        .limit = settings->timeout,
        /* A native program may have work left at its exit, such as writing coverage data. */
        .linger = script ? 0 : 1,
        .receive = read_line,
        .data = &reading};
    reading.run = &run;
    if (!supervise(&run)) {
        test->status = TEST_NOT_RUN;
        test->reason = why_not_started(arena, run.command.at[0], errno);
        return;
    }
    test->seconds = run.seconds;
    test->output = buffer_finish(&reading.output, arena);
    judge(&reading, &run);
}
