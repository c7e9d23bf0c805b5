#include "support/capture.h"

#include <errno.h>

#include "tests/unit/unit.h"

static void errors_and_warnings_are_counted_but_hints_are_not(void **state)
{
    struct fixture *fixture = *state;
    errno = ENOENT;
    assert_false(report_errno(&fixture->diagnostics, "read", "ecos.db"));
    assert_false(report_hint(&fixture->diagnostics, "try again"));
    report_warning(&fixture->diagnostics, ((struct place){"a.cdl", 7}), "%d lamps", 3);
    assert_int_equal(fixture->diagnostics.errors, 1);
    assert_int_equal(fixture->diagnostics.warnings, 1);
    assert_string_equal(buffer_text(&fixture->reported),
                        "0: cannot read: No such file or directory\n0: try again\n7: 3 lamps\n");
}

static void captured_errors_can_come_back_as_warnings(void **state)
{
    struct fixture *fixture = *state;
    struct capture capture;
    capture_begin(&capture, &fixture->arena, &fixture->diagnostics);
    report_error(&fixture->diagnostics, ((struct place){"a.cdl", 2}), "no lamp");
    struct diagnostic_list held = capture_end(&capture);
    assert_int_equal(fixture->reported.length, 0);

    capture_replay(held, &fixture->diagnostics, SEVERITY_WARNING);
    assert_int_equal(fixture->diagnostics.errors, 0);
    assert_int_equal(fixture->diagnostics.warnings, 1);
    assert_reported(fixture, "2: no lamp");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        fixture_test(errors_and_warnings_are_counted_but_hints_are_not),
        fixture_test(captured_errors_can_come_back_as_warnings),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
