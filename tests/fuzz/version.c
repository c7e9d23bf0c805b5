/* The order of two versions, one on each line, must not depend on which is asked about first. */
#include "tests/fuzz/fuzz.h"

#include "repository/database/version.h"

static int sign(int number)
{
    return (number > 0) - (number < 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct arena arena = {0};
    const char *text = arena_copy_part(&arena, (const char *)data, size);
    size_t length = strcspn(text, "\n");
    const char *a = arena_copy_part(&arena, text, length);
    const char *b = text + length + (text[length] == '\n');
    require(version_compare(a, a) == 0);
    require(sign(version_compare(a, b)) == -sign(version_compare(b, a)));
    arena_free(&arena);
    return 0;
}
