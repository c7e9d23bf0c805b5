#include <cyg/infra/cyg_ass.h>
#include <cyg/infra/diag.h>
#include <cyg/io/io.h>

/* The linker marks both ends of the section. With no drivers there is none, so they are weak. */
extern const struct io_device devices[] __asm__("__start_cyg_devices") __attribute__((weak));
extern const struct io_device devices_end[] __asm__("__stop_cyg_devices") __attribute__((weak));

size_t io_device_count(void)
{
    return (size_t)(devices_end - devices);
}

const struct io_device *io_lookup(const char *name)
{
    for (size_t i = 0; i < io_device_count(); i++)
        if (diag_strcmp(devices[i].name, name) == 0)
            return &devices[i];
    return NULL;
}

size_t io_read(const struct io_device *device, void *data, size_t size)
{
    CYG_ASSERT(device, "no device");
    return device->read ? device->read(data, size) : 0;
}

size_t io_write(const struct io_device *device, const void *data, size_t size)
{
    CYG_ASSERT(device, "no device");
    return device->write ? device->write(data, size) : 0;
}
