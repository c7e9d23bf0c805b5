#include "admin/report/spdx.h"

#include <stdlib.h>

#include "cdl/policy/policy.h"
#include "support/digest.h"
#include "support/files.h"
#include "support/path.h"

#define DOCUMENT_ID "SPDXRef-DOCUMENT"

struct writer {
    struct arena arena;
    struct config *config;
    const struct plan *plan;
    json_t *packages;
    json_t *files;
    json_t *relationships;
    json_t *license_texts;
    struct table ids;
};

/* Names that differ only in what an identifier cannot have get a number. */
static const char *new_id(struct writer *writer, const char *kind, const char *name)
{
    struct arena *arena = &writer->arena;
    const char *plain = arena_format(arena, "SPDXRef-%s-%s", kind, spdx_name(arena, name));
    const char *id = plain;
    for (unsigned n = 2; !table_add(arena, &writer->ids, id); n++)
        id = arena_format(arena, "%s-%u", plain, n);
    return id;
}

static void relate(struct writer *writer, const char *from, const char *type, const char *to)
{
    json_array_append_new(writer->relationships,
                          json_pack("{ss ss ss}", "spdxElementId", from, "relationshipType", type,
                                    "relatedSpdxElement", to));
}

static void add_source(struct arena *arena, const struct plan_package *package, const char *name,
                       struct words *sources)
{
    name = path_tidy(arena, name);
    if (!words_contain(*sources, name) && file_is_regular(path_join(arena, package->sources, name)))
        vector_push(arena, sources, name);
}

/* Start-up code and linker scripts reach the image through custom steps. */
static void add_step_sources(struct writer *writer, const struct plan_step *step,
                             struct words *sources)
{
    static const char own[] = "$(REPOSITORY)/$(PACKAGE)/";
    struct words prerequisites = words_split(&writer->arena, step->prerequisites);
    FOR_EACH (name, prerequisites) {
        if (text_starts_with(*name, own))
            add_source(&writer->arena, step->package, *name + strlen(own), sources);
        else if (step->makes_object)
            add_source(&writer->arena, step->package, *name, sources);
    }
}

/* Below the version directory. What the build generates, or lacks, is left out. */
static struct words sources_of(struct writer *writer, const char *package)
{
    struct words sources = {0};
    FOR_EACH (compilation, writer->plan->compilations)
        if (text_equal(compilation->package->name, package))
            add_source(&writer->arena, compilation->package, compilation->source, &sources);
    FOR_EACH (step, writer->plan->steps)
        if (text_equal(step->package->name, package))
            add_step_sources(writer, step, &sources);
    words_sort(&sources);
    return sources;
}

/* Adds its SHA-1 sum, which SPDX insists on, to `sums`. */
static bool add_file(struct writer *writer, const struct package_version *version,
                     const char *package_id, const char *source, struct words *sums)
{
    struct arena *arena = &writer->arena;
    const char *path = path_join(arena, version->path, source);
    struct digest sha1;
    struct digest sha256;
    if (!digest_file(DIGEST_SHA1, path, &sha1) || !digest_file(DIGEST_SHA256, path, &sha256))
        return report_errno(writer->config->diagnostics, "read", path);
    const char *name = path_join(arena, version->directory, source);
    const char *id = new_id(writer, "File", name);
    json_t *file = json_add_object(writer->files);
    json_put_text(file, "SPDXID", id);
    json_put_text(file, "fileName", path_join(arena, ".", name));
    json_object_set_new(file, "checksums",
                        json_pack("[{ss ss} {ss ss}]", "algorithm", "SHA1", "checksumValue",
                                  sha1.text, "algorithm", "SHA256", "checksumValue", sha256.text));
    relate(writer, package_id, "CONTAINS", id);
    vector_push(arena, sums, arena_copy(arena, sha1.text));
    return true;
}

static json_t *verification_code(struct arena *arena, struct words sums)
{
    words_sort(&sums);
    struct digest code = digest_bytes(DIGEST_SHA1, span_of(words_join(arena, sums, "")));
    return json_pack("{ss}", "packageVerificationCodeValue", code.text);
}

static void put_origin(struct arena *arena, json_t *object, const struct meta *meta)
{
    const struct backport_origin *origin = &meta->backport;
    json_put_text(object, "downloadLocation", "NOASSERTION");
    if (meta->maintainer)
        json_put_text(object, "comment", arena_format(arena, "Maintainer: %s", meta->maintainer));
    if (origin->location)
        json_put_text(
            object, "sourceInfo",
            arena_format(arena, "Backport of %s from %s; patches: %s",
                         origin->source ? origin->source : "a driver", origin->location,
                         origin->patches.count ? words_join(arena, origin->patches, " ") : "none"));
}

static bool add_package(struct writer *writer, const struct loaded_package *package)
{
    struct arena *arena = &writer->arena;
    const struct meta *meta = loaded_meta(writer->config, package);
    const char *id = new_id(writer, "Package", package->name);
    json_t *object = json_add_object(writer->packages);
    json_put_text(object, "SPDXID", id);
    json_put_text(object, "name", package->name);
    json_put_text(object, "versionInfo", package->version->name);
    json_put_text(object, "summary", package->version->package->record->aliases.at[0]);
    put_origin(arena, object, meta);
    json_put_text(object, "licenseDeclared", spdx_license(arena, meta, writer->license_texts));
    json_put_text(object, "licenseConcluded", "NOASSERTION");
    json_put_text(object, "copyrightText", "NOASSERTION");
    relate(writer, DOCUMENT_ID, "DESCRIBES", id);

    struct words sources = sources_of(writer, package->name);
    struct words sums = {0};
    FOR_EACH (source, sources)
        if (!add_file(writer, package->version, id, *source, &sums))
            return false;
    json_put_bool(object, "filesAnalyzed", sums.count > 0);
    if (sums.count)
        json_object_set_new(object, "packageVerificationCode", verification_code(arena, sums));
    return !meta->fault;
}

static json_t *start_document(struct writer *writer, time_t created)
{
    const struct config *config = writer->config;
    char date[sizeof "2000-01-01T00:00:00Z"];
    struct tm parts;
    strftime(date, sizeof date, "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&created, &parts));
    json_t *document = json_pack("{ss ss ss}", "spdxVersion", "SPDX-2.3", "dataLicense", "CC0-1.0",
                                 "SPDXID", DOCUMENT_ID);
    json_put_text(
        document, "name",
        arena_format(&writer->arena, "ecos-%s-%s", config->target, config->template_name));
    json_put_text(document, "documentNamespace", "");
    json_object_set_new(
        document, "creationInfo",
        json_pack("{ss s[s]}", "created", date, "creators", "Tool: cdlkit-" PACKAGE_VERSION));
    writer->packages = json_put_array(document, "packages");
    writer->files = json_put_array(document, "files");
    writer->license_texts = json_put_array(document, "hasExtractedLicensingInfos");
    writer->relationships = json_put_array(document, "relationships");
    return document;
}

/* It must differ between any two documents, so it is made from the content. */
static void put_namespace(struct arena *arena, json_t *document)
{
    char *text = must_have_memory(json_dumps(document, JSON_COMPACT));
    const char *name = json_string_value(json_object_get(document, "name"));
    json_put_text(document, "documentNamespace",
                  arena_format(arena, "https://spdx.org/spdxdocs/%s-%.32s", spdx_name(arena, name),
                               digest_bytes(DIGEST_SHA256, span_of(text)).text));
    free(text);
}

json_t *spdx_document(struct config *config, const struct plan *plan, time_t created)
{
    struct writer writer = {.config = config, .plan = plan};
    json_t *document = start_document(&writer, created);
    bool fine = true;
    FOR_EACH (package, config->packages)
        fine &= add_package(&writer, *package);
    put_namespace(&writer.arena, document);
    arena_free(&writer.arena);
    if (fine)
        return document;
    json_decref(document);
    return NULL;
}
