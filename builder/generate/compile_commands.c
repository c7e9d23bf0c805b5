/*
 * compile_commands.json, for editors and analysers. It is printed directly: file names are bytes
 * that a JSON library would refuse or recode, and this is the largest file that `tree` writes.
 */
#include "builder/generate/generate.h"

#include "support/files.h"
#include "support/path.h"
#include "support/process.h"

/* A package's expansions, ready to go inside a JSON string. */
struct expansions {
    const char *directory;
    const char *compiler;
    const char *include_path;
    const char *cflags;
    const char *cxxflags;
};

static bool needs_escape(char c)
{
    return c == '"' || c == '\\' || (unsigned char)c < ' ';
}

static const char *escape(struct arena *arena, const char *text)
{
    const char *c = text;
    while (!needs_escape(*c))
        c++;
    if (!*c)
        return text;
    struct buffer out = {0};
    for (c = text; *c; c++) {
        if (!needs_escape(*c))
            buffer_add_char(&out, *c);
        else if (*c == '"' || *c == '\\')
            buffer_format(&out, "\\%c", *c);
        else
            buffer_format(&out, "\\u%04x", (unsigned)*c);
    }
    return buffer_finish(&out, arena);
}

static const char *escape_word(struct arena *arena, const char *text)
{
    return shell_needs_quotes(text) ? escape(arena, shell_join(arena, WORDS(text))) : text;
}

static struct expansions expand(struct arena *arena, const struct plan *plan,
                                const struct plan_package *package)
{
    struct make_scope scope = plan_public_scope(arena, plan, package);
    return (struct expansions){
        escape(arena, path_join(arena, plan->build_tree, package->directory)),
        escape(arena, make_expand(&scope, "$(CC)")),
        escape(arena, make_expand(&scope, "$(INCLUDE_PATH)")),
        escape(arena, make_expand(&scope, "$(ACTUAL_CFLAGS)")),
        escape(arena, make_expand(&scope, "$(ACTUAL_CXXFLAGS)")),
    };
}

struct printer {
    struct arena arena;
    const struct plan *plan;
    struct buffer *out;
    struct table expansions; /* by package name */
    const char *separator;
};

static void add_entry(struct printer *printer, const struct plan_compilation *compilation)
{
    struct arena *arena = &printer->arena;
    enum language language = source_language(compilation_suffix(compilation));
    if (language == LANGUAGE_UNKNOWN)
        return;
    struct expansions *known = table_get(&printer->expansions, compilation->package->name);
    if (!known) {
        known = arena_new(arena, struct expansions);
        *known = expand(arena, printer->plan, compilation->package);
        table_put(arena, &printer->expansions, compilation->package->name, known);
    }
    const char *source = compilation_source(arena, compilation);
    buffer_add_all(printer->out, printer->separator, "\n{\"directory\": \"", known->directory,
                   "\",\n \"file\": \"", escape(arena, source), "\",\n \"command\": \"",
                   known->compiler, " -c ", known->include_path, " -I",
                   escape_word(arena, path_directory(arena, source)), "/ ",
                   language == LANGUAGE_CXX ? known->cxxflags : known->cflags, " -o ",
                   escape_word(arena, compilation->object), " ", escape_word(arena, source), "\"}");
    printer->separator = ",";
}

void compile_commands_print(const struct plan *plan, struct buffer *out)
{
    struct printer printer = {.plan = plan, .out = out, .separator = ""};
    buffer_add(out, "[");
    FOR_EACH (compilation, plan->compilations)
        add_entry(&printer, compilation);
    FOR_EACH (program, plan->programs)
        FOR_EACH (compilation, program->compilations)
            add_entry(&printer, compilation);
    FOR_EACH (test, plan->tests)
        add_entry(&printer, &test->compilation);
    buffer_add(out, "\n]\n");
    arena_free(&printer.arena);
}
