/* What a custom step's recipe uses, and whether it may read more than a signature can see. */
#include <stdlib.h>

#include "builder/cache/task.h"
#include "builder/inputs/depfile.h"

/* It stands for a file's name that make fills in, such as $@. */
#define AUTOMATIC "%"

#define UTILITIES                                                                                  \
    WORDS("cat", "chmod", "cmp", "cp", "cut", "dd", "echo", "egrep", "false", "fgrep", "grep",     \
          "head", "mkdir", "mv", "printf", "rm", "sed", "sort", "tail", "touch", "tr", "true",     \
          "uniq")
#define BINARY_UTILITIES WORDS("ar", "nm", "objcopy", "objdump", "ranlib", "strip")

/* These only rearrange their arguments, or look into directories that those name. */
#define TEXT_FUNCTIONS                                                                             \
    WORDS("addprefix", "addsuffix", "basename", "dir", "filter", "filter-out", "firstword",        \
          "lastword", "notdir", "patsubst", "sort", "strip", "subst", "suffix", "wildcard",        \
          "word")

struct judge {
    struct cache *cache;
    struct task *task; /* gets the variables and the doubts */
    struct make_scope scope;
    bool shows_places; /* in a form that a search of the results might not find */
};

#define DOUBT(judge, ...) task_doubt((judge)->cache, (judge)->task, __VA_ARGS__)

static bool is_defined(const struct judge *judge, const char *name)
{
    FOR_EACH (variable, judge->scope.overrides)
        if (text_equal(variable->name, name))
            return true;
    FOR_EACH (variable, judge->scope.variables)
        if (text_equal(variable->name, name))
            return true;
    return false;
}

static const char *expand_variable(struct judge *judge, const char *name)
{
    struct cache *cache = judge->cache;
    const char *value = make_expand(&judge->scope, arena_format(cache->arena, "$(%s)", name));
    struct words words = {0};
    if (!is_defined(judge, name) || judge->scope.unsupported)
        DOUBT(judge, "only make knows the value of $(%s)", name);
    task_add(cache, judge->task, text_ends_with(name, "FLAGS") ? "flags" : "variable", name,
             split_command(cache->arena, value, &words) ? portable_command(cache, words) : value);
    /* Quotes may be part of the result, as in: echo "$(CFLAGS)". */
    if (strpbrk(value, "\"'\\") && !text_equal(name, "PREFIX"))
        task_add(cache, judge->task, "spelling", name, value);
    return value;
}

static size_t reference_length(const char *text)
{
    if (text[1] != '(' && text[1] != '{')
        return text[1] ? 2 : 1;
    size_t length = 2;
    for (int depth = 1; depth && text[length]; length++)
        depth += (text[length] == '(' || text[length] == '{') -
                 (text[length] == ')' || text[length] == '}');
    return length;
}

static const char *flatten(struct judge *judge, const char *text);

static const char *flatten_reference(struct judge *judge, const char *inside)
{
    struct arena *arena = judge->cache->arena;
    const char *name = arena_copy_part(arena, inside, strcspn(inside, " :"));
    if (*name && strchr("@<^+*?", *name))
        return AUTOMATIC;
    if (inside[strlen(name)] == ' ' && words_contain(TEXT_FUNCTIONS, name))
        return text_replace(arena, flatten(judge, inside + strlen(name) + 1), ",", " ");
    if (inside[strlen(name)] != ' ' && text_is_identifier(name))
        return expand_variable(judge, name);
    if (text_equal(name, "$"))
        DOUBT(judge, "it uses the shell's variables or substitutions");
    else
        DOUBT(judge, "it uses $(%s ...)", name);
    return "";
}

/* Roughly what the shell gets: it has all the names of files and programs that the text has. */
static const char *flatten(struct judge *judge, const char *text)
{
    struct arena *arena = judge->cache->arena;
    struct buffer out = {0};
    for (const char *dollar; (dollar = strchr(text, '$'));) {
        size_t length = reference_length(dollar);
        const char *inside = length > 2 ? arena_copy_part(arena, dollar + 2, length - 3)
                                        : arena_copy_part(arena, dollar + 1, length - 1);
        buffer_add_bytes(&out, text, (size_t)(dollar - text));
        buffer_add(&out, flatten_reference(judge, inside));
        text = dollar + length;
        judge->shows_places |= (text_equal(inside, "PREFIX") || text_equal(inside, "REPOSITORY")) &&
                               text[*text == '"'] != '/';
    }
    buffer_add(&out, text);
    return buffer_finish(&out, arena);
}

static bool is_path_character(char c)
{
    return is_name_character(c) || (c && strchr(".-+*/" AUTOMATIC, c));
}

/* Whether the slash starts a path, also straight after an option such as -I or -isystem. */
static bool starts_path(const char *text, const char *slash)
{
    const char *start = slash;
    while (start > text && is_letter(start[-1]))
        start--;
    if (start > text && start[-1] == '-' && (start == text + 1 || !is_path_character(start[-2])))
        return true;
    return slash == text || !is_path_character(slash[-1]);
}

static bool lies_in(const char *text, const char *directory)
{
    return text_starts_with(text, directory) &&
           (text[strlen(directory)] == '/' || !is_path_character(text[strlen(directory)]));
}

/* A sed script starts with a slash too, so a path is what starts with a directory that exists. */
static void check_paths(struct judge *judge, const char *text)
{
    struct arena *arena = judge->cache->arena;
    /* The places themselves may be spelled with "..". */
    const char *rest = portable_text(judge->cache, text, RELOCATE_ALL);
    if (strstr(rest, "../") || strstr(rest, "/..") || strstr(rest, " ..") || strstr(rest, "~/"))
        DOUBT(judge, "it names a file outside its package and the trees");
    for (const char *slash = text; (slash = strchr(slash, '/')); slash++) {
        size_t first = 1, length = 1;
        while (is_path_character(slash[first]) && slash[first] != '/')
            first++;
        while (is_path_character(slash[length]))
            length++;
        if (first > 1 && starts_path(text, slash) && !lies_in(slash, judge->cache->plan->prefix) &&
            !lies_in(slash, judge->task->package->sources) && !lies_in(slash, "/dev/null") &&
            !lies_in(slash, "/dev/zero") && file_exists(arena_copy_part(arena, slash, first)))
            DOUBT(judge, "it names %.*s, outside its package and the trees", (int)length, slash);
    }
}

static void check_link(struct judge *judge, struct words flags)
{
    if (words_contain(flags, "-c") || words_contain(flags, "-E") || words_contain(flags, "-S"))
        return;
    if (!words_contain(flags, "-nostdlib"))
        DOUBT(judge, "it links with the system's libraries");
    FOR_EACH (flag, flags)
        if ((text_starts_with(*flag, "-l") || strstr(*flag, ",-l")) &&
            !words_contain(WORDS("-lgcc", "-lgcc_eh", "-lsupc++", "-ltarget", "-lextras"), *flag))
            DOUBT(judge, "it links with %s", *flag);
}

/* GNU sed's command e, and its flag e, run programs. */
static bool has_sed_run_programs(struct words words)
{
    FOR_EACH (word, words) {
        const char *command = *word + strspn(*word, "0123456789$,");
        if (text_equal(command, "e") || text_starts_with(command, "e ") || strstr(*word, ";e ") ||
            strstr(*word, "/e ") || text_ends_with(*word, "/e") || text_ends_with(*word, "/ge"))
            return true;
    }
    return false;
}

static struct words tool_words(struct judge *judge, const char *reference)
{
    return words_split(judge->cache->arena, make_expand(&judge->scope, reference));
}

static bool starts_with_words(struct words command, struct words start)
{
    for (size_t i = 0; i < start.count; i++)
        if (i >= command.count || !text_equal(command.at[i], start.at[i]))
            return false;
    return start.count > 0;
}

static bool is_binary_utility(struct judge *judge, const char *program)
{
    const char *prefix = make_expand(&judge->scope, "$(COMMAND_PREFIX)");
    return starts_with_words(WORDS(program), tool_words(judge, "$(AR)")) ||
           starts_with_words(WORDS(program), tool_words(judge, "$(OBJCOPY)")) ||
           (text_starts_with(program, prefix) &&
            words_contain(BINARY_UTILITIES, program + strlen(prefix)));
}

static void check_command(struct judge *judge, struct words command, bool is_piped)
{
    struct cache *cache = judge->cache;
    struct words compiler = tool_words(judge, "$(CC)");
    const char *program = command.at[0];
    if (starts_with_words(command, compiler)) {
        struct words flags = {command.at + compiler.count, command.count - compiler.count, 0};
        const char *usual = arena_format(cache->arena, "-I%s/include", cache->plan->prefix);
        judge->task->may_skip_directories |= !words_contain(flags, usual);
        check_link(judge, flags);
        task_use_compiler(cache, judge->task, compiler, flags);
    } else if (is_binary_utility(judge, program) ||
               (words_contain(UTILITIES, program) &&
                !(text_equal(program, "sed") && has_sed_run_programs(command)))) {
        task_use_program(cache, judge->task, program);
        judge->shows_places |= is_piped && words_contain(WORDS("echo", "printf"), program);
    } else {
        DOUBT(judge, "it runs %s", program);
    }
}

/* Returns what follows the word. Its quotes are dropped. */
static const char *take_word(struct judge *judge, const char *text, struct words *command)
{
    struct buffer word = {0};
    for (char quote = 0; *text && (quote || !strchr(" \t;|&()", *text)); text++) {
        if (*text == '\\' && quote != '\'' && text[1])
            buffer_add_char(&word, *++text);
        else if (quote ? *text == quote : *text == '"' || *text == '\'')
            quote = quote ? 0 : *text;
        else if (quote != '\'' && (*text == '`' || *text == '$'))
            DOUBT(judge, "it uses the shell's variables or substitutions");
        else
            buffer_add_char(&word, *text);
        text += !quote && text[0] == '>' && text[1] == '&';
    }
    vector_push(judge->cache->arena, command, buffer_finish(&word, judge->cache->arena));
    return text;
}

static void check_line(struct judge *judge, const char *text)
{
    struct words command = {0};
    text += strspn(text, " \t@+-");
    if (*text != '#')
        check_paths(judge, text);
    for (;;) {
        text += strspn(text, " \t");
        if (*text && !strchr(";|&()#", *text)) {
            text = take_word(judge, text, &command);
            continue;
        }
        if (command.count)
            check_command(judge, command, *text == '|');
        if (!*text || *text++ == '#')
            return;
        command = (struct words){0};
    }
}

void task_use_recipe(struct cache *cache, struct task *task, bool is_vouched_for)
{
    const struct plan_step *step = task->step;
    const char *earlier_doubt = task->doubt;
    struct judge judge = {cache, task, task_scope(cache, step->package), false};
    check_paths(&judge, flatten(&judge, step->target));
    check_paths(&judge, flatten(&judge, step->prerequisites));
    FOR_EACH (line, step->recipe)
        check_line(&judge, flatten(&judge, *line));
    if (is_vouched_for) {
        /* Whatever it runs finds these in its environment. */
        task->doubt = earlier_doubt;
        task->may_skip_directories = true;
        task_use_compiler(cache, task, tool_words(&judge, "$(CC)"), (struct words){0});
    }
    task->shows_places = judge.shows_places && !is_vouched_for;
}

struct known_files recipe_files(struct cache *cache, const struct task *task)
{
    struct arena *arena = cache->arena;
    struct task scratch = {.package = task->package};
    struct judge judge = {cache, &scratch, task_scope(cache, task->package), false};
    const char *text = arena_format(arena, "%s %s", task->step->prerequisites,
                                    words_join(arena, task->step->recipe, " "));
    struct words words = words_split(arena, text_replace(arena, flatten(&judge, text), "\"", ""));
    struct known_files files = {0};
    const char *directories[] = {task->package->directory, task->package->sources};
    FOR_EACH (word, words) {
        for (size_t i = 0; i < COUNT_OF(directories); i++) {
            struct known_file *file = file_at(cache, path_seen_from(arena, directories[i], *word));
            if (S_ISREG(file->status.st_mode))
                vector_push(arena, &files, file);
        }
    }
    return files;
}
