/*
 * A custom step's recipe. Make expands it first, without running it. That text is what the step's
 * inputs are found from, and what a second make then runs.
 */
#include "builder/jobs/step.h"

#include <stdlib.h>

/* These stand in the expanded recipe for what differs between places, or follows from it. */
#define MAPS_STAND_IN STAND_IN_FLAG "path-maps"
#define HOST_MAPS_STAND_IN STAND_IN_FLAG "host-path-maps"
#define HASH_STAND_IN "cdlkit-task-hash"

const char *record_of_step(struct arena *arena, const struct plan_step *step)
{
    return text_concatenate(arena, "step ", step->package->directory, " ", step->target);
}

static const char *written_text(struct arena *arena, const struct plan_step *step)
{
    return text_concatenate(arena, step->target, ": ", step->prerequisites, "\n",
                            words_join(arena, step->recipe, "\n"));
}

/* The rules may have copied CFLAGS into the other two, or may refer to it. */
static void print_variables(struct step *step, const char *maps, const char *host_maps,
                            const char *hash, struct buffer *out)
{
    struct build *build = step->build;
    rules_print(build->plan, step->planned->package, plain_places(build, step->planned->package),
                out);
    make_print_assignment(out, "override cdlkit.maps", ":=", make_literal(build->arena, maps));
    if (*maps)
        buffer_add(out, "$(foreach cdlkit.name,CFLAGS ACTUAL_CFLAGS ACTUAL_CXXFLAGS,"
                        "$(if $(findstring $(cdlkit.maps),$($(cdlkit.name))),,$(eval override "
                        "$(cdlkit.name) += $$(cdlkit.maps))))\n");
    if (*host_maps)
        make_print_assignment(out, "override HOST_CC", "+=", make_literal(build->arena, host_maps));
    /* A PATH on the command line must not hide the host tools. */
    if (build->plan->host_tools.count && getenv("PATH"))
        make_print_assignment(out, "override export PATH",
                              ":=", make_literal(build->arena, getenv("PATH")));
    buffer_add_all(out, "override ECOS_TASK_HASH := ", hash, "\n");
}

static const char *print_question(struct step *step, bool is_preview)
{
    const struct plan_step *planned = step->planned;
    struct build *build = step->build;
    bool is_loose = !planned->makes_object && !is_preview;
    bool maps_host = strstr(written_text(build->arena, planned), "HOST_CC") &&
                     path_map_kinds(build, build->settings.host_compiler).count;
    struct buffer text = {0};
    print_variables(step, build->map_kinds.count ? MAPS_STAND_IN : "",
                    maps_host ? HOST_MAPS_STAND_IN : "", HASH_STAND_IN, &text);
    /* A dependency file that the rules include may name a header that is gone. */
    buffer_add(&text, ".DEFAULT: ;\noverride define cdlkit.recipe\n");
    FOR_EACH (line, planned->recipe)
        buffer_add_all(&text, "\t", *line, "\n");
    buffer_add_all(&text, "endef\n.PHONY: cdlkit.goal ", planned->target,
                   "\ncdlkit.goal: ", planned->target, "\n", planned->target,
                   is_loose ? ": $(wildcard " : ": ", planned->prerequisites,
                   is_loose ? ")\n" : "\n",
                   "\t@$(info " ANSWER_MARK ")$(info $@)$(info " ANSWER_MARK
                   ")$(info $^)$(info " ANSWER_MARK ")$(info $(cdlkit.recipe))\n");
    return buffer_finish(&text, build->arena);
}

/* Adds the files that some patterns match. False if only make can tell what the patterns are. */
static bool add_matches(struct step *step, const char *patterns, struct buffer *out)
{
    struct build *build = step->build;
    const struct plan_package *package = step->planned->package;
    struct make_scope scope =
        scope_with_variables(build->arena, build->plan, package, build->request->variables);
    struct words words = words_split(build->arena, patterns);
    scope.is_strict = true;
    /* Words are split before they are expanded, so that a place with a space in it stays whole. */
    FOR_EACH (word, words) {
        const char *name = make_expand(&scope, *word);
        struct words directories = WORDS(package->directory, package->sources);
        for (size_t i = 0; i < (*name == '/' ? 1 : directories.count); i++) {
            struct file *file = file_seen_from(build->state, directories.at[i], name);
            struct files matches = {0};
            if (!text_equal(file_value_in_view(build->state, file), VALUE_ABSENT))
                vector_push(build->arena, &matches, file);
            else if (strpbrk(name, "*?["))
                files_matching(build->state, file->path, &matches);
            FOR_EACH (match, matches)
                buffer_add_all(out, (*match)->path, "\n");
        }
    }
    return !scope.unsupported;
}

/* The expansion follows from the files that its wildcards find, unless it can run a command. */
static void find_context(struct step *step, const char *text)
{
    static const char call[] = "wildcard ";
    struct arena *arena = step->build->arena;
    struct buffer context = {0};
    bool is_known = add_matches(step, step->planned->prerequisites, &context);
    for (const char *next = text; (next = strstr(next, call));) {
        next += strlen(call);
        is_known &=
            add_matches(step, arena_copy_part(arena, next, make_arguments_length(next)), &context);
    }
    step->question.context = buffer_finish(&context, arena);
    step->question.is_volatile = !is_known || strstr(text, "(shell") || strstr(text, "{shell") ||
                                 strstr(text, "(file ") || strstr(text, "(realpath ");
}

struct step *step_new(struct build *build, const struct plan_step *planned, bool is_preview)
{
    struct arena *arena = build->arena;
    struct step *step = arena_new(arena, struct step);
    const char *target =
        planned->target +
        (text_starts_with(planned->target, "$(PREFIX)/") ? strlen("$(PREFIX)/") : 0);
    *step =
        (struct step){.task = {text_concatenate(arena, planned->package->name, ":make:", target),
                               planned->package, .step = planned},
                      .job = {.name = record_of_step(arena, planned)},
                      .build = build,
                      .planned = planned,
                      .index = (size_t)(planned - build->plan->steps.at)};
    vector_push(arena, &step->task.jobs, &step->job);
    step->question =
        (struct question){.name = arena_format(arena, "%s of the step of %s for %s",
                                               is_preview ? "preview" : "recipe",
                                               planned->package->name, planned->target),
                          .package = planned->package,
                          .makefile = print_question(step, is_preview)};
    find_context(step, written_text(arena, planned));
    return step;
}

/* "yes" or "no" if a cache_step names this one, and otherwise "". The site's word comes last. */
static const char *declared_sharing(struct step *step)
{
    struct arena *arena = step->build->arena;
    const char *sharing = "";
    FOR_EACH (said, step->build->plan->declarations) {
        const char *target = text_replace(arena, said->name, "<PREFIX>", "$(PREFIX)");
        if (text_equal(said->verb, "step") &&
            (!*said->package || text_equal(said->package, step->planned->package->name)) &&
            (text_equal(target, step->planned->target) ||
             text_ends_with(step->planned->target, text_concatenate(arena, "/", target))))
            sharing = said->value;
    }
    return sharing;
}

static void judge_sharing(struct step *step)
{
    struct build *build = step->build;
    const char *sharing = declared_sharing(step), *path = step->target ? step->target->path : "";
    const char *reason = step->recipe.uncacheable_reason;
    if (strstr(written_text(build->arena, step->planned), "shell "))
        reason = "it uses $(shell ...)";
    if (*sharing)
        reason = text_equal(sharing, "no") ? "cache_step says so" : NULL;
    if (!path_is_in_trees(build->state, path))
        reason = "its target is outside the trees";
    step->task.uncacheable_reason = reason;
    /* A step reaches an awkward place through a link, whose name may get into the results. */
    step->task.shows_places = (step->recipe.shows_places && !*sharing) ||
                              path_is_awkward(build->plan->prefix) ||
                              path_is_awkward(step->planned->package->root);
}

/* These change how a build runs, or the tests' names, but nothing that a step makes. */
static bool is_harmless(const char *assignment)
{
    return text_starts_with_any(assignment,
                                WORDS("V=", "LAUNCHER=", "IGNORE_LINK_ERRORS=", "EXEEXT=",
                                      "PATH_MAP=", "PREFIX=", "REPOSITORY="));
}

/* Whatever the recipe runs finds these in its environment, and may run the tools among them. */
static void add_exported(struct step *step)
{
    struct build *build = step->build;
    struct words lists[] = {step->recipe.variables, build->request->variables};
    for (size_t i = 0; i < COUNT_OF(lists); i++)
        FOR_EACH (variable, lists[i])
            if (!is_harmless(*variable))
                input_add(build->arena, &step->job.base, "variable",
                          arena_copy_part(build->arena, *variable, strcspn(*variable, "=")),
                          strchr(*variable, '=') + 1);
    struct words compiler = shell_unquote(build->arena, build->settings.compiler);
    if (compiler.count)
        input_set_append(build->arena, &step->job.base,
                         compiler_call_new(build->state, ".", compiler, false)->toolchain->inputs);
}

static struct files earlier_outputs(struct step *step)
{
    struct build *build = step->build;
    struct files files = {0};
    for (const struct plan_step *earlier = build->plan->steps.at; earlier < step->planned;
         earlier++) {
        const struct record *record =
            record_find(build->state, record_of_step(build->arena, earlier));
        for (size_t i = 0;
             record && earlier->package == step->planned->package && i < record->outputs.count; i++)
            if (*record->outputs.at[i].file->path != '/')
                vector_push(build->arena, &files, record->outputs.at[i].file);
    }
    return files;
}

bool step_describe(struct step *step, const char *answer)
{
    struct build *build = step->build;
    struct arena *arena = build->arena;
    const struct plan_package *package = step->planned->package;
    struct words parts = answer_parts(arena, answer);
    if (parts.count < 3)
        return report_error(build->diagnostics, NOWHERE, "make cannot work out the %s",
                            step->question.name);
    step->answer = answer;
    step->target = file_seen_from(build->state, package->directory, parts.at[0]);
    step->prerequisites = words_split(arena, parts.at[1]);
    step->recipe = (struct recipe){package->directory, package->sources, parts.at[2],
                                   settings_environment(build, package), .commands = {0}};
    recipe_read(build->state, &step->recipe);
    step->job.base = settings_inputs(build, package);
    input_add(arena, &step->job.base, "recipe", step->planned->target,
              text_concatenate(arena, parts.at[0], ": ", parts.at[1], "\n", parts.at[2]));
    FOR_EACH (call, step->recipe.calls)
        input_set_append(arena, &step->job.base, (*call)->toolchain->inputs);
    if (step->recipe.opaque_reason)
        add_exported(step);
    step->job.base = input_set_sorted(arena, step->job.base);
    judge_sharing(step);
    return true;
}

void step_find_inputs(struct step *step)
{
    struct build *build = step->build;
    struct state *state = build->state;
    struct input_set *named = &step->task.named;
    recipe_find_inputs(state, &step->recipe, step->prerequisites, named);
    table_add(build->arena, &step->recipe.paths, step->target->path);
    if (step->recipe.outside.count && !step->task.uncacheable_reason && !*declared_sharing(step))
        FOR_EACH (file, step->recipe.outside)
            if ((*file)->type != FILE_ABSENT)
                step->task.uncacheable_reason = arena_format(
                    build->arena, "it names %s, outside its package and the trees", (*file)->path);
    bool links = false;
    FOR_EACH (call, step->recipe.calls)
        links |= (*call)->links;
    if (!step->recipe.opaque_reason && !links)
        return;
    struct files earlier = earlier_outputs(step);
    FOR_EACH (file, earlier)
        read_add(state, named, "file", (*file)->path);
    if (step->recipe.opaque_reason) {
        read_add(state, named, "directory", step->planned->package->sources);
        read_add(state, named, "directory", build->plan->prefix);
    }
}

/* With `+`, a make that the recipe starts can use the jobserver. */
const char *step_makefile(struct step *step)
{
    struct build *build = step->build;
    struct arena *arena = build->arena;
    const struct build_cache *cache = build->request->cache;
    const struct plan_package *package = step->planned->package;
    const char *text = step->recipe.text;
    const char *hash =
        strstr(text, HASH_STAND_IN) ? cache->base_hash(cache->data, build, &step->task) : "";
    const char *maps = shell_join(arena, path_map_options(build, build->map_kinds, package));
    const char *host_maps =
        strstr(text, HOST_MAPS_STAND_IN)
            ? shell_join(arena,
                         path_map_options(
                             build, path_map_kinds(build, build->settings.host_compiler), package))
            : "";
    text = text_replace(arena, text_replace(arena, text, MAPS_STAND_IN, maps), HOST_MAPS_STAND_IN,
                        host_maps);
    struct words lines =
        words_split_at(arena, text_replace(arena, text, HASH_STAND_IN, hash), '\n');
    struct buffer out = {0};
    print_variables(step, maps, host_maps, hash, &out);
    buffer_add(&out, ".PHONY: cdlkit.goal\ncdlkit.goal:\n");
    FOR_EACH (line, lines)
        buffer_add_all(&out, build->request->is_verbose ? "\t+" : "\t+@",
                       make_literal(arena, *line + strspn(*line, " \t")), "\n");
    return buffer_finish(&out, arena);
}
