/* Linked before anything else is built, to see that the compiler and its C library have the tune.
 */
#include <errno.h>
#include <stdio.h>

int main(void)
{
    return puts("tune") < 0 ? errno : 0;
}
