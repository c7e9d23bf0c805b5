/* ecos.lock. What is written from it must read back as the same. */
#include "tests/fuzz/fuzz.h"

#include "cdl/project/lock.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct arena arena = {0};
    struct diagnostics diagnostics = {0};
    struct project project = {&arena, script_host_new(&diagnostics, false), &diagnostics,
                              .path = PROJECT_FILE};
    struct lock lock, again;
    put_file(LOCK_FILE, data, size);
    if (lock_read(&lock, &project)) {
        const char *text = lock_text(&lock);
        put_file(LOCK_FILE, text, strlen(text));
        require(lock_read(&again, &project) && text_equal(lock_text(&again), text));
    }
    script_host_free(project.host);
    arena_free(&arena);
    return 0;
}
