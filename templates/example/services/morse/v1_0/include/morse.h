#ifndef CYGONCE_MORSE_MORSE_H
#define CYGONCE_MORSE_MORSE_H

#include <stdbool.h>
#include <stddef.h>

/* Stores `text` as dots and dashes, with a blank between letters and a slash between words.
 * Returns false if `size` is too small, or if `text` holds more than letters, digits and blanks. */
bool morse_encode(char *code, size_t size, const char *text);

#endif
