#include "admin/report/image/sbom.h"

#include "support/path.h"

#define ID_START "SPDXRef-"
#define UNKNOWN "NOASSERTION"

struct writer {
    struct arena arena;
    const struct bill *bill;
    struct sbom_ids ids;
    json_t *packages;
    json_t *files;
    json_t *relationships;
};

static const char *id_of(struct writer *writer, const struct component *component)
{
    return text_concatenate(
        &writer->arena, ID_START,
        sbom_component_id(&writer->arena, &writer->ids, writer->bill, component));
}

static void relate(struct writer *writer, const char *from, const char *type, const char *to)
{
    json_array_append_new(writer->relationships,
                          json_pack("{ss ss ss}", "spdxElementId", from, "relationshipType", type,
                                    "relatedSpdxElement", to));
}

static const char *or_unknown(const char *text)
{
    return text && *text ? text : UNKNOWN;
}

static const char *comment_of(struct arena *arena, struct facts facts)
{
    struct words lines = {0};
    FOR_EACH (fact, facts)
        vector_push(arena, &lines, text_concatenate(arena, fact->name, ": ", fact->value));
    return words_join(arena, lines, "\n");
}

static json_t *checksum(const char *algorithm, const char *value)
{
    return json_pack("{ss ss}", "algorithm", algorithm, "checksumValue", value);
}

static void add_file(struct writer *writer, const struct component *component,
                     const struct bill_file *file)
{
    struct arena *arena = &writer->arena;
    const char *name = sbom_file_name(arena, component, file);
    const char *id =
        text_concatenate(arena, ID_START, sbom_new_id(arena, &writer->ids, "File", name));
    json_t *object = json_add_object(writer->files);
    json_put_text(object, "SPDXID", id);
    json_put_text(object, "fileName", path_join(arena, ".", name));
    json_object_set_new(object, "checksums",
                        json_pack("[o o]", checksum("SHA1", file->sha1.text),
                                  checksum("SHA256", file->sha256.text)));
    json_put_text(object, "licenseConcluded",
                  or_unknown(license_conjunction(arena, file->licenses)));
    json_object_set_new(object, "licenseInfoInFiles",
                        file->licenses.count ? json_words(file->licenses)
                                             : json_pack("[s]", UNKNOWN));
    json_put_text(object, "copyrightText",
                  or_unknown(words_join(arena, file->terms.copyrights, "\n")));
    relate(writer, id_of(writer, component), "CONTAINS", id);
}

static void put_files(struct writer *writer, json_t *object, const struct component *component)
{
    struct words sums = {0};
    FOR_EACH (file, component->files) {
        if (sbom_lists_file(component, *file)) {
            add_file(writer, component, *file);
            vector_push(&writer->arena, &sums, (*file)->sha1.text);
        }
    }
    json_put_bool(object, "filesAnalyzed", sums.count > 0);
    words_sort(&sums);
    struct digest code = digest_bytes(DIGEST_SHA1, span_of(words_join(&writer->arena, sums, "")));
    if (sums.count)
        json_object_set_new(object, "packageVerificationCode",
                            json_pack("{ss}", "packageVerificationCodeValue", code.text));
}

static void add_reference(json_t *references, const char *category, const char *type,
                          const char *locator)
{
    if (locator)
        json_array_append_new(references, json_pack("{ss ss so}", "referenceCategory", category,
                                                    "referenceType", type, "referenceLocator",
                                                    json_text(locator)));
}

static void relate_component(struct writer *writer, const struct component *component)
{
    const struct component *program = writer->bill->program;
    const char *id = id_of(writer, component);
    if (component->parent)
        relate(writer, id_of(writer, component->parent), "CONTAINS", id);
    else if (!program || component == program)
        relate(writer, ID_START "DOCUMENT", "DESCRIBES", id);
    else if (component->contribution == CONTRIBUTES_NOTHING)
        relate(writer, id, "BUILD_DEPENDENCY_OF", id_of(writer, program));
    else
        relate(writer, id_of(writer, program), "CONTAINS", id);
}

static void add_package(struct writer *writer, const struct component *component)
{
    struct arena *arena = &writer->arena;
    json_t *object = json_add_object(writer->packages);
    json_put_text(object, "SPDXID", id_of(writer, component));
    json_put_text(object, "name", component->name);
    json_put_if_known(object, "versionInfo", component->version);
    json_put_if_known(object, "summary", component->summary);
    json_put_text(object, "primaryPackagePurpose",
                  component->kind == COMPONENT_PROGRAM ? "FIRMWARE" : "LIBRARY");
    json_put_text(object, "supplier",
                  component->supplier
                      ? text_concatenate(arena, "Organization: ", component->supplier)
                      : UNKNOWN);
    json_put_text(object, "downloadLocation", or_unknown(component->download));
    json_put_if_known(object, "sourceInfo", component->backport);
    json_put_if_known(object, "comment",
                      comment_of(arena, sbom_facts(arena, writer->bill, component)));
    if (component->sha256)
        json_object_set_new(object, "checksums",
                            json_pack("[o]", checksum("SHA256", component->sha256)));
    json_t *references = json_put_array(object, "externalRefs");
    add_reference(references, "PACKAGE-MANAGER", "purl", component->purl);
    add_reference(references, "SECURITY", "cpe23Type", component->cpe);

    /* A licence is concluded only where every file gives its own. A program has its packages' too.
     */
    bool is_concluded = !component->is_license_declared && !component->unlicensed_files &&
                        component->kind != COMPONENT_PROGRAM;
    json_put_text(object, "licenseDeclared", or_unknown(component->license));
    json_put_text(object, "licenseConcluded", or_unknown(is_concluded ? component->license : NULL));
    json_put_text(object, "copyrightText",
                  or_unknown(words_join(arena, component->copyrights, "\n")));
    relate_component(writer, component);
    put_files(writer, object, component);
}

static json_t *creation_info(struct writer *writer, time_t created)
{
    json_t *creators = json_pack("[s]", "Tool: cdlkit-" PACKAGE_VERSION);
    if (writer->bill->author)
        json_array_append_new(
            creators,
            json_text(text_concatenate(&writer->arena, "Organization: ", writer->bill->author)));
    return json_pack("{so so}", "created", sbom_timestamp(created), "creators", creators);
}

json_t *spdx_document(const struct bill *bill, time_t created)
{
    struct writer writer = {.bill = bill};
    struct arena *arena = &writer.arena;
    json_t *document = json_pack("{ss ss ss}", "spdxVersion", "SPDX-2.3", "dataLicense", "CC0-1.0",
                                 "SPDXID", ID_START "DOCUMENT");
    json_put_text(document, "name", bill->name);
    json_put_text(document, "documentNamespace", "");
    json_object_set_new(document, "creationInfo", creation_info(&writer, created));
    json_put_text(document, "comment", comment_of(arena, bill->facts));
    writer.packages = json_put_array(document, "packages");
    writer.files = json_put_array(document, "files");
    json_t *texts = json_put_array(document, "hasExtractedLicensingInfos");
    writer.relationships = json_put_array(document, "relationships");
    FOR_EACH (component, bill->components)
        add_package(&writer, *component);
    FOR_EACH (license, bill->own_licenses)
        json_array_append_new(texts, json_pack("{ss so so}", "licenseId", license->id, "name",
                                               json_text(license->name), "extractedText",
                                               json_text(license->text)));
    json_put_text(document, "documentNamespace",
                  arena_format(arena, "https://spdx.org/spdxdocs/%s-%.32s",
                               spdx_name(arena, bill->name), sbom_digest(document).text));
    arena_free(arena);
    return document;
}
