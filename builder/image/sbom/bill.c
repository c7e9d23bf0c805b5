#include "builder/image/sbom/maker.h"

#include "builder/image/inventory.h"
#include "builder/toolchain/doctor/examination.h"
#include "cdl/policy/policy.h"
#include "repository/meta/license.h"
#include "support/files.h"
#include "support/path.h"
#include "support/url.h"

enum { SHORT_DIGEST = 12 };

struct component *maker_add_component(struct maker *maker, struct component component)
{
    struct component *added = arena_copy_bytes(maker->arena, &component, sizeof component);
    vector_push(maker->arena, &maker->bill->components, added);
    return added;
}

void maker_add_fact(struct maker *maker, struct facts *facts, const char *name, const char *value)
{
    if (value)
        vector_push(maker->arena, facts, (struct fact){name, arena_copy(maker->arena, value)});
}

const char *purl_of(struct arena *arena, const char *start, const char *name, const char *version)
{
    return text_concatenate(arena, start, url_escape(arena, name, ""), version ? "@" : "",
                            version ? url_escape(arena, version, "") : "");
}

/* It covers what options are worth, and not who set them, or in which order. */
static const char *configuration_digest(struct arena *arena, const struct config *config)
{
    struct words lines = {0};
    FOR_EACH (package, config->packages)
        FOR_EACH (entity, (*package)->entities)
            if (entity_is_live(entity))
                vector_push(
                    arena, &lines,
                    text_concatenate(arena, entity->name, "=", value_text(entity_value(entity))));
    words_sort(&lines);
    struct digester digester = digester_start(DIGEST_SHA256);
    digester_add_words(&digester, lines);
    return arena_copy(arena, digester_finish(&digester).text);
}

static void describe_configuration(struct maker *maker)
{
    struct bill *bill = maker->bill;
    const struct config *config = maker->request->config;
    const struct inventory *inventory = maker->request->inventory;
    bill->name = arena_format(maker->arena, "ecos-%s-%s", config->target, config->template_name);
    bill->author = maker->request->site->supplier;
    maker_add_fact(maker, &bill->facts, "Target", config->target);
    maker_add_fact(maker, &bill->facts, "Configuration SHA-256",
                   configuration_digest(maker->arena, config));
    maker_add_fact(maker, &bill->facts, "Compiler", inventory ? inventory->image.compiler : NULL);
    FOR_EACH (finding, maker->request->examination->findings)
        if (finding->kind == FINDING_APPLIED)
            maker_add_fact(maker, &bill->facts, "Fix", finding->fix->name);
}

static bool digest_of(struct maker *maker, const char *path, const char **text)
{
    struct digest digest;
    if (!digest_file(DIGEST_SHA256, path, &digest))
        return report_errno(maker->diagnostics, "read", path);
    *text = arena_copy(maker->arena, digest.text);
    return true;
}

static bool add_program(struct maker *maker)
{
    struct arena *arena = maker->arena;
    const struct inventory_request *request = &maker->request->inventory->request;
    const char *name = path_name(request->program);
    if (text_ends_with(name, ".elf"))
        name = text_without_end(arena, name, ".elf");
    struct component *program = maker_add_component(
        maker, (struct component){COMPONENT_PROGRAM, .name = name, .directory = "",
                                  .supplier = maker->request->site->supplier,
                                  .contribution = CONTRIBUTES_BYTES});
    maker->bill->program = program;
    maker->bill->name = text_concatenate(arena, name, "-", maker->request->config->target);
    if (!digest_of(maker, request->program, &program->sha256))
        return false;
    program->version = arena_format(arena, "%.*s", SHORT_DIGEST, program->sha256);
    program->purl = purl_of(arena, "pkg:generic/", name, program->version);
    maker_add_fact(maker, &program->facts, "Git commit",
                   git_commit_of(arena, request->application.directory));
    FOR_EACH (path, maker->request->derived_files) {
        const char *sha256 = NULL;
        if (!digest_of(maker, *path, &sha256))
            return false;
        maker_add_fact(maker, &program->facts, "Image",
                       arena_format(arena, "%s, SHA-256 %s", path_name(*path), sha256));
    }
    return true;
}

/* Such a file says nothing of which sources it covers, so it only goes into the notices. */
static void add_customary_texts(struct arena *arena, struct component *component,
                                const struct meta *meta)
{
    static const char *const names[] = {"COPYING",     "LICENCE",     "LICENSE",    "LICENSE.txt",
                                        "src/COPYING", "src/LICENCE", "src/LICENSE"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        struct buffer text = {0};
        if (!license_read_text(arena, meta, &(struct license_file){.name = names[i]}, &text))
            vector_push(arena, &component->license_texts, buffer_finish(&text, arena));
        buffer_free(&text);
    }
}

static void take_declarations(struct maker *maker, struct component *component,
                              const struct meta *meta)
{
    struct arena *arena = maker->arena;
    const struct backport_origin *origin = &meta->backport;
    component->supplier = meta->supplier ? meta->supplier : maker->request->site->supplier;
    maker_add_fact(maker, &component->facts, "Maintainer", meta->maintainer);
    if (origin->location)
        component->backport =
            arena_format(arena, "Backport of %s from %s; patches: %s",
                         origin->source ? origin->source : "a driver", origin->location,
                         origin->patches.count ? words_join(arena, origin->patches, " ") : "none");
    FOR_EACH (file, meta->license_files) {
        struct buffer text = {0};
        license_read_text(arena, meta, file, &text);
        vector_push(arena, &component->license_texts, buffer_finish(&text, arena));
    }
    if (!meta->license && !meta->license_files.count)
        add_customary_texts(arena, component, meta);
    component->is_license_declared = meta->license;
    if (meta->license)
        component->license =
            license_expression(&maker->bill->knowledge, &maker->bill->own_licenses, meta->license,
                               words_join(arena, component->license_texts, ""));
}

static void add_fixes(struct maker *maker, struct component *component,
                      const struct package_version *version)
{
    FOR_EACH (finding, maker->request->examination->findings) {
        bool edits = false;
        FOR_EACH (path, finding->edited)
            for (const struct package_version *copy = version; copy; copy = copy->original)
                edits |= path_is_within(*path, copy->path);
        if (edits && finding->kind == FINDING_APPLIED)
            maker_add_fact(maker, &component->facts, "Fix", finding->fix->name);
    }
}

static bool add_package(struct maker *maker, const struct loaded_package *package)
{
    const struct package_version *version = package->version;
    const struct package_record *record = version->package->record;
    const struct meta *meta = loaded_meta(maker->request->config, package);
    struct component *component = maker_add_component(
        maker, (struct component){COMPONENT_PACKAGE, .name = package->name,
                                  .summary = record->aliases.count ? record->aliases.at[0] : NULL,
                                  .directory = version->directory});
    table_put(maker->arena, &maker->packages, package->name, component);
    take_declarations(maker, component, meta);
    if (meta->fault || !describe_version(maker, component, version))
        return false;
    add_fixes(maker, component, version);
    /* "current" is whatever was there on the day, so only the content tells two of them apart. */
    component->version =
        text_equal(version->name, "current")
            ? arena_format(maker->arena, "current+%.*s", SHORT_DIGEST, component->sha256)
            : version->name;
    component->purl =
        arena_format(maker->arena, "%s?checksum=sha256:%s",
                     purl_of(maker->arena, "pkg:generic/ecos/", package->name, version->name),
                     component->sha256);
    return true;
}

static struct words toolchain_libraries(struct arena *arena, const struct inventory *inventory)
{
    struct words names = {0};
    FOR_EACH (object, inventory->image.objects)
        if ((*object)->is_toolchain && !words_contain(names, path_name((*object)->path)))
            vector_push(arena, &names, path_name((*object)->path));
    words_sort(&names);
    return names;
}

static bool describe_files(struct maker *maker)
{
    const struct inventory *inventory = maker->request->inventory;
    if (inventory && !read_files(maker, maker->bill->program, NULL))
        return false;
    FOR_EACH (package, maker->request->config->packages) {
        struct component *component = table_get(&maker->packages, (*package)->name);
        const struct meta *meta = loaded_meta(maker->request->config, *package);
        if (!read_files(maker, component, meta))
            return false;
        add_third_party(maker, component, meta);
    }
    FOR_EACH (component, maker->bill->components)
        sum_up_terms(maker, *component);
    if (inventory)
        add_runtimes(maker, toolchain_libraries(maker->arena, inventory),
                     inventory->image.compiler);
    return true;
}

bool bill_make(struct bill *bill, const struct bill_request *request)
{
    *bill = (struct bill){0};
    const struct config *config = request->config;
    struct maker maker = {bill, &bill->arena, request, .diagnostics = config->diagnostics};
    if (!knowledge_read(&bill->knowledge, &bill->arena, config->catalog->repository->host,
                        config->diagnostics))
        return false;
    describe_configuration(&maker);
    bool fine = !request->inventory || add_program(&maker);
    FOR_EACH (package, config->packages)
        fine &= add_package(&maker, *package);
    if (fine)
        gather_files(&maker);
    return fine && describe_files(&maker);
}

void bill_free(struct bill *bill)
{
    arena_free(&bill->arena);
}

bool bill_file_is_unlicensed(const struct component *component, const struct bill_file *file)
{
    return file->is_listed && !file->licenses.count && !component->is_license_declared;
}

size_t bill_unlicensed_files(const struct bill *bill)
{
    size_t count = 0;
    FOR_EACH (component, bill->components)
        if ((*component)->kind != COMPONENT_THIRD_PARTY)
            count += (*component)->unlicensed_files;
    return count;
}
