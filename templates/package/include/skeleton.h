#ifndef CYGONCE_SKELETON_H
#define CYGONCE_SKELETON_H

#include <pkgconf/skeleton.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Returns `value`, but no more than CYGNUM_SKELETON_LIMIT. */
int cyg_skeleton_clamp(int value);

#ifdef __cplusplus
}
#endif

#endif
