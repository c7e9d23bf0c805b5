#include <cyg/skeleton/skeleton.h>

int cyg_skeleton_clamp(int value)
{
    return value > CYGNUM_SKELETON_LIMIT ? CYGNUM_SKELETON_LIMIT : value;
}
