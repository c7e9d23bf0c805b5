/*
 * What a custom step reads. Steps declare only part of it, so the rest is judged from the recipe:
 * one that runs only file utilities and the toolchain reads no more than it names, and any other
 * may read all of its package and all that the build has made before it.
 */
#include "builder/jobs/step.h"

#include <glob.h>

#include "builder/inputs/depfile.h"
#include "builder/inputs/directives.h"
#include "builder/inputs/tool_flags.h"
#include "builder/plan/variables.h"
#include "support/path.h"
#include "support/subtree.h"

struct collector {
    struct arena *arena;
    struct words files;
    struct table seen;
    bool only_directories;
};

static void add_file(struct collector *collector, const char *path)
{
    if (table_add(collector->arena, &collector->seen, path))
        vector_push(collector->arena, &collector->files, path);
}

static void add_files(struct collector *collector, struct words paths)
{
    FOR_EACH (path, paths)
        add_file(collector, *path);
}

static enum walk add_entry(void *data, const struct subtree_entry *entry)
{
    struct collector *collector = data;
    if (name_is_bookkeeping(entry->name))
        return WALK_PAST;
    if (entry->is_directory || (!collector->only_directories && file_exists(entry->path)))
        add_file(collector, arena_copy(collector->arena, entry->path));
    return WALK_ON;
}

static void add_tree(struct collector *collector, const char *path, bool only_directories)
{
    add_file(collector, path);
    collector->only_directories = only_directories;
    if (file_is_directory(path))
        subtree_walk(path, add_entry, collector);
}

static void add_matches(struct step_run *run, const char *pattern)
{
    struct arena *arena = &run->job->arena;
    if (file_exists(pattern)) {
        vector_push(arena, &run->declared, pattern);
        return;
    }
    vector_push(arena, &run->searched, path_directory(arena, pattern));
    glob_t matches;
    if (glob(pattern, 0, NULL, &matches) == 0)
        for (size_t i = 0; i < matches.gl_pathc; i++)
            vector_push(arena, &run->declared, arena_copy(arena, matches.gl_pathv[i]));
    globfree(&matches);
}

/* Words are split before they are expanded, so that a place with a space in it stays whole. */
void step_find_declared(struct step_run *run)
{
    struct arena *arena = &run->job->arena;
    const struct plan_package *package = run->step->package;
    struct make_scope scope = plan_scope(arena, &run->job->plan, package);
    struct words words = words_split(arena, run->step->prerequisites);
    FOR_EACH (word, words) {
        const char *open = strrchr(*word, '(');
        run->hides_prerequisites |= open && !strchr(open, ')');
        const char *name = make_expand(&scope, *word);
        add_matches(run, path_seen_from(arena, package->directory, name));
        if (run->step->makes_object && *name != '/')
            add_matches(run, path_seen_from(arena, package->sources, name));
    }
    run->hides_prerequisites |= scope.unsupported != NULL;
}

static bool is_earlier(const struct step_run *run, const char *path)
{
    return words_contain(run->earlier_outputs, path) || words_contain(run->headers, path) ||
           words_contain(run->archives, path);
}

static void find_later_outputs(struct step_run *run)
{
    struct arena *arena = &run->job->arena;
    const struct plan *plan = &run->job->plan;
    const char *directory = run->step->package->directory;
    /* Archives are too big to have digests, so moving them for every early step would cost much. */
    FOR_EACH (archive, plan->archives) {
        const char *path = arena_format(arena, "%s/lib/%s", plan->prefix, archive->name);
        if (!run->archives.count && words_contain(run->declared, path))
            vector_push(arena, &run->later_outputs, path);
    }
    for (const struct plan_step *later = run->step + 1; later < plan->steps.at + plan->steps.count;
         later++) {
        struct record record = record_read(arena, record_of_step(arena, later));
        FOR_EACH (output, record.outputs)
            if ((path_is_within(output->path, plan->prefix) ||
                 path_is_within(output->path, directory)) &&
                !is_earlier(run, output->path))
                vector_push(arena, &run->later_outputs, output->path);
        FOR_EACH (output, record.altered)
            if (path_is_within(output->path, directory))
                vector_push(arena, &run->overwritten, output->path);
    }
    for (size_t i = run->declared.count; i > 0; i--)
        if (words_contain(run->later_outputs, run->declared.at[i - 1]))
            vector_remove(&run->declared, i - 1);
}

void step_find_surroundings(struct step_run *run)
{
    struct arena *arena = &run->job->arena;
    const struct plan *plan = &run->job->plan;
    step_find_declared(run);
    vector_push(arena, &run->headers, path_join(arena, plan->prefix, APPLICATION_SETTINGS_FILE));
    FOR_EACH (file, plan->files)
        vector_push(arena, &run->headers, path_join(arena, plan->prefix, file->path));
    FOR_EACH (export, plan->exports)
        vector_push(arena, &run->headers, path_join(arena, plan->prefix, export->destination));
    if (run->step >= plan->steps.at + plan->early_steps)
        FOR_EACH (archive, plan->archives)
            vector_push(arena, &run->archives,
                        arena_format(arena, "%s/lib/%s", plan->prefix, archive->name));
    for (const struct plan_step *earlier = plan->steps.at; earlier < run->step; earlier++) {
        struct record record = record_read(arena, record_of_step(arena, earlier));
        struct file_states lists[] = {record.outputs, record.altered};
        for (size_t i = 0; i < COUNT_OF(lists); i++)
            FOR_EACH (output, lists[i])
                if ((*output->path == '/' || earlier->package == run->step->package) &&
                    file_is_regular(output->path))
                    vector_push(arena, &run->earlier_outputs, output->path);
    }
    find_later_outputs(run);
}

static bool mentions(const char *text, struct words any)
{
    FOR_EACH (word, any)
        if (strstr(text, *word))
            return true;
    return false;
}

struct recipe {
    const char *text; /* with the flags that it uses, and without the lines that only name things */
    bool runs_compiler;
    bool is_opaque;
};

/* The first word of each command, as make text. */
static struct words programs_of(struct arena *arena, const struct plan_step *step)
{
    struct words programs = {0};
    FOR_EACH (line, step->recipe) {
        const char *command = *line + strspn(*line, "@+-");
        for (command = *command == '#' ? NULL : command; command;
             command = strpbrk(command, ";|&")) {
            command += strspn(command, ";|& \t@+-");
            vector_push(arena, &programs,
                        arena_copy_part(arena, command, strcspn(command, " \t\n;|&")));
        }
    }
    return programs;
}

void digest_programs(struct job *job, struct digester *digester, const struct plan_step *step,
                     struct table *seen)
{
    struct arena *arena = &job->arena;
    struct words programs = programs_of(arena, step);
    FOR_EACH (program, programs) {
        const char *name =
            text_replace(arena, *program, "$(COMMAND_PREFIX)", job->settings.command_prefix);
        /* The settings cover $(CC) and its like, and the record covers the package and trees. */
        if (*name && !strchr(name, '$') && table_add(arena, seen, name))
            digest_program(arena, digester, name);
    }
}

static void judge_program(struct recipe *recipe, const char *program)
{
    struct words compilers = WORDS("$(CC)", "$(HOST_CC)", "cc", "gcc");
    struct words utilities =
        WORDS("", "$(AR)", "$(OBJCOPY)", "cat", "chmod", "cp", "dd", "echo", "fgrep", "grep",
              "head", "mkdir", "mv", "printf", "rm", "sed", "sort", "tail", "touch", "tr");
    if (words_contain(compilers, program))
        recipe->runs_compiler = true;
    else if (!words_contain(utilities, program))
        recipe->is_opaque = true;
}

static struct recipe judge_recipe(const struct step_run *run)
{
    const struct plan_package *package = run->step->package;
    struct recipe recipe = {.is_opaque = run->hides_prerequisites};
    struct words programs = programs_of(&run->job->arena, run->step);
    FOR_EACH (program, programs)
        judge_program(&recipe, *program);
    struct buffer text = {0};
    FOR_EACH (line, run->step->recipe) {
        const char *start = *line + strspn(*line, "@+-");
        if (*start == '#')
            continue;
        recipe.is_opaque |= mentions(start, WORDS("`", "$$", "$(shell", "${", "../"));
        if (!text_starts_with(start, "mkdir ") || strpbrk(start, ";|&"))
            buffer_add_all(&text, start, "\n");
    }
    if (strstr(buffer_text(&text), "FLAGS"))
        buffer_add_all(&text, package->cflags, package->ldflags, run->job->settings.overrides);
    recipe.text = buffer_finish(&text, &run->job->arena);
    return recipe;
}

/*
 * Many recipes drop the first line of the compiler's list. That is harmless only where the paths
 * are too long for a header to share the line with the source.
 */
static bool own_report_is_whole(const struct step_run *run, const struct recipe *recipe)
{
    enum { LINE_ROOM = 58 };
    const char *sources = run->step->package->sources, *prefix = run->job->plan.prefix;
    size_t shorter = strlen(prefix) < strlen(sources) ? strlen(prefix) : strlen(sources);
    return !strstr(recipe->text, "tail ") ||
           (strlen(sources) + shorter > LINE_ROOM && !path_is_awkward(sources) &&
            !path_is_awkward(prefix));
}

/* Whether the text makes other names of one of these automatic variables, as $<.in does. */
static bool derives_names(struct arena *arena, const char *text, const char *variables)
{
    for (const char *name = variables; *name; name++) {
        /* These two give names in the build directory. */
        text = text_replace(arena, text, arena_format(arena, "$(notdir $%c)", *name), "");
        text = text_replace(arena, text, arena_format(arena, "$(%cF", *name), "(");
    }
    int depth = 0;
    for (; *text; text++) {
        depth += text_starts_with(text, "$(") - (depth && *text == ')');
        const char *name = text + 1 + (text[1] == '(');
        if (*text == '$' && *name && strchr(variables, *name) &&
            (depth || !strchr(" \t\n;|&<>", name[1 + strspn(name + 1, "\"'")])))
            return true;
    }
    return false;
}

/* Whether a file that a compiler may have read makes it look at others without telling. */
static bool leads_to_unreported(struct arena *arena, struct words files)
{
    FOR_EACH (file, files) {
        if (text_ends_with(*file, ".a") || text_ends_with(*file, ".o"))
            continue;
        struct directives found = directives_in_file(arena, *file);
        if (found.embeds_files || found.probes_by_macro)
            return true;
        FOR_EACH (inclusion, found.inclusions)
            if (inclusion->is_probe)
                return true;
    }
    return false;
}

/* What is in the trees is judged from the recipe. */
static void add_files_of_flags(struct collector *collector, const struct step_run *run,
                               const char *flags)
{
    struct arena *arena = collector->arena;
    const struct plan_package *package = run->step->package;
    struct make_scope scope = plan_scope(arena, &run->job->plan, package);
    const char *text = make_expand(&scope, text_concatenate(arena, "-c ", flags));
    struct words files =
        flags_files(arena, package->directory,
                    flags_unfold(arena, package->directory, words_split(arena, text)));
    FOR_EACH (file, files)
        if (**file == '/' && !path_is_within(*file, run->job->plan.prefix))
            add_file(collector, *file);
}

struct words step_inputs(const struct step_run *run, const struct words *own_report,
                         const struct words *other_report)
{
    struct collector collector = {.arena = &run->job->arena};
    struct recipe recipe = judge_recipe(run);
    FOR_EACH (path, run->declared)
        add_tree(&collector, *path, false);
    if (own_report)
        add_files(&collector, *own_report);
    if (other_report)
        add_files(&collector, *other_report);
    recipe.is_opaque = recipe.is_opaque || (recipe.runs_compiler &&
                                            leads_to_unreported(collector.arena, collector.files));
    if (mentions(recipe.text, WORDS("CFLAGS", "CXXFLAGS")))
        add_files_of_flags(&collector, run, "$(CFLAGS)");
    if (strstr(recipe.text, "LDFLAGS"))
        add_files_of_flags(&collector, run, "$(LDFLAGS)");

    bool headers_known = strstr(recipe.text, "-M") ? own_report && own_report_is_whole(run, &recipe)
                                                   : other_report != NULL;
    bool may_include = recipe.runs_compiler && !headers_known;
    bool names_install_tree =
        recipe.is_opaque || strstr(recipe.text, "(PREFIX)") ||
        (*run->target == '/' && derives_names(collector.arena, recipe.text, "@"));
    bool names_neighbours = mentions(recipe.text, WORDS("subst", "wildcard")) ||
                            derives_names(collector.arena, recipe.text, "<^+?");

    FOR_EACH (path, run->earlier_outputs)
        if (**path != '/' || names_install_tree || names_neighbours || may_include)
            add_file(&collector, *path);
    if (names_install_tree || names_neighbours)
        add_files(&collector, run->archives);
    if (names_install_tree || names_neighbours ||
        (may_include && mentions(recipe.text, WORDS("INCLUDE_PATH", "-I"))))
        add_files(&collector, run->headers);
    bool reads_package = recipe.is_opaque || may_include || names_neighbours ||
                         mentions(recipe.text, WORDS("REPOSITORY", "VPATH"));
    /* A new file in one of the package's directories can hide a header. */
    if (reads_package || recipe.runs_compiler)
        add_tree(&collector, run->step->package->sources, !reads_package);
    return collector.files;
}
