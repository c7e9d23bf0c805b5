/* What the store's JSON files share. Private to this folder. */
#ifndef BUILDER_STORE_STORE_JSON_H
#define BUILDER_STORE_STORE_JSON_H

#include <jansson.h>

#include "support/text.h"

enum { STORE_JSON_VERSION = 1 };

/* Signatures are made of bytes, so none may be lost: what is not UTF-8 becomes {"hex": ...}. */
json_t *store_json_from_text(const char *text);
/* NULL if the value is neither form. */
const char *store_json_to_text(struct arena *arena, const json_t *value);

/* A new reference, or NULL if the file is missing, damaged or of another version. */
json_t *store_json_read(const char *path);
/* Takes over the reference. False, with errno set, on failure. */
bool store_json_write(json_t *document, const char *path);

#endif
