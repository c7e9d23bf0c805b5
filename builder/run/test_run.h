/* Running one test program, and judging it by the lines that eCos's test API prints. */
#ifndef BUILDER_RUN_TEST_RUN_H
#define BUILDER_RUN_TEST_RUN_H

#include "support/text.h"

enum test_status {
    TEST_PASSED,
    TEST_FAILED,
    TEST_TIMED_OUT,
    TEST_NOT_BUILT,
    TEST_NOT_APPLICABLE,
    TEST_NOT_RUN, /* this machine or the runner cannot start it, which says nothing of the test */
    TEST_STATUS_COUNT
};

struct test_case {
    const char *name; /* "io/demo/current/tests/t1" */
    const char *package;
    const char *goal;    /* what to ask the build for */
    const char *program; /* NULL until it is built */

    enum test_status status; /* the rest are results */
    const char *reason;      /* one line; NULL if it passed */
    const char *output;      /* its end, if there was very much; NULL if the program never ran */
    unsigned passes;         /* the numbers of PASS and FAIL lines */
    unsigned failures;
    double seconds;
};

struct test_cases {
    VECTOR_OF(struct test_case);
};

struct test_settings {
    const char *runner; /* shell text, in which {} stands for the program; or NULL */
    double timeout;     /* in seconds */
    bool echoes;        /* print the output as it comes */
};

/* Fills in the results. Their texts live in the arena. */
void test_run(struct test_case *test, const struct test_settings *settings, struct arena *arena);

#endif
