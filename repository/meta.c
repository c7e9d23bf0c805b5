#include "repository/meta.h"

#include "repository/terms.h"
#include "support/path.h"
#include "support/subtree.h"

struct reader {
    struct terms_reader terms;
    struct words roots;
    struct meta *meta;
};

static struct declaration declared_by(struct script_call *call)
{
    const struct reader *reader = call->data;
    struct declaration declared = {script_place(call), NULL};
    if (call->source.length && text_equal(declared.place.file, reader->meta->path))
        declared.source =
            arena_copy_part(reader->terms.arena, call->source.at, call->source.length);
    return declared;
}

/* Such a name becomes part of a file name, or of a pkg-config variable. */
static bool check_name(struct script_call *call, const char *name)
{
    bool fine = is_name_character(*name);
    for (const char *at = name; *at; at++)
        fine &= is_name_character(*at) || *at == '-';
    return fine || script_error(call, "`%s` needs a name of letters, digits, - and _, not `%s`",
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

static void on_inherit(struct script_call *call)
{
    struct reader *reader = call->data;
    struct arena *arena = reader->terms.arena;
    if (!script_expect(call, 1, "CLASS"))
        return;
    const char *name = terms_word(call, 1);
    if (!check_name(call, name) || words_contain(reader->meta->classes, name))
        return;
    vector_push(arena, &reader->meta->classes, name);
    FOR_EACH (root, reader->roots) {
        const char *path = arena_format(arena, "%s/classes/%s.meta", *root, name);
        if (file_name_is_taken(path)) {
            script_run_file(call->script, path, reader->terms.language, reader);
            return;
        }
    }
    script_error(call, "no repository on the search path has classes/%s.meta", name);
}

static void on_maintainer(struct script_call *call)
{
    struct reader *reader = call->data;
    if (script_expect(call, 1, "\"TEXT\""))
        reader->meta->maintainer = terms_word(call, 1);
}

static void on_virtual(struct script_call *call)
{
    struct reader *reader = call->data;
    if (!script_expect(call, 1, "INTERFACE"))
        return;
    struct virtual_interface interface = {terms_word(call, 1), script_place(call)};
    if (check_identifier(call, interface.name))
        terms_replace_or_add(reader->terms.arena, &reader->meta->virtuals, interface,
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
    if (!terms_named_arguments(call, 1, names, usage))
        return;
    if (!abi.header || !abi.macro) {
        script_error(call, "`abi` needs `%s`", abi.header ? "-macro" : "-header");
        terms_hint_usage(call, usage);
        return;
    }
    abi.name = terms_word(call, 1);
    abi.is_recorded = recorded != NULL;
    if (check_name(call, abi.name) && check_path(call, abi.header) &&
        check_identifier(call, abi.macro) &&
        (!recorded || take_abi_number(call, recorded, &abi.recorded)))
        terms_replace_or_add(reader->terms.arena, &reader->meta->abis, abi,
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
    if (!terms_named_arguments(call, 1, names, usage))
        return;
    use.name = terms_word(call, 1);
    use.is_filled_in = major != NULL;
    if (check_name(call, use.name) && take_number(call, "-major", major, 0, &use.major) &&
        (!use.host || check_identifier(call, use.host)))
        terms_replace_or_add(reader->terms.arena, &reader->meta->abi_uses, use,
                             text_equal(old->name, use.name));
}

static void on_license(struct script_call *call)
{
    struct reader *reader = call->data;
    if (!script_expect(call, 1, "\"SPDX EXPRESSION\""))
        return;
    struct arena *arena = reader->terms.arena;
    reader->meta->license = words_join(arena, words_split(arena, terms_word(call, 1)), " ");
    reader->meta->license_place = script_place(call);
    if (!*reader->meta->license)
        script_error(call, "the licence is empty: name it, or write CLOSED");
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
    /* An author who wants to be told the sum leaves it out. */
    struct script_call whole = *call;
    if (whole.count > 2 && whole.count % 2) {
        struct span dangling = script_word(call, call->count - 1);
        const char **sum = span_is(dangling, "-sha256") ? &file.sha256 : &file.md5;
        if (sum == &file.sha256 || span_is(dangling, "-md5")) {
            *sum = "";
            whole.count--;
        }
    }
    if (!terms_named_arguments(&whole, 1, names, usage))
        return;
    file.name = terms_word(call, 1);
    if (check_path(call, file.name) &&
        take_number(call, "-beginline", first, 1, &file.first_line) &&
        take_number(call, "-endline", last, first ? file.first_line : 1, &file.last_line))
        terms_replace_or_add(reader->terms.arena, &reader->meta->license_files, file,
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
    terms_add_words(call, &meta->license_flags, "FLAG...");
    FOR_EACH (flag, meta->license_flags)
        *flag = expand_flag(reader->terms.arena, meta, *flag);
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
    if (!terms_named_arguments(call, 1, names, usage))
        return;
    origin.location = terms_word(call, 1);
    origin.patches = words_split(reader->terms.arena, patches ? patches : "");
    reader->meta->backport = origin;
}

static const struct script_command commands[] = {
    {"inherit", on_inherit, 0},           {"maintainer", on_maintainer, 0},
    {"virtual", on_virtual, 0},           {"abi", on_abi, 0},
    {"uses_abi", on_uses_abi, 0},         {"license", on_license, 0},
    {"license_file", on_license_file, 0}, {"license_flags", on_license_flags, 0},
    {"backport", on_backport, 0},         CACHE_TERMS_COMMANDS,
};

static const struct script_language language = {commands, COUNT_OF(commands), terms_unknown};

const struct meta *meta_read(struct arena *arena, struct script_host *host, struct words roots,
                             const char *package, const char *version, const char *directory)
{
    struct meta *meta = arena_new(arena, struct meta);
    *meta = (struct meta){.package = package, .version = version, .directory = directory};
    meta->path = path_join(arena, directory, META_FILE);
    meta->exists = file_name_is_taken(meta->path);
    if (!meta->exists)
        return meta;
    struct reader reader = {{arena, directory, &meta->cache, &language}, roots, meta};
    struct script *script = script_new(host);
    script_set_variable(script, "PN", package);
    script_set_variable(script, "PV", version);
    meta->faulty = !script_run_file(script, meta->path, &language, &reader);
    script_reset(script);
    return meta;
}

const struct meta *repository_meta(struct repository *repository,
                                   const struct package_version *version)
{
    struct package_version *own = (struct package_version *)version; /* the repository's */
    if (!own->meta)
        own->meta = meta_read(&repository->arena, repository->host, repository->roots,
                              version->package->name, version->name, version->path);
    return own->meta;
}

const struct abi *meta_find_abi(const struct meta *meta, const char *name)
{
    FOR_EACH (abi, meta->abis)
        if (text_equal(abi->name, name))
            return abi;
    return NULL;
}

const struct abi_use *meta_find_abi_use(const struct meta *meta, const char *name)
{
    FOR_EACH (use, meta->abi_uses)
        if (text_equal(use->name, name))
            return use;
    return NULL;
}
