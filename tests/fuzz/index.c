/* An index that parses must print as one that parses to the same. The signature's reader runs too.
 */
#include "tests/fuzz/fuzz.h"

#include "repository/index/index.h"
#include "repository/index/signature.h"
#include "support/files.h"

static const char key[] = "RWQXYJfP2XtoB3tc2mr8B31cTp7sW7rKqWd4Y2vyB6VF5PrU18MpmnwM";

static bool reprint(struct arena *arena, struct span text, struct span *printed)
{
    struct diagnostics diagnostics = {0};
    struct index index;
    bool parsed = index_parse(&index, arena, text, INDEX_FILE, &diagnostics);
    require(parsed == !diagnostics.errors);
    if (!parsed)
        return false;
    FOR_EACH (distribution, index.distributions)
        require(!strchr(distribution->file, '/') && !strchr(distribution->sha256, '/'));
    struct buffer out = {0};
    index_print(&index, &out);
    *printed = buffer_finish_span(&out, arena);
    return true;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct arena arena = {0};
    struct span text = {arena_copy_part(&arena, (const char *)data, size), size};
    struct span once, twice;
    if (reprint(&arena, text, &once))
        require(reprint(&arena, once, &twice) && text_equal(once.at, twice.at));
    require(signature_fault(&arena, key, text.at, text) != NULL);
    arena_free(&arena);
    return 0;
}
