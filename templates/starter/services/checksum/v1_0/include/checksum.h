#ifndef CYGONCE_CHECKSUM_CHECKSUM_H
#define CYGONCE_CHECKSUM_CHECKSUM_H

#include <stddef.h>
#include <stdint.h>

/* Raise the minor number for an addition, and the major one for any other change. */
#define CHECKSUM_ABI_NUMBER(major, minor) (100 * (major) + (minor))
#define CHECKSUM_ABI CHECKSUM_ABI_NUMBER(1, 0)

/* Needs CYGFUN_CHECKSUM_CRC32. */
uint32_t checksum_crc32(const void *data, size_t size);

#endif
