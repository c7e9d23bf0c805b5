#include <pkgconf/io.h>

#include <cyg/infra/testcase.h>
#include <cyg/io/io.h>

int main(void)
{
    CYG_TEST_CHECK(io_device_count() == CYGINT_IO_DEVICES, "every configured device is linked");
    CYG_TEST_CHECK(!io_lookup("/dev/absent"), "an unknown name");
    CYG_TEST_PASS_FINISH("device table");
}
