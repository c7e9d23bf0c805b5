/* A backport's .conf file. No accepted name may lead out of the backport's directory. */
#include "tests/fuzz/fuzz.h"

#include "repository/backport/backport.h"
#include "support/files.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct arena arena = {0};
    struct diagnostics diagnostics = {0};
    struct backport backport;
    require(directory_make("backport"));
    put_file("backport/a.conf", data, size);
    bool is_read = backport_read(&backport, &arena, "backport", &diagnostics);
    require(is_read == !diagnostics.errors);
    for (size_t i = 0; is_read && i < backport.tags.count; i++) {
        const struct backport_tag *tag = &backport.tags.at[i];
        require(backport_find_tag(&backport, tag->name) == tag && !strchr(tag->source, '/'));
        FOR_EACH (patch, tag->patches)
            require(!strstr(*patch, "../"));
    }
    arena_free(&arena);
    return 0;
}
