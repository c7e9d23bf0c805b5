#include <pkgconf/infra.h>

#include <cyg/hal/hal.h>
#include <cyg/infra/diag.h>

#include <stdbool.h>

struct output {
    char *next;
    char *last; /* kept for the NUL */
    char padding;
    int width;
};

static void put(struct output *output, char c)
{
    if (output->next < output->last)
        *output->next++ = c;
}

static void put_number(struct output *output, unsigned value, unsigned base, bool negative)
{
    char digits[3 * sizeof value];
    int count = 0;

    do {
        digits[count++] = "0123456789abcdef"[value % base];
        value /= base;
    } while (value);

    if (negative && output->padding == '0')
        put(output, '-');
    for (int length = count + negative; length < output->width; length++)
        put(output, output->padding);
    if (negative && output->padding != '0')
        put(output, '-');
    while (count)
        put(output, digits[--count]);
}

/* Reads the width that follows a percent sign, and returns the place of the letter. */
static const char *read_width(struct output *output, const char *format)
{
    output->padding = *format == '0' ? '0' : ' ';
    for (output->width = 0; *format >= '0' && *format <= '9'; format++)
        output->width = output->width * 10 + (*format - '0');
    return format;
}

size_t diag_vsnprintf(char *buffer, size_t size, const char *format, va_list arguments)
{
    struct output output = {.next = buffer, .last = buffer + size - 1};

    for (; *format; format++) {
        if (*format != '%') {
            put(&output, *format);
            continue;
        }
        format = read_width(&output, format + 1);
        if (*format == 'c') {
            put(&output, (char)va_arg(arguments, int));
        } else if (*format == 's') {
            for (const char *text = va_arg(arguments, const char *); *text; text++)
                put(&output, *text);
        } else if (*format == 'd') {
            int value = va_arg(arguments, int);
            put_number(&output, value < 0 ? -(unsigned)value : (unsigned)value, 10, value < 0);
        } else if (*format == 'u' || *format == 'x') {
            put_number(&output, va_arg(arguments, unsigned), *format == 'x' ? 16 : 10, false);
        } else if (*format) {
            put(&output, *format);
        } else {
            break;
        }
    }
    *output.next = '\0';
    return (size_t)(output.next - buffer);
}

size_t diag_snprintf(char *buffer, size_t size, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    size_t length = diag_vsnprintf(buffer, size, format, arguments);
    va_end(arguments);
    return length;
}

void diag_printf(const char *format, ...)
{
    char line[CYGNUM_INFRA_LINE_SIZE];
    va_list arguments;

    va_start(arguments, format);
    hal_console_write(line, diag_vsnprintf(line, sizeof line, format, arguments));
    va_end(arguments);
}

int diag_strcmp(const char *a, const char *b)
{
    for (; *a && *a == *b; a++)
        b++;
    return (unsigned char)*a - (unsigned char)*b;
}
