/* CDL's values, and the conversions between their three types. */
#ifndef CDL_LANG_VALUE_H
#define CDL_LANG_VALUE_H

#include <stdbool.h>
#include <stdint.h>

#include "support/buffer.h"
#include "support/text.h"

enum value_type { VALUE_INTEGER, VALUE_DOUBLE, VALUE_TEXT };
enum radix { RADIX_DECIMAL, RADIX_HEX, RADIX_OCTAL };

/* A zeroed value is the integer 0. A value does not own its text. */
struct value {
    enum value_type type;
    enum radix radix;
    union {
        int64_t integer;
        double real;
        const char *text;
    };
};

static inline struct value integer_value(int64_t integer)
{
    return (struct value){.type = VALUE_INTEGER, .integer = integer};
}

static inline struct value text_value(const char *text)
{
    return (struct value){.type = VALUE_TEXT, .text = text};
}

enum { VALUE_DIGITS = 32 };

/* The printed form. That of a number lasts until the end of the enclosing block. */
#define value_text(value) value_print(value, (char[VALUE_DIGITS]){0})
const char *value_print(struct value value, char digits[VALUE_DIGITS]);

/* Each returns false if the value does not convert. */
bool value_to_integer(struct value value, int64_t *integer);
bool value_to_double(struct value value, double *real);

/* Truth as the operators see it: the text "0x0" is true, and "false" is false. */
bool value_is_true(struct value value);
/* Truth as the result of a goal: anything but what converts to zero. */
bool value_meets_goal(struct value value);

/* As integers if both convert, else as doubles if both convert, else as text. */
bool value_equal(struct value a, struct value b);

/* Reads the flag of a stored value: 0, 1, true or false. False if the word is none of them. */
bool flag_from_text(struct span word, bool *flag);

/* Appends text as a string of CDL, on one line. */
void value_quote(struct buffer *out, const char *text);

#endif
