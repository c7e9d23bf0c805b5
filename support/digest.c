#include "support/digest.h"

#include <errno.h>
#include <unistd.h>

#include "support/files.h"

struct digester digester_start(enum digest_kind kind)
{
    struct digester digester = {.kind = kind};
    if (kind == DIGEST_MD5)
        md5_init(&digester.md5);
    else if (kind == DIGEST_SHA1)
        sha1_init(&digester.sha1);
    else
        sha256_init(&digester.sha256);
    return digester;
}

void digester_add(struct digester *digester, struct span bytes)
{
    if (!bytes.length)
        return;
    if (digester->kind == DIGEST_MD5)
        md5_update(&digester->md5, bytes.length, (const uint8_t *)bytes.at);
    else if (digester->kind == DIGEST_SHA1)
        sha1_update(&digester->sha1, bytes.length, (const uint8_t *)bytes.at);
    else
        sha256_update(&digester->sha256, bytes.length, (const uint8_t *)bytes.at);
}

void digester_add_text(struct digester *digester, const char *text)
{
    digester_add(digester, (struct span){text, strlen(text) + 1});
}

void digester_add_words(struct digester *digester, struct words words)
{
    FOR_EACH (word, words)
        digester_add_text(digester, *word);
}

struct digest digester_finish(struct digester *digester)
{
    static const char digits[] = "0123456789abcdef";
    static const size_t sizes[] = {[DIGEST_SHA256] = SHA256_DIGEST_SIZE,
                                   [DIGEST_MD5] = MD5_DIGEST_SIZE,
                                   [DIGEST_SHA1] = SHA1_DIGEST_SIZE};
    uint8_t bytes[SHA256_DIGEST_SIZE];
    size_t size = sizes[digester->kind];
    if (digester->kind == DIGEST_MD5)
        md5_digest(&digester->md5, size, bytes);
    else if (digester->kind == DIGEST_SHA1)
        sha1_digest(&digester->sha1, size, bytes);
    else
        sha256_digest(&digester->sha256, size, bytes);
    struct digest digest = {{0}};
    for (size_t i = 0; i < size; i++) {
        digest.text[2 * i] = digits[bytes[i] >> 4];
        digest.text[2 * i + 1] = digits[bytes[i] & 15];
    }
    return digest;
}

struct digest digest_bytes(enum digest_kind kind, struct span bytes)
{
    struct digester digester = digester_start(kind);
    digester_add(&digester, bytes);
    return digester_finish(&digester);
}

char *digest_words(struct arena *arena, struct words words)
{
    struct digester digester = digester_start(DIGEST_SHA256);
    digester_add_words(&digester, words);
    return arena_copy(arena, digester_finish(&digester).text);
}

bool digest_file(enum digest_kind kind, const char *path, struct digest *digest)
{
    int descriptor = file_open(path);
    if (descriptor < 0)
        return false;
    struct digester digester = digester_start(kind);
    char chunk[65536];
    ssize_t got;
    while ((got = read(descriptor, chunk, sizeof chunk)) > 0 || (got < 0 && errno == EINTR))
        digester_add(&digester, (struct span){chunk, got < 0 ? 0 : (size_t)got});
    int cause = errno;
    close(descriptor);
    errno = cause;
    *digest = digester_finish(&digester);
    return got == 0;
}
