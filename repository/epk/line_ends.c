#include "repository/epk/line_ends.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "support/files.h"

enum { CHUNK = 65536 };

static bool classify(const char *path, bool *has_nul, bool *has_return)
{
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return false;
    char chunk[CHUNK];
    ssize_t got = 0;
    while (!*has_nul && (got = read(descriptor, chunk, sizeof chunk)) > 0) {
        *has_nul = memchr(chunk, '\0', (size_t)got) != NULL;
        *has_return = *has_return || memchr(chunk, '\r', (size_t)got);
    }
    return file_close_after(descriptor, got >= 0);
}

/* Drops each CR that an LF follows, and returns the new length. */
static size_t squeeze(char *chunk, size_t length)
{
    char *to = chunk;
    const char *end = chunk + length;
    for (const char *from = chunk; from < end;) {
        const char *found = memmem(from, (size_t)(end - from), "\r\n", 2);
        size_t kept = (size_t)((found ? found : end) - from);
        memmove(to, from, kept);
        to += kept;
        from = found ? found + 1 : end;
    }
    return (size_t)(to - chunk);
}

/* Writing never overtakes reading, since the text only shrinks. */
static bool rewrite(int descriptor)
{
    char chunk[CHUNK];
    off_t read_so_far = 0;
    off_t written = 0;
    ssize_t got;
    while ((got = pread(descriptor, chunk, sizeof chunk, read_so_far)) > 0) {
        if (got > 1 && chunk[got - 1] == '\r')
            got--; /* it is read again, with what follows it */
        read_so_far += got;
        size_t length = squeeze(chunk, (size_t)got);
        if (!file_write_all(descriptor, chunk, length))
            return false;
        written += (off_t)length;
    }
    return got == 0 && ftruncate(descriptor, written) == 0;
}

static bool open_and_rewrite(const char *path)
{
    int descriptor = open(path, O_RDWR | O_CLOEXEC);
    return descriptor >= 0 && file_close_after(descriptor, rewrite(descriptor));
}

bool line_ends_convert(const char *path, bool *is_binary)
{
    bool has_return = false;
    *is_binary = false;
    if (!classify(path, is_binary, &has_return))
        return false;
    if (*is_binary || !has_return)
        return true;
    struct stat status;
    if (stat(path, &status) != 0)
        return false;
    if (status.st_mode & S_IWUSR)
        return open_and_rewrite(path);
    return chmod(path, S_IRUSR | S_IWUSR) == 0 && open_and_rewrite(path) &&
           chmod(path, status.st_mode & 0777) == 0;
}

/* The original installer also recodes bytes past ASCII, and on Windows stops at Ctrl-Z. */
bool line_ends_text_is_safe(struct span text)
{
    for (size_t i = 0; i < text.length; i++)
        if (!text.at[i] || text.at[i] == '\r' || text.at[i] == '\x1a' || text.at[i] & 0x80)
            return false;
    return true;
}

bool line_ends_are_safe(const char *path, bool *is_safe)
{
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return false;
    char chunk[CHUNK];
    ssize_t got = 0;
    *is_safe = true;
    while (*is_safe && (got = read(descriptor, chunk, sizeof chunk)) > 0)
        *is_safe = line_ends_text_is_safe((struct span){chunk, (size_t)got});
    return file_close_after(descriptor, got >= 0);
}
