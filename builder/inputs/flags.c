#include "builder/inputs/flags.h"

#include <stdlib.h>

#include "builder/inputs/shell.h"
#include "support/path.h"
#include "support/process.h"

enum { DEEPEST_RESPONSE_FILE = 8 };

static void unfold(struct state *state, struct compiler_call *call, struct words words, int depth)
{
    struct arena *arena = &state->arena;
    struct words detached = WORDS("-I", "-B", "-D", "-U", "-L", "-T", "-l", "-x", "-o", "-iquote",
                                  "-isystem", "-idirafter", "-include", "-imacros", "--sysroot");
    for (size_t i = 0; i < words.count; i++) {
        const char *flag = words.at[i];
        if (i + 1 < words.count && *flag == '-' && words_contain(detached, flag))
            flag = text_concatenate(arena, flag, flag[1] == '-' ? "=" : "", words.at[++i]);
        vector_push(arena, &call->flags, flag);
        struct buffer content = {0};
        if (*flag == '@' && depth < DEEPEST_RESPONSE_FILE &&
            file_content(state, file_seen_from(state, call->directory, flag + 1), &content))
            unfold(state, call, shell_unquote(arena, buffer_text(&content)), depth + 1);
        buffer_free(&content);
    }
}

struct compiler_call *compiler_call_new(struct state *state, const char *directory,
                                        struct words command, bool is_cxx)
{
    struct arena *arena = &state->arena;
    struct compiler_call *call = arena_new(arena, struct compiler_call);
    struct words selected = {0};
    size_t count = 0;
    *call = (struct compiler_call){.directory = directory, .links = true};
    /* Launchers and wrappers come first. A source or an object is no program. */
    for (; count < command.count && !strchr("-@", *command.at[count]); count++) {
        const char *word = command.at[count];
        if (strchr(word, '/'))
            word = path_absolute(arena, file_seen_from(state, directory, word)->path);
        if (count && text_equal(program_identity(state, word), VALUE_ABSENT))
            break;
        vector_push(arena, &call->program, command.at[count]);
        vector_push(arena, &selected, word);
    }
    unfold(state, call, (struct words){command.at + count, command.count - count, 0}, 0);
    FOR_EACH (flag, call->flags) {
        call->links &= !words_contain(WORDS("-c", "-E", "-S"), *flag);
        if (text_starts_with_any(*flag, WORDS("-m", "-B/", "-EB", "-EL", "--sysroot=", "-nostdinc",
                                              "-fuse-ld=", "--target=")))
            vector_push(arena, &selected, *flag);
    }
    call->toolchain = toolchain_of(state, selected, is_cxx);
    return call;
}

/* The flags, with the parts of -Wl,A,B and its like in its place. */
static struct words flatten(struct arena *arena, const struct compiler_call *call)
{
    struct words flat = {0};
    FOR_EACH (flag, call->flags) {
        bool is_list = text_starts_with(*flag, "-W") && (*flag)[2] && (*flag)[3] == ',';
        words_append(arena, &flat,
                     is_list ? words_split_at(arena, *flag + strlen("-Wl,"), ',') : WORDS(*flag));
    }
    return flat;
}

static struct words values_of(struct arena *arena, struct words flags, const char *option)
{
    struct words values = {0};
    for (size_t i = 0; i < flags.count; i++) {
        if (text_equal(flags.at[i], option) && i + 1 < flags.count)
            vector_push(arena, &values, flags.at[++i]);
        else if (text_starts_with(flags.at[i], option))
            vector_push(arena, &values, flags.at[i] + strlen(option));
    }
    return values;
}

struct words call_values(struct arena *arena, const struct compiler_call *call, const char *option)
{
    return values_of(arena, flatten(arena, call), option);
}

struct files call_search_path(struct state *state, const struct compiler_call *call)
{
    struct arena *arena = &state->arena;
    struct words flags = flatten(arena, call);
    struct words lists[] = {values_of(arena, flags, "-iquote"),
                            values_of(arena, flags, "-I"),
                            getenv("CPATH") ? words_split_at(arena, getenv("CPATH"), ':')
                                            : (struct words){0},
                            values_of(arena, flags, "-isystem"),
                            call->toolchain->header_directories,
                            values_of(arena, flags, "-idirafter")};
    struct files path = {0};
    for (size_t i = 0; i < COUNT_OF(lists); i++)
        FOR_EACH (name, lists[i])
            vector_push(arena, &path, file_seen_from(state, call->directory, *name));
    return path;
}

/* A name that is not there is an input too, if the linker would find it before one that is. */
static void add_first_found(struct state *state, const struct compiler_call *call,
                            struct words directories, const char *name, struct files *files)
{
    size_t count = files->count;
    FOR_EACH (directory, directories) {
        struct file *file =
            file_seen_from(state, call->directory, path_from(&state->arena, *directory, name));
        vector_push(&state->arena, files, file);
        if (file_look(state, file) == FILE_REGULAR)
            return;
    }
    files->count = count;
}

struct files call_named_files(struct state *state, const struct compiler_call *call)
{
    struct arena *arena = &state->arena;
    struct words flags = flatten(arena, call), libraries = values_of(arena, flags, "-L"),
                 anywhere = {0};
    struct words options =
        WORDS("@", "-specs=", "--specs=", "-fplugin=", "-fprofile-use=", "-fauto-profile=", "-T",
              "--script=", "--version-script=", "--just-symbols=", "--retain-symbols-file=",
              "--dynamic-list=");
    struct files files = {0};
    vector_push(arena, &anywhere, ".");
    words_append(arena, &anywhere, libraries);
    FOR_EACH (option, options) {
        struct words names = values_of(arena, flags, *option);
        FOR_EACH (name, names)
            add_first_found(state, call, anywhere, *name, &files);
    }
    struct words names = values_of(arena, flags, "-l");
    FOR_EACH (name, names)
        add_first_found(state, call, libraries,
                        **name == ':' ? *name + 1 : text_concatenate(arena, "lib", *name, ".a"),
                        &files);
    for (size_t i = 0; i < flags.count; i++) {
        if (words_contain(WORDS("-Map", "-MD", "-MMD", "-MF", "--MD", "-aux-info"), flags.at[i]))
            i++;
        else if (*flags.at[i] != '-')
            add_first_found(state, call, WORDS("."), flags.at[i], &files);
    }
    return files;
}

static bool is_unshareable(const char *flag)
{
    if (text_starts_with_any(flag, WORDS("--param", "--sysroot=/", "--target=", "-Wp,-M")))
        return false;
    if (text_starts_with(flag, "-B"))
        return flag[2] != '/';
    if (text_starts_with(flag, "-Wa,"))
        return strchr(flag, '@') || strstr(flag, "--MD") ||
               (strstr(flag, ",-a") && strchr(flag, '='));
    return text_starts_with_any(
        flag,
        WORDS("@", "--", "-I-", "-I=", "-Wp,", "-Xassembler", "-Xclang", "-Xpreprocessor",
              "-aux-info", "-fauto-profile", "-fbranch-probabilities", "-fcallgraph-info",
              "-fdump-", "-flto", "-fmodule", "-fopt-info", "-fpch", "-fplugin", "-fprofile",
              "-fsanitize-blacklist", "-fsanitize-ignorelist", "-fsave-optimization-record",
              "-fstack-usage", "-ftest-coverage", "-gsplit-dwarf", "-imultilib", "-include-pch",
              "-iprefix", "-isysroot", "-isystem=", "-iwithprefix", "-march=native", "-mcpu=native",
              "-mtune=native", "-save-temps", "-specs", "-wrapper"));
}

const char *call_unshareable_flag(const struct compiler_call *call)
{
    FOR_EACH (flag, call->flags)
        if (is_unshareable(*flag))
            return *flag;
    return NULL;
}

const char *call_uncacheable_reason(struct arena *arena, const struct compiler_call *call)
{
    const char *flag = call_unshareable_flag(call);
    if (flag)
        return arena_format(arena, "the flag %s has effects that cannot be seen", flag);
    return call->toolchain->is_known ? NULL : "the compiler does not tell what it consists of";
}

bool flags_record_macros(struct words flags)
{
    FOR_EACH (flag, flags)
        if ((text_starts_with(*flag, "-g") && text_ends_with(*flag, "3")) ||
            text_equal(*flag, "-fdebug-macro"))
            return true;
    return false;
}

bool flags_expose_every_option(struct words flags)
{
    FOR_EACH (flag, flags)
        if (text_starts_with_any(*flag, WORDS("-ansi", "-std=c89", "-std=c90", "-std=iso9899:199",
                                              "-C", "-traditional", "-dD", "-finput-charset")))
            return true;
    return flags_record_macros(flags);
}

size_t dependency_option_length(const char *const *words, size_t count)
{
    if (text_starts_with(words[0], "-Wp,-M"))
        return 1;
    if (!text_starts_with(words[0], "-M"))
        return 0;
    return count > 1 && words_contain(WORDS("-MF", "-MT", "-MQ"), words[0]) ? 2 : 1;
}
