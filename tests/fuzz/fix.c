/* A file NAME.fix. Its patterns are then tried on its own text. */
#include "tests/fuzz/fuzz.h"

#include "builder/toolchain/doctor/fix.h"
#include "builder/toolchain/doctor/pattern.h"

static void try_pattern(const char *source, const char *replacement, const char *text)
{
    struct pattern pattern;
    struct buffer out = {0};
    pattern_compile(&pattern, source);
    struct pattern unaided = pattern;
    unaided.literal[0] = '\0';
    /* The literal is only a short cut, and must never hide a match. */
    require(pattern_next(&pattern, text, &(struct match){0}) ==
            pattern_next(&unaided, text, &(struct match){0}));
    for (struct match match = {0}; replacement && pattern_next(&pattern, text, &match);)
        pattern_expand(&out, replacement, &match);
    buffer_free(&out);
    pattern_free(&pattern);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct arena arena = {0};
    struct diagnostics diagnostics = {0};
    struct script_host *host = script_host_new(&diagnostics, false);
    const char *text = arena_copy_part(&arena, (const char *)data, size);
    struct fix fix = {.name = "lamp", .path = "lamp.fix"};
    bool was_read = fix_read(&fix, span_of(text), &arena, host, &diagnostics);
    require(was_read == !diagnostics.errors);
    FOR_EACH (condition, fix.conditions) {
        FOR_EACH (flag, condition->probe.flags)
            require(**flag == '-' && !strchr(*flag, '/'));
        if (condition->kind == CONDITION_FILE)
            try_pattern(condition->search.wanted.pattern, condition->replacement, text);
    }
    FOR_EACH (symptom, fix.symptoms)
        try_pattern(*symptom, NULL, text);
    script_host_free(host);
    arena_free(&arena);
    return 0;
}
