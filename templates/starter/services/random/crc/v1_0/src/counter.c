/* SPDX-License-Identifier: MIT */
#include <cyg/checksum/checksum.h>
#include <cyg/random/random.h>

uint32_t random_next(void)
{
    static uint32_t counter;

    counter++;
    return checksum_crc32(&counter, sizeof counter);
}
