/* Code that others wrote: inside a package, or in the toolchain's libraries. */
#include "builder/image/sbom/maker.h"

#include <fnmatch.h>
#include <regex.h>
#include <strings.h>

enum { MOST_GROUPS = 4, CPE_FIELDS = 13 };

/* The groups of the first match, with dots between them. NULL if there is no match. */
static const char *extract(struct arena *arena, const char *pattern, const char *text)
{
    regex_t expression;
    if (regcomp(&expression, pattern, REG_EXTENDED) != 0)
        return NULL;
    regmatch_t groups[MOST_GROUPS + 1];
    bool matches = regexec(&expression, text, COUNT_OF(groups), groups, 0) == 0;
    regfree(&expression);
    struct words parts = {0};
    for (size_t i = 1; matches && i < COUNT_OF(groups) && groups[i].rm_so >= 0; i++)
        vector_push(
            arena, &parts,
            arena_copy_part(arena, text + groups[i].rm_so, groups[i].rm_eo - groups[i].rm_so));
    return matches ? words_join(arena, parts, ".") : NULL;
}

static bool matches_any(struct arena *arena, const char *patterns, const char *name)
{
    struct words list = words_split(arena, patterns ? patterns : "*");
    FOR_EACH (pattern, list)
        if (fnmatch(*pattern, name, 0) == 0)
            return true;
    return false;
}

/* A CPE name has thirteen fields. Those that are left out match anything. */
static const char *whole_cpe(struct arena *arena, const char *start)
{
    size_t fields = 1;
    for (const char *c = start; *c; c++)
        fields += *c == ':' && (c == start || c[-1] != '\\');
    for (; fields < CPE_FIELDS; fields++)
        start = text_concatenate(arena, start, ":*");
    return start;
}

static const char *cpe_of(struct arena *arena, const char *start, const char *version)
{
    struct buffer out = {0};
    buffer_add_all(&out, start, version ? ":" : "");
    for (const char *c = version; c && *c; c++)
        buffer_format(&out, is_name_character(*c) || strchr(".-", *c) ? "%c" : "\\%c", *c);
    return whole_cpe(arena, buffer_finish(&out, arena));
}

static struct component describe(struct arena *arena, const struct known_code *code,
                                 const char *version, const char *release)
{
    return (struct component){
        .name = code->name,
        .version = version,
        .summary = code->summary,
        .supplier = code->supplier,
        .purl = code->purl ? purl_of(arena, code->purl, "", release)
                           : purl_of(arena, "pkg:generic/", code->name, release),
        .cpe = code->cpe ? cpe_of(arena, code->cpe, release) : NULL,
        .contribution = CONTRIBUTES_BYTES,
    };
}

static bool is_declared(const struct meta *meta, const char *name)
{
    FOR_EACH (code, meta->contained)
        if (strcasecmp(code->name, name) == 0)
            return true;
    return false;
}

static void add_declared(struct maker *maker, const struct component *package,
                         const struct contained_code *code)
{
    struct arena *arena = maker->arena;
    maker_add_component(maker,
                        (struct component){COMPONENT_THIRD_PARTY, package, code->name,
                                           code->version, .supplier = package->supplier,
                                           .purl = code->purl ? code->purl
                                                              : purl_of(arena, "pkg:generic/",
                                                                        code->name, code->version),
                                           .cpe = code->cpe ? whole_cpe(arena, code->cpe) : NULL,
                                           .contribution = package->contribution});
}

/* A vendor may have renamed the package, so a version in the right file is enough. */
static void add_known(struct maker *maker, const struct component *package, const struct meta *meta,
                      const struct known_code *code)
{
    struct arena *arena = maker->arena;
    struct buffer content = {0};
    meta_read_named_file(arena, meta, code->file, &content);
    const char *version = extract(arena, code->version, buffer_text(&content));
    const char *release =
        version && code->release ? extract(arena, code->release, buffer_text(&content)) : NULL;
    buffer_free(&content);
    if (!version && !text_equal(code->package, package->name))
        return;

    struct component component = describe(arena, code, version, release ? release : version);
    component.kind = COMPONENT_THIRD_PARTY;
    component.parent = package;
    FOR_EACH (file, package->files)
        if ((*file)->contribution >= CONTRIBUTES_INLINE &&
            matches_any(arena, code->sources, (*file)->name))
            vector_push(arena, &component.files, *file);
    if (!component.files.count)
        return;
    maker_add_component(maker, component);
    if (version)
        return;
    report_warning(maker->diagnostics, NOWHERE, "%s has %s, but its %s does not give the version",
                   package->name, code->name, code->file);
    report_hint(maker->diagnostics, "add to %s: amend %s { contains %s -version VERSION }",
                maker->request->site->path, package->name, code->name);
}

void add_third_party(struct maker *maker, const struct component *component,
                     const struct meta *meta)
{
    if (component->contribution == CONTRIBUTES_NOTHING)
        return;
    FOR_EACH (code, meta->contained)
        add_declared(maker, component, code);
    FOR_EACH (code, maker->bill->knowledge.third_party)
        if (!is_declared(meta, code->name))
            add_known(maker, component, meta, code);
}

static const struct known_code *find_runtime(struct maker *maker, const char *library,
                                             const char *compiler)
{
    FOR_EACH (code, maker->bill->knowledge.runtimes)
        if (matches_any(maker->arena, code->sources, library) &&
            extract(maker->arena, code->compiler, compiler))
            return code;
    return NULL;
}

/*
 * gcc signs as "GCC: (PACKAGING) VERSION DATE". A library that the data lacks, such as newlib, is
 * listed by its file's name alone.
 */
void add_runtimes(struct maker *maker, struct words libraries, const char *compiler)
{
    struct arena *arena = maker->arena;
    compiler = compiler ? compiler : "";
    const char *version = extract(arena, "\\) ([0-9]+\\.[0-9]+\\.[0-9]+)", compiler);
    struct table added = {0};
    FOR_EACH (library, libraries) {
        const struct known_code *code = find_runtime(maker, *library, compiler);
        struct component component =
            code ? describe(arena, code, version, version)
                 : describe(arena, &(struct known_code){.name = *library}, NULL, NULL);
        component.kind = COMPONENT_RUNTIME;
        component.license = code ? code->license : NULL;
        component.is_license_declared = component.license;
        maker_add_fact(maker, &component.facts, "Toolchain", *compiler ? compiler : NULL);
        if (table_add(arena, &added, component.name))
            maker_add_component(maker, component);
    }
}
