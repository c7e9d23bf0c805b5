#include "support/tcl/splice.h"

/* By insertion, so that what is inserted at one place keeps its order. */
static void sort_by_start(struct splices splices)
{
    for (size_t i = 1; i < splices.count; i++) {
        struct splice moving = splices.at[i];
        size_t j = i;
        for (; j > 0 && splices.at[j - 1].extent.start > moving.extent.start; j--)
            splices.at[j] = splices.at[j - 1];
        splices.at[j] = moving;
    }
}

const char *splices_apply(struct arena *arena, const char *text, struct splices splices)
{
    struct buffer out = {0};
    size_t done = 0;
    sort_by_start(splices);
    FOR_EACH (splice, splices) {
        if (splice->extent.start < done)
            continue;
        buffer_add_bytes(&out, text + done, splice->extent.start - done);
        buffer_add(&out, splice->replacement);
        done = splice->extent.end;
    }
    buffer_add(&out, text + done);
    return buffer_finish(&out, arena);
}
