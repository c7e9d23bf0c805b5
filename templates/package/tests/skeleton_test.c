#include <cyg/infra/testcase.h>
#include <cyg/skeleton/skeleton.h>

/* eCos calls this in every configuration, and main only if it has the C library. */
void cyg_user_start(void)
{
    const int limit = CYGNUM_SKELETON_LIMIT;

    CYG_TEST_INIT();
    CYG_TEST_CHECK(cyg_skeleton_clamp(limit - 1) == limit - 1, "a number below the limit");
    CYG_TEST_CHECK(cyg_skeleton_clamp(limit + 1) == limit, "a number above the limit");
    CYG_TEST_PASS_FINISH("skeleton");
}
