#include "support/download.h"

#include <curl/curl.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <strings.h>
#include <unistd.h>

#include "support/clock.h"
#include "support/files.h"

enum {
    AT_ONCE = 8,
    MOST_REDIRECTS = 5,
    POLL_MS = 100,
    DEFAULT_PATIENCE_MS = 30000,
    FIRST_PAUSE_MS = 500, /* before a retry; it doubles each time */
    LONGEST_PAUSE_SECONDS = 60
};

struct transfer {
    struct batch *batch;
    struct download_request *request;
    CURL *handle; /* NULL unless it is under way */
    int descriptor;
    uint64_t received;
    unsigned retries;
    int64_t retry_at; /* 0 unless it waits for a retry */
};

struct batch {
    struct arena *arena;
    const struct download_options *options;
    CURLM *multi;
    struct transfer *transfers;
    size_t count;
    size_t begun;
    size_t open; /* under way, or waiting for a retry */
    int64_t last_heard;
    bool is_over;
};

static bool has_scheme(const char *url, const char *scheme)
{
    return strncasecmp(url, scheme, strlen(scheme)) == 0;
}

bool url_is_supported(const char *url)
{
    return has_scheme(url, "file://") || has_scheme(url, "http://") || has_scheme(url, "https://");
}

static long status_of(const struct transfer *transfer)
{
    long status = 0;
    curl_easy_getinfo(transfer->handle, CURLINFO_RESPONSE_CODE, &status);
    return status;
}

/* A local file has the status 0. */
static bool means_success(long status)
{
    return status == 200 || status == 0;
}

static void note_write_error(struct transfer *transfer)
{
    transfer->request->problem = arena_format(transfer->batch->arena, "cannot write %s: %s",
                                              transfer->request->path, strerror(errno));
}

static size_t receive(char *bytes, size_t size, size_t count, void *data)
{
    struct transfer *transfer = data;
    struct download_request *request = transfer->request;
    size_t length = size * count;
    transfer->batch->last_heard = clock_milliseconds();
    if (length > request->limit - transfer->received) {
        request->is_too_large = true;
        request->problem = arena_format(transfer->batch->arena, "it sends more than %ju bytes",
                                        (uintmax_t)request->limit);
        return 0;
    }
    transfer->received += length;
    if (request->content) {
        buffer_add_bytes(request->content, bytes, length);
    } else if (!file_write_all(transfer->descriptor, bytes, length)) {
        note_write_error(transfer);
        return 0;
    }
    return length;
}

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
    CURL *handle = transfer->handle;
    const char *url = transfer->request->url, *authorities = getenv("SSL_CERT_FILE");
    curl_easy_setopt(handle, CURLOPT_URL, url);
    curl_easy_setopt(handle, CURLOPT_PRIVATE, transfer);
    curl_easy_setopt(handle, CURLOPT_WRITEFUNCTION, receive);
    curl_easy_setopt(handle, CURLOPT_WRITEDATA, transfer);
    curl_easy_setopt(handle, CURLOPT_USERAGENT, "cdlkit/" PACKAGE_VERSION);
    curl_easy_setopt(handle, CURLOPT_ACCEPT_ENCODING, "");
    curl_easy_setopt(handle, CURLOPT_NETRC, (long)CURL_NETRC_OPTIONAL);
    if (authorities && *authorities)
        curl_easy_setopt(handle, CURLOPT_CAINFO, authorities);
#if LIBCURL_VERSION_NUM >= 0x075700
    /* Otherwise giving up would wait for a name server that does not answer. */
    curl_easy_setopt(handle, CURLOPT_QUICK_EXIT, 1L);
#endif
    limit_redirects(handle, has_scheme(url, "https://"));
}

static void conclude(struct transfer *transfer, enum download_state state, const char *problem)
{
    transfer->request->state = state;
    transfer->request->problem = problem;
    transfer->batch->open--;
    transfer->batch->is_over |= state == DOWNLOAD_FAILED;
}

static void start(struct transfer *transfer)
{
    struct download_request *request = transfer->request;
    transfer->retry_at = 0;
    if (!url_is_supported(request->url)) {
        conclude(transfer, DOWNLOAD_FAILED, "its URL must start with file://, http:// or https://");
        return;
    }
    if (!request->content) {
        transfer->descriptor = open(request->path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
        if (transfer->descriptor < 0) {
            note_write_error(transfer);
            conclude(transfer, DOWNLOAD_FAILED, request->problem);
            return;
        }
    }
    transfer->handle = must_have_memory(curl_easy_init());
    configure(transfer);
    curl_multi_add_handle(transfer->batch->multi, transfer->handle);
}

/* Returns whether what came was kept. */
static bool stop(struct transfer *transfer, bool keep)
{
    struct download_request *request = transfer->request;
    curl_multi_remove_handle(transfer->batch->multi, transfer->handle);
    curl_easy_cleanup(transfer->handle);
    transfer->handle = NULL;
    if (!request->content && close(transfer->descriptor) != 0 && keep) {
        note_write_error(transfer);
        keep = false;
    }
    if (keep)
        return true;
    transfer->received = 0;
    if (request->content)
        request->content->length = 0;
    else
        unlink(request->path);
    return false;
}

/* When to ask again, or 0 for never. */
static int64_t time_of_retry(struct transfer *transfer, long status)
{
    curl_off_t seconds = 0;
    curl_easy_getinfo(transfer->handle, CURLINFO_RETRY_AFTER, &seconds);
    if ((status != 429 && status < 500) || seconds > LONGEST_PAUSE_SECONDS ||
        transfer->retries == transfer->batch->options->retries)
        return 0;
    int64_t pause = (int64_t)FIRST_PAUSE_MS << transfer->retries++;
    return clock_milliseconds() + (seconds > 0 ? seconds * 1000 : pause);
}

static const char *describe_status(struct arena *arena, long status)
{
    return arena_format(arena, "it answers %ld%s", status,
                        status == 401 ? "; put your name and password for it in ~/.netrc" : "");
}

static void finish(struct transfer *transfer, CURLcode result)
{
    struct download_request *request = transfer->request;
    long status = status_of(transfer);
    transfer->batch->last_heard = clock_milliseconds();
    transfer->retry_at = time_of_retry(transfer, status);
    request->is_too_large &= means_success(status); /* an error page may be long too */
    if (stop(transfer, result == CURLE_OK && means_success(status)))
        conclude(transfer, DOWNLOAD_ARRIVED, NULL);
    else if (transfer->retry_at)
        request->problem = NULL;
    else if (result == CURLE_FILE_COULDNT_READ_FILE)
        conclude(transfer, DOWNLOAD_MISSING, "there is no such file");
    else if (status >= 400 || (result == CURLE_OK && !means_success(status)))
        conclude(transfer,
                 status == 404 || status == 410 ? DOWNLOAD_MISSING
                 : status == 403                ? DOWNLOAD_FORBIDDEN
                                                : DOWNLOAD_FAILED,
                 describe_status(transfer->batch->arena, status));
    else
        conclude(transfer, DOWNLOAD_FAILED,
                 request->problem ? request->problem : curl_easy_strerror(result));
}

static void start_those_due(struct batch *batch)
{
    int64_t now = clock_milliseconds();
    for (size_t i = 0; i < batch->begun; i++) {
        struct transfer *transfer = &batch->transfers[i];
        if (transfer->retry_at)
            batch->last_heard = now;
        if (transfer->retry_at && transfer->retry_at <= now)
            start(transfer);
    }
    while (!batch->is_over && batch->open < AT_ONCE && batch->begun < batch->count) {
        batch->open++;
        start(&batch->transfers[batch->begun++]);
    }
}

static bool caller_goes_on(const struct batch *batch)
{
    uint64_t received = 0, expected = 0;
    bool is_known = batch->begun == batch->count;
    for (size_t i = 0; i < batch->begun; i++) {
        const struct transfer *transfer = &batch->transfers[i];
        curl_off_t length = (curl_off_t)transfer->received;
        if (transfer->handle)
            curl_easy_getinfo(transfer->handle, CURLINFO_CONTENT_LENGTH_DOWNLOAD_T, &length);
        is_known &= length >= (curl_off_t)transfer->received;
        received += transfer->received;
        expected += (uint64_t)length;
    }
    return batch->options->progress(batch->options->data, received, is_known ? expected : 0);
}

static void fail_those_under_way(struct batch *batch, const char *problem)
{
    for (size_t i = 0; i < batch->begun; i++)
        if (batch->transfers[i].handle)
            conclude(&batch->transfers[i], DOWNLOAD_FAILED, problem);
}

static void advance(struct batch *batch)
{
    int active, queued;
    bool any_ended = false;
    if (curl_multi_perform(batch->multi, &active) != CURLM_OK) {
        fail_those_under_way(batch, "libcurl failed");
        return;
    }
    for (CURLMsg *message; (message = curl_multi_info_read(batch->multi, &queued));) {
        char *transfer = NULL;
        curl_easy_getinfo(message->easy_handle, CURLINFO_PRIVATE, &transfer);
        finish((struct transfer *)transfer, message->data.result);
        any_ended = true;
    }
    if (batch->options->progress && !caller_goes_on(batch))
        batch->is_over = true;
    if (batch->is_over || any_ended)
        return;
    unsigned patience = batch->options->patience_ms;
    if (clock_milliseconds() - batch->last_heard > (patience ? patience : DEFAULT_PATIENCE_MS))
        fail_those_under_way(batch, "it is too slow");
    else
        curl_multi_poll(batch->multi, NULL, 0, POLL_MS, NULL);
}

void download_all(struct arena *arena, struct download_request *requests, size_t count,
                  const struct download_options *options)
{
    if (!count)
        return;
    if (curl_global_init(CURL_GLOBAL_DEFAULT) != CURLE_OK) {
        requests->state = DOWNLOAD_FAILED;
        requests->problem = "libcurl cannot start";
        return;
    }
    struct batch batch = {
        .arena = arena,
        .options = options,
        .multi = must_have_memory(curl_multi_init()),
        .transfers = arena_array(arena, struct transfer, count),
        .count = count,
        .last_heard = clock_milliseconds(),
    };
    for (size_t i = 0; i < count; i++) {
        requests[i].state = DOWNLOAD_UNFINISHED;
        requests[i].problem = NULL;
        batch.transfers[i] = (struct transfer){.batch = &batch, .request = &requests[i]};
    }
    while (!batch.is_over && (batch.open || batch.begun < count)) {
        start_those_due(&batch);
        advance(&batch);
    }
    for (size_t i = 0; i < batch.begun; i++)
        if (batch.transfers[i].handle)
            stop(&batch.transfers[i], false);
    curl_multi_cleanup(batch.multi);
    curl_global_cleanup();
}
