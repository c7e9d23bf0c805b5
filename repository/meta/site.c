#include "repository/meta/site.h"

#include <stdlib.h>
#include <strings.h>

#include "repository/database/version.h"
#include "repository/meta/meta_reader.h"
#include "support/files.h"
#include "support/path.h"

enum { OF_PROVIDER, OF_VERSION };

struct reader {
    struct meta_reader common;
    struct site *site;
};

static void on_preference(struct script_call *call)
{
    struct reader *reader = call->data;
    if (!script_expect(call, 2, call->tag == OF_PROVIDER ? "INTERFACE PACKAGE" : "PACKAGE VERSION"))
        return;
    struct preference preference = {meta_reader_word(call, 1), meta_reader_word(call, 2),
                                    script_place(call)};
    struct preferences *list =
        call->tag == OF_PROVIDER ? &reader->site->providers : &reader->site->versions;
    meta_reader_replace_or_add(reader->common.arena, list, preference,
                               text_equal(old->subject, preference.subject));
}

static void on_allow_license(struct script_call *call)
{
    struct reader *reader = call->data;
    meta_reader_add_words(call, &reader->site->allowed_licenses, "FLAG...");
}

static void on_allow_env(struct script_call *call)
{
    struct words names = {0};
    meta_reader_add_words(call, &names, "NAME...");
    FOR_EACH (name, names)
        script_host_allow_env(script_host_of(call->script), *name);
}

static void on_assume_host_tool(struct script_call *call)
{
    struct reader *reader = call->data;
    meta_reader_add_host_tool_names(call, &reader->site->assumed_host_tools);
}

static void on_require_licenses(struct script_call *call)
{
    struct reader *reader = call->data;
    reader->site->requires_licenses |= script_expect(call, 0, "");
}

static void on_supplier(struct script_call *call)
{
    struct reader *reader = call->data;
    meta_reader_take_name(call, &reader->site->supplier);
}

/* As in a linker script, K is 1024. Decimal or hexadecimal; KB and KiB do too. */
static bool take_size(const char *text, int64_t *bytes)
{
    static const char *const units[] = {"", "B", "K", "KB", "KiB", "M", "MB", "MiB"};
    char *unit;
    *bytes = strtoll(text, &unit, to_lower(text[*text == '0']) == 'x' ? 16 : 10);
    if (!is_digit(*text) || *bytes > UINT32_MAX)
        return false;
    *bytes <<= to_upper(*unit) == 'K' ? 10 : to_upper(*unit) == 'M' ? 20 : 0;
    for (size_t i = 0; i < COUNT_OF(units); i++)
        if (strcasecmp(unit, units[i]) == 0)
            return true;
    return false;
}

static void on_budget(struct script_call *call)
{
    static const char usage[] = "rom|ram SIZE, as in: budget rom 48K";
    struct reader *reader = call->data;
    if (!script_expect(call, 2, usage))
        return;
    const char *memory = meta_reader_word(call, 1), *size = meta_reader_word(call, 2);
    bool is_rom = strcasecmp(memory, "rom") == 0;
    struct budget *budget = is_rom ? &reader->site->rom_budget : &reader->site->ram_budget;
    budget->place = script_place(call);
    if (!is_rom && strcasecmp(memory, "ram") != 0)
        script_error(call, "a budget is for rom or ram, not `%s`", memory);
    else if (!take_size(size, &budget->bytes))
        script_error(call, "`%s` is not a whole number of bytes, K or M", size);
    else
        return;
    meta_reader_hint_usage(call, usage);
}

/* The body runs later, after the package's own package.meta. */
static void on_amend(struct script_call *call)
{
    struct reader *reader = call->data;
    if (!script_expect(call, 2, "PACKAGE { COMMANDS }"))
        return;
    struct arena *arena = reader->common.arena;
    struct amendment amendment = {meta_reader_word(call, 1), meta_reader_word(call, 2),
                                  script_word_place(call, 2)};
    vector_push(arena, &reader->site->amendments, amendment);
}

static void on_patch(struct script_call *call)
{
    struct reader *reader = call->data;
    struct arena *arena = reader->common.arena;
    if (call->count < 3)
        script_expect(call, 2, "PACKAGE FILE...");
    for (size_t i = 2; i < call->count; i++) {
        const char *path = meta_reader_path(call, i);
        struct package_patch patch = {meta_reader_word(call, 1), path_tidy(arena, path),
                                      script_place(call)};
        vector_push(arena, &reader->site->patches, patch);
    }
}

static void on_fix(struct script_call *call)
{
    struct reader *reader = call->data;
    if (!script_expect(call, 1, "NAME"))
        return;
    struct fix_line line = {meta_reader_word(call, 1), call->tag, script_place(call)};
    meta_reader_replace_or_add(reader->common.arena, &reader->site->fixes, line,
                               text_equal(old->name, line.name));
}

static void on_fix_directory(struct script_call *call)
{
    struct reader *reader = call->data;
    struct arena *arena = reader->common.arena;
    if (script_expect(call, 1, "DIRECTORY"))
        vector_push(arena, &reader->site->fix_directories, meta_reader_path(call, 1));
}

static void on_cache(struct script_call *call)
{
    struct reader *reader = call->data;
    if (!script_expect(call, 1, "DIRECTORY|off"))
        return;
    reader->site->cache_is_off = span_is(script_word(call, 1), "off");
    if (!reader->site->cache_is_off)
        reader->site->cache_directory = meta_reader_path(call, 1);
}

static void on_build_rules(struct script_call *call)
{
    struct reader *reader = call->data;
    if (!script_expect(call, 1, "builtin|repository"))
        return;
    reader->site->uses_builtin_rules = span_is(script_word(call, 1), "builtin");
    if (!reader->site->uses_builtin_rules && !span_is(script_word(call, 1), "repository"))
        script_error(call, "build_rules takes `builtin` or `repository`");
}

static void on_cache_mirror(struct script_call *call)
{
    struct reader *reader = call->data;
    if (script_expect(call, 1, "URL"))
        vector_push(reader->common.arena, &reader->site->cache_mirrors, meta_reader_word(call, 1));
}

static const struct script_command commands[] = {
    {"prefer_provider", on_preference, OF_PROVIDER},
    {"prefer_version", on_preference, OF_VERSION},
    {"allow_license", on_allow_license, 0},
    {"allow_env", on_allow_env, 0},
    {"assume_host_tool", on_assume_host_tool, 0},
    {"require_licenses", on_require_licenses, 0},
    {"supplier", on_supplier, 0},
    {"budget", on_budget, 0},
    {"amend", on_amend, 0},
    {"patch", on_patch, 0},
    {"fix", on_fix, false},
    {"skip_fix", on_fix, true},
    {"fix_directory", on_fix_directory, 0},
    {"build_rules", on_build_rules, 0},
    {"cache", on_cache, 0},
    {"cache_mirror", on_cache_mirror, 0},
    CACHE_SETTINGS_COMMANDS,
};

static const struct script_language language = {commands, COUNT_OF(commands), meta_reader_unknown};

bool site_read(struct site *site, struct arena *arena, struct script_host *host,
               const char *directory)
{
    *site = (struct site){.path = path_tidy(arena, path_join(arena, directory, "ecos.site"))};
    if (!file_name_is_taken(site->path))
        return true;
    struct reader reader = {{arena, path_absolute(arena, directory), &site->cache, &language},
                            site};
    struct script *script = script_new(host);
    script_allow_all_env(script);
    return script_run_file(script, site->path, &language, &reader);
}

const struct script_language *site_language(void)
{
    return &language;
}

bool site_read_text(struct site *site, struct arena *arena, struct script *script, const char *text,
                    struct place start, const char *directory)
{
    struct reader reader = {{arena, directory, &site->cache, &language}, site};
    return script_run_text(script, span_of(text), start, &language, &reader);
}

static const struct package *find_package(struct repository *repository, const char *name,
                                          const char *kind, struct place place)
{
    const struct package *package = repository_find_package(repository, name);
    if (!package) {
        report_warning(repository->diagnostics, place, "the %s is ignored: unknown package %s",
                       kind, name);
        repository_hint_near_package(repository, name);
    }
    return package;
}

static const struct package_version *newest_matching(const struct package *package,
                                                     const char *pattern)
{
    FOR_EACH (version, package->versions)
        if (version_matches((*version)->name, pattern))
            return *version;
    return NULL;
}

static void add_patches(const struct site *site, struct repository *repository)
{
    struct arena *arena = &repository->arena;
    const char *usual = path_join(arena, path_directory(arena, site->path), ".cdlkit/patched");
    repository->patched_copies =
        path_absolute(arena, site->patched_copies ? site->patched_copies : usual);
    FOR_EACH (patch, site->patches) {
        const struct package *package =
            find_package(repository, patch->package, "patch", patch->place);
        if (package)
            repository_add_patch(repository, package, *patch);
    }
}

void site_apply(const struct site *site, struct repository *repository)
{
    if (site->patches.count)
        add_patches(site, repository);
    FOR_EACH (amendment, site->amendments) {
        const struct package *package =
            find_package(repository, amendment->package, "amendment", amendment->place);
        if (package)
            repository_amend(repository, package, *amendment);
    }
    FOR_EACH (preference, site->providers)
        find_package(repository, preference->choice, "preference", preference->place);
    FOR_EACH (preference, site->versions) {
        const struct package *package =
            find_package(repository, preference->subject, "preference", preference->place);
        const struct package_version *version =
            package ? newest_matching(package, preference->choice) : NULL;
        if (version)
            repository_prefer(repository, version);
        else if (package)
            report_warning(repository->diagnostics, preference->place,
                           "the preference is ignored: no installed version of %s matches %s",
                           package->name, preference->choice);
    }
}

const struct package *site_preferred_provider(const struct site *site,
                                              struct repository *repository, const char *interface)
{
    FOR_EACH (preference, site->providers)
        if (text_equal(preference->subject, interface))
            return repository_find_package(repository, preference->choice);
    return NULL;
}
