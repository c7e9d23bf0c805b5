#include <cyg/devs/loopback.h>
#include <cyg/infra/diag.h>
#include <cyg/infra/testcase.h>
#include <cyg/io/io.h>

int main(void)
{
    static char bytes[LOOPBACK_CAPACITY + 1];
    const struct io_device *loopback = io_lookup(LOOPBACK_NAME);

    CYG_TEST_CHECK(loopback, "the device exists");
    CYG_TEST_CHECK(io_write(loopback, "abc", 3) == 3, "writing");
    CYG_TEST_CHECK(io_read(loopback, bytes, sizeof bytes) == 3, "reading");
    CYG_TEST_CHECK(diag_strcmp(bytes, "abc") == 0, "the same bytes come back");

    CYG_TEST_CHECK(io_write(loopback, bytes, sizeof bytes) == LOOPBACK_CAPACITY, "filling up");
    CYG_TEST_CHECK(io_read(loopback, bytes, sizeof bytes) == LOOPBACK_CAPACITY, "draining");
    CYG_TEST_PASS_FINISH("loopback driver");
}
