/* What kind of commands a recipe has. */
#include "builder/inputs/recipe.h"

#include "builder/inputs/directives.h"
#include "builder/inputs/recipe_internal.h"
#include "support/c/lexer.h"
#include "support/path.h"
#include "support/process.h"

/* These read only the files that they are given. */
#define UTILITIES                                                                                  \
    WORDS("cat", "chmod", "cmp", "cp", "cut", "dd", "echo", "egrep", "false", "fgrep", "grep",     \
          "head", "mkdir", "mv", "printf", "rm", "sed", "sort", "tail", "touch", "tr", "true",     \
          "uniq")
#define BINARY_UTILITIES WORDS("ar", "nm", "objcopy", "objdump", "ranlib", "strip")
#define COMPILERS WORDS("gcc", "cc", "g++", "c++", "clang", "clang++")

const char *recipe_variable(const struct recipe *recipe, struct span name)
{
    FOR_EACH (variable, recipe->variables)
        if (strncmp(*variable, name.at, name.length) == 0 && (*variable)[name.length] == '=')
            return *variable + name.length + 1;
    return NULL;
}

/* A toolchain's programs have a prefix, as in arm-eabi-gcc. */
static bool is_tool_among(const char *program, struct words names)
{
    const char *hyphen = strrchr(path_name(program), '-');
    return words_contain(names, hyphen ? hyphen + 1 : path_name(program));
}

bool recipe_is_compiler(struct arena *arena, const struct recipe *recipe, struct words command)
{
    struct words compiler = shell_unquote(arena, recipe_variable(recipe, span_of("CC")));
    size_t same = 0;
    while (same < compiler.count && same < command.count &&
           text_equal(compiler.at[same], command.at[same]))
        same++;
    return (same && same == compiler.count) || is_tool_among(command.at[0], COMPILERS);
}

/* The commands e, r and w, and a script in a file, reach further than sed's operands. */
static bool is_more_than_a_filter(struct words sed)
{
    for (size_t i = 1; i < sed.count; i++) {
        const char *word = sed.at[i], *command = word + strspn(word, "0123456789$,~!");
        if (text_equal(command, "e") ||
            (*command && strchr("erRwW", *command) && (command > word || command[1] == ' ')) ||
            text_ends_with(word, "/e") || text_ends_with(word, "/ge") ||
            text_starts_with(word, "--file") ||
            (word[0] == '-' && word[1] != '-' && strchr(word, 'f')))
            return true;
        for (const char *end = word; (end = strpbrk(end, ";/{")); end++)
            if (end[1] && strchr("erRwW", end[1]) && end[2] == ' ')
                return true;
    }
    return false;
}

static void set_once(const char **reason, const char *text)
{
    *reason = *reason ? *reason : text;
}

static void judge_link(struct state *state, struct recipe *recipe, const struct compiler_call *call)
{
    struct words libraries = call_values(&state->arena, call, "-l");
    if (!words_contain(call->flags, "-nostdlib"))
        set_once(&recipe->uncacheable_reason, "it links with the system's libraries");
    FOR_EACH (name, libraries)
        if (!words_contain(WORDS("gcc", "gcc_eh", "supc++", "target", "extras"), *name))
            set_once(&recipe->uncacheable_reason,
                     arena_format(&state->arena, "it links with -l%s", *name));
}

static void read_compiler(struct state *state, struct recipe *recipe, struct words command)
{
    bool is_cxx = text_ends_with(command.at[0], "++");
    FOR_EACH (word, command) {
        is_cxx |= source_language(*word) == LANGUAGE_CXX || text_ends_with(*word, "c++");
        recipe->shows_places |= text_starts_with(*word, "-D") && strchr(*word, '/');
    }
    struct compiler_call *call = compiler_call_new(state, recipe->directory, command, is_cxx);
    const char *flag = call_unshareable_flag(call);
    vector_push(&state->arena, &recipe->calls, call);
    if (flag)
        set_once(&recipe->uncacheable_reason,
                 arena_format(&state->arena, "the flag %s has effects that cannot be seen", flag));
    if (!call->toolchain->is_known)
        set_once(&recipe->opaque_reason, "the compiler does not tell what it consists of");
    if (call->links)
        judge_link(state, recipe, call);
}

static void read_command(struct state *state, struct recipe *recipe, struct shell_command command)
{
    struct arena *arena = &state->arena;
    struct words words = shell_arguments(arena, command);
    bool substitutes = false;
    FOR_EACH (word, command)
        substitutes |= word->substitutes;
    if (substitutes)
        set_once(&recipe->opaque_reason, "it uses the shell's variables or substitutions");
    if (substitutes || !words.count)
        return;
    const char *program = words.at[0];
    if (recipe_is_compiler(arena, recipe, words) && !strchr(program, '='))
        read_compiler(state, recipe, words);
    else if ((!is_tool_among(program, BINARY_UTILITIES) && !words_contain(UTILITIES, program)) ||
             strchr(program, '=') || (text_equal(program, "sed") && is_more_than_a_filter(words)))
        set_once(&recipe->opaque_reason, arena_format(arena, "it runs %s", program));
    recipe->shows_places |= command.is_piped && words_contain(WORDS("echo", "printf"), program);
}

void recipe_read(struct state *state, struct recipe *recipe)
{
    /* Each line has a shell of its own, so a stray quote ends with it. */
    struct words lines = words_split_at(&state->arena, recipe->text, '\n');
    FOR_EACH (line, lines) {
        struct shell_commands commands =
            shell_split(&state->arena, *line + strspn(*line, " \t@+-"));
        FOR_EACH (command, commands) {
            vector_push(&state->arena, &recipe->commands, *command);
            read_command(state, recipe, *command);
        }
    }
    recipe->uncacheable_reason =
        recipe->opaque_reason ? recipe->opaque_reason : recipe->uncacheable_reason;
}

/* The same command, made to list the headers of its sources. It has no words if it has no source.
 */
static struct words dependency_command(struct state *state, const struct compiler_call *call)
{
    struct arena *arena = &state->arena;
    struct words command = {0};
    bool has_source = false;
    words_append(arena, &command, call->program);
    for (size_t i = 0; i < call->flags.count; i++) {
        const char *flag = call->flags.at[i];
        size_t length = dependency_option_length(call->flags.at + i, call->flags.count - i);
        i += length ? length - 1 : 0;
        has_source |= (*flag != '-' && file_is_preprocessed(flag) &&
                       (!call->links || !strstr(flag, ".ld"))) ||
                      text_starts_with(flag, "-x") || text_ends_with(flag, ".cc") ||
                      text_ends_with(flag, ".s");
        if (!length && !text_starts_with_any(flag, WORDS("@", "-o", STAND_IN_FLAG)) &&
            !words_contain(WORDS("-c", "-S", "-E"), flag))
            vector_push(arena, &command, flag);
    }
    vector_push(arena, &command, "-M");
    return has_source || !call->links ? command : (struct words){0};
}

bool recipe_trace(struct state *state, struct recipe *recipe, struct moment start,
                  struct input_set *reads)
{
    bool is_known = true;
    FOR_EACH (call, recipe->calls) {
        struct process process = {.command = dependency_command(state, *call),
                                  .directory = recipe->directory,
                                  .environment = WORDS("CCACHE_DISABLE=1"),
                                  .input = STREAM_NULL,
                                  .output = STREAM_PIPED,
                                  .errors = STREAM_NULL};
        struct buffer rules = {0};
        struct files listed = {0};
        if (!process.command.count)
            continue;
        bool has_answered =
            process_run(&process, &rules) == 0 && !words_contain((*call)->flags, "-");
        depfile_parse(state, buffer_text(&rules), recipe->directory, &listed);
        buffer_free(&rules);
        is_known &= listed.count &&
                    !trace_headers(state, *call, listed, start, reads).embeds_files && has_answered;
    }
    return is_known;
}
