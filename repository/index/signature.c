/* The format is described at https://jedisct1.github.io/minisign/. */
#include "repository/index/signature.h"

#include <sodium.h>

#include "support/files.h"
#include "support/source.h"

enum { KEY_ID_SIZE = 8 };

struct public_key {
    char algorithm[2];
    unsigned char id[KEY_ID_SIZE];
    unsigned char bytes[crypto_sign_PUBLICKEYBYTES];
};

struct signature {
    char algorithm[2]; /* "ED" signs the content's BLAKE2b digest, and the older "Ed" the content */
    unsigned char key_id[KEY_ID_SIZE];
    unsigned char bytes[crypto_sign_BYTES];
};

/* The lines of a .minisig file. The last signs the signature and the trusted comment together. */
enum { UNTRUSTED_COMMENT, SIGNATURE, TRUSTED_COMMENT, COMMENT_SIGNATURE, LINE_COUNT };

static const char trusted_label[] = "trusted comment: ";

static bool decode_exactly(const char *base64, void *bytes, size_t size)
{
    size_t length;
    return sodium_base642bin(bytes, size, base64, strlen(base64), " \t", &length, NULL,
                             sodium_base64_VARIANT_ORIGINAL) == 0 &&
           length == size;
}

static bool decode_key(const char *text, struct public_key *key)
{
    return decode_exactly(text, key, sizeof *key) && memcmp(key->algorithm, "Ed", 2) == 0;
}

bool public_key_is_valid(const char *key)
{
    return decode_key(key, &(struct public_key){0});
}

static const char *find_key(struct arena *arena, const char *text)
{
    struct words words = words_split(arena, text);
    return words.count && public_key_is_valid(words.at[words.count - 1]) ? words.at[words.count - 1]
                                                                         : NULL;
}

const char *public_key_read(struct arena *arena, const char *given, struct diagnostics *diagnostics)
{
    const char *key = find_key(arena, given);
    if (key)
        return key;
    /* What was given is not quoted: it might be a secret key. */
    if (!file_exists(given)) {
        report_error(diagnostics, NOWHERE, "the key is neither a minisign public key nor a file");
    } else {
        struct buffer text = {0};
        bool is_read = source_read(given, &text, diagnostics);
        key = is_read ? find_key(arena, buffer_text(&text)) : NULL;
        buffer_free(&text);
        if (is_read && !key)
            report_error(diagnostics, IN_FILE(given), "this is not a minisign public key");
    }
    if (!key)
        report_hint(diagnostics, "give the publisher's .pub file, or its line that starts with RW");
    return key;
}

/* As minisign shows it. */
static const char *key_id_text(struct arena *arena, const unsigned char *id)
{
    unsigned long long number = 0;
    for (size_t i = KEY_ID_SIZE; i-- > 0;)
        number = number << 8 | id[i];
    return arena_format(arena, "%llX", number);
}

static bool signs_content(const struct public_key *key, const struct signature *signature,
                          struct span content)
{
    const unsigned char *bytes = (const unsigned char *)content.at;
    if (memcmp(signature->algorithm, "Ed", 2) == 0)
        return crypto_sign_verify_detached(signature->bytes, bytes, content.length, key->bytes) ==
               0;
    unsigned char digest[crypto_generichash_BYTES_MAX];
    crypto_generichash(digest, sizeof digest, bytes, content.length, NULL, 0);
    return memcmp(signature->algorithm, "ED", 2) == 0 &&
           crypto_sign_verify_detached(signature->bytes, digest, sizeof digest, key->bytes) == 0;
}

static bool signs_comment(const struct public_key *key, const struct signature *signature,
                          const char *comment, const unsigned char *comment_signature)
{
    struct buffer message = {0};
    buffer_add_bytes(&message, signature->bytes, sizeof signature->bytes);
    buffer_add(&message, comment);
    int result = crypto_sign_verify_detached(comment_signature, (unsigned char *)message.bytes,
                                             message.length, key->bytes);
    buffer_free(&message);
    return result == 0;
}

static struct words signature_lines(struct arena *arena, const char *text)
{
    return words_split_at(arena, text_replace(arena, text, "\r\n", "\n"), '\n');
}

const char *signature_key_id(struct arena *arena, const char *text)
{
    struct signature signature;
    struct words lines = signature_lines(arena, text);
    return lines.count >= LINE_COUNT &&
                   decode_exactly(lines.at[SIGNATURE], &signature, sizeof signature)
               ? key_id_text(arena, signature.key_id)
               : NULL;
}

const char *signature_fault(struct arena *arena, const char *key_text, const char *text,
                            struct span content)
{
    struct public_key key;
    struct signature signature;
    unsigned char comment_signature[crypto_sign_BYTES];
    struct words lines = signature_lines(arena, text);
    if (sodium_init() < 0 || !decode_key(key_text, &key))
        return "cannot be checked with the trusted key";
    if (lines.count < LINE_COUNT ||
        !decode_exactly(lines.at[SIGNATURE], &signature, sizeof signature) ||
        !text_starts_with(lines.at[TRUSTED_COMMENT], trusted_label) ||
        !decode_exactly(lines.at[COMMENT_SIGNATURE], comment_signature, sizeof comment_signature))
        return "has a signature that is not in minisign's format";
    if (memcmp(signature.key_id, key.id, KEY_ID_SIZE) != 0)
        return arena_format(arena, "is signed with another key, %s, and the trusted one is %s",
                            key_id_text(arena, signature.key_id), key_id_text(arena, key.id));
    const char *comment = lines.at[TRUSTED_COMMENT] + strlen(trusted_label);
    return signs_content(&key, &signature, content) &&
                   signs_comment(&key, &signature, comment, comment_signature)
               ? NULL
               : "does not match its signature: one of the two was altered";
}
