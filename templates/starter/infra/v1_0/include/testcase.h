/* The test API. It has eCos's names and prints eCos's lines, so the same runners read both. */
#ifndef CYGONCE_INFRA_TESTCASE_H
#define CYGONCE_INFRA_TESTCASE_H

#include <cyg/hal/hal.h>

void cyg_test_report(const char *verdict, const char *text);
void cyg_test_fail(const char *text, const char *file, int line);

/* Prints the EXIT line and stops, with status 1 if anything failed. */
__attribute__((noreturn)) void cyg_test_exit(const char *text);

/* Nothing needs setting up here, but tests written for eCos start with this. */
#define CYG_TEST_INIT() ((void)0)

/* These go on with the test. */
#define CYG_TEST_INFO(text) cyg_test_report("INFO", text)
#define CYG_TEST_PASS(text) cyg_test_report("PASS", text)
#define CYG_TEST_FAIL(text) cyg_test_fail(text, __FILE__, __LINE__)
#define CYG_TEST_PASS_FAIL(condition, text)                                                        \
    ((condition) ? CYG_TEST_PASS(text) : CYG_TEST_FAIL(text))

/* These end it. CYG_TEST_CHECK does so only if the condition is false. */
#define CYG_TEST_FINISH(text) cyg_test_exit(text)
#define CYG_TEST_EXIT(text) cyg_test_exit(text)
#define CYG_TEST_PASS_FINISH(text) (CYG_TEST_PASS(text), cyg_test_exit("done"))
#define CYG_TEST_FAIL_FINISH(text) (CYG_TEST_FAIL(text), cyg_test_exit("done"))
#define CYG_TEST_NA(text) (cyg_test_report("NOTAPPLICABLE", text), cyg_test_exit("done"))
#define CYG_TEST_CHECK(condition, text) ((condition) ? (void)0 : CYG_TEST_FAIL_FINISH(text))

#endif
