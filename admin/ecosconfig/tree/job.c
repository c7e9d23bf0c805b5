#include "admin/ecosconfig/tree/job.h"

#include <stdlib.h>
#include <unistd.h>

#include "admin/ecosconfig/image/limits.h"
#include "admin/ecosconfig/tree/doctor.h"
#include "admin/ecosconfig/tree/progress.h"
#include "admin/report/messages.h"
#include "builder/cache/cache.h"
#include "builder/jobs/tree.h"
#include "support/console.h"

struct job_call {
    struct arena arena;
    struct diagnostics diagnostics;
    struct build_request request;
    struct build_progress progress;
    bool does_nothing; /* make -n, -q or -t */
    bool only_asks;    /* make -q */
};

/* In MAKEFLAGS a backslash protects the next character, and a dollar is doubled. */
static struct words split_make_flags(struct arena *arena, const char *text)
{
    struct words words = {0};
    while (*(text += strspn(text, " "))) {
        struct buffer word = {0};
        for (; *text && *text != ' '; text++) {
            text += (text[0] == '\\' && text[1]) || (text[0] == '$' && text[1] == '$');
            buffer_add_char(&word, *text);
        }
        vector_push(arena, &words, buffer_finish(&word, arena));
    }
    return words;
}

/* The one-letter flags come first, then the others, and after "--" the variables. */
static void take_make_flags(struct job_call *call)
{
    struct build_request *request = &call->request;
    const char *flags = getenv("MAKEFLAGS");
    struct words words = split_make_flags(&call->arena, flags ? flags : "");
    const char *letters =
        words.count && *words.at[0] != '-' && !strchr(words.at[0], '=') ? words.at[0] : "";
    request->jobs = 1;
    request->keep_going = strpbrk(letters, "ki");
    request->environment_overrides = strchr(letters, 'e');
    call->progress.is_quiet = strchr(letters, 's');
    call->does_nothing = strpbrk(letters, "nqt");
    call->only_asks = strchr(letters, 'q');
    FOR_EACH (word, words) {
        if (is_assignment(*word))
            vector_push(&call->arena, &request->variables, *word);
        else if (text_starts_with(*word, "-j") || text_starts_with(*word, "-l") ||
                 text_starts_with(*word, "--jobserver-"))
            vector_push(&call->arena, &request->job_options, *word);
    }
}

/* Ninja tells its commands nothing of its flags, so they are read from its command line. */
static void take_ninja_flags(struct job_call *call)
{
    struct buffer content = {0};
    file_read(arena_format(&call->arena, "/proc/%ld/cmdline", (long)getppid()), &content);
    struct span line = buffer_finish_span(&content, &call->arena);
    for (const char *word = line.at, *end = line.at + line.length; word < end;
         word += strlen(word) + 1) {
        const char *value = *word == '-' && word[1] && !word[2] && word + 3 < end
                                ? word + 3
                                : word + (*word && word[1] ? 2 : 0);
        if (text_starts_with(word, "-j"))
            call->request.jobs = (unsigned)strtoul(value, NULL, 10);
        else if (text_starts_with(word, "-k"))
            call->request.keep_going = strtoul(value, NULL, 10) != 1;
        call->progress.is_verbose |= text_equal(word, "-v") || text_equal(word, "--verbose");
        call->progress.is_quiet |= text_equal(word, "--quiet");
    }
}

static bool build_goal(struct job_call *call, const struct plan *plan)
{
    struct cache *cache = cache_open(plan, (struct cache_request){0}, &call->diagnostics);
    call->request.cache = cache_for_build(cache);
    bool is_built = build_run(plan, &call->request, &call->diagnostics);
    cache_close(cache, &call->diagnostics);
    return is_built;
}

/* Without a goal, it only refreshes the tree. A tree is cleaned as it is. */
static bool run(struct job_call *call)
{
    struct words goals = call->request.goals;
    struct tree_lock lock = {0};
    struct plan plan = {0};
    bool only_cleans = goals.count && text_ends_with(goals.at[0], "clean");
    struct buffer output = {0};
    call->progress.watch = keep_build_output;
    call->progress.data = &output;
    progress_start(&call->progress, &call->request, &call->diagnostics);
    bool succeeded = tree_lock(&lock, &call->diagnostics) &&
                     (only_cleans ? tree_load_plan(&plan, &call->diagnostics)
                                  : tree_refresh(&plan, &call->request, &call->diagnostics)) &&
                     (!goals.count || build_goal(call, &plan));
    progress_end(&call->progress);
    if (goals.count)
        succeeded = check_programs_fit_in_tree(&plan, goals, succeeded);
    tree_unlock(&lock);
    if (!succeeded && output.length)
        explain_failure_of_plan(&plan, buffer_text(&output), &call->diagnostics);
    buffer_free(&output);
    plan_free(&plan);
    return succeeded;
}

int job_main(struct words words)
{
    const char *verbose = getenv("V"), *tool = words.count ? words.at[0] : "";
    struct job_call call = {.diagnostics = messages_to_stderr("ecosconfig"),
                            .progress.is_verbose = verbose && text_equal(verbose, "1")};
    console_protect();
    if (text_equal(tool, "make"))
        take_make_flags(&call);
    else if (text_equal(tool, "ninja"))
        take_ninja_flags(&call);
    /* Any other job is `refresh`, or comes from the build file of an earlier release. */
    if (text_equal(tool, "make") || text_equal(tool, "ninja"))
        call.request.goals = (struct words){words.at + 1, words.count - 1, 0};
    else if (words_contain(words, "clean"))
        vector_push(&call.arena, &call.request.goals, "clean");
    bool succeeded = call.does_nothing ? !call.only_asks : run(&call);
    arena_free(&call.arena);
    return messages_exit_status(&call.diagnostics, succeeded);
}
