/* The results of tests: as text on standard output, as JSON, and as JUnit's XML. */
#ifndef ADMIN_REPORT_TEST_REPORT_H
#define ADMIN_REPORT_TEST_REPORT_H

#include "admin/report/json.h"
#include "builder/run/test_run.h"
#include "support/buffer.h"

/* Whether a test with this status lets the whole run succeed. */
static inline bool test_status_is_good(enum test_status status)
{
    return status == TEST_PASSED || status == TEST_NOT_APPLICABLE;
}

/* One line; for a test that went wrong also the end of its output, if that is wanted. */
void test_print(const struct test_case *test, bool with_output);
void test_print_summary(struct test_cases tests);

/* Sets the members "tests" and "summary". */
void test_put_json(json_t *object, struct test_cases tests);

/* A suite for each package. The tests of a package must be next to each other. */
void test_print_junit(struct buffer *out, struct test_cases tests);

#endif
