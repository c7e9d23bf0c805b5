/*
 * --all-variants: ecosconfig runs itself once for each variant.
 *
 * Variants of one target share most of their objects through the store. So the first variant of
 * each target goes in a first wave, and the others follow when there is something to share.
 */
#include "admin/ecosconfig/project/project.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <unistd.h>

#include "admin/ecosconfig/tree/tree.h"
#include "support/clock.h"
#include "support/path.h"
#include "support/process.h"

struct variant_run {
    const char *name;
    const char *target;
    bool is_first_of_target;
    struct process process;
    struct buffer printed;
    double start, seconds;
    int status;
    json_t *document;
};

struct variant_runs {
    VECTOR_OF(struct variant_run *);
};

static bool takes_flag(const struct command_line *line, const struct flag *flag)
{
    return command_find_flag(line->program, line->command, flag->name, 0) != NULL;
}

/* Plain `size` says all that it has to say in the table, so it takes the variants' documents. */
static bool tabulates_sizes(const struct command_line *line)
{
    if (!text_equal(line->command->name, "size"))
        return false;
    FOR_EACH (given, line->flags)
        if (words_contain(WORDS("by", "diff", "try", "suggest"), given->flag->name))
            return false;
    return true;
}

static bool takes_documents(const struct context *context)
{
    return context->json || tabulates_sizes(context->line);
}

/* Each variant writes a report of its own: results.xml becomes results-debug.xml. */
static const char *name_for_variant(struct arena *arena, const char *path, const char *variant)
{
    const char *suffix = strrchr(path_name(path), '.');
    suffix = suffix ? suffix : path + strlen(path);
    return arena_format(arena, "%.*s-%s%s", (int)(suffix - path), path, variant, suffix);
}

static struct words command_for(struct context *context, const char *variant, long jobs)
{
    const struct command_line *line = context->line;
    struct arena *arena = &context->arena;
    const char *program = path_of_program(arena);
    struct words words = {0};
    vector_push(arena, &words, program ? program : "ecosconfig");
    vector_push(arena, &words, text_concatenate(arena, "--variant=", variant));
    vector_push(arena, &words, line->command->name);
    FOR_EACH (given, line->flags) {
        const struct flag *flag = given->flag;
        if (flag == &all_variants_flag || flag == &jobs_flag)
            continue;
        bool is_report = flag->value && text_equal(flag->value, "FILE");
        const char *value =
            is_report ? name_for_variant(arena, given->value, variant) : given->value;
        vector_push(arena, &words,
                    text_concatenate(arena, "--", flag->name, flag->value ? "=" : "", value));
    }
    if (takes_documents(context) && !context->json)
        vector_push(arena, &words, "--json");
    if (takes_flag(line, &jobs_flag))
        vector_push(arena, &words, arena_format(arena, "--jobs=%ld", jobs));
    vector_push(arena, &words, "--");
    FOR_EACH (operand, line->operands)
        vector_push(arena, &words, *operand);
    return words;
}

static void print_heading(const struct variant_run *run)
{
    printf("== %s\n", run->name);
    fflush(stdout);
}

/* Side by side, each variant's output waits until it is complete. */
static bool start(struct context *context, struct variant_run *run, long jobs, bool is_alone)
{
    enum stream text = is_alone || takes_documents(context) ? STREAM_INHERITED : STREAM_PIPED;
    run->process = (struct process){.command = command_for(context, run->name, jobs),
                                    .output = takes_documents(context) ? STREAM_PIPED : text,
                                    .errors = text};
    if (text == STREAM_INHERITED && !takes_documents(context))
        print_heading(run);
    run->start = clock_seconds();
    return process_start(&run->process) ||
           report_errno(&context->diagnostics, "run", run->process.command.at[0]);
}

static void finish(const struct context *context, struct variant_run *run)
{
    bool was_held = run->process.output == STREAM_PIPED;
    run->status = process_wait(&run->process);
    run->seconds = clock_seconds() - run->start;
    if (takes_documents(context)) {
        run->document = json_loads(buffer_text(&run->printed), JSON_ALLOW_NUL, NULL);
    } else if (was_held) {
        print_heading(run);
        fputs(buffer_text(&run->printed), stdout);
    }
    buffer_free(&run->printed);
}

/* False at the end of its output. */
static bool read_some(struct variant_run *run)
{
    enum { CHUNK = 65536 };
    ssize_t got = read(run->process.pipe, buffer_reserve(&run->printed, CHUNK), CHUNK);
    run->printed.length += got > 0 ? (size_t)got : 0;
    return got > 0 || (got < 0 && errno == EINTR);
}

static void run_side_by_side(struct context *context, struct variant_runs runs, long jobs)
{
    struct pollfd *pipes = arena_array(&context->arena, struct pollfd, runs.count);
    size_t open = 0;
    for (size_t i = 0; i < runs.count; i++) {
        long share = (jobs + (long)(runs.count - 1 - i)) / (long)runs.count;
        bool is_started = start(context, runs.at[i], share, runs.count == 1);
        bool is_piped = is_started && runs.at[i]->process.output == STREAM_PIPED;
        pipes[i] =
            (struct pollfd){.fd = is_piped ? runs.at[i]->process.pipe : -1, .events = POLLIN};
        open += is_piped;
        if (is_started && !is_piped)
            finish(context, runs.at[i]);
    }
    while (open) {
        if (poll(pipes, runs.count, -1) < 0)
            continue;
        for (size_t i = 0; i < runs.count; i++) {
            if (pipes[i].revents && !read_some(runs.at[i])) {
                finish(context, runs.at[i]);
                pipes[i].fd = -1;
                open--;
            }
        }
    }
}

static void run_wave(struct context *context, struct variant_runs all, bool is_first, long jobs)
{
    /* Tests may need the one board that there is. */
    bool needs_board =
        command_find_flag(context->line->program, context->line->command, "runner", 0);
    struct variant_runs batch = {0};
    FOR_EACH (run, all) {
        if ((*run)->is_first_of_target == is_first)
            vector_push(&context->arena, &batch, *run);
        if (batch.count &&
            (needs_board || (long)batch.count == jobs || run == all.at + all.count - 1)) {
            run_side_by_side(context, batch, jobs);
            batch.count = 0;
        }
    }
}

static struct variant_runs list_variants(struct context *context)
{
    const struct project *project = &context->workspace.project->file;
    struct variant_runs runs = {0};
    struct table targets = {0};
    FOR_EACH (variant, project->variants) {
        const struct project_line *target =
            lines_last(project_lines_of(project, variant->name), LINE_TARGET);
        struct variant_run *run = arena_new(&context->arena, struct variant_run);
        *run = (struct variant_run){variant->name, target ? target->words.at[0] : "", .status = -1};
        run->is_first_of_target = table_add(&context->arena, &targets, run->target);
        vector_push(&context->arena, &runs, run);
    }
    return runs;
}

static void print_table(struct variant_runs runs, bool has_sizes)
{
    int name_width = (int)strlen("Variant"), target_width = (int)strlen("Target");
    FOR_EACH (run, runs) {
        int name = (int)strlen((*run)->name), target = (int)strlen((*run)->target);
        name_width = name > name_width ? name : name_width;
        target_width = target > target_width ? target : target_width;
    }
    printf("%s%-*s  %-*s  Result  Seconds%s\n", has_sizes ? "" : "\n", name_width, "Variant",
           target_width, "Target", has_sizes ? "        ROM        RAM" : "");
    FOR_EACH (run, runs) {
        json_int_t rom, ram;
        printf("%-*s  %-*s  %-6s  %7.1f", name_width, (*run)->name, target_width, (*run)->target,
               (*run)->status ? "FAILED" : "ok", (*run)->seconds);
        if (json_unpack((*run)->document, "{sI sI}", "rom", &rom, "ram", &ram) == 0)
            printf("  %9" JSON_INTEGER_FORMAT "  %9" JSON_INTEGER_FORMAT, rom, ram);
        putchar('\n');
        json_decref((*run)->document);
    }
}

static void put_results(json_t *json, struct variant_runs runs)
{
    json_t *array = json_put_array(json, "variants");
    FOR_EACH (run, runs) {
        json_t *item = json_add_object(array);
        json_put_text(item, "name", (*run)->name);
        json_put_text(item, "target", (*run)->target);
        json_put_bool(item, "ok", (*run)->status == 0);
        json_object_set_new(item, "seconds", json_real((*run)->seconds));
        json_object_set_new(item, "result", (*run)->document ? (*run)->document : json_null());
    }
}

bool context_run_all_variants(struct context *context)
{
    if (context->request.variant || context->options.prefix ||
        flag_is_set(context->line, &builddir_flag))
        return report_error(&context->diagnostics, NOWHERE,
                            "--all-variants does not go with --variant, --prefix or --builddir");
    struct build_order order;
    context->request.fetches = false;
    if (!context_read_project(context) ||
        !context_request_build(context, (struct words){0}, &order))
        return false;
    long cores = sysconf(_SC_NPROCESSORS_ONLN);
    long jobs = order.request.jobs ? (long)order.request.jobs : cores > 0 ? cores : 1;
    struct variant_runs runs = list_variants(context);
    run_wave(context, runs, true, jobs);
    run_wave(context, runs, false, jobs);
    if (context->json)
        put_results(context->json, runs);
    else
        print_table(runs, tabulates_sizes(context->line));
    FOR_EACH (run, runs)
        if ((*run)->status)
            return false;
    return true;
}
