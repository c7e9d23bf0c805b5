/* The commands of package.meta. */
#include "repository/meta/meta.h"

#include <fnmatch.h>

#include "repository/meta/meta_reader.h"
#include "support/files.h"
#include "support/path.h"

struct reader {
    struct meta_reader common;
    struct words roots;
    struct meta *meta;
};

/* Without the line end or semicolon that ends it. */
static struct extent command_extent(const struct script_call *call)
{
    struct span source = call->source;
    if (source.length && source.at[source.length - 1] == ';')
        source.length--;
    while (source.length && is_space(source.at[source.length - 1]))
        source.length--;
    return script_extent(call, source);
}

static struct declaration declared_by(struct script_call *call)
{
    const struct reader *reader = call->data;
    struct declaration declared = {.place = script_place(call)};
    if (text_equal(declared.place.file, reader->meta->path))
        declared.extent = command_extent(call);
    return declared;
}

/* Such a name becomes part of a file name, or of a pkg-config variable. */
static bool check_name(struct script_call *call, const char *name)
{
    return text_is_name(name, "-") ||
           script_error(call, "`%s` needs a name of letters, digits, - and _, not `%s`",
                        call->command->name, name);
}

static bool check_identifier(struct script_call *call, const char *name)
{
    return text_is_identifier(name) || script_error(call, "`%s` is not a C identifier", name);
}

static bool check_path(struct script_call *call, const char *path)
{
    return (*path && path_stays_below(path)) ||
           script_error(call, "`%s` does not name a file inside the version directory", path);
}

/* A text that is NULL leaves the number as it is. */
static bool take_number(struct script_call *call, const char *name, const char *text,
                        unsigned lowest, unsigned *number)
{
    const char *end = text;
    return !text || (text_take_number(&end, number) && !*end && *number >= lowest) ||
           script_error(call, "`%s` needs a whole number from %u up, not `%s`", name, lowest, text);
}

static bool is_inherited(const struct meta *meta, const char *name)
{
    FOR_EACH (inheritance, meta->inheritances)
        if (text_equal(inheritance->name, name))
            return true;
    return false;
}

static bool find_class(struct script_call *call, struct inheritance *class)
{
    const struct reader *reader = call->data;
    FOR_EACH (root, reader->roots) {
        class->path = meta_class_path(reader->common.arena, *root, class->name);
        if (file_name_is_taken(class->path)) {
            class->text =
                meta_reader_read_text(reader->common.arena, class->path, call->diagnostics);
            return class->text != NULL;
        }
    }
    return script_error(call, "no repository on the search path has classes/%s.meta", class->name);
}

/* A class is read once, however often it is inherited. That also ends any cycle. */
static void on_inherit(struct script_call *call)
{
    struct reader *reader = call->data;
    if (!script_expect(call, 1, "CLASS"))
        return;
    struct inheritance class = {.name = meta_reader_word(call, 1),
                                .place = script_place(call),
                                .extent = command_extent(call)};
    if (!check_name(call, class.name) ||
        (!is_inherited(reader->meta, class.name) && !find_class(call, &class)))
        return;
    vector_push(reader->common.arena, &reader->meta->inheritances, class);
    if (class.text)
        script_run_text(call->script, span_of(class.text), (struct place){class.path, 1},
                        reader->common.language, reader);
}

static void on_maintainer(struct script_call *call)
{
    struct reader *reader = call->data;
    if (script_expect(call, 1, "\"TEXT\""))
        reader->meta->maintainer = meta_reader_word(call, 1);
}

static void on_supplier(struct script_call *call)
{
    struct reader *reader = call->data;
    meta_reader_take_name(call, &reader->meta->supplier);
}

/* A vulnerability scanner passes silently over an identifier of the wrong form. */
static bool check_form(struct script_call *call, const char *text, const char *pattern,
                       const char *example)
{
    return !text || (fnmatch(pattern, text, 0) == 0 && !strpbrk(text, " \t\n")) ||
           script_error(call, "`%s` is not an identifier of the form %s", text, example);
}

static void on_contains(struct script_call *call)
{
    static const char usage[] = "NAME -version VERSION [-purl PURL] [-cpe CPE]";
    struct reader *reader = call->data;
    struct contained_code code = {0};
    const struct named_argument names[] = {
        {"-version", &code.version}, {"-purl", &code.purl}, {"-cpe", &code.cpe}, {0}};
    if (!meta_reader_named_arguments(call, 1, names, usage))
        return;
    code.name = meta_reader_word(call, 1);
    if (!*code.name || !code.version || !*code.version) {
        script_error(call, "`contains` needs a name and a `-version`");
        meta_reader_hint_usage(call, usage);
        return;
    }
    if (check_form(call, code.purl, "pkg:?*/?*", "pkg:generic/NAME@VERSION") &&
        check_form(call, code.cpe, "cpe:2.3:[aho]:?*:?*", "cpe:2.3:a:VENDOR:PRODUCT:VERSION"))
        meta_reader_replace_or_add(reader->common.arena, &reader->meta->contained, code,
                                   text_equal(old->name, code.name));
}

static void on_virtual(struct script_call *call)
{
    struct reader *reader = call->data;
    if (!script_expect(call, 1, "INTERFACE"))
        return;
    struct virtual_interface interface = {meta_reader_word(call, 1), script_place(call)};
    if (check_identifier(call, interface.name))
        meta_reader_replace_or_add(reader->common.arena, &reader->meta->virtuals, interface,
                                   text_equal(old->name, interface.name));
}

static bool take_abi_number(struct script_call *call, const char *text, struct abi_number *number)
{
    const char *at = text;
    return (text_take_number(&at, &number->major) && *at++ == '.' &&
            text_take_number(&at, &number->minor) && !*at) ||
           script_error(call, "`-recorded` needs MAJOR.MINOR, not `%s`", text);
}

static void on_abi(struct script_call *call)
{
    static const char usage[] =
        "NAME -header FILE -macro MACRO [-recorded MAJOR.MINOR] [-since VERSION]";
    struct reader *reader = call->data;
    struct abi abi = {.declared = declared_by(call)};
    const char *recorded = NULL;
    const struct named_argument names[] = {{"-header", &abi.header},
                                           {"-macro", &abi.macro},
                                           {"-recorded", &recorded},
                                           {"-since", &abi.since},
                                           {0}};
    if (!meta_reader_named_arguments(call, 1, names, usage))
        return;
    if (!abi.header || !abi.macro) {
        script_error(call, "`abi` needs `%s`", abi.header ? "-macro" : "-header");
        meta_reader_hint_usage(call, usage);
        return;
    }
    abi.name = meta_reader_word(call, 1);
    abi.is_recorded = recorded != NULL;
    if (check_name(call, abi.name) && check_path(call, abi.header) &&
        check_identifier(call, abi.macro) &&
        (!recorded || take_abi_number(call, recorded, &abi.recorded)))
        meta_reader_replace_or_add(reader->common.arena, &reader->meta->abis, abi,
                                   text_equal(old->name, abi.name));
}

static void on_uses_abi(struct script_call *call)
{
    static const char usage[] = "NAME [-major NUMBER] [-host PACKAGE] [-minimum VERSION]";
    struct reader *reader = call->data;
    struct abi_use use = {.declared = declared_by(call)};
    const char *major = NULL;
    const struct named_argument names[] = {
        {"-major", &major}, {"-host", &use.host}, {"-minimum", &use.minimum}, {0}};
    if (!meta_reader_named_arguments(call, 1, names, usage))
        return;
    use.name = meta_reader_word(call, 1);
    use.is_filled_in = major != NULL;
    if (use.minimum && !major) {
        script_error(call, "`-minimum` sets no condition without `-major`");
        report_hint(call->diagnostics, "give both, or leave both for `ecosadmin pack` to fill in");
        return;
    }
    if (check_name(call, use.name) && take_number(call, "-major", major, 0, &use.major) &&
        (!use.host || check_identifier(call, use.host)))
        meta_reader_replace_or_add(reader->common.arena, &reader->meta->abi_uses, use,
                                   text_equal(old->name, use.name));
}

static void on_depends(struct script_call *call)
{
    struct reader *reader = call->data;
    if (call->count != 3 && !script_expect(call, 1, "PACKAGE [PATTERN]"))
        return;
    struct need need = {.package = meta_reader_word(call, 1), .reason = "depends"};
    need.pattern = call->count == 3 ? meta_reader_word(call, 2) : NULL;
    if (check_identifier(call, need.package))
        meta_reader_replace_or_add(reader->common.arena, &reader->meta->depends, need,
                                   text_equal(old->package, need.package));
}

static void on_host_tool(struct script_call *call)
{
    struct reader *reader = call->data;
    struct host_tool tool;
    if (meta_reader_take_host_tool(call, &tool))
        meta_reader_replace_or_add(reader->common.arena, &reader->meta->host_tools, tool,
                                   text_equal(old->name, tool.name));
}

static void on_needs_host_tool(struct script_call *call)
{
    struct reader *reader = call->data;
    meta_reader_add_host_tool_names(call, &reader->meta->needed_host_tools);
}

static void on_renamed(struct script_call *call)
{
    struct reader *reader = call->data;
    if (!script_expect(call, 2, "OLD NEW"))
        return;
    struct rename rename = {meta_reader_word(call, 1), meta_reader_word(call, 2),
                            script_place(call)};
    if (check_identifier(call, rename.old) && check_identifier(call, rename.fresh))
        meta_reader_replace_or_add(reader->common.arena, &reader->meta->renames, rename,
                                   text_equal(old->old, rename.old));
}

static void on_ignore_finding(struct script_call *call)
{
    struct reader *reader = call->data;
    struct words names = {0};
    meta_reader_add_words(call, &names, "NAME...");
    FOR_EACH (name, names)
        vector_push(reader->common.arena, &reader->meta->waivers,
                    (struct waiver){*name, script_place(call)});
}

static void on_license(struct script_call *call)
{
    struct reader *reader = call->data;
    if (!script_expect(call, 1, "\"SPDX EXPRESSION\""))
        return;
    struct arena *arena = reader->common.arena;
    reader->meta->license = text_on_one_line(arena, meta_reader_word(call, 1));
    reader->meta->license_place = script_place(call);
    if (!*reader->meta->license)
        script_error(call, "the licence is empty: name it, or write CLOSED");
}

/* An author who wants to be told a sum may end the line with its flag. Returns the rest of it. */
static struct script_call take_dangling_sum(struct script_call *call, struct license_file *file)
{
    struct script_call rest = *call;
    struct span last = script_word(call, call->count - 1);
    const char **sum = span_is(last, "-md5")      ? &file->md5
                       : span_is(last, "-sha256") ? &file->sha256
                                                  : NULL;
    if (sum && call->count % 2) {
        *sum = "";
        rest.count--;
    }
    return rest;
}

static void on_license_file(struct script_call *call)
{
    static const char usage[] = "FILE [-beginline LINE] [-endline LINE] -md5 SUM | -sha256 SUM";
    struct reader *reader = call->data;
    struct license_file file = {.declared = declared_by(call)};
    const char *first = NULL;
    const char *last = NULL;
    const struct named_argument names[] = {{"-beginline", &first},
                                           {"-endline", &last},
                                           {"-md5", &file.md5},
                                           {"-sha256", &file.sha256},
                                           {0}};
    struct script_call rest = take_dangling_sum(call, &file);
    if (!meta_reader_named_arguments(&rest, 1, names, usage))
        return;
    file.name = meta_reader_word(call, 1);
    if (check_path(call, file.name) &&
        take_number(call, "-beginline", first, 1, &file.first_line) &&
        take_number(call, "-endline", last, first ? file.first_line : 1, &file.last_line))
        meta_reader_replace_or_add(reader->common.arena, &reader->meta->license_files, file,
                                   text_equal(old->name, file.name) &&
                                       old->first_line == file.first_line &&
                                       old->last_line == file.last_line);
}

/* Tcl has replaced the variables, except between braces. */
static const char *expand_flag(struct arena *arena, const struct meta *meta, const char *flag)
{
    flag = text_replace(arena, text_replace(arena, flag, "${PN}", "$PN"), "${PV}", "$PV");
    return text_replace(arena, text_replace(arena, flag, "$PN", meta->package), "$PV",
                        meta->version);
}

static void on_license_flags(struct script_call *call)
{
    struct reader *reader = call->data;
    struct meta *meta = reader->meta;
    meta_reader_add_words(call, &meta->license_flags, "FLAG...");
    FOR_EACH (flag, meta->license_flags)
        *flag = expand_flag(reader->common.arena, meta, *flag);
    meta->license_flags_place = script_place(call);
}

static void on_backport(struct script_call *call)
{
    static const char usage[] = "LOCATION [-tag TAG] [-source DIRECTORY] [-patches \"PATCH...\"]";
    struct reader *reader = call->data;
    struct backport_origin origin = {0};
    const char *patches = NULL;
    const struct named_argument names[] = {
        {"-tag", &origin.tag}, {"-source", &origin.source}, {"-patches", &patches}, {0}};
    if (!meta_reader_named_arguments(call, 1, names, usage))
        return;
    origin.location = meta_reader_word(call, 1);
    origin.patches = words_split(reader->common.arena, patches ? patches : "");
    reader->meta->backport = origin;
}

static const struct script_command commands[] = {
    {"inherit", on_inherit, 0},
    {"maintainer", on_maintainer, 0},
    {"virtual", on_virtual, 0},
    {"abi", on_abi, 0},
    {"uses_abi", on_uses_abi, 0},
    {"license", on_license, 0},
    {"license_file", on_license_file, 0},
    {"license_flags", on_license_flags, 0},
    {"backport", on_backport, 0},
    {"supplier", on_supplier, 0},
    {"contains", on_contains, 0},
    {"depends", on_depends, 0},
    {"host_tool", on_host_tool, 0},
    {"needs_host_tool", on_needs_host_tool, 0},
    {"renamed", on_renamed, 0},
    {"ignore_finding", on_ignore_finding, 0},
    CACHE_SETTINGS_COMMANDS,
};

static const struct script_language language = {commands, COUNT_OF(commands), meta_reader_unknown};

void meta_run_text(struct meta *meta, struct repository_context context, struct words roots,
                   const char *text, struct place start)
{
    struct reader reader = {{context.arena, meta->directory, &meta->cache, &language}, roots, meta};
    struct script *script = script_new(context.host);
    script_set_variable(script, "PN", meta->package);
    script_set_variable(script, "PV", meta->version);
    script_run_text(script, span_of(text), start, &language, &reader);
    script_reset(script);
}

const struct script_language *meta_language(void)
{
    return &language;
}
