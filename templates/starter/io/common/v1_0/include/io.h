/* Devices that move bytes. */
#ifndef CYGONCE_IO_IO_H
#define CYGONCE_IO_IO_H

#include <stddef.h>

/* Each function returns how many bytes it moved. A driver leaves out one that it lacks. */
struct io_device {
    const char *name;
    size_t (*read)(void *data, size_t size);
    size_t (*write)(const void *data, size_t size);
};

/* Declares a device: IO_DEVICE(lamp) = {.name = "/dev/lamp", ...};
 * The linker gathers these into one array. Compile the file with -library=libextras.a.
 * The stated alignment keeps the compiler from leaving gaps in the array. */
#define IO_DEVICE(variable)                                                                        \
    __attribute__((section("cyg_devices"), used, aligned(__alignof__(struct io_device))))          \
    const struct io_device variable

size_t io_device_count(void);

/* Returns NULL if no device has that name. */
const struct io_device *io_lookup(const char *name);

size_t io_read(const struct io_device *device, void *data, size_t size);
size_t io_write(const struct io_device *device, const void *data, size_t size);

#endif
