#include <cyg/infra/diag.h>
#include <cyg/infra/testcase.h>
#include <cyg/morse/morse.h>

int main(void)
{
    char code[32];

    CYG_TEST_CHECK(morse_encode(code, sizeof code, "Sos 9"), "encoding");
    CYG_TEST_CHECK(diag_strcmp(code, "... --- ... / ----.") == 0, "the code");
    CYG_TEST_CHECK(morse_encode(code, 4, "s") && !morse_encode(code, 3, "s"), "the size");
    CYG_TEST_CHECK(!morse_encode(code, sizeof code, "a+b"), "a character with no code");
    CYG_TEST_PASS_FINISH("Morse code");
}
