#include <pkgconf/devs_console.h>

#include <cyg/infra/testcase.h>
#include <cyg/io/io.h>

int main(void)
{
    char line[] = "INFO:<written through the driver>\n";
    const struct io_device *console = io_lookup(CYGDAT_DEVS_CONSOLE_NAME);

    CYG_TEST_CHECK(console, "the device exists");
    CYG_TEST_CHECK(io_write(console, line, sizeof line - 1) == sizeof line - 1, "writing");
    CYG_TEST_CHECK(io_read(console, line, 1) == 0, "nothing to read");
    CYG_TEST_PASS_FINISH("console driver");
}
