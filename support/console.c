#include "support/console.h"

#include <unistd.h>

#include "support/files.h"

struct filter {
    FILE *filtered;
    FILE *original;
    unsigned continuations; /* bytes still to come of a UTF-8 character */
    bool holds_c2; /* that byte starts U+0080 to U+009F, which are control characters too */
};

static struct filter output, errors;

static void filter_byte(struct filter *filter, unsigned char byte, struct buffer *out)
{
    bool is_c1 = byte >= 0x80 && byte < 0xa0;
    bool continues = filter->continuations && (byte & 0xc0) == 0x80;
    bool is_control = (byte < ' ' && byte != '\n' && byte != '\t') || byte == 0x7f ||
                      (is_c1 && (filter->holds_c2 || !continues));
    if (filter->holds_c2 && !is_c1)
        buffer_add_char(out, '\xc2');
    filter->holds_c2 = byte == 0xc2;
    filter->continuations = continues ? filter->continuations - 1
                                      : (unsigned)(byte >= 0xc2) + (byte >= 0xe0) + (byte >= 0xf0);
    /* Ordinary texts have carriage returns and form feeds, so those are just dropped. */
    if (!filter->holds_c2 && byte != '\r' && byte != '\f')
        buffer_add_char(out, is_control ? '?' : (char)byte);
}

static ssize_t write_filtered(void *data, const char *bytes, size_t size)
{
    struct filter *filter = data;
    int descriptor = fileno(filter->original);
    /* Under --json, standard output leads to standard error for a while. */
    if (filter == &output && !isatty(descriptor))
        return file_write_all(descriptor, bytes, size) ? (ssize_t)size : 0;
    struct buffer shown = {0};
    for (size_t i = 0; i < size; i++)
        filter_byte(filter, (unsigned char)bytes[i], &shown);
    bool written = file_write_all(descriptor, shown.bytes, shown.length);
    buffer_free(&shown);
    return written ? (ssize_t)size : 0;
}

static FILE *start_filter(struct filter *filter, FILE *stream, int buffering)
{
    filter->original = stream;
    filter->filtered = must_have_memory(
        fopencookie(filter, "w", (cookie_io_functions_t){.write = write_filtered}));
    setvbuf(filter->original, NULL, _IONBF, 0);
    setvbuf(filter->filtered, NULL, buffering, 0);
    return filter->filtered;
}

void console_protect(void)
{
    bool is_terminal = isatty(STDOUT_FILENO);
    if (is_terminal || isatty(STDERR_FILENO))
        stdout = start_filter(&output, stdout, is_terminal ? _IOLBF : _IOFBF);
    stderr = start_filter(&errors, stderr, _IONBF);
}

FILE *console_unfiltered(FILE *stream)
{
    fflush(stream);
    return stream == output.filtered   ? output.original
           : stream == errors.filtered ? errors.original
                                       : stream;
}
