#include "builder/store/mirror.h"

#include <curl/curl.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <strings.h>
#include <unistd.h>

#include "builder/store/store.h"
#include "repository/epk/unpack.h"
#include "support/clock.h"

enum {
    PATIENCE_MS = 3000, /* in all, and for any one silence */
    ALLOWANCE_MS = 500, /* for connecting, with each batch */
    ALLOWANCE_PER_FILE_MS = 25,
    SLOWEST_BYTES_PER_MS = 50,
    AT_ONCE = 8,
    MOST_REDIRECTS = 5,
    POLL_MS = 100
};

struct batch {
    struct arena *arena;
    struct mirror *mirror;
    CURLM *multi;
    size_t running;
    int64_t started;
    int64_t last_heard;
    long allowance;
    uint64_t bytes;
};

struct transfer {
    struct batch *batch;
    struct download *download;
    CURL *handle;
    int descriptor;
    uint64_t room;
};

const char *mirror_public_name(struct arena *arena, const struct mirror *mirror)
{
    const char *url = mirror->url, *slashes = strstr(url, "://");
    const char *host = slashes ? slashes + strlen("://") : url;
    const char *at = memrchr(host, '@', strcspn(host, "/"));
    const char *rest = at ? at + 1 : host;
    return arena_format(arena, "%.*s%.*s", (int)(host - url), url, (int)strcspn(rest, "?"), rest);
}

static bool has_scheme(const char *url, const char *scheme)
{
    return strncasecmp(url, scheme, strlen(scheme)) == 0;
}

static const char *url_of(struct arena *arena, const char *pattern, const char *name)
{
    const char *path = store_path(arena, "", name), *last = NULL;
    for (const char *found = pattern; (found = strstr(found, "PATH")); found++)
        if (!is_name_character(found[strlen("PATH")]) && !is_name_character(found[-1]))
            last = found;
    if (!last)
        return arena_format(arena, "%s%s%s", pattern, text_ends_with(pattern, "/") ? "" : "/",
                            path);
    return arena_format(arena, "%.*s%s%s", (int)(last - pattern), pattern, path,
                        last + strlen("PATH"));
}

static size_t receive(char *bytes, size_t size, size_t count, void *data)
{
    struct transfer *transfer = data;
    size_t length = size * count;
    if (length > transfer->room || !file_write_all(transfer->descriptor, bytes, length))
        return 0;
    transfer->room -= length;
    transfer->batch->bytes += length;
    transfer->batch->last_heard = clock_milliseconds();
    return length;
}

/* A redirect leads neither to a local file nor from HTTPS to HTTP. */
static void limit_redirects(CURL *handle, bool is_secure)
{
    curl_easy_setopt(handle, CURLOPT_FOLLOWLOCATION, 1L);
    curl_easy_setopt(handle, CURLOPT_MAXREDIRS, (long)MOST_REDIRECTS);
#if LIBCURL_VERSION_NUM >= 0x075500
    curl_easy_setopt(handle, CURLOPT_REDIR_PROTOCOLS_STR, is_secure ? "https" : "http,https");
#else
    curl_easy_setopt(handle, CURLOPT_REDIR_PROTOCOLS,
                     (long)(CURLPROTO_HTTPS | (is_secure ? 0 : CURLPROTO_HTTP)));
#endif
}

static void configure(struct transfer *transfer)
{
    struct batch *batch = transfer->batch;
    CURL *handle = transfer->handle;
    const char *url = url_of(batch->arena, batch->mirror->url, transfer->download->name);
    const char *authorities = getenv("SSL_CERT_FILE");
    curl_easy_setopt(handle, CURLOPT_URL, url);
    curl_easy_setopt(handle, CURLOPT_PRIVATE, transfer);
    curl_easy_setopt(handle, CURLOPT_WRITEFUNCTION, receive);
    curl_easy_setopt(handle, CURLOPT_WRITEDATA, transfer);
    curl_easy_setopt(handle, CURLOPT_USERAGENT, "ecoscache/" PACKAGE_VERSION);
    if (authorities && *authorities)
        curl_easy_setopt(handle, CURLOPT_CAINFO, authorities);
#if LIBCURL_VERSION_NUM >= 0x075700
    /* Or giving up would wait for a name server that does not answer. */
    curl_easy_setopt(handle, CURLOPT_QUICK_EXIT, 1L);
#endif
    limit_redirects(handle, has_scheme(url, "https://"));
}

static void start(struct transfer *transfer)
{
    struct batch *batch = transfer->batch;
    transfer->descriptor =
        open(transfer->download->destination, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    if (transfer->descriptor < 0)
        return;
    transfer->room = store_kind_of(transfer->download->name) == STORE_ENTRY
                         ? (uint64_t)UNPACK_LIMIT_GIB << 30
                         : STORE_LARGEST_TEXT;
    transfer->handle = must_have_memory(curl_easy_init());
    configure(transfer);
    curl_multi_add_handle(batch->multi, transfer->handle);
    batch->running++;
}

static void stop(struct transfer *transfer, bool arrived)
{
    curl_multi_remove_handle(transfer->batch->multi, transfer->handle);
    curl_easy_cleanup(transfer->handle);
    transfer->handle = NULL;
    transfer->batch->running--;
    transfer->download->arrived = close(transfer->descriptor) == 0 && arrived;
    if (!transfer->download->arrived)
        unlink(transfer->download->destination);
}

/* Object stores answer 403 for a missing file unless they may be listed. */
static bool means_missing(long status)
{
    return status == 403 || status == 404 || status == 410;
}

static void finish(struct batch *batch, CURL *handle, CURLcode result)
{
    char *transfer = NULL;
    long status = 0;
    curl_easy_getinfo(handle, CURLINFO_PRIVATE, &transfer);
    curl_easy_getinfo(handle, CURLINFO_RESPONSE_CODE, &status);
    bool arrived = result == CURLE_OK && (status == 200 || status == 0);
    bool is_missing = result == CURLE_FILE_COULDNT_READ_FILE || means_missing(status);
    if (!arrived && !is_missing && !batch->mirror->fault)
        batch->mirror->fault = result == CURLE_OK
                                   ? arena_format(batch->arena, "it answers %ld", status)
                                   : curl_easy_strerror(result);
    batch->last_heard = clock_milliseconds();
    stop((struct transfer *)transfer, arrived);
}

static long time_overdue(const struct batch *batch)
{
    int64_t overdue = clock_milliseconds() - batch->started - batch->allowance -
                      (long)(batch->bytes / SLOWEST_BYTES_PER_MS);
    return overdue > 0 ? (long)overdue : 0;
}

static void advance(struct batch *batch)
{
    int active, queued;
    bool any_ended = false;
    if (curl_multi_perform(batch->multi, &active) != CURLM_OK)
        batch->mirror->fault = "libcurl failed";
    for (CURLMsg *message; (message = curl_multi_info_read(batch->multi, &queued));) {
        finish(batch, message->easy_handle, message->data.result);
        any_ended = true;
    }
    if (batch->mirror->fault || any_ended)
        return;
    if (clock_milliseconds() - batch->last_heard > PATIENCE_MS ||
        batch->mirror->waited + time_overdue(batch) > PATIENCE_MS)
        batch->mirror->fault = "it is too slow";
    else
        curl_multi_poll(batch->multi, NULL, 0, POLL_MS, NULL);
}

static void run_batch(struct batch *batch, struct downloads downloads)
{
    struct transfer *transfers = arena_array(batch->arena, struct transfer, downloads.count);
    size_t next = 0;
    while (!batch->mirror->fault && (batch->running || next < downloads.count)) {
        for (; batch->running < AT_ONCE && next < downloads.count; next++) {
            transfers[next] = (struct transfer){.batch = batch, .download = &downloads.at[next]};
            start(&transfers[next]);
        }
        advance(batch);
    }
    for (size_t i = 0; i < next; i++)
        if (transfers[i].handle)
            stop(&transfers[i], false);
    batch->mirror->waited += time_overdue(batch);
}

void mirror_fetch(struct mirror *mirror, struct downloads downloads, struct arena *arena)
{
    if (!has_scheme(mirror->url, "file://") && !has_scheme(mirror->url, "http://") &&
        !has_scheme(mirror->url, "https://"))
        mirror->fault = "its URL must start with file://, http:// or https://";
    if (mirror->fault || !downloads.count)
        return;
    if (curl_global_init(CURL_GLOBAL_DEFAULT) != CURLE_OK) {
        mirror->fault = "libcurl cannot start";
        return;
    }
    struct batch batch = {
        .arena = arena,
        .mirror = mirror,
        .multi = must_have_memory(curl_multi_init()),
        .started = clock_milliseconds(),
        .last_heard = clock_milliseconds(),
        .allowance = ALLOWANCE_MS + ALLOWANCE_PER_FILE_MS * (long)downloads.count,
    };
    run_batch(&batch, downloads);
    curl_multi_cleanup(batch.multi);
    curl_global_cleanup();
}
