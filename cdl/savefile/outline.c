#include "cdl/savefile/outline.h"

#include "support/text.h"

/* `start` is a newline and the line's text. */
static size_t count_lines(const char *text, const char *start)
{
    size_t count = 0;
    while ((text = strstr(text, start))) {
        text += strlen(start);
        count += *text == '\n' || *text == '\0';
    }
    return count;
}

bool outline_is_cut_short(const char *text)
{
    /* Only the last mark has an empty line and the end after it, which spares the counting. */
    if (!text_starts_with(text, OUTLINE_TITLE "\n") || text_ends_with(text, OUTLINE_CLOSE "\n\n"))
        return false;
    size_t closed = count_lines(text, "\n" OUTLINE_CLOSE);
    return closed == 0 || closed < count_lines(text, "\n" OUTLINE_OPEN);
}
