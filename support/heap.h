/* The C library's heap, set up for a program that runs for a few milliseconds. */
#ifndef SUPPORT_HEAP_H
#define SUPPORT_HEAP_H

/*
 * Loading a configuration or a tree's records touches thousands of new pages, and their faults cost
 * up to a third of the run. This asks for huge pages instead. Call it first. If the kernel has
 * none, nothing changes.
 */
void heap_use_huge_pages(void);

#endif
