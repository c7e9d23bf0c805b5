/* Message digests, by nettle. A program that uses them links $(NETTLE_LIBS). */
#ifndef SUPPORT_DIGEST_H
#define SUPPORT_DIGEST_H

#include <nettle/md5.h>
#include <nettle/sha1.h>
#include <nettle/sha2.h>

#include "support/text.h"

/* MD5 and SHA-1 are only for formats that ask for them. */
enum digest_kind { DIGEST_SHA256, DIGEST_MD5, DIGEST_SHA1 };

/* A result, in lower-case hexadecimal. */
struct digest {
    char text[2 * SHA256_DIGEST_SIZE + 1];
};

/* A digest in the making. It holds no resources. */
struct digester {
    enum digest_kind kind;
    union {
        struct sha256_ctx sha256;
        struct md5_ctx md5;
        struct sha1_ctx sha1;
    };
};

struct digester digester_start(enum digest_kind kind);
void digester_add(struct digester *digester, struct span bytes);
/* Adds a text with its NUL, so that "ab", "c" and "a", "bc" differ. */
void digester_add_text(struct digester *digester, const char *text);
void digester_add_words(struct digester *digester, struct words words);
struct digest digester_finish(struct digester *digester);

struct digest digest_bytes(enum digest_kind kind, struct span bytes);
/* The SHA-256 of some texts, each with its NUL. */
char *digest_words(struct arena *arena, struct words words);
/* False, with errno set, if the file cannot be read. */
bool digest_file(enum digest_kind kind, const char *path, struct digest *digest);

#endif
