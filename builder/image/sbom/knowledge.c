#include "builder/image/sbom/knowledge.h"

#include "builder/image/sbom/prose.h"
#include "repository/meta/meta_reader.h"
#include "support/installation.h"
#include "support/path.h"

enum { OF_LICENSES, OF_EXCEPTIONS };
enum { OF_PACKAGE, OF_TOOLCHAIN };
enum { NAMES_LICENSE, NAMES_FILE };

struct reader {
    struct meta_reader common;
    struct knowledge *knowledge;
};

static struct words phrases_of(struct arena *arena, const char *pattern)
{
    struct words phrases = words_split_at(arena, text_replace(arena, pattern, "...", "|"), '|');
    struct words kept = {0};
    FOR_EACH (phrase, phrases)
        if (strlen(*phrase = prose_phrase(arena, *phrase)) > 1)
            vector_push(arena, &kept, *phrase);
    return kept;
}

static void on_banner(struct script_call *call)
{
    struct knowledge *knowledge = ((struct reader *)call->data)->knowledge;
    struct arena *arena = knowledge->arena;
    struct banner banner = {0};
    const struct named_argument names[] = {{"-end", &banner.end}, {0}};
    if (!meta_reader_named_arguments(call, 2, names, "NAME WORDS [-end WORDS]"))
        return;
    *(call->tag == NAMES_FILE ? &banner.file : &banner.license) = meta_reader_word(call, 1);
    banner.phrases = phrases_of(arena, meta_reader_word(call, 2));
    if (banner.end)
        banner.end = prose_phrase(arena, banner.end);
    if (banner.phrases.count || script_error(call, "the banner has no words"))
        vector_push(arena, &knowledge->banners, banner);
}

static void on_full_text(struct script_call *call)
{
    struct knowledge *knowledge = ((struct reader *)call->data)->knowledge;
    if (call->count < 4) {
        script_expect(call, 3, "LICENCES TITLE FILE...");
        return;
    }
    struct full_text text = {meta_reader_word(call, 1),
                             .title = prose_phrase(knowledge->arena, meta_reader_word(call, 2))};
    for (size_t i = 3; i < call->count; i++)
        vector_push(knowledge->arena, &text.files, meta_reader_word(call, i));
    vector_push(knowledge->arena, &knowledge->full_texts, text);
}

static void on_text(struct script_call *call)
{
    struct knowledge *knowledge = ((struct reader *)call->data)->knowledge;
    if (script_expect(call, 2, "LICENCE TEXT"))
        table_put(knowledge->arena, &knowledge->texts, meta_reader_word(call, 1),
                  meta_reader_word(call, 2));
}

static void on_code(struct script_call *call)
{
    struct knowledge *knowledge = ((struct reader *)call->data)->knowledge;
    struct known_code code = {0};
    const struct named_argument names[] = {
        {"-package", &code.package},   {"-file", &code.file},       {"-version", &code.version},
        {"-release", &code.release},   {"-sources", &code.sources}, {"-compiler", &code.compiler},
        {"-supplier", &code.supplier}, {"-summary", &code.summary}, {"-license", &code.license},
        {"-purl", &code.purl},         {"-cpe", &code.cpe},         {0}};
    if (!meta_reader_named_arguments(call, 1, names, "NAME -FIELD VALUE..."))
        return;
    code.name = meta_reader_word(call, 1);
    if (call->tag == OF_PACKAGE && code.package && code.file && code.version)
        vector_push(knowledge->arena, &knowledge->third_party, code);
    else if (call->tag == OF_TOOLCHAIN && code.sources && code.compiler)
        vector_push(knowledge->arena, &knowledge->runtimes, code);
    else
        script_error(call, "`%s` needs %s", call->command->name,
                     call->tag == OF_PACKAGE ? "-package, -file and -version"
                                             : "-sources and -compiler");
}

static void on_names(struct script_call *call)
{
    struct knowledge *knowledge = ((struct reader *)call->data)->knowledge;
    struct table *table = call->tag == OF_LICENSES ? &knowledge->licenses : &knowledge->exceptions;
    struct words names = {0};
    meta_reader_add_words(call, &names, "NAME...");
    FOR_EACH (name, names)
        table_put(knowledge->arena, table, text_lower_case(knowledge->arena, *name), *name);
}

static const struct script_command commands[] = {
    {"banner", on_banner, NAMES_LICENSE},    {"reference", on_banner, NAMES_FILE},
    {"full_text", on_full_text, 0},          {"third_party", on_code, OF_PACKAGE},
    {"runtime", on_code, OF_TOOLCHAIN},      {"licenses", on_names, OF_LICENSES},
    {"exceptions", on_names, OF_EXCEPTIONS}, {"text", on_text, 0},
};

static const struct script_language language = {commands, COUNT_OF(commands), NULL};

bool knowledge_read(struct knowledge *knowledge, struct arena *arena, struct script_host *host,
                    struct diagnostics *diagnostics)
{
    static const char *const files[] = {"identifiers", "banners", "third-party"};
    *knowledge = (struct knowledge){.arena = arena};
    const char *directory = installed_data(arena, "licenses", diagnostics);
    struct reader reader = {{.arena = arena, .language = &language}, knowledge};
    struct script *script = script_new(host);
    bool was_read = directory;
    for (size_t i = 0; was_read && i < COUNT_OF(files); i++)
        was_read =
            script_run_file(script, path_join(arena, directory, files[i]), &language, &reader);
    script_reset(script);
    return was_read;
}

const char *knowledge_spelling(const struct knowledge *knowledge, const struct table *table,
                               const char *name)
{
    return table_get(table, text_lower_case(knowledge->arena, name));
}
