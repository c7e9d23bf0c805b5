/* build.ninja. Ninja has no pattern rules, so the file lists every goal. */
#include "builder/generate/generate.h"

#include "support/path.h"

/* A phony target with no inputs is always out of date. */
#define ALWAYS STATE_DIRECTORY "/always"

struct printer {
    struct arena arena;
    struct buffer *out;
    struct table goals; /* two packages' steps may have one target, but a name has one rule */
};

/* The goal is only an alias: Ninja deletes the output of a command that is interrupted. */
static void add_goal(struct printer *printer, const char *goal)
{
    struct buffer *out = printer->out;
    if (strpbrk(goal, "|\r\n") || !table_add(&printer->arena, &printer->goals, goal))
        return;
    const char *job =
        arena_format(&printer->arena, STATE_DIRECTORY "/goal-%zu", printer->goals.count);
    buffer_add_all(out, "build ", job,
                   ": job " ALWAYS "\n  goal = ", make_shell_word(&printer->arena, goal),
                   "\nbuild ");
    for (; *goal; goal++) {
        if (strchr(" :$", *goal))
            buffer_add_char(out, '$');
        buffer_add_char(out, *goal);
    }
    buffer_add_all(out, ": phony ", job, "\n");
}

void ninja_print(const struct plan *plan, struct buffer *out)
{
    struct printer printer = {.out = out};
    struct arena *arena = &printer.arena;
    const char *program = make_shell_word(arena, plan->program);
    buffer_add_all(out,
                   GENERATED_HEADING ".\n#\n"
                                     "# Goals: build (the default), headers, tests, clean.\n"
                                     "ninja_required_version = 1.9\n"
                                     "builddir = " STATE_DIRECTORY "\n\n"
                                     "rule refresh\n  command = exec ",
                   program,
                   " " JOB_FLAG " refresh\n"
                   "  description = refresh\n  generator = 1\n  restat = 1\n"
                   "rule job\n  command = exec ",
                   program,
                   " " JOB_FLAG " ninja $goal\n"
                   "  description = $goal\n  pool = console\n\n"
                   "build " ALWAYS ": phony\n"
                   "build build.ninja: refresh " ALWAYS "\n");
    static const char *const usual[] = {"build", "headers", "tests", "clean"};
    for (size_t i = 0; i < COUNT_OF(usual); i++)
        add_goal(&printer, usual[i]);
    FOR_EACH (package, plan->packages)
        add_goal(&printer, path_join(arena, (*package)->directory, PACKAGE_TESTS_GOAL));
    FOR_EACH (tool, plan->host_tools)
        add_goal(&printer, path_collapse(arena, host_tool_path(arena, plan, tool)));
    FOR_EACH (step, plan->steps)
        add_goal(&printer, path_collapse(arena, step_target(arena, plan, step)));
    FOR_EACH (test, plan->tests)
        add_goal(&printer,
                 path_collapse(arena, path_join(arena, plan->prefix, test_program(arena, test))));
    buffer_add(out, "default build\n");
    arena_free(arena);
}
