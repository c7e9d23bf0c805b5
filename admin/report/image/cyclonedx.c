#include "admin/report/image/sbom.h"

struct writer {
    struct arena arena;
    const struct bill *bill;
    struct sbom_ids ids;
};

static const char *id_of(struct writer *writer, const struct component *component)
{
    return sbom_component_id(&writer->arena, &writer->ids, writer->bill, component);
}

static json_t *named(const char *name)
{
    return json_pack("{so}", "name", json_text(name));
}

static json_t *hash(const char *algorithm, const char *content)
{
    return json_pack("{ss ss}", "alg", algorithm, "content", content);
}

/* "Git commit" becomes the property cdlkit:git-commit. */
static void put_properties(struct arena *arena, json_t *object, struct facts facts)
{
    json_t *properties = facts.count ? json_put_array(object, "properties") : NULL;
    FOR_EACH (fact, facts) {
        const char *name = text_concatenate(
            arena, "cdlkit:", text_lower_case(arena, spdx_name(arena, fact->name)));
        json_array_append_new(properties,
                              json_pack("{ss so}", "name", name, "value", json_text(fact->value)));
    }
}

static void put_terms(struct arena *arena, json_t *object, const char *license,
                      struct words copyrights)
{
    if (license)
        json_object_set_new(object, "licenses", json_pack("[{ss}]", "expression", license));
    json_put_if_known(object, "copyright", words_join(arena, copyrights, "\n"));
}

static json_t *file_json(struct writer *writer, const struct component *component,
                         const struct bill_file *file)
{
    struct arena *arena = &writer->arena;
    const char *name = sbom_file_name(arena, component, file);
    json_t *object =
        json_pack("{ss ss so s[o o]}", "type", "file", "bom-ref",
                  sbom_new_id(arena, &writer->ids, "File", name), "name", json_text(name), "hashes",
                  hash("SHA-1", file->sha1.text), hash("SHA-256", file->sha256.text));
    put_terms(arena, object, license_conjunction(arena, file->licenses), file->terms.copyrights);
    return object;
}

static json_t *component_json(struct writer *writer, const struct component *component)
{
    struct arena *arena = &writer->arena;
    json_t *object = json_pack(
        "{ss ss so}", "type", component->kind == COMPONENT_PROGRAM ? "firmware" : "library",
        "bom-ref", id_of(writer, component), "name", json_text(component->name));
    json_put_if_known(object, "version", component->version);
    json_put_if_known(object, "description", component->summary);
    if (component->supplier)
        json_object_set_new(object, "supplier", named(component->supplier));
    json_put_text(object, "scope",
                  component->contribution == CONTRIBUTES_NOTHING ? "excluded" : "required");
    if (component->sha256)
        json_object_set_new(object, "hashes", json_pack("[o]", hash("SHA-256", component->sha256)));
    put_terms(arena, object, component->license, component->copyrights);
    json_put_if_known(object, "purl", component->purl);
    json_put_if_known(object, "cpe", component->cpe);
    if (component->backport)
        json_object_set_new(object, "pedigree",
                            json_pack("{so}", "notes", json_text(component->backport)));
    if (component->download)
        json_object_set_new(
            object, "externalReferences",
            json_pack("[{ss so}]", "type", "distribution", "url", json_text(component->download)));
    put_properties(arena, object, sbom_facts(arena, writer->bill, component));

    json_t *files = json_array();
    FOR_EACH (file, component->files)
        if (sbom_lists_file(component, *file))
            json_array_append_new(files, file_json(writer, component, *file));
    if (json_array_size(files))
        json_object_set(object, "components", files);
    json_decref(files);
    return object;
}

static json_t *dependency_json(struct writer *writer, const struct component *component)
{
    const struct component *program = writer->bill->program;
    json_t *object = json_pack("{ss}", "ref", id_of(writer, component));
    json_t *parts = json_put_array(object, "dependsOn");
    FOR_EACH (other, writer->bill->components) {
        const struct component *whole = (*other)->parent ? (*other)->parent : program;
        if (whole == component && *other != component &&
            (*other)->contribution != CONTRIBUTES_NOTHING)
            json_array_append_new(parts, json_text(id_of(writer, *other)));
    }
    return object;
}

static json_t *metadata_json(struct writer *writer, time_t created)
{
    const struct bill *bill = writer->bill;
    json_t *metadata = json_pack("{so s{s[{ss ss ss}]}}", "timestamp", sbom_timestamp(created),
                                 "tools", "components", "type", "application", "name", "cdlkit",
                                 "version", PACKAGE_VERSION);
    if (bill->author) {
        json_object_set_new(metadata, "authors", json_pack("[o]", named(bill->author)));
        json_object_set_new(metadata, "supplier", named(bill->author));
    }
    json_object_set_new(
        metadata, "component",
        bill->program ? component_json(writer, bill->program)
                      : json_pack("{ss so}", "type", "library", "name", json_text(bill->name)));
    put_properties(&writer->arena, metadata, bill->facts);
    return metadata;
}

/* A UUID of version 4 in form, though its bits come from the digest. */
static const char *serial_number(struct arena *arena, struct digest digest)
{
    const char *hex = digest.text;
    return arena_format(arena, "urn:uuid:%.8s-%.4s-4%.3s-8%.3s-%.12s", hex, hex + 8, hex + 12,
                        hex + 15, hex + 18);
}

json_t *cyclonedx_document(const struct bill *bill, time_t created)
{
    struct writer writer = {.bill = bill};
    json_t *document =
        json_pack("{ss ss ss si so}", "bomFormat", "CycloneDX", "specVersion", "1.5",
                  "serialNumber", "", "version", 1, "metadata", metadata_json(&writer, created));
    json_t *components = json_put_array(document, "components");
    json_t *dependencies = json_put_array(document, "dependencies");
    FOR_EACH (component, bill->components) {
        if (*component != bill->program)
            json_array_append_new(components, component_json(&writer, *component));
        json_array_append_new(dependencies, dependency_json(&writer, *component));
    }
    json_put_text(document, "serialNumber", serial_number(&writer.arena, sbom_digest(document)));
    arena_free(&writer.arena);
    return document;
}
