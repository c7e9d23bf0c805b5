/* The store's JSON files, which may come from a mirror. */
#include "tests/fuzz/fuzz.h"

#include "builder/store/manifest.h"
#include "builder/store/siginfo.h"

/* A changed input breaks the signature, so the fuzzer's bytes also go in as a signed value. */
static void require_round_trip(struct arena *arena, const char *text)
{
    struct siginfo written = {.task = "task"};
    struct siginfo read;
    input_add(arena, &written.base, "option", "NAME", text);
    input_add(arena, &written.read, "file", text, "value");
    siginfo_sign(&written);
    require(siginfo_write(&written, "signed.siginfo"));
    require(siginfo_read(arena, "signed.siginfo", &read));
    require(siginfo_compare(arena, &written, &read).count == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct arena arena = {0};
    struct siginfo siginfo;
    struct manifest manifest = {0};
    put_file("input.json", data, size);
    if (siginfo_read(&arena, "input.json", &siginfo)) {
        struct input_changes changes = siginfo_compare(&arena, &(struct siginfo){0}, &siginfo);
        FOR_EACH (change, changes)
            require(*input_change_text(&arena, change));
    }
    manifest_read(&arena, "input.json", &manifest);
    require_round_trip(&arena, arena_copy_part(&arena, (const char *)data, size));
    arena_free(&arena);
    return 0;
}
