#include <cyg/devs/loopback.h>
#include <cyg/io/io.h>

static char ring[LOOPBACK_CAPACITY];
static size_t oldest, waiting;

static size_t loopback_read(void *data, size_t size)
{
    char *bytes = data;
    size_t done = 0;

    for (; done < size && waiting > 0; done++, waiting--) {
        bytes[done] = ring[oldest];
        oldest = (oldest + 1) % sizeof ring;
    }
    return done;
}

static size_t loopback_write(const void *data, size_t size)
{
    const char *bytes = data;
    size_t done = 0;

    for (; done < size && waiting < sizeof ring; done++, waiting++)
        ring[(oldest + waiting) % sizeof ring] = bytes[done];
    return done;
}

IO_DEVICE(loopback_device) = {
    .name = LOOPBACK_NAME,
    .read = loopback_read,
    .write = loopback_write,
};
