/*
 * Keeping control characters from a terminal. Names, descriptions, licences and messages all quote
 * what packages say, so the two streams are filtered, rather than each place that prints.
 */
#ifndef SUPPORT_CONSOLE_H
#define SUPPORT_CONSOLE_H

#include <stdio.h>

/*
 * From now on stderr, and stdout while it is a terminal, show a control character other than a tab
 * or a newline as "?". fileno no longer works on them. Only a program's start-up calls this.
 */
void console_protect(void);

/* The way round the filter of stdout or stderr, for our own cursor movements and colours. */
FILE *console_unfiltered(FILE *stream);

#endif
