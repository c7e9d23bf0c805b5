/* Prints a C array with the sine of each degree from 0 to 90. */
#include <math.h>
#include <stdio.h>

#include "../include/sine.h"

int main(int count, char **arguments)
{
    if (count != 2) {
        fputs("usage: mksine NAME\n", stderr);
        return 2;
    }
    printf("const short %s[] = {\n", arguments[1]);
    for (int degrees = 0; degrees <= 90; degrees++)
        printf("    %ld,\n", lround(SINE_ONE * sin(degrees * acos(-1) / 180)));
    puts("};");
    return fflush(stdout) != 0;
}
