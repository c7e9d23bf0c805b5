/* URLs as text. Unlike download.h, this needs no libcurl. */
#ifndef SUPPORT_URL_H
#define SUPPORT_URL_H

#include "support/arena.h"

/* The URL without any name, password or query, fit for a message or a record. */
const char *url_public_name(struct arena *arena, const char *url);

#endif
