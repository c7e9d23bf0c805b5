#include <cyg/checksum/checksum.h>
#include <cyg/io/io.h>

static uint32_t sum;

static size_t digest_read(void *data, size_t size)
{
    if (size != sizeof sum)
        return 0;
    *(uint32_t *)data = sum;
    return size;
}

static size_t digest_write(const void *data, size_t size)
{
    sum = checksum_adler32(data, size);
    return size;
}

IO_DEVICE(digest_device) = {.name = "/dev/digest", .read = digest_read, .write = digest_write};
