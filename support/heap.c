#include "support/heap.h"

#include <malloc.h>
#include <stdint.h>
#include <sys/mman.h>

enum { HUGE_PAGE = 2 << 20, RESERVE = 8 * HUGE_PAGE };

void heap_use_huge_pages(void)
{
    static char *volatile first, *volatile gap;
    /* The heap grows once, keeps what is freed, and holds large blocks too. */
    mallopt(M_TOP_PAD, RESERVE + HUGE_PAGE);
    mallopt(M_MMAP_THRESHOLD, RESERVE);
    mallopt(M_TRIM_THRESHOLD, 2 * RESERVE);
    first = malloc(1);
    /* A huge page starts on a multiple of its size, so the heap before that is left unused. */
    size_t distance = -(uintptr_t)first % HUGE_PAGE;
    if (madvise(first + distance, RESERVE, MADV_HUGEPAGE) == 0)
        gap = malloc(distance);
    (void)gap;
}
