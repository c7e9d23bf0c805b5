#include <pkgconf/random.h>

#include <cyg/infra/testcase.h>
#include <cyg/random/random.h>

/* The original tools do not name the provider. */
#ifndef CYGINT_RANDOM_PROVIDER
#define CYGINT_RANDOM_PROVIDER "the provider"
#endif

int main(void)
{
    uint32_t first = random_next();

    for (int i = 0; i < 100; i++)
        CYG_TEST_CHECK(random_next() != first, "the sequence does not repeat at once");
    CYG_TEST_PASS_FINISH("numbers from " CYGINT_RANDOM_PROVIDER);
}
