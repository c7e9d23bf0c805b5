#include <cyg/hal/hal.h>
#include <cyg/infra/diag.h>
#include <cyg/infra/testcase.h>

#include <stdbool.h>

static bool failed;

void cyg_test_report(const char *verdict, const char *text)
{
    /* The end of the line is printed apart, so that it survives when a long text is cut. */
    diag_printf("%s:<%s", verdict, text);
    diag_printf(">\n");
}

void cyg_test_fail(const char *text, const char *file, int line)
{
    failed = true;
    diag_printf("FAIL:<%s", text);
    diag_printf("> Line: %d, File: %s", line, file);
    diag_printf("\n");
}

void cyg_test_exit(const char *text)
{
    cyg_test_report("EXIT", text);
    hal_exit(failed);
}
