#include <cyg/hal/hal.h>
#include <cyg/infra/cyg_ass.h>
#include <cyg/infra/diag.h>

void cyg_assert_fail(const char *function, int line, const char *text)
{
    diag_printf("ASSERT FAIL: %s, line %d: %s\n", function, line, text);
    hal_exit(1);
}
