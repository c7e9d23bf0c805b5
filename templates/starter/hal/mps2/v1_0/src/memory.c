/* The four functions that gcc may call by itself, even where there is no C library. */
#include <stddef.h>
#include <stdint.h>

void *memmove(void *to, const void *from, size_t count)
{
    unsigned char *target = to;
    const unsigned char *source = from;

    if ((uintptr_t)to < (uintptr_t)from) {
        for (size_t i = 0; i < count; i++)
            target[i] = source[i];
    } else {
        while (count--)
            target[count] = source[count];
    }
    return to;
}

void *memcpy(void *to, const void *from, size_t count)
{
    return memmove(to, from, count);
}

void *memset(void *to, int byte, size_t count)
{
    unsigned char *target = to;

    while (count--)
        target[count] = (unsigned char)byte;
    return to;
}

int memcmp(const void *a, const void *b, size_t count)
{
    const unsigned char *left = a, *right = b;

    for (size_t i = 0; i < count; i++)
        if (left[i] != right[i])
            return left[i] - right[i];
    return 0;
}
