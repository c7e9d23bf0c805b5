#include "cdl/lang/value.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static const char *print_integer(struct value value, char digits[VALUE_DIGITS])
{
    uint64_t bits = (uint64_t)value.integer;
    if (bits <= 1 && value.radix == RADIX_DECIMAL)
        return bits ? "1" : "0";
    if (value.radix == RADIX_HEX)
        snprintf(digits, VALUE_DIGITS, "0x%0*" PRIX64, !bits ? 1 : bits >> 32 ? 16 : 8, bits);
    else if (value.radix == RADIX_OCTAL)
        snprintf(digits, VALUE_DIGITS, "%#" PRIo64, bits);
    else
        snprintf(digits, VALUE_DIGITS, "%" PRId64, value.integer);
    return digits;
}

const char *value_print(struct value value, char digits[VALUE_DIGITS])
{
    if (value.type == VALUE_TEXT)
        return value.text;
    if (value.type == VALUE_INTEGER)
        return print_integer(value, digits);
    snprintf(digits, VALUE_DIGITS, "%.15G", value.real);
    return digits;
}

/* The digits may be absent: eCos takes "" and "-" for 0. */
static bool text_to_integer(const char *text, int64_t *integer)
{
    while (is_space(*text))
        text++;
    text += *text == '+';
    bool negative = *text == '-';
    text += negative;
    int base = 10;
    if (text[0] == '0' && to_lower(text[1]) == 'x' && text[2]) {
        base = 16;
        text += 2;
    } else if (text[0] == '0' && digit_value(text[1]) < 8) {
        base = 8;
    }
    int64_t magnitude = 0;
    for (; *text; text++) {
        int digit = digit_value(*text);
        if (digit >= base || magnitude > (INT64_MAX - digit) / base)
            return false;
        magnitude = magnitude * base + digit;
    }
    *integer = negative ? -magnitude : magnitude;
    return true;
}

bool value_to_integer(struct value value, int64_t *integer)
{
    if (value.type == VALUE_TEXT)
        return text_to_integer(value.text, integer);
    if (value.type == VALUE_INTEGER) {
        *integer = value.integer;
        return true;
    }
    if (!(value.real >= -0x1p63 && value.real < 0x1p63))
        return false;
    *integer = (int64_t)value.real;
    return (double)*integer == value.real;
}

bool value_to_double(struct value value, double *real)
{
    if (value.type != VALUE_TEXT) {
        *real = value.type == VALUE_DOUBLE ? value.real : (double)value.integer;
        return true;
    }
    char *end;
    errno = 0;
    *real = strtod(value.text, &end);
    return !*end && errno != ERANGE;
}

bool value_is_true(struct value value)
{
    static const char *const falsehoods[] = {"", "0", "false", "False", "FALSE"};
    if (value.type != VALUE_TEXT)
        return value_meets_goal(value);
    for (size_t i = 0; i < COUNT_OF(falsehoods); i++)
        if (text_equal(value.text, falsehoods[i]))
            return false;
    return true;
}

bool value_meets_goal(struct value value)
{
    int64_t integer;
    double real;
    if (value_to_integer(value, &integer))
        return integer != 0;
    return !value_to_double(value, &real) || real != 0;
}

bool value_equal(struct value a, struct value b)
{
    int64_t integers[2];
    double reals[2];
    if (value_to_integer(a, &integers[0]) && value_to_integer(b, &integers[1]))
        return integers[0] == integers[1];
    if (value_to_double(a, &reals[0]) && value_to_double(b, &reals[1]))
        return reals[0] == reals[1];
    return text_equal(value_text(a), value_text(b));
}

bool flag_from_text(struct span word, bool *flag)
{
    static const char *const spellings[] = {"0",     "1",    "false", "true",
                                            "False", "True", "FALSE", "TRUE"};
    for (size_t i = 0; i < COUNT_OF(spellings); i++) {
        if (span_is(word, spellings[i])) {
            *flag = i % 2;
            return true;
        }
    }
    return false;
}

void value_quote(struct buffer *out, const char *text)
{
    static const char specials[] = "\a\b\f\n\r\t\v\"\\";
    buffer_add_char(out, '"');
    for (; *text; text++) {
        const char *special = strchr(specials, *text);
        if (special)
            buffer_add_char(out, '\\');
        buffer_add_char(out, special ? "abfnrtv\"\\"[special - specials] : *text);
    }
    buffer_add_char(out, '"');
}
