/* The C library's heap, set up for a program that runs for a few milliseconds. */
#ifndef SUPPORT_HEAP_H
#define SUPPORT_HEAP_H

/*
 * Loading a configuration touches about a thousand new pages, and their faults cost a fifth of the
 * run. This asks for huge pages instead. Call it first. If the kernel has none, nothing changes.
 */
void heap_use_huge_pages(void);

#endif
