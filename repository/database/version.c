#include "repository/database/version.h"

#include <fnmatch.h>

static bool is_separator(char c)
{
    return c == '.' || c == '-' || c == '_';
}

static struct span take_number(const char **text)
{
    while (**text == '0')
        ++*text;
    struct span digits = {*text, strspn(*text, "0123456789")};
    *text += digits.length;
    return digits;
}

/* Compares digit by digit, so that numbers can have any length. */
static int compare_numbers(const char **a, const char **b)
{
    struct span left = take_number(a);
    struct span right = take_number(b);
    if (left.length != right.length)
        return left.length > right.length ? 1 : -1;
    return memcmp(left.at, right.at, left.length);
}

int version_compare(const char *a, const char *b)
{
    if (text_equal(a, "current") || text_equal(b, "current"))
        return text_equal(a, "current") - text_equal(b, "current");
    if (to_lower(*a) == 'v' && to_lower(*b) == 'v') {
        a++;
        b++;
    }
    while (*a && *b) {
        if (is_digit(*a) && is_digit(*b)) {
            int order = compare_numbers(&a, &b);
            if (order)
                return order;
        } else if (*a == *b || (is_separator(*a) && is_separator(*b))) {
            a++;
            b++;
        } else if (is_separator(*a) || is_separator(*b)) {
            return is_separator(*a) ? 1 : -1;
        } else {
            return (unsigned char)*a - (unsigned char)*b;
        }
    }
    /* v1.3.1 is newer than v1.3, but v1.3beta is older. */
    if (*a)
        return is_separator(*a) ? 1 : -1;
    if (*b)
        return is_separator(*b) ? -1 : 1;
    return 0;
}

bool version_matches(const char *version, const char *pattern)
{
    return text_equal(pattern, version) || fnmatch(pattern, version, 0) == 0;
}

/* By insertion, since the order can have cycles, which qsort need not survive. */
void version_sort(struct words *versions)
{
    for (size_t next = 1; next < versions->count; next++) {
        const char *version = versions->at[next];
        size_t i = next;
        for (; i > 0 && version_compare(version, versions->at[i - 1]) > 0; i--)
            versions->at[i] = versions->at[i - 1];
        versions->at[i] = version;
    }
}
