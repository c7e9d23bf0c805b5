#include <cyg/infra/diag.h>
#include <cyg/infra/testcase.h>

int main(void)
{
    char text[32];

    diag_snprintf(text, sizeof text, "%s %c 100%%", "up", '@');
    CYG_TEST_CHECK(diag_strcmp(text, "up @ 100%") == 0, "text");

    diag_snprintf(text, sizeof text, "%d %u %x", -2147483647 - 1, 0U, 0xbeefU);
    CYG_TEST_CHECK(diag_strcmp(text, "-2147483648 0 beef") == 0, "numbers");

    diag_snprintf(text, sizeof text, "%4d|%04d|%08x", -7, -7, 0xabcU);
    CYG_TEST_CHECK(diag_strcmp(text, "  -7|-007|00000abc") == 0, "widths");

    CYG_TEST_CHECK(diag_snprintf(text, 4, "%s", "too long") == 3, "length when cut");
    CYG_TEST_CHECK(diag_strcmp(text, "too") == 0, "text when cut");

    CYG_TEST_PASS_FINISH("formatted output");
}
