#include <cyg/checksum/checksum.h>

/* The compiler works out the remainder of each four-bit value. The table takes 64 bytes. */
#define STEP(crc) ((crc) >> 1 ^ ((crc) % 2 ? 0xedb88320U : 0))
#define ENTRY(n) STEP(STEP(STEP(STEP(n))))
#define ROW(n) ENTRY(n), ENTRY((n) + 1), ENTRY((n) + 2), ENTRY((n) + 3)

static const uint32_t remainders[16] = {ROW(0U), ROW(4U), ROW(8U), ROW(12U)};

uint32_t checksum_crc32(const void *data, size_t size)
{
    uint32_t crc = 0xffffffff;

    for (const uint8_t *byte = data; size--; byte++) {
        crc = crc >> 4 ^ remainders[(crc ^ *byte) & 15];
        crc = crc >> 4 ^ remainders[(crc ^ *byte >> 4) & 15];
    }
    return ~crc;
}
