/* What every unit test needs: cmocka, an arena, and a record of what was reported. */
#ifndef TESTS_UNIT_UNIT_H
#define TESTS_UNIT_UNIT_H

/* cmocka.h needs these first. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include <unistd.h>

#include "support/diagnostics.h"
#include "support/subtree.h"

/* The state of a test. Its current directory is a new, empty one. */
struct fixture {
    struct arena arena;
    struct diagnostics diagnostics;
    struct buffer reported; /* a line for each diagnostic, as "LINE: MESSAGE" */
    const char *directory;
};

#define fixture_test(test) cmocka_unit_test_setup_teardown(test, fixture_start, fixture_end)

#define assert_reported(fixture, part) assert_contains(buffer_text(&(fixture)->reported), part)

static inline void assert_contains(const char *text, const char *part)
{
    if (!strstr(text, part))
        fail_msg("\"%s\" is not in \"%s\"", part, text);
}

static inline void fixture_receive(void *reported, const struct diagnostic *diagnostic)
{
    buffer_format(reported, "%u: %s\n", diagnostic->place.line, diagnostic->message);
}

static inline int fixture_start(void **state)
{
    static struct fixture fixture;
    fixture = (struct fixture){.diagnostics = {fixture_receive, &fixture.reported, 0, 0}};
    fixture.directory = subtree_make_temporary(&fixture.arena, &fixture.diagnostics);
    *state = &fixture;
    return fixture.directory ? chdir(fixture.directory) : -1;
}

static inline int fixture_end(void **state)
{
    struct fixture *fixture = *state;
    bool removed = chdir("/") == 0 && subtree_remove(fixture->directory);
    buffer_free(&fixture->reported);
    arena_free(&fixture->arena);
    return removed ? 0 : -1;
}

#endif
