/* URLs as text. Unlike download.h, this needs no libcurl. */
#ifndef SUPPORT_URL_H
#define SUPPORT_URL_H

#include <stdbool.h>

#include "support/arena.h"

/* The URL without any name, password or query, fit for a message or a record. */
const char *url_public_name(struct arena *arena, const char *url);

/* Whether an unescaped character leaves open where the password ends and the host starts. */
bool url_is_ambiguous(const char *url);

/* Percent-encodes all but letters, digits, "-._~" and the characters of `kept`. */
const char *url_escape(struct arena *arena, const char *text, const char *kept);

/* The text with each HTTP or HTTPS URL in it replaced by its public name. */
const char *text_without_url_secrets(struct arena *arena, const char *text);

#endif
