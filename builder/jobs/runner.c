#include "builder/jobs/runner.h"

#include <errno.h>
#include <sched.h>
#include <unistd.h>

#include "builder/generate/graph.h"
#include "builder/generate/tree.h"
#include "builder/jobs/job.h"
#include "builder/jobs/progress.h"
#include "support/files.h"
#include "support/path.h"

/* Ninja has no variables on its command line, so such a build gets a file of its own. */
#define OVERRIDDEN_NINJA_FILE STATE_DIRECTORY "/overridden.ninja"

static size_t name_length(const char *word)
{
    size_t length = 0;
    while (is_name_character(word[length]))
        length++;
    return word[length] == '=' ? length : 0;
}

static struct words select_words(struct arena *arena, struct words words, bool are_variables)
{
    struct words selected = {0};
    FOR_EACH (word, words)
        if ((name_length(*word) > 0) == are_variables)
            vector_push(arena, &selected, *word);
    return selected;
}

/* The last assignment to a name comes first, and so wins. */
static struct make_variables overrides_of(struct arena *arena, struct words words)
{
    struct make_variables overrides = {0};
    for (size_t i = words.count; i > 0; i--) {
        const char *word = words.at[i - 1];
        size_t length = name_length(word);
        if (length)
            vector_push(
                arena, &overrides,
                (struct make_variable){arena_copy_part(arena, word, length), word + length + 1});
    }
    return overrides;
}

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

static bool needs_compiler(const struct plan *plan, struct words words)
{
    bool has_idle_goal = false;
    FOR_EACH (word, words) {
        if (text_equal(*word, "headers") || text_equal(*word, "clean"))
            has_idle_goal = true;
        else if (!name_length(*word))
            return plan->compilations.count || plan->tests.count;
    }
    return !has_idle_goal && plan->compilations.count;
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
    struct make_scope scope = plan_scope(&arena, plan, NULL);
    scope.overrides = overrides_of(&arena, request->words);
    struct words compiler = words_split(&arena, make_expand(&scope, "$(CC)"));
    /* Only the shell can tell what a name with quotes or substitutions means. */
    bool found = !needs_compiler(plan, request->words) || !compiler.count ||
                 strpbrk(compiler.at[0], "\"'\\$`~") ||
                 program_locations(&arena, compiler.at[0]).count ||
                 report_missing_compiler(&arena, compiler.at[0], diagnostics);
    arena_free(&arena);
    return found;
}

static unsigned count_cores(void)
{
    cpu_set_t usable;
    return sched_getaffinity(0, sizeof usable, &usable) == 0 ? (unsigned)CPU_COUNT(&usable) : 1;
}

static void set_up_make(struct arena *arena, const struct build_request *request,
                        struct process *process)
{
    vector_push(arena, &process->command, "--no-print-directory");
    vector_push(arena, &process->command, "--file=makefile");
    if (request->is_preliminary && request->detail != BUILD_VERBOSE)
        vector_push(arena, &process->command, "-s");
    if (request->keep_going)
        vector_push(arena, &process->command, "-k");
    FOR_EACH (word, request->words)
        vector_push(arena, &process->command, *word);
    vector_push(arena, &process->environment, "MAKEFLAGS");
}

/* Jobs find the variables where make would have put them: in the environment and in MAKEFLAGS. */
static void pass_overrides(struct arena *arena, struct words words, struct process *process)
{
    struct buffer flags = {0};
    buffer_add(&flags, "MAKEFLAGS= --");
    FOR_EACH (word, words) {
        if (!name_length(*word))
            continue;
        vector_push(arena, &process->environment, *word);
        const char *escaped = text_replace(arena, make_literal(arena, *word), "\\", "\\\\");
        buffer_add_all(&flags, " ", text_replace(arena, escaped, " ", "\\ "));
    }
    vector_push(arena, &process->environment, buffer_finish(&flags, arena));
}

static bool set_up_ninja(struct arena *arena, const struct plan *plan,
                         const struct build_request *request, struct process *process,
                         struct diagnostics *diagnostics)
{
    struct make_variables overrides = overrides_of(arena, request->words);
    /* This marks Ninja's own progress lines, which say less than the jobs do. */
    vector_push(arena, &process->environment, "NINJA_STATUS=" EVENT_MARK " ");
    pass_overrides(arena, request->words, process);
    if (request->keep_going)
        vector_push(arena, &process->command, "-k0");
    if (overrides.count)
        vector_push(arena, &process->command, "-f" OVERRIDDEN_NINJA_FILE);
    FOR_EACH (word, request->words)
        if (!name_length(*word))
            vector_push(arena, &process->command, *word);

    struct buffer text = {0};
    bool ready = !overrides.count ||
                 (ninja_print(plan, overrides, &text, diagnostics) &&
                  tree_replace_file(path_join(arena, plan->build_tree, OVERRIDDEN_NINJA_FILE),
                                    buffer_span(&text), diagnostics));
    buffer_free(&text);
    return ready;
}

/* `session` is the assignment to CACHE_VARIABLE, or its bare name. */
static bool run_tool(const struct plan *plan, const struct build_request *request,
                     const char *session, struct diagnostics *diagnostics)
{
    struct arena arena = {0};
    const char *tool = plan->generator == GENERATOR_NINJA ? "ninja" : "make";
    struct process process = {
        .directory = plan->build_tree, .output = STREAM_PIPED, .errors = STREAM_PIPED};
    vector_push(&arena, &process.command, tool);
    vector_push(&arena, &process.command,
                arena_format(&arena, "-j%u", request->jobs ? request->jobs : count_cores()));
    vector_push(&arena, &process.environment, EVENTS_VARIABLE "=1");
    vector_push(&arena, &process.environment, "MAKELEVEL");
    vector_push(&arena, &process.environment, session);
    if (request->detail == BUILD_VERBOSE)
        vector_push(&arena, &process.environment, "V=1");

    int status = 1;
    if (plan->generator == GENERATOR_MAKE)
        set_up_make(&arena, request, &process);
    if (plan->generator == GENERATOR_MAKE ||
        set_up_ninja(&arena, plan, request, &process, diagnostics)) {
        struct progress progress = progress_start(request);
        status = process_run_lines(&process, progress_receive, &progress);
        if (status < 0)
            report_error(diagnostics, NOWHERE, "cannot run %s: %s", tool, strerror(errno));
        progress_end(&progress);
    }
    arena_free(&arena);
    return status == 0;
}

static bool lacks_objects(struct arena *arena, const struct plan *plan)
{
    FOR_EACH (compilation, plan->compilations)
        if (!file_exists(
                path_join(arena, plan->build_tree, compilation_object(arena, compilation))))
            return true;
    return false;
}

/*
 * The survey restores objects. A build tool that has already found them missing would start a job
 * for each, so it first runs only as far as that.
 */
static bool run_with_store(struct arena *arena, const struct plan *plan,
                           const struct build_request *request, const char *directory,
                           struct diagnostics *diagnostics)
{
    const char *session = text_concatenate(arena, CACHE_VARIABLE "=", directory);
    struct words variables = select_words(arena, request->words, true);
    struct build_request survey = *request;
    survey.is_preliminary = true;
    survey.words = variables;
    vector_push(arena, &survey.words, LIBRARY_SURVEY);

    bool surveys_first = needs_compiler(plan, request->words) && lacks_objects(arena, plan);
    bool built = request->cache.only_signs
                     ? run_tool(plan, &survey, session, diagnostics)
                     : (!surveys_first || run_tool(plan, &survey, session, diagnostics)) &&
                           run_tool(plan, request, session, diagnostics);
    vector_push(arena, &variables, session);
    cache_session_end(plan, directory, variables, diagnostics);
    return built;
}

static bool run_together(const struct plan *plan, const struct build_request *request,
                         struct diagnostics *diagnostics)
{
    struct arena arena = {0};
    const char *directory = cache_session_begin(&arena, plan, &request->cache, diagnostics);
    bool built = directory ? run_with_store(&arena, plan, request, directory, diagnostics)
                           : !request->cache.only_signs &&
                                 run_tool(plan, request, CACHE_VARIABLE, diagnostics);
    arena_free(&arena);
    return built;
}

/* `clean` runs alone: Ninja would clean while it builds, and make would run one job at a time. */
bool build_run(const struct plan *plan, const struct build_request *request,
               struct diagnostics *diagnostics)
{
    if (!words_contain(request->words, "clean"))
        return run_together(plan, request, diagnostics);
    struct arena arena = {0};
    struct words goals = select_words(&arena, request->words, false);
    bool built = true;
    for (size_t next = 0; next < goals.count && (built || request->keep_going);) {
        struct build_request part = *request;
        part.words = select_words(&arena, request->words, true);
        bool cleans = text_equal(goals.at[next], "clean");
        for (; next < goals.count && text_equal(goals.at[next], "clean") == cleans; next++)
            vector_push(&arena, &part.words, goals.at[next]);
        built &= run_together(plan, &part, diagnostics);
    }
    arena_free(&arena);
    return built;
}
