#ifndef CYGONCE_DEVS_LOOPBACK_H
#define CYGONCE_DEVS_LOOPBACK_H

#include <pkgconf/devs_loopback.h>

#define LOOPBACK_NAME "/dev/loopback"
#define LOOPBACK_CAPACITY CYGNUM_DEVS_LOOPBACK_SIZE

#endif
