/* SPDX-License-Identifier: MIT */
#include <cyg/random/random.h>

uint32_t random_next(void)
{
    static uint32_t state = 1;

    state ^= state << 13;
    state ^= state >> 17;
    state ^= state << 5;
    return state;
}
