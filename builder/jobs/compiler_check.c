/* A missing compiler, reported before anything is built. */
#include "builder/jobs/jobs.h"

/* Toolchains for one processor differ in the middle of their names: arm-eabi, arm-none-eabi. */
static const char *find_relative(struct arena *arena, const char *compiler)
{
    static const char *const endings[] = {"none-eabi", "eabi", "elf", "unknown-elf", "none-elf"};
    int processor = (int)strcspn(compiler, "-");
    for (size_t i = 0; compiler[processor] && i < COUNT_OF(endings); i++) {
        const char *prefix = arena_format(arena, "%.*s-%s", processor, compiler, endings[i]);
        if (program_locations(arena, arena_format(arena, "%s-gcc", prefix)).count)
            return prefix;
    }
    return NULL;
}

static bool needs_compiler(const struct plan *plan, struct words goals)
{
    FOR_EACH (goal, goals)
        if (!text_equal(*goal, "headers") && !text_equal(*goal, "clean"))
            return plan->compilations.count || plan->tests.count;
    return !goals.count && plan->compilations.count;
}

static bool report_missing_compiler(struct arena *arena, const char *compiler,
                                    struct diagnostics *diagnostics)
{
    report_error(diagnostics, NOWHERE, "the compiler %s is not installed, or not in PATH",
                 compiler);
    const char *relative = find_relative(arena, compiler);
    if (!relative)
        return report_hint(diagnostics, "install it, or name another toolchain in the option "
                                        "CYGBLD_GLOBAL_COMMAND_PREFIX");
    report_hint(diagnostics,
                "%s-gcc is there; to use it, run: ecosconfig set "
                "CYGBLD_GLOBAL_COMMAND_PREFIX=%s",
                relative, relative);
    return report_hint(diagnostics, "or, for one build, add COMMAND_PREFIX=%s-", relative);
}

bool build_check_compiler(const struct plan *plan, const struct build_request *request,
                          struct diagnostics *diagnostics)
{
    struct arena arena = {0};
    struct make_scope scope = scope_with_variables(&arena, plan, NULL, request->variables);
    struct words compiler = words_split(&arena, make_expand(&scope, "$(CC)"));
    /* Only the shell can tell what a name with quotes or substitutions means. */
    bool found = !needs_compiler(plan, request->goals) || !compiler.count ||
                 strpbrk(compiler.at[0], "\"'\\$`~") ||
                 program_locations(&arena, compiler.at[0]).count ||
                 report_missing_compiler(&arena, compiler.at[0], diagnostics);
    arena_free(&arena);
    return found;
}
