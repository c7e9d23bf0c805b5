/* What the words of a compiler's command line mean for a task. */
#include "builder/cache/task.h"
#include "builder/inputs/depfile.h"
#include "builder/inputs/reach.h"

/* Each has the compiler read or write a file that no dependency list shows, or look elsewhere. */
static const char *const unseen_effects[] = {"@",
                                             "--",
                                             "-I-",
                                             "-M",
                                             "-Wp,",
                                             "-Xassembler",
                                             "-Xclang",
                                             "-Xpreprocessor",
                                             "-aux-info",
                                             "-fauto-profile",
                                             "-fbranch-probabilities",
                                             "-fcallgraph-info",
                                             "-fdump-",
                                             "-flto",
                                             "-fmodule",
                                             "-fopt-info",
                                             "-fpch",
                                             "-fplugin",
                                             "-fprofile",
                                             "-fsanitize-blacklist",
                                             "-fsanitize-ignorelist",
                                             "-fsave-optimization-record",
                                             "-fstack-usage",
                                             "-ftest-coverage",
                                             "-gsplit-dwarf",
                                             "-imultilib",
                                             "-include-pch",
                                             "-iprefix",
                                             "-isysroot",
                                             "-iwithprefix",
                                             "-march=native",
                                             "-mcpu=native",
                                             "-mtune=native",
                                             "-save-temps",
                                             "-specs",
                                             "-wrapper",
                                             "-I=",
                                             "-isystem="};

/* Each changes which programs, libraries or system headers the compiler uses. */
static const char *const selectors[] = {"-m",         "-B",        "-EB",       "-EL",
                                        "--sysroot=", "-nostdinc", "-fuse-ld=", "--target="};

static const char *const directory_options[] = {"-I", "-iquote", "-isystem", "-idirafter"};

#define STARTS_WITH_ANY(word, starts) starts_with_any(word, starts, COUNT_OF(starts))

static const char *starts_with_any(const char *word, const char *const *starts, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (text_starts_with(word, starts[i]))
            return starts[i];
    return NULL;
}

/* Returns what follows the word, or NULL. */
static const char *take_word(const char *text, struct buffer *word)
{
    char quote = 0;
    if (*text == '~' || *text == '#')
        return NULL;
    for (; *text && (quote || !is_space(*text)); text++) {
        bool is_escape =
            *text == '\\' && quote != '\'' && text[1] && (!quote || strchr("\"\\$`", text[1]));
        if (is_escape)
            buffer_add_char(word, *++text);
        else if (quote ? *text == quote : *text == '"' || *text == '\'')
            quote = quote ? 0 : *text;
        else if (quote != '\'' && strchr(quote ? "$`" : "$`*?[{;&|<>()\\", *text))
            return NULL;
        else
            buffer_add_char(word, *text);
    }
    return quote ? NULL : text;
}

bool split_command(struct arena *arena, const char *text, struct words *words)
{
    while (text && *(text += strspn(text, " \t"))) {
        struct buffer word = {0};
        text = is_space(*text) ? NULL : take_word(text, &word);
        vector_push(arena, words, buffer_finish(&word, arena));
    }
    return text != NULL;
}

static bool has_unseen_effect(const struct task *task, const char *flag)
{
    /* What a step writes is seen, and its own dependency list is read. */
    if (task->step && (text_starts_with(flag, "-M") || text_starts_with(flag, "-Wp,-M")))
        return false;
    if (text_starts_with(flag, "--param") || text_starts_with(flag, "--sysroot=/") ||
        text_starts_with(flag, "--target="))
        return false;
    if (text_starts_with(flag, "-B"))
        return flag[2] != '/';
    if (text_starts_with(flag, "-Wa,"))
        return strchr(flag, '@') || strstr(flag, "--MD") ||
               (strstr(flag, ",-a") && strchr(flag, '='));
    return STARTS_WITH_ANY(flag, unseen_effects);
}

/* Makes one word of an option and its value, where gcc takes that form too. */
static struct words attach_values(struct arena *arena, struct words flags)
{
    struct words detached = WORDS("-I", "-B", "-D", "-U", "-iquote", "-isystem", "-idirafter",
                                  "-include", "-imacros", "--sysroot");
    struct words attached = {0};
    for (size_t i = 0; i < flags.count; i++) {
        const char *flag = flags.at[i];
        if (i + 1 < flags.count && words_contain(detached, flag))
            flag = arena_format(arena, "%s%s%s", flag, flag[1] == '-' ? "=" : "", flags.at[++i]);
        vector_push(arena, &attached, flag);
    }
    return attached;
}

static void add_once(struct arena *arena, struct words *words, const char *word)
{
    if (!words_contain(*words, word))
        vector_push(arena, words, word);
}

void task_use_compiler(struct cache *cache, struct task *task, struct words compiler,
                       struct words flags)
{
    struct arena *arena = cache->arena;
    struct words programs = {0}, all = {0}, chosen = {0};
    FOR_EACH (word, compiler)
        if (all.count || **word == '-')
            vector_push(arena, &all, *word);
        else
            vector_push(arena, &programs, *word);
    FOR_EACH (flag, flags)
        vector_push(arena, &all, *flag);
    all = attach_values(arena, all);
    FOR_EACH (flag, all) {
        const char *option = STARTS_WITH_ANY(*flag, directory_options);
        if (has_unseen_effect(task, *flag))
            task_doubt(cache, task, "the flag %s has effects that cannot be seen", *flag);
        else if (STARTS_WITH_ANY(*flag, selectors))
            vector_push(arena, &chosen, *flag);
        else if (option)
            add_once(arena, &task->directories,
                     path_seen_from(arena, task->package->directory, *flag + strlen(option)));
        task->has_late_directories |= option && !text_equal(option, "-I");
        vector_push(arena, &task->flags, *flag);
    }
    task_use_toolchain(cache, task, programs, chosen);
}

/* The first kind puts every macro into the result. With the others, comments are not as usual. */
bool flags_expose_every_option(struct words flags)
{
    static const char *const others[] = {"-ansi", "-std=c89",     "-std=c90", "-std=iso9899:199",
                                         "-C",    "-traditional", "-dD",      "-finput-charset"};
    FOR_EACH (flag, flags)
        if (STARTS_WITH_ANY(*flag, others))
            return true;
    return command_records_macros(flags);
}
