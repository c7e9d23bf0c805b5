#include <pkgconf/devs_console.h>

#include <cyg/hal/hal.h>
#include <cyg/io/io.h>

static size_t console_write(const void *data, size_t size)
{
    hal_console_write(data, size);
    return size;
}

IO_DEVICE(console_device) = {.name = CYGDAT_DEVS_CONSOLE_NAME, .write = console_write};
