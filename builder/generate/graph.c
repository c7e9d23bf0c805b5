#include "builder/generate/graph.h"

#include "builder/generate/record.h"
#include "support/path.h"
#include "support/process.h"

struct builder {
    struct arena *arena;
    const struct plan *plan;
    struct graph graph;
    struct words last; /* what the next phase has to wait for */
};

static struct words one_word(struct arena *arena, const char *word)
{
    struct words words = {0};
    vector_push(arena, &words, word);
    return words;
}

static void add_node(struct builder *builder, struct node node)
{
    vector_push(builder->arena, &builder->graph.nodes,
                arena_copy_bytes(builder->arena, &node, sizeof node));
}

static void add_alias(struct builder *builder, const char *name, struct words needs)
{
    add_node(builder, (struct node){.kind = NODE_ALIAS, .name = name, .needs = needs});
}

/* `job` is its arguments, which also make its name. */
static struct node job_node(struct builder *builder, const char *job, const char *further)
{
    struct arena *arena = builder->arena;
    return (struct node){
        .name = path_join(arena, STATE_DIRECTORY, text_replace(arena, job, " ", "-")),
        .needs = builder->last,
        .command = arena_format(arena, "${job} %s%s", job, further),
        .description = job,
    };
}

static struct node phase_node(struct builder *builder, const char *job, const char *further)
{
    struct node node = job_node(builder, job, further);
    node.kind = NODE_PHASE;
    node.command = arena_format(builder->arena, "${job} --marker %s %s%s", node.name, job, further);
    return node;
}

/* What is added next will wait for this. */
static void add_in_turn(struct builder *builder, struct node node)
{
    add_node(builder, node);
    builder->last = one_word(builder->arena, node.name);
}

static void add_goal(struct builder *builder, const char *name, struct words needs)
{
    add_node(builder, (struct node){NODE_JOB, name, needs,
                                    arena_format(builder->arena, "echo %s finished", name),
                                    .description = name});
}

static void add_steps(struct builder *builder, size_t first, size_t end)
{
    for (size_t i = first; i < end; i++) {
        add_in_turn(builder,
                    phase_node(builder, arena_format(builder->arena, "step %zu", i + 1), ""));
        add_alias(builder, step_target(builder->arena, builder->plan, &builder->plan->steps.at[i]),
                  builder->last);
    }
}

void add_compiler_arguments(struct arena *arena, struct buffer *out,
                            const struct plan_compilation *compilation, const char *include_path,
                            const char *flags, word_quoter *quote)
{
    const char *source = compilation_source(arena, compilation);
    buffer_add_all(out, " -c ", include_path, " -I", quote(arena, path_directory(arena, source)),
                   "/ ", flags, " -o ", quote(arena, compilation->object), " ",
                   quote(arena, source));
}

static const char *reference(struct arena *arena, const struct plan_package *package,
                             const char *variable)
{
    return text_concatenate(arena, "${", package->name, ".", variable, "}");
}

static void add_compile_job(struct arena *arena, struct buffer *out,
                            const struct plan_compilation *compilation)
{
    const struct plan_package *package = compilation->package;
    bool is_cxx = source_language(compilation->source) == LANGUAGE_CXX;
    buffer_add_all(out, "${job} compile ", make_shell_word(arena, package->directory), " ",
                   make_shell_word(arena, compilation->source), " ${compiler}");
    add_compiler_arguments(arena, out, compilation, reference(arena, package, "includes"),
                           reference(arena, package, is_cxx ? "cxxflags" : "cflags"),
                           make_shell_word);
}

static void add_link_job(struct arena *arena, struct buffer *out, const struct plan_test *test)
{
    const struct plan_package *package = test->compilation.package;
    const char *flags = reference(arena, package, "ldflags");
    buffer_add_all(
        out, "${job} link ", make_shell_word(arena, package->directory), " ",
        make_shell_word(arena, test->name), " ${compiler} ", package->has_old_rules ? flags : "",
        " -L${install}/lib -Ttarget.ld -o ${install}/",
        make_shell_word(arena, test_program(arena, test)), " ",
        make_shell_word(arena, test->compilation.object), " ", package->has_old_rules ? "" : flags);
}

void node_add_command(struct buffer *out, const struct node *node)
{
    struct arena arena = {0};
    if (node->compilation)
        add_compile_job(&arena, out, node->compilation);
    else
        buffer_add(out, node->command);
    if (node->test) {
        buffer_add(out, " && ");
        add_link_job(&arena, out, node->test);
    }
    arena_free(&arena);
}

/* Adds an object's rule, and its record to the survey. `test` is NULL for a library's. */
static const char *add_object(struct builder *builder, struct node *survey,
                              const struct plan_compilation *compilation,
                              const struct plan_test *test)
{
    struct arena *arena = builder->arena;
    const char *object = compilation_object(arena, compilation);
    const char *record = record_of_object(arena, object);
    vector_push(arena, &survey->records, record);
    add_node(builder, (struct node){NODE_OBJECT, object, one_word(arena, record),
                                    .compilation = compilation, .test = test});
    return object;
}

static void add_libraries(struct builder *builder)
{
    struct arena *arena = builder->arena;
    struct node survey = phase_node(builder, "survey libraries", "");
    struct table objects = {0};
    FOR_EACH (compilation, builder->plan->compilations)
        table_add(arena, &objects, add_object(builder, &survey, compilation, NULL));
    add_in_turn(builder, survey);

    struct words archives = one_word(arena, survey.name);
    FOR_EACH (archive, builder->plan->archives) {
        const char *job = arena_format(arena, "archive %zu", archives.count);
        struct node node = phase_node(builder, job, " ${archiver}");
        node.needs = one_word(arena, survey.name);
        FOR_EACH (member, archive->members)
            if (table_get(&objects, *member))
                vector_push(arena, &node.needs, *member);
        add_node(builder, node);
        vector_push(arena, &archives, node.name);
    }
    builder->last = archives;
}

static void add_tests(struct builder *builder)
{
    struct arena *arena = builder->arena;
    const struct plan *plan = builder->plan;
    struct node survey = job_node(builder, "survey tests", "");
    struct words all = one_word(arena, "build");
    size_t next = 0;
    FOR_EACH (package, plan->packages) {
        struct words own = one_word(arena, "build");
        for (; next < plan->tests.count; next++) {
            const struct plan_test *test = &plan->tests.at[next];
            if (test->compilation.package != *package)
                break;
            const char *object = add_object(builder, &survey, &test->compilation, test);
            add_alias(builder, path_join(arena, plan->prefix, test_program(arena, test)),
                      one_word(arena, object));
            vector_push(arena, &own, object);
        }
        const char *goal = path_join(arena, (*package)->directory, "all-tests");
        add_alias(builder, goal, own);
        vector_push(arena, &all, goal);
    }
    add_node(builder, survey);
    add_goal(builder, "tests", all);
}

static void bind(struct arena *arena, struct binding_group *group, const char *name,
                 const char *text)
{
    if (group->package)
        name = arena_format(arena, "%s.%s", group->package->name, name);
    vector_push(arena, &group->bindings, (struct make_variable){name, text});
}

static void bind_packages(struct builder *builder)
{
    FOR_EACH (package, builder->plan->packages) {
        struct binding_group group = {.package = *package};
        bind(builder->arena, &group, "includes", "$(INCLUDE_PATH)");
        bind(builder->arena, &group, "cflags", "$(ACTUAL_CFLAGS)");
        bind(builder->arena, &group, "cxxflags", "$(ACTUAL_CXXFLAGS)");
        bind(builder->arena, &group, "ldflags", "$(LDFLAGS)");
        vector_push(builder->arena, &builder->graph.groups, group);
    }
}

/* All that can change a command while the plan stays the same. See builder/jobs/settings.h. */
static const char *settings(struct arena *arena, const struct plan *plan)
{
    static const char *const names[] = {
        "PREFIX",        "COMMAND_PREFIX", "CC",     "AR",
        "OBJCOPY",       "HOST_CC",        "OLDGCC", "OUTER_INCLUDE_PATH",
        "GLOBAL_CFLAGS", "GLOBAL_LDFLAGS"};
    struct buffer text = {0};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        buffer_add_all(&text, names[i], "=",
                       make_quoted(arena, arena_format(arena, "$(%s)", names[i])), " ");
    FOR_EACH (package, plan->packages)
        if (strchr((*package)->cflags, '$') || strchr((*package)->ldflags, '$'))
            buffer_add_all(&text, (*package)->name, "=",
                           make_quoted(arena, arena_format(arena, "$(%s.cflags) $(%s.ldflags)",
                                                           (*package)->name, (*package)->name)),
                           " ");
    return buffer_finish(&text, arena);
}

static void bind_tree(struct builder *builder)
{
    struct arena *arena = builder->arena;
    const struct plan *plan = builder->plan;
    struct binding_group group = {0};
    bind(arena, &group, "GLOBAL_CFLAGS", quote_places(arena, plan, NULL, plan->global_cflags));
    bind(arena, &group, "GLOBAL_LDFLAGS", quote_places(arena, plan, NULL, plan->global_ldflags));
    bind(arena, &group, "compiler", "$(CC)");
    bind(arena, &group, "archiver", "$(AR)");
    bind(arena, &group, "install", make_quoted(arena, "$(PREFIX)"));
    bind(arena, &group, "settings", settings(arena, plan));
    vector_push(arena, &builder->graph.groups, group);
}

struct graph graph_make(struct arena *arena, const struct plan *plan)
{
    struct builder builder = {.arena = arena, .plan = plan, .graph.refresh = "${job} refresh"};
    bind_packages(&builder);
    bind_tree(&builder);

    add_node(&builder, job_node(&builder, "clean", ""));
    add_goal(&builder, "clean", one_word(arena, STATE_DIRECTORY "/clean"));
    struct node check = job_node(&builder, "check", " ${settings}");
    check.records = one_word(arena, BUILD_RECORD);
    add_node(&builder, check);
    add_in_turn(&builder, phase_node(&builder, "headers", " ${install}"));
    add_goal(&builder, "headers", builder.last);
    add_in_turn(&builder, phase_node(&builder, "prepare", " ${settings}"));
    add_steps(&builder, 0, plan->early_steps);
    add_libraries(&builder);
    add_steps(&builder, plan->early_steps, plan->steps.count);
    add_in_turn(&builder, phase_node(&builder, "conclude", ""));
    add_goal(&builder, "build", builder.last);
    builder.last = one_word(arena, "build");
    add_tests(&builder);
    return builder.graph;
}
