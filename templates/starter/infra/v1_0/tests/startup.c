/* Start-up code must set up variables, and reach a program that has no main. */
#include <cyg/infra/testcase.h>

static volatile int initialised = 42;
static volatile int cleared;

void cyg_user_start(void)
{
    CYG_TEST_CHECK(initialised == 42, "initial value");
    CYG_TEST_CHECK(cleared == 0, "cleared variable");
    CYG_TEST_PASS_FINISH("start-up");
}
