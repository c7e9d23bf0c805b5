/* The chain of entry points. They are weak, so a program replaces the one that it defines. */
#include <cyg/hal/hal.h>

__attribute__((weak)) void cyg_user_start(void)
{
}

__attribute__((weak)) void cyg_start(void)
{
    cyg_user_start();
}

__attribute__((weak)) int main(void)
{
    cyg_start();
    return 0;
}
