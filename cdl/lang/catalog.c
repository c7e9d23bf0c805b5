/* Reading a package: its files, and the commands that make entities. */
#include "cdl/lang/reader.h"

#include "repository/patch/patched_version.h"
#include "support/files.h"
#include "support/path.h"
#include "support/source.h"

struct reading {
    const char *version;
    const struct package_definition *definition; /* NULL if it failed */
    struct reading *other;                       /* of another version of the package */
};

struct preloaded {
    struct package_definition *definition;
    struct words texts; /* one for each of its files */
};

struct catalog *catalog_new(struct repository *repository, struct script_host *host)
{
    struct arena arena = {0};
    struct catalog *catalog = arena_new(&arena, struct catalog);
    *catalog = (struct catalog){.arena = arena,
                                .repository = repository,
                                .host = host,
                                .savefile_directory = ".",
                                .diagnostics = repository->diagnostics};
    catalog->names.arena = &catalog->arena;
    return catalog;
}

void catalog_free(struct catalog *catalog)
{
    if (catalog)
        arena_free(&catalog->arena);
}

static struct definition *define(struct reader *reader, enum entity_kind kind, struct span name,
                                 struct place place)
{
    struct package_definition *package = reader->package;
    struct definitions *list = kind >= KIND_DIALOG ? &package->dialogs : &package->entities;
    struct definition *definition = arena_new(reader->arena, struct definition);
    definition->kind = kind;
    definition->flavor = kind == KIND_PACKAGE     ? FLAVOR_BOOLDATA
                         : kind == KIND_INTERFACE ? FLAVOR_DATA
                                                  : FLAVOR_BOOL;
    definition->name = names_intern(&reader->catalog->names, name);
    definition->place = place;
    definition->package = package;
    definition->enclosing = reader->container;
    definition->index = list->count;
    vector_push(reader->arena, list, definition);
    return definition;
}

/* The package's entity exists before its command, which a script may leave out. */
static struct definition *claim_package(struct script_call *call)
{
    struct reader *reader = call->data;
    const char *expected = reader->top->name->text;
    if (reader->has_package_command || reader->open || reader->container != reader->top) {
        script_error(call, "a package has one cdl_package, at the top of its main script");
        return NULL;
    }
    reader->has_package_command = true;
    if (!span_is(script_word(call, 1), expected)) {
        script_error(call, "the database calls this package %s, not %s", expected,
                     script_copy_word(call, 1, reader->arena));
        return NULL;
    }
    reader->top->place = script_place(call);
    return reader->top;
}

static struct definition *start_entity(struct script_call *call)
{
    struct reader *reader = call->data;
    enum entity_kind kind = command_variant(call);
    if (!script_expect(call, 2, "NAME { ... }"))
        return NULL;
    if (kind == KIND_PACKAGE)
        return claim_package(call);
    const struct definition *outer = reader->open ? reader->open->definition : NULL;
    if (outer && outer->kind > KIND_COMPONENT) {
        script_error(call, "%s %s cannot hold other entities", kind_name(outer->kind),
                     outer->name->text);
        report_hint(call->diagnostics, "make it a cdl_component, or close it before this line");
        return NULL;
    }
    return define(reader, kind, script_word(call, 1), script_place(call));
}

static void check_entity(struct diagnostics *diagnostics, const struct open_entity *open)
{
    const struct definition *entity = open->definition;
    const char *name = entity->name->text;
    const struct rule *default_value = definition_rule(entity, RULE_DEFAULT_VALUE);
    const struct rule *legal_values = definition_rule(entity, RULE_LEGAL_VALUES);
    if (default_value && entity->is_calculated)
        report_error(diagnostics, default_value->place,
                     "%s has both `default_value` and `calculated`; keep one", name);
    if (legal_values && entity->flavor == FLAVOR_BOOL)
        report_error(diagnostics, legal_values->place,
                     "%s has `legal_values`, so it needs the flavor data or booldata", name);
    if (entity->no_define && entity->define_format)
        report_error(diagnostics, entity->place,
                     "%s has both `no_define` and `define_format`; keep one", name);
    for (size_t i = 0; entity->kind >= KIND_DIALOG && i < cdl_language.count; i++) {
        const struct script_command *command = &cdl_language.commands[i];
        if (command->tag & MANDATORY && command->tag & 1 << entity->kind && !(open->seen >> i & 1))
            report_error(diagnostics, entity->place, "%s has no `%s`", name, command->name);
    }
}

static bool read_file(struct reader *reader, const char *path, struct place named_at)
{
    if (!check_may_read(reader->catalog, reader->package->version, path, named_at))
        return false;
    vector_push(reader->arena, &reader->package->files, path);
    if (!reader->texts)
        return script_run_file(reader->package->script, path, &cdl_language, reader);
    struct buffer buffer = {0};
    bool was_read = source_read(path, &buffer, reader->catalog->diagnostics);
    const char *text = buffer_finish(&buffer, reader->arena);
    vector_push(reader->arena, reader->texts, text);
    return was_read && script_run_text(reader->package->script, span_of(text),
                                       (struct place){path, 1}, &cdl_language, reader);
}

static void read_component_script(struct reader *reader, const struct open_entity *open)
{
    const char *directory = reader->package->version->path, *name = open->script_file;
    const char *path = *name == '/' ? name : package_find_script(reader->arena, directory, name);
    if (path && file_is_regular(path))
        read_file(reader, path, open->script_place);
    else if (path)
        report_error(reader->catalog->diagnostics, open->script_place,
                     "the script %s does not exist, or is not a regular file", name);
    else
        report_error(reader->catalog->diagnostics, open->script_place,
                     "the script %s is neither in %s/cdl nor above it", name, directory);
}

void on_entity(struct script_call *call)
{
    struct reader *reader = call->data;
    struct open_entity open = {.definition = start_entity(call)};
    if (!open.definition)
        return;
    struct open_entity *outer = reader->open;
    const struct definition *container = reader->container;
    reader->open = &open;
    reader->container = open.definition;
    if (script_run_body(call, 2)) {
        check_entity(call->diagnostics, &open);
        reader->open = NULL;
        if (open.script_file)
            read_component_script(reader, &open);
    }
    reader->open = outer;
    reader->container = container;
}

static struct package_definition *
read_package(struct catalog *catalog, const struct package_version *version, struct words *texts)
{
    struct package_definition *package = arena_new(&catalog->arena, struct package_definition);
    package->version = version;
    package->script = script_new(catalog->host);
    script_set_variable(package->script, "cdl_version", "0.2");
    script_set_variable(package->script, "cdl_interactive", "0");
    script_set_variable(package->script, "cdl_topdir", version->root);
    script_set_variable(package->script, "cdl_pkgdir", version->directory);
    struct reader reader = {
        .catalog = catalog, .arena = &catalog->arena, .package = package, .texts = texts};
    reader.container = reader.top = define(&reader, KIND_PACKAGE, span_of(version->package->name),
                                           (struct place){version->script, 1});
    return read_file(&reader, version->script, version->package->record->place) ? package : NULL;
}

static void preload_version(struct catalog *catalog, const struct package_version *version)
{
    unsigned warnings = catalog->diagnostics->warnings;
    size_t queries = script_file_queries();
    struct preloaded *preloaded = arena_new(&catalog->arena, struct preloaded);
    preloaded->definition = read_package(catalog, version, &preloaded->texts);
    if (!preloaded->definition)
        return;
    script_reset(preloaded->definition->script);
    /* A package that gave warnings or asked about files is read again when needed. */
    if (warnings == catalog->diagnostics->warnings && queries == script_file_queries())
        table_put(&catalog->arena, &catalog->preloaded, version->script, preloaded);
}

void catalog_preload(struct catalog *catalog)
{
    struct packages packages = repository_packages(catalog->repository);
    FOR_EACH (package, packages)
        FOR_EACH (version, (*package)->versions)
            preload_version(catalog, *version);
}

void catalog_inherit(struct catalog *catalog, const struct catalog *earlier)
{
    catalog->names = earlier->names;
    catalog->preloaded = earlier->preloaded;
}

static bool is_unchanged(const struct preloaded *preloaded, const struct package_version *version)
{
    const struct package_definition *package = preloaded->definition;
    bool is_same = text_equal(package->version->package->name, version->package->name) &&
                   text_equal(package->version->root, version->root);
    struct buffer text = {0};
    for (size_t i = 0; is_same && i < package->files.count; i++) {
        struct diagnostics unheard = {0};
        text.length = 0;
        is_same = source_read(package->files.at[i], &text, &unheard) && !unheard.warnings &&
                  text_equal(buffer_text(&text), preloaded->texts.at[i]);
    }
    buffer_free(&text);
    return is_same;
}

static const struct package_definition *obtain_package(struct catalog *catalog,
                                                       const struct package_version *version)
{
    if (!version_apply_patches(catalog->repository, version))
        return NULL;
    struct preloaded *preloaded = table_get(&catalog->preloaded, version->script);
    if (!preloaded || !is_unchanged(preloaded, version))
        return read_package(catalog, version, NULL);
    preloaded->definition->version = version;
    return preloaded->definition;
}

const struct package_definition *catalog_read(struct catalog *catalog,
                                              const struct package_version *version)
{
    const char *name = version->package->name;
    struct reading *latest = table_get(&catalog->readings, name), *reading = latest;
    while (reading && !text_equal(reading->version, version->name))
        reading = reading->other;
    if (!reading) {
        reading = arena_new(&catalog->arena, struct reading);
        *reading = (struct reading){version->name, obtain_package(catalog, version), latest};
        table_put(&catalog->arena, &catalog->readings, name, reading);
    } else if (!reading->definition) {
        report_error(catalog->diagnostics, IN_FILE(version->script), "the CDL of %s has errors",
                     name);
    }
    return reading->definition;
}
