#include <stdint.h>

#include <cyg/infra/diag.h>
#include <cyg/infra/testcase.h>
#include <cyg/io/io.h>

int main(void)
{
    const struct io_device *digest = io_lookup("/dev/digest");
    uint32_t sum = 0;

    CYG_TEST_CHECK(digest, "the device exists");
    io_write(digest, "abc", 3);
    CYG_TEST_CHECK(io_read(digest, &sum, sizeof sum) == sizeof sum && sum, "reading");
    diag_printf("INFO:<%08x>\n", (unsigned)sum);
    CYG_TEST_PASS_FINISH("digest driver");
}
