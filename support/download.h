/*
 * Downloads from file, HTTP and HTTPS URLs. This needs libcurl, so ecosconfig must not call it.
 *
 * ~/.netrc, libcurl's proxy variables and SSL_CERT_FILE apply, and a Content-Encoding is undone.
 * A redirect leads neither to a local file nor from HTTPS to HTTP.
 */
#ifndef SUPPORT_DOWNLOAD_H
#define SUPPORT_DOWNLOAD_H

#include <stdint.h>

#include "support/buffer.h"
#include "support/url.h"

enum download_state {
    DOWNLOAD_UNFINISHED, /* the caller gave up, or another download failed first */
    DOWNLOAD_ARRIVED,
    DOWNLOAD_MISSING,   /* 404, 410, or no such local file */
    DOWNLOAD_FORBIDDEN, /* 403, which object stores also answer for a missing file */
    DOWNLOAD_FAILED
};

/* Give either `path` or `content`. Neither keeps anything of a download that did not arrive. */
struct download_request {
    const char *url;
    const char *path;       /* a file to write */
    struct buffer *content; /* an empty buffer to fill */
    uint64_t limit;         /* in bytes, after decoding */

    enum download_state state;
    bool is_too_large;   /* it failed at the limit */
    const char *problem; /* such as "it answers 500". It never quotes the URL. */
};

/* Zeroed options are valid. */
struct download_options {
    unsigned retries;     /* after 429 or 5xx, each when Retry-After says, or after a pause */
    unsigned patience_ms; /* the longest silence; 0 for half a minute */
    /* Called several times a second; false gives up. `expected` is 0 if it is not known. */
    bool (*progress)(void *data, uint64_t received, uint64_t expected);
    void *data;
};

/* Fetches several at a time, and stops at the first that is DOWNLOAD_FAILED. */
void download_all(struct arena *arena, struct download_request *requests, size_t count,
                  const struct download_options *options);

/* Whether the text starts with file://, http:// or https://. */
bool url_is_supported(const char *url);

#endif
