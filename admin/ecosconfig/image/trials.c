#include "admin/ecosconfig/image/trials.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include "admin/ecosconfig/project/project.h"
#include "admin/ecosconfig/tree/tree.h"
#include "admin/report/image/size.h"
#include "builder/image/candidates.h"
#include "cdl/query/explain.h"
#include "support/clock.h"
#include "support/path.h"
#include "support/subtree.h"

extern const struct command disable_command, remove_command, set_command, size_command;

/* Otherwise its trial would say that the feature costs nothing. */
static bool check_is_active(struct context *context, const char *assignment)
{
    const char *name = arena_copy_part(&context->arena, assignment, strcspn(assignment, "+-="));
    const struct entity *entity = config_find(context->config, name);
    if (!entity || entity->state.active)
        return true;
    report_error(&context->diagnostics, NOWHERE, "it is inactive, so its value has no effect");
    explain_inactivity(context->config, entity, &context->arena);
    return false;
}

static int64_t capacity_of(struct regions regions)
{
    uint64_t sum = 0;
    FOR_EACH (region, regions)
        sum += region->capacity;
    return (int64_t)sum;
}

/* Operands: the scratch tree, the program, and then pairs of a command and its one operand. */
static bool run_size_trial(struct context *context, struct words operands)
{
    const struct command *const changers[] = {&disable_command, &remove_command, &set_command};
    context->request.is_read_only = true;
    if (!context_prepare_project(context))
        return false;
    context->workspace.project->build_tree = operands.at[0];
    for (size_t i = 2; i + 1 < operands.count; i += 2)
        for (size_t j = 0; j < COUNT_OF(changers); j++)
            if (text_equal(operands.at[i], changers[j]->name) &&
                !changers[j]->run(context, WORDS(operands.at[i + 1])))
                return false;
    if (operands.count == 4 && text_equal(operands.at[2], set_command.name) &&
        !check_is_active(context, operands.at[3]))
        return false;
    struct subject subject = {0};
    bool is_open = subject_open(&subject, context, operands.at[1], false);
    if (is_open && context->json) {
        struct size_report sizes = size_report_of(&context->arena, &subject.inventory);
        json_put_number(context->json, "rom", sizes.rom);
        json_put_number(context->json, "ram", sizes.ram);
        json_put_number(context->json, "capacity", capacity_of(sizes.regions));
        json_put_bool(context->json, "fits", !subject.overflows);
    }
    subject_close(&subject);
    return is_open;
}

const struct command size_trial_command = {
    .name = "size-trial",
    .run = run_size_trial,
    .operands = {2, ANY_NUMBER},
    .flags = FLAGS(&jobs_flag, &no_cache_flag),
    .needs = PREPARES_ITSELF,
};

/* Gives its JSON document, or NULL. The flags that bear on a build are passed on. */
static json_t *run_ecosconfig(struct context *context, struct words words, enum stream errors)
{
    static const char *const passed_on[] = {"jobs",         "no-cache",     "srcdir",
                                            "config",       "no-resolve",   "trust-scripts",
                                            "enable-debug", "disable-debug"};
    struct arena *arena = &context->arena;
    const char *program = path_of_program(arena);
    struct process process = {.input = STREAM_NULL, .output = STREAM_PIPED, .errors = errors};
    vector_push(arena, &process.command, program ? program : "ecosconfig");
    vector_push(arena, &process.command, "--json");
    FOR_EACH (word, words)
        vector_push(arena, &process.command, *word);
    FOR_EACH (given, context->line->flags)
        for (size_t i = 0; i < COUNT_OF(passed_on); i++)
            if (text_equal(given->flag->name, passed_on[i]))
                vector_push(arena, &process.command,
                            text_concatenate(arena, "--", passed_on[i],
                                             given->flag->value ? "=" : "",
                                             given->flag->value ? given->value : ""));
    struct buffer output = {0};
    process_run(&process, &output);
    json_t *document = json_loads(buffer_text(&output), 0, NULL);
    buffer_free(&output);
    return document;
}

bool size_of_variant(struct context *context, const char *variant, const char *program,
                     struct size_report *sizes)
{
    json_t *document = run_ecosconfig(
        context, WORDS("--variant", variant, size_command.name, program), STREAM_INHERITED);
    *sizes = (struct size_report){.program = variant};
    bool is_known = size_take_json(sizes, &context->arena, document);
    json_decref(document);
    return is_known || report_error(&context->diagnostics, NOWHERE,
                                    "the variant %s has no size to compare with", variant);
}

/* One scratch tree serves all of a command's trials, so each builds only what it changes. */
struct scratch {
    struct context *context;
    const struct subject *subject;
    const struct size_report *sizes;
    const char *tree;
    int lock;
};

static bool scratch_open(struct scratch *scratch)
{
    struct context *context = scratch->context;
    const char *own_tree = scratch->subject->plan.build_tree;
    scratch->lock = -1;
    if (!scratch->subject->program || context->options.no_updates)
        return report_error(
            &context->diagnostics, NOWHERE,
            "--try and --suggest build a project's program, so they need a project, "
            "no FILE and no --no-updates");
    /* A fixed name, so that what an interrupted command leaves is used and then removed. */
    const char *state = path_join(&context->arena, own_tree, STATE_DIRECTORY);
    scratch->tree = path_join(&context->arena, state, "trial");
    scratch->lock = open(state, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    return (scratch->lock >= 0 && flock(scratch->lock, LOCK_EX) == 0) ||
           report_errno(&context->diagnostics, "lock", state);
}

static void scratch_close(struct scratch *scratch)
{
    if (scratch->lock < 0)
        return;
    subtree_remove(scratch->tree);
    close(scratch->lock);
}

static struct words hints_of(struct arena *arena, const json_t *message)
{
    const json_t *list = json_object_get(message, "hints");
    struct words hints = {0};
    for (size_t i = 0; i < json_array_size(list); i++)
        vector_push(arena, &hints, arena_copy(arena, json_string_value(json_array_get(list, i))));
    return hints;
}

static const char *why_it_failed(struct arena *arena, const json_t *document, struct words *hints)
{
    const json_t *messages = json_object_get(document, "messages");
    for (size_t i = 0; i < json_array_size(messages); i++) {
        const char *severity, *text;
        if (json_unpack(json_array_get(messages, i), "{ss ss}", "severity", &severity, "text",
                        &text) == 0 &&
            text_equal(severity, "error")) {
            *hints = hints_of(arena, json_array_get(messages, i));
            return arena_copy(arena, text);
        }
    }
    const char *name;
    if (json_unpack(json_array_get(json_object_get(document, "conflicts"), 0), "{ss}", "name",
                    &name) == 0)
        return text_concatenate(arena, "it leaves a conflict in ", name);
    return "the build failed";
}

/* `changes` are pairs of a command and its operand. */
static struct size_trial run_trial(const struct scratch *scratch, const char *name,
                                   struct words changes)
{
    struct context *context = scratch->context;
    struct arena *arena = &context->arena;
    const char *variant = context->request.variant;
    struct words start = variant ? WORDS("--variant", variant) : (struct words){0}, words = {0};
    struct words parts[] = {
        start, WORDS(size_trial_command.name, scratch->tree, scratch->subject->program->name),
        changes};
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        FOR_EACH (word, parts[i])
            vector_push(arena, &words, *word);
    if (isatty(STDERR_FILENO) && context->options.verbosity != VERBOSITY_QUIET)
        fprintf(stderr, "trying %s\n", name);

    struct size_trial trial = {.name = name};
    json_t *document = run_ecosconfig(context, words, STREAM_NULL);
    json_int_t rom, ram, capacity;
    int fits;
    if (document && json_unpack(document, "{sI sI sI sb}", "rom", &rom, "ram", &ram, "capacity",
                                &capacity, "fits", &fits) == 0) {
        trial.rom = rom - scratch->sizes->rom;
        trial.ram = ram - scratch->sizes->ram;
        trial.capacity = capacity - capacity_of(scratch->sizes->regions);
        trial.fits = fits;
    } else {
        trial.failure = why_it_failed(arena, document, &trial.hints);
    }
    json_decref(document);
    if (changes.count == 2)
        trial.command = text_concatenate(arena, "ecosconfig ", shell_join(arena, start),
                                         variant ? " " : "", shell_join(arena, changes));
    return trial;
}

bool try_changes(struct context *context, const struct subject *subject,
                 const struct size_report *sizes, struct words assignments)
{
    struct scratch scratch = {context, subject, sizes, NULL, -1};
    struct size_trials trials = {0};
    bool succeeded = scratch_open(&scratch);
    for (size_t i = 0; succeeded && i < assignments.count; i++)
        vector_push(
            &context->arena, &trials,
            run_trial(&scratch, assignments.at[i], WORDS(set_command.name, assignments.at[i])));
    scratch_close(&scratch);
    if (succeeded && context->json)
        json_object_set_new(context->json, "trials", size_trials_json(trials));
    else if (succeeded)
        size_print_trials(trials);
    fflush(stdout);
    FOR_EACH (trial, trials) {
        if (trial->failure)
            succeeded = report_error(&context->diagnostics, NOWHERE, "cannot try %s: %s",
                                     trial->name, trial->failure);
        FOR_EACH (hint, trial->hints)
            report(&context->diagnostics, SEVERITY_HINT, NOWHERE, "%s", *hint);
    }
    return succeeded;
}

static const char *verb_for(const struct entity *entity)
{
    return entity->definition->kind == KIND_PACKAGE ? remove_command.name : disable_command.name;
}

/* While the program overflows, a step in the right direction is worth having. */
static bool is_worth_suggesting(const struct scratch *scratch, const struct size_trial *trial)
{
    return !trial->failure && (trial->fits || scratch->subject->overflows) &&
           trial->rom + trial->ram < 0;
}

static int largest_saving_first(const void *a, const void *b)
{
    const struct size_trial *first = a, *second = b;
    int64_t order = first->rom != second->rom ? first->rom - second->rom : first->ram - second->ram;
    return order ? (order > 0) - (order < 0) : strcmp(first->name, second->name);
}

/* Savings overlap, so their sum means nothing. Options go first, while their packages are loaded.
 */
static void try_together(const struct scratch *scratch, struct size_suggestions *found)
{
    struct context *context = scratch->context;
    const char *const verbs[] = {disable_command.name, remove_command.name};
    struct words changes = {0};
    for (size_t i = 0; i < COUNT_OF(verbs); i++) {
        FOR_EACH (trial, found->trials) {
            if (text_equal(verb_for(config_find(context->examination.fixed, trial->name)),
                           verbs[i])) {
                vector_push(&context->arena, &changes, verbs[i]);
                vector_push(&context->arena, &changes, trial->name);
            }
        }
    }
    found->together = run_trial(scratch, "all of them together", changes);
}

bool suggest_changes(struct context *context, struct subject *subject,
                     const struct size_report *sizes, double seconds)
{
    struct scratch scratch = {context, subject, sizes, NULL, -1};
    double deadline = clock_seconds() + seconds;
    bool is_open = scratch_open(&scratch);
    struct candidates candidates =
        is_open ? find_candidates(&subject->inventory) : (struct candidates){0};
    struct size_suggestions found = {.candidates = candidates.count};
    for (; found.tried < candidates.count && clock_seconds() < deadline; found.tried++) {
        const struct entity *entity = candidates.at[found.tried].entity;
        struct size_trial trial =
            run_trial(&scratch, entity->name, WORDS(verb_for(entity), entity->name));
        if (is_worth_suggesting(&scratch, &trial))
            vector_push(&context->arena, &found.trials, trial);
    }
    if (found.trials.count > 1) {
        vector_sort(&found.trials, largest_saving_first);
        try_together(&scratch, &found);
    }
    scratch_close(&scratch);
    if (is_open && context->json)
        size_put_suggestions(context->json, &found);
    else if (is_open)
        size_print_suggestions(&found);
    return is_open;
}
