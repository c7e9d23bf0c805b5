#include "repository/meta/host_tool.h"

#include "repository/meta/meta_reader.h"
#include "support/capture.h"
#include "support/path.h"
#include "support/process.h"
#include "support/source.h"

/* It becomes a file's name and a word in recipes, as in mkfs.jffs2. */
static bool check_name(struct script_call *call, const char *name)
{
    return text_is_name(name, "+-.") ||
           script_error(call, "`%s` needs a name of letters, digits, _, -, + and dots, not `%s`",
                        call->command->name, name);
}

static bool check_file(struct script_call *call, const struct host_tool *tool, const char *file)
{
    const char *suffix = strrchr(file, '.');
    if (!path_stays_below(file))
        return script_error(call, "`%s` does not name a file inside the version directory", file);
    if (tool->is_script || (suffix && words_contain(WORDS(".c", ".cc", ".cpp", ".cxx"), suffix)))
        return true;
    script_error(call, "`%s` is not a C or C++ source", file);
    return report_hint(call->diagnostics, "list only .c, .cc, .cpp and .cxx files: the build finds "
                                          "their headers. For a script, use -script");
}

/* Returns NULL, or what is wrong with the words after the name. */
static const char *take_arguments(struct script_call *call, struct host_tool *tool)
{
    struct arena *arena = ((struct meta_reader *)call->data)->arena;
    const char *kind = call->count > 2 ? meta_reader_word(call, 2) : "";
    tool->is_script = text_equal(kind, "-script");
    if (!tool->is_script && !text_equal(kind, "-sources"))
        return "needs a name, and then `-sources` or `-script`";
    size_t next = 3;
    for (; next < call->count && *meta_reader_word(call, next) != '-'; next++) {
        struct words files = words_split(arena, meta_reader_word(call, next));
        FOR_EACH (file, files)
            words_add(arena, &tool->files, *file);
    }
    if (tool->is_script)
        return tool->files.count == 1 && next == call->count ? NULL : "takes one script, alone";
    if (!tool->files.count)
        return "needs a file after `-sources`";
    if (next + 2 == call->count && span_is(script_word(call, next), "-flags"))
        tool->flags = meta_reader_word(call, next + 1);
    else if (next < call->count)
        return "takes only `-flags` after the sources, with all the flags in one pair of quotes";
    return NULL;
}

bool meta_reader_take_host_tool(struct script_call *call, struct host_tool *tool)
{
    *tool = (struct host_tool){.place = script_place(call), .flags = ""};
    const char *fault = take_arguments(call, tool);
    if (fault) {
        script_error(call, "`host_tool` %s", fault);
        return meta_reader_hint_usage(call,
                                      "NAME -sources FILE... [-flags \"FLAGS\"] | -script FILE");
    }
    tool->name = meta_reader_word(call, 1);
    FOR_EACH (file, tool->files)
        if (!check_file(call, tool, *file))
            return false;
    return check_name(call, tool->name);
}

void meta_reader_add_host_tool_names(struct script_call *call, struct host_tool_names *names)
{
    struct words words = {0};
    meta_reader_add_words(call, &words, "NAME...");
    FOR_EACH (word, words)
        if (check_name(call, *word) && !host_tool_is_among(*names, *word))
            vector_push(((struct meta_reader *)call->data)->arena, names,
                        (struct host_tool_name){*word, script_place(call)});
}

const struct host_tool *meta_find_host_tool(const struct meta *meta, const char *name)
{
    FOR_EACH (tool, meta->host_tools)
        if (text_equal(tool->name, name))
            return tool;
    return NULL;
}

bool host_tool_is_among(struct host_tool_names names, const char *name)
{
    FOR_EACH (each, names)
        if (text_equal(each->name, name))
            return true;
    return false;
}

const char *host_tool_read(struct arena *arena, const struct meta *meta,
                           const struct host_tool *tool, const char *file, const char **text)
{
    struct buffer content = {0};
    const char *fault = meta_read_named_file(arena, meta, file, &content);
    bool is_text = strlen(buffer_text(&content)) == content.length;
    *text = buffer_finish(&content, arena);
    if (fault || !tool->is_script)
        return fault;
    *text = skip_byte_order_mark(*text);
    *text = text_replace(arena, *text, "\r\n", "\n");
    if (!is_text)
        return arena_format(arena, "%s is not a text in ASCII or UTF-8", file);
    return text_starts_with(*text, "#!")
               ? NULL
               : arena_format(arena, "%s must start with a line such as #!/bin/sh", file);
}

static const struct package_version *version_with(struct repository *repository,
                                                  const struct package *package, const char *name)
{
    const struct package_version *found = NULL;
    FOR_EACH (version, package->versions)
        if ((!found || *version == package_find_version(package, NULL)) &&
            meta_find_host_tool(repository_meta(repository, *version), name))
            found = *version;
    return found;
}

/* The faults of packages that are not in use are no concern of the caller's. */
struct package_versions host_tool_providers(struct repository *repository, const char *name)
{
    struct package_versions providers = {0};
    struct capture capture;
    capture_begin(&capture, &repository->arena, repository->diagnostics);
    struct packages packages = repository_packages(repository);
    FOR_EACH (package, packages) {
        const struct package_version *version = version_with(repository, *package, name);
        if (version)
            vector_push(&repository->arena, &providers, version);
    }
    capture_end(&capture);
    return providers;
}
