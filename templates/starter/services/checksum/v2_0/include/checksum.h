#ifndef CYGONCE_CHECKSUM_CHECKSUM_H
#define CYGONCE_CHECKSUM_CHECKSUM_H

#include <stddef.h>
#include <stdint.h>

/* Needs CYGFUN_CHECKSUM_CRC32. */
uint32_t checksum_crc32(const void *data, size_t size);

/* Needs CYGFUN_CHECKSUM_ADLER32. */
uint32_t checksum_adler32(const void *data, size_t size);

#endif
