#include "builder/generate/record.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <time.h>

#include "builder/plan/rows.h"
#include "support/digest.h"
#include "support/files.h"
#include "support/path.h"

#define RECORD_FORMAT "cdlkit record 1"

enum { LARGEST_DIGESTED = 1 << 20 };
enum { LONG_AGO = 400000000 /* 1982: even FAT can store it */, A_YEAR = 365 * 24 * 3600 };

const char *record_of_object(struct arena *arena, const char *object)
{
    return text_concatenate(arena, object, ".job");
}

const char *record_of_program(struct arena *arena, const char *object)
{
    return text_concatenate(arena, object, ".link.job");
}

static const char *record_named(struct arena *arena, const char *kind, const char *identity)
{
    struct digest digest = digest_bytes(DIGEST_SHA256, span_of(identity));
    return arena_format(arena, STATE_DIRECTORY "/%s-%.16s.job", kind, digest.text);
}

const char *record_of_archive(struct arena *arena, const char *name)
{
    return record_named(arena, "archive", name);
}

const char *record_of_step(struct arena *arena, const struct plan_step *step)
{
    return record_named(arena, "step", path_join(arena, step->package->directory, step->target));
}

struct record record_read(struct arena *arena, const char *path)
{
    struct record record = EMPTY_RECORD;
    struct row row;
    char *position = rows_read(arena, path, RECORD_FORMAT);
    while (position && rows_next(&position, &row)) {
        struct file_state state = {row.at[1], row.at[2], row.at[3]};
        if (text_equal(row.at[0], "in"))
            vector_push(arena, &record.inputs, state);
        else if (text_equal(row.at[0], "out"))
            vector_push(arena, &record.outputs, state);
        else if (text_equal(row.at[0], "altered"))
            vector_push(arena, &record.altered, state);
        else if (text_equal(row.at[0], "context"))
            record.context = row.at[1];
        else if (text_equal(row.at[0], "preprocessed"))
            record.preprocessed = row.at[1];
        else if (text_equal(row.at[0], "command"))
            record.command = row.at[1];
    }
    return record;
}

static void print_states(struct buffer *out, const char *kind, struct file_states states)
{
    FOR_EACH (state, states)
        row_add(out, kind, state->path, state->stamp, state->digest);
}

void record_print(const struct record *record, struct buffer *out)
{
    row_add(out, RECORD_FORMAT);
    row_add(out, "context", record->context);
    row_add(out, "preprocessed", record->preprocessed);
    print_states(out, "in", record->inputs);
    print_states(out, "out", record->outputs);
    print_states(out, "altered", record->altered);
    /* It comes last, so that a record cut short by a power failure vouches for nothing. */
    row_add(out, "command", record->command);
}

static bool set_time(const char *path, struct timespec time)
{
    return utimensat(AT_FDCWD, path, (struct timespec[]){time, time}, 0) == 0;
}

bool record_write(const struct record *record, const char *path)
{
    struct buffer text = {0};
    record_print(record, &text);
    bool written = file_replace(path, buffer_span(&text), REGENERABLE);
    buffer_free(&text);
    return written && set_time(path, (struct timespec){LONG_AGO, 0});
}

static bool create_empty(const char *path)
{
    struct arena arena = {0};
    bool made = directory_make(path_directory(&arena, path)) &&
                file_replace(path, span_of(""), REGENERABLE);
    arena_free(&arena);
    return made;
}

bool marker_write(const char *path)
{
    return create_empty(path) && set_time(path, (struct timespec){LONG_AGO + A_YEAR, 0});
}

bool time_is_later(struct timespec a, struct timespec b)
{
    return a.tv_sec != b.tv_sec ? a.tv_sec > b.tv_sec : a.tv_nsec > b.tv_nsec;
}

bool record_mark_due(const char *path, const char *output)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    if (!set_time(path, now) && (errno != ENOENT || !create_empty(path)))
        return false;
    struct stat made, marked;
    if (stat(output, &made) != 0 || stat(path, &marked) != 0 ||
        time_is_later(marked.st_mtim, made.st_mtim))
        return true;
    /* The file system's clock is coarse, or ahead of ours. */
    return set_time(path, (struct timespec){made.st_mtim.tv_sec + 2, 0});
}

/* A build with nothing to do makes thousands of these, too many for printf. */
const char *file_stamp_of(struct arena *arena, const struct stat *status)
{
    uint64_t numbers[] = {
        (uint64_t)status->st_size,
        status->st_ino,
        (uint64_t)status->st_mtim.tv_sec * 1000000000 + (uint64_t)status->st_mtim.tv_nsec,
        (uint64_t)status->st_ctim.tv_sec * 1000000000 + (uint64_t)status->st_ctim.tv_nsec,
    };
    char text[COUNT_OF(numbers) * 17];
    char *end = text + sizeof text, *start = end;
    for (size_t i = COUNT_OF(numbers); i-- > 0;) {
        do
            *--start = "0123456789abcdef"[numbers[i] & 15];
        while (numbers[i] >>= 4);
        *--start = ':';
    }
    return arena_copy_part(arena, start + 1, (size_t)(end - start - 1));
}

const char *file_stamp(struct arena *arena, const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 ? file_stamp_of(arena, &status) : STAMP_ABSENT;
}

struct file_state file_state_stamped(struct arena *arena, const char *path)
{
    return (struct file_state){path, file_stamp(arena, path), ""};
}

static bool digest_names(struct arena *arena, const char *path, struct digest *digest)
{
    struct directory_entries entries;
    if (!directory_list(arena, path, &entries))
        return false;
    struct digester digester = digester_start(DIGEST_SHA256);
    FOR_EACH (entry, entries)
        digester_add_text(&digester, entry->name);
    *digest = digester_finish(&digester);
    return true;
}

struct file_state file_state_now(struct arena *arena, const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0)
        return (struct file_state){path, STAMP_ABSENT, ""};
    struct digest digest;
    bool digested = S_ISDIR(status.st_mode)
                        ? digest_names(arena, path, &digest)
                        : S_ISREG(status.st_mode) && status.st_size <= LARGEST_DIGESTED &&
                              digest_file(DIGEST_SHA256, path, &digest);
    return (struct file_state){path, file_stamp_of(arena, &status),
                               digested ? arena_copy(arena, digest.text) : ""};
}

static bool stamp_matches(const char *recorded, const char *present)
{
    return text_equal(recorded, present) ||
           (text_equal(recorded, STAMP_PRESENT) && !text_equal(present, STAMP_ABSENT));
}

bool file_state_holds(struct arena *arena, struct file_state *state)
{
    if (stamp_matches(state->stamp, file_stamp(arena, state->path)))
        return true;
    if (!*state->digest)
        return false;
    struct file_state now = file_state_now(arena, state->path);
    if (!text_equal(now.digest, state->digest))
        return false;
    *state = now;
    return true;
}

static bool all_hold(struct arena *arena, struct file_states states)
{
    FOR_EACH (state, states)
        if (!file_state_holds(arena, state))
            return false;
    return true;
}

bool record_holds(struct arena *arena, struct record *record)
{
    return *record->command && all_hold(arena, record->inputs) &&
           all_hold(arena, record->outputs) && all_hold(arena, record->altered);
}

static bool all_untouched(struct arena *arena, struct file_states states, struct table *seen)
{
    FOR_EACH (state, states) {
        const char *stamp = seen ? table_get(seen, state->path) : NULL;
        if (!stamp) {
            stamp = file_stamp(arena, state->path);
            if (seen)
                table_put(arena, seen, arena_copy(arena, state->path), stamp);
        }
        if (!stamp_matches(state->stamp, stamp))
            return false;
    }
    return true;
}

bool record_is_untouched(struct arena *arena, const struct record *record, struct table *seen)
{
    return *record->command && all_untouched(arena, record->inputs, seen) &&
           all_untouched(arena, record->outputs, seen) &&
           all_untouched(arena, record->altered, seen);
}
