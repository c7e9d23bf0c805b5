#include <pkgconf/checksum.h>

#include <cyg/checksum/checksum.h>
#include <cyg/infra/testcase.h>

int main(void)
{
#ifdef CYGFUN_CHECKSUM_ADLER32
    CYG_TEST_CHECK(checksum_adler32("", 0) == 1, "no data");
    CYG_TEST_CHECK(checksum_adler32("123456789", 9) == 0x091e01de, "nine digits");
    CYG_TEST_PASS_FINISH("Adler-32");
#else
    CYG_TEST_NA("CYGFUN_CHECKSUM_ADLER32 is off");
#endif
}
