/* SPDX-License-Identifier: MIT */
#ifndef CYGONCE_RANDOM_RANDOM_H
#define CYGONCE_RANDOM_RANDOM_H

#include <stdint.h>

/* The next number of a fixed sequence. It is of no use for secrets. */
uint32_t random_next(void);

#endif
