#include <pkgconf/checksum.h>

#include <cyg/checksum/checksum.h>
#include <cyg/infra/testcase.h>

int main(void)
{
#ifdef CYGFUN_CHECKSUM_CRC32
    CYG_TEST_CHECK(checksum_crc32("", 0) == 0, "no data");
    CYG_TEST_CHECK(checksum_crc32("123456789", 9) == 0xcbf43926, "nine digits");
    CYG_TEST_PASS_FINISH("CRC-32");
#else
    CYG_TEST_NA("CYGFUN_CHECKSUM_CRC32 is off");
#endif
}
