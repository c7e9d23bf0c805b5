#include <cyg/infra/testcase.h>
#include <cyg/sine/sine.h>

int main(void)
{
    CYG_TEST_CHECK(sine_of(0) == 0 && sine_of(90) == SINE_ONE, "the ends of the table");
    CYG_TEST_CHECK(sine_of(30) == SINE_ONE / 2 && sine_of(150) == SINE_ONE / 2, "a half");
    CYG_TEST_CHECK(sine_of(270) == -SINE_ONE, "below zero");
    CYG_TEST_PASS_FINISH("sines");
}
