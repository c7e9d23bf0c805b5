#include "builder/store/mirror.h"

#include <fcntl.h>
#include <unistd.h>

#include "builder/store/store.h"
#include "repository/epk/unpack.h"
#include "support/clock.h"
#include "support/download.h"

enum {
    PATIENCE_MS = 3000, /* in all, and for any one silence */
    ALLOWANCE_MS = 500, /* for connecting, with each batch */
    ALLOWANCE_PER_FILE_MS = 25,
    SLOWEST_BYTES_PER_MS = 50
};

/* How long one batch of downloads may take. */
struct timer {
    struct mirror *mirror;
    int64_t due;
    uint64_t received;
};

static const char *url_of(struct arena *arena, const char *pattern, const char *name)
{
    const char *path = store_path(arena, "", name), *last = NULL;
    for (const char *found = pattern; (found = strstr(found, "PATH")); found++)
        if (found > pattern && !is_name_character(found[strlen("PATH")]) &&
            !is_name_character(found[-1]))
            last = found;
    if (!last)
        return arena_format(arena, "%s%s%s", pattern, text_ends_with(pattern, "/") ? "" : "/",
                            path);
    return arena_format(arena, "%.*s%s%s", (int)(last - pattern), pattern, path,
                        last + strlen("PATH"));
}

static long time_overdue(const struct timer *timer)
{
    int64_t overdue =
        clock_milliseconds() - timer->due - (int64_t)(timer->received / SLOWEST_BYTES_PER_MS);
    return overdue > 0 ? (long)overdue : 0;
}

static bool has_time_left(void *data, uint64_t received, uint64_t expected)
{
    (void)expected;
    struct timer *timer = data;
    timer->received = received;
    return timer->mirror->waited + time_overdue(timer) <= PATIENCE_MS;
}

/* No file of a store starts with '<', but a login page does. */
static bool is_web_page(const char *path)
{
    char start[256] = "";
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return false;
    bool was_read = read(descriptor, start, sizeof start - 1) > 0;
    close(descriptor);
    return was_read && start[strspn(start, " \t\r\n\xef\xbb\xbf")] == '<';
}

/* Returns whether the file is there. */
static bool judge_answer(struct mirror *mirror, const struct download_request *request)
{
    if (request->state == DOWNLOAD_FAILED) {
        mirror->fault = request->problem;
    } else if (request->state == DOWNLOAD_UNFINISHED) {
        mirror->fault = mirror->fault ? mirror->fault : "it is too slow";
    } else if (request->state == DOWNLOAD_FORBIDDEN) {
        mirror->refusal = "403";
    } else if (request->state == DOWNLOAD_ARRIVED && is_web_page(request->path)) {
        mirror->refusal = "a web page";
        unlink(request->path);
    } else {
        mirror->has_answered = true;
        return request->state == DOWNLOAD_ARRIVED;
    }
    return false;
}

void mirror_fetch(struct mirror *mirror, struct downloads downloads, struct arena *arena)
{
    struct download_request *requests =
        arena_array(arena, struct download_request, downloads.count);
    for (size_t i = 0; i < downloads.count; i++)
        requests[i] = (struct download_request){
            .url = url_of(arena, mirror->url, downloads.at[i].name),
            .path = downloads.at[i].destination,
            .limit = store_kind_of(downloads.at[i].name) == STORE_ENTRY
                         ? (uint64_t)UNPACK_LIMIT_GIB << 30
                         : STORE_LARGEST_TEXT,
        };
    struct timer timer = {
        .mirror = mirror,
        .due =
            clock_milliseconds() + ALLOWANCE_MS + ALLOWANCE_PER_FILE_MS * (int64_t)downloads.count,
    };
    struct download_options options = {
        .patience_ms = PATIENCE_MS, .progress = has_time_left, .data = &timer};
    download_all(arena, requests, downloads.count, &options);
    mirror->waited += time_overdue(&timer);
    for (size_t i = 0; i < downloads.count; i++)
        downloads.at[i].arrived = judge_answer(mirror, &requests[i]);
}
