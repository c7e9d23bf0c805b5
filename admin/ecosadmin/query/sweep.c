/* Each target gets a project in a temporary directory, as a user would start and build it. */
#include "admin/ecosadmin/query/sweep.h"

#include <errno.h>
#include <fnmatch.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/nearest.h"
#include "support/path.h"
#include "support/process.h"
#include "support/subtree.h"
#include "support/tcl/script.h"

const struct flag sweep_template_flag = {
    "template", "TEMPLATE", .summary = "with --build: the template to use (default: default)"};
const struct flag sweep_jobs_flag = {
    "jobs", "NUMBER",
    .summary = "with --build: run so many jobs at once (default: one for each core)"};

/* $0 is ecosconfig, and $5 a line that includes ecos.site, which may bring further fixes. */
static const char steps[] = "exec 2>log >result.json\n"
                            "\"$0\" init --json --srcdir=\"$1\" -- \"$2\" \"$3\" || exit\n"
                            "if [ -n \"$5\" ]; then\n"
                            "    printf '%s\\n' \"$5\" >>ecos.project\n"
                            "    \"$0\" doctor --apply >/dev/null\n"
                            "fi\n"
                            "exec \"$0\" build --json --quiet --jobs=\"$4\" >result.json\n";

struct attempt {
    const char *target;
    struct process process;
    bool is_finished;
    const char *reason; /* NULL if it links */
    const char *hazard; /* the name of the fix that gave the reason, or NULL */
};

struct sweep {
    struct context *context;
    struct arena *arena;
    struct diagnostics *diagnostics;
    const char *template_name;
    unsigned jobs;
    const char *scratch;
    VECTOR(struct attempt) attempts;
    int width; /* of the longest name */
};

static bool matches(const struct target_record *target, const char *pattern)
{
    return fnmatch(pattern, target->name, 0) == 0 || words_contain(target->aliases, pattern);
}

static bool choose_targets(struct sweep *sweep, struct words patterns)
{
    const struct repository *repository = sweep->context->repository;
    struct table used = {0};
    FOR_EACH (target, repository->targets) {
        bool is_chosen = !patterns.count;
        FOR_EACH (pattern, patterns) {
            if (matches(*target, *pattern)) {
                table_add(sweep->arena, &used, *pattern);
                is_chosen = true;
            }
        }
        if (!is_chosen)
            continue;
        vector_push(sweep->arena, &sweep->attempts, (struct attempt){.target = (*target)->name});
        int width = (int)strlen((*target)->name);
        sweep->width = width > sweep->width ? width : sweep->width;
    }
    FOR_EACH (pattern, patterns) {
        if (table_get(&used, *pattern))
            continue;
        struct nearest nearest = {.wanted = *pattern};
        FOR_EACH (target, repository->targets)
            nearest_offer(&nearest, (*target)->name);
        report_error(sweep->diagnostics, NOWHERE, "no target matches `%s`", *pattern);
        nearest_hint(&nearest, sweep->diagnostics);
        return false;
    }
    return true;
}

static bool read_flags(struct sweep *sweep)
{
    const char *name = flag_value(sweep->context->line, &sweep_template_flag);
    const char *jobs = flag_value(sweep->context->line, &sweep_jobs_flag), *rest = jobs;
    long cores = sysconf(_SC_NPROCESSORS_ONLN);
    sweep->jobs = cores > 0 ? (unsigned)cores : 1;
    sweep->template_name = name ? name : "default";
    if (jobs && (!text_take_number(&rest, &sweep->jobs) || *rest || !sweep->jobs))
        return report_error(sweep->diagnostics, NOWHERE,
                            "--jobs needs a number of jobs from 1 up, not `%s`", jobs);
    return repository_template(sweep->context->repository, sweep->template_name) ||
           report_error(sweep->diagnostics, NOWHERE, "there is no template `%s`",
                        sweep->template_name);
}

static const char *site_line(struct arena *arena)
{
    struct buffer line = {0};
    if (file_exists("ecos.site")) {
        buffer_add(&line, "include ");
        script_quote(&line, path_absolute(arena, "ecos.site"));
    }
    return buffer_finish(&line, arena);
}

static bool start(struct sweep *sweep, struct attempt *attempt)
{
    struct arena *arena = sweep->arena;
    const char *self = path_of_program(arena);
    const char *store = getenv("ECOS_CACHE");
    size_t share = sweep->jobs / sweep->attempts.count;
    struct words command =
        WORDS("/bin/sh", "-c", steps,
              self ? path_join(arena, path_directory(arena, self), "ecosconfig") : "ecosconfig",
              sweep->context->repository->search_path, attempt->target, sweep->template_name,
              arena_format(arena, "%zu", share ? share : 1), site_line(arena));
    attempt->process = (struct process){
        .command = command,
        .directory = arena_format(arena, "%s/%td", sweep->scratch, attempt - sweep->attempts.at),
        .input = STREAM_NULL,
        .own_group = true,
    };
    vector_push(arena, &attempt->process.environment,
                text_concatenate(arena, "TMPDIR=", sweep->scratch));
    if (store && *store)
        vector_push(arena, &attempt->process.environment,
                    text_concatenate(arena, "ECOS_CACHE=", path_absolute(arena, store)));
    return (directory_make(attempt->process.directory) && process_start(&attempt->process)) ||
           report_errno(sweep->diagnostics, "start a build in", attempt->process.directory);
}

/* The first line of the tools' output that tells of an error; or NULL. */
static const char *first_error(struct arena *arena, const char *directory)
{
    struct words lines =
        words_split_at(arena, file_text(arena, path_join(arena, directory, "log")), '\n');
    FOR_EACH (line, lines) {
        const char *linker = strstr(*line, "ld: ");
        if (strcasestr(*line, "error: ") || strstr(*line, "undefined reference"))
            return *line;
        if (linker && !strcasestr(linker, "warning: ") && !strstr(linker, "NOTE: ") &&
            !text_ends_with(linker, ":"))
            return linker;
    }
    return NULL;
}

static const char *member(struct arena *arena, const json_t *object, const char *key)
{
    const char *text = json_get_text(object, key);
    return text ? arena_copy(arena, text) : NULL;
}

/* A known hazard says most, then what a tool printed, and then ecosconfig's own message. */
static void find_reason(struct arena *arena, struct attempt *attempt)
{
    const char *directory = attempt->process.directory;
    json_t *result = json_load_file(path_join(arena, directory, "result.json"), 0, NULL);
    const json_t *hazard = json_array_get(json_object_get(result, "hazards"), 0);
    attempt->hazard = member(arena, hazard, "name");
    attempt->reason = hazard ? member(arena, hazard, "summary") : first_error(arena, directory);
    size_t i;
    json_t *message;
    json_array_foreach(json_object_get(result, "messages"), i, message)
    {
        const char *severity = member(arena, message, "severity");
        if (!attempt->reason && severity && text_equal(severity, "error"))
            attempt->reason = member(arena, message, "text");
    }
    json_decref(result);
    if (!attempt->reason)
        attempt->reason = "the build was interrupted";
}

static bool is_running(const struct attempt *attempt)
{
    return attempt->process.id && !attempt->is_finished;
}

static bool abandon_all(struct sweep *sweep)
{
    FOR_EACH (attempt, sweep->attempts)
        if (is_running(attempt))
            kill(-attempt->process.id, SIGTERM);
    FOR_EACH (attempt, sweep->attempts)
        if (is_running(attempt))
            (void)process_wait(&attempt->process);
    return report_error(sweep->diagnostics, NOWHERE, "interrupted");
}

/* Waits for whichever build ends next. False if a signal comes first. */
static bool finish_one(struct sweep *sweep)
{
    siginfo_t ended = {0};
    if (waitid(P_ALL, 0, &ended, WEXITED | WNOWAIT) != 0 && errno == EINTR)
        return false;
    struct attempt *chosen = NULL;
    FOR_EACH (attempt, sweep->attempts)
        if (is_running(attempt) && (!chosen || attempt->process.id == ended.si_pid))
            chosen = attempt;
    if (!chosen)
        return false;
    chosen->is_finished = true;
    if (process_wait(&chosen->process) != 0)
        find_reason(sweep->arena, chosen);
    (void)subtree_remove(chosen->process.directory);
    return true;
}

static void print_row(const struct sweep *sweep, json_t *rows, const struct attempt *attempt)
{
    if (!rows) {
        printf("%-*s  %s%s\n", sweep->width, attempt->target, attempt->reason ? "FAILS  " : "links",
               attempt->reason ? attempt->reason : "");
        fflush(stdout);
        return;
    }
    json_t *row = json_add_object(rows);
    json_put_text(row, "target", attempt->target);
    json_put_bool(row, "links", !attempt->reason);
    json_put_text(row, "reason", attempt->reason);
    json_put_text(row, "hazard", attempt->hazard);
}

/* Rows come in the database's order, each as soon as it can. */
static bool build_all(struct sweep *sweep)
{
    json_t *rows = sweep->context->json ? json_put_array(sweep->context->json, "builds") : NULL;
    size_t count = sweep->attempts.count, started = 0, running = 0, printed = 0, linked = 0;
    while (started < count || running) {
        if (terminal_is_interrupted())
            return abandon_all(sweep);
        if (started < count && running < sweep->jobs) {
            if (start(sweep, &sweep->attempts.at[started])) {
                started++;
                running++;
            } else {
                count = started;
            }
            continue;
        }
        if (finish_one(sweep))
            running--;
        for (; printed < started && sweep->attempts.at[printed].is_finished; printed++) {
            print_row(sweep, rows, &sweep->attempts.at[printed]);
            linked += !sweep->attempts.at[printed].reason;
        }
    }
    if (!rows)
        printf("%zu of %zu targets link with the template %s\n", linked, sweep->attempts.count,
               sweep->template_name);
    return linked == sweep->attempts.count;
}

bool sweep_targets(struct context *context, struct words patterns)
{
    struct sweep sweep = {.context = context,
                          .arena = context->repository_context.arena,
                          .diagnostics = context->repository_context.diagnostics};
    if (!context_open_repository(context) || !read_flags(&sweep) ||
        !choose_targets(&sweep, patterns))
        return false;
    terminal_defer_interruption();
    sweep.scratch = subtree_make_temporary(sweep.arena, sweep.diagnostics);
    if (!sweep.scratch)
        return false;
    sweep.scratch = path_absolute(sweep.arena, sweep.scratch);
    bool all_link = build_all(&sweep);
    (void)subtree_remove(sweep.scratch);
    return all_link;
}
