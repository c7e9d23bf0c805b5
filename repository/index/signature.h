/* Checking minisign's signatures, with libsodium. Signing is left to the minisign program. */
#ifndef REPOSITORY_INDEX_SIGNATURE_H
#define REPOSITORY_INDEX_SIGNATURE_H

#include "support/diagnostics.h"
#include "support/text.h"

/*
 * A public key is the line of base64 that minisign prints: "RWQ...". `given` is that line, or a
 * .pub file. NULL, with an error, if it is neither.
 */
const char *public_key_read(struct arena *arena, const char *given,
                            struct diagnostics *diagnostics);
bool public_key_is_valid(const char *key);

/* The key that a .minisig file's text claims, as minisign shows it; NULL if it is damaged. */
const char *signature_key_id(struct arena *arena, const char *text);

/*
 * Checks a .minisig file's text against the signed bytes. Returns NULL if the key made it, and
 * otherwise why not, as in "is signed with another key".
 */
const char *signature_fault(struct arena *arena, const char *key_text, const char *text,
                            struct span content);

#endif
