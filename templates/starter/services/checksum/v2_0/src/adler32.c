#include <cyg/checksum/checksum.h>

enum { LARGEST_16_BIT_PRIME = 65521 };

uint32_t checksum_adler32(const void *data, size_t size)
{
    uint32_t low = 1, high = 0;

    for (const uint8_t *byte = data; size--; byte++) {
        low = (low + *byte) % LARGEST_16_BIT_PRIME;
        high = (high + low) % LARGEST_16_BIT_PRIME;
    }
    return high << 16 | low;
}
