/* What --json output shares. Each function that returns a value gives a new reference. */
#ifndef ADMIN_REPORT_JSON_H
#define ADMIN_REPORT_JSON_H

#include <jansson.h>
#include <stdint.h>

#include "support/diagnostics.h"
#include "support/text.h"

/* A string from bytes of any encoding: what is not UTF-8 is read as Latin-1. NULL gives null. */
json_t *json_text(const char *bytes);
json_t *json_words(struct words words);

/* Sets a member to json_text(bytes). */
void json_put_text(json_t *object, const char *key, const char *bytes);
/* Sets the members "file" and "line", each null if it is not known. */
void json_put_place(json_t *object, struct place place);
void json_put_bool(json_t *object, const char *key, bool truth);
void json_put_number(json_t *object, const char *key, int64_t number);
void json_put_words(json_t *object, const char *key, struct words words);
/* Like json_put_text, but leaves the member out if the text is NULL or empty. */
void json_put_if_known(json_t *object, const char *key, const char *bytes);

/* NULL unless the member is a string. */
const char *json_get_text(const json_t *object, const char *key);

/* These two return what they add, which belongs to its container. */
json_t *json_put_array(json_t *object, const char *key);
json_t *json_add_object(json_t *array);

/* Prints a document to standard output, and releases it. */
void json_print(json_t *document);

#endif
