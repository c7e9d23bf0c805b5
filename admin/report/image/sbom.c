#include "admin/report/image/sbom.h"

#include <stdlib.h>

#include "support/path.h"

json_t *sbom_timestamp(time_t time)
{
    char date[sizeof "2000-01-01T00:00:00Z"];
    struct tm parts;
    strftime(date, sizeof date, "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&time, &parts));
    return json_text(date);
}

struct digest sbom_digest(const json_t *document)
{
    char *text = must_have_memory(json_dumps(document, JSON_COMPACT));
    struct digest digest = digest_bytes(DIGEST_SHA256, span_of(text));
    free(text);
    return digest;
}

struct facts sbom_facts(struct arena *arena, const struct bill *bill,
                        const struct component *component)
{
    static const char *const contributions[] = {
        [CONTRIBUTES_NOTHING] = "nothing",
        [CONTRIBUTES_HEADERS] = "headers",
        [CONTRIBUTES_INLINE] = "inline code",
        [CONTRIBUTES_BYTES] = "code or data",
    };
    struct facts facts = {0};
    if (bill->program && component->kind == COMPONENT_PACKAGE)
        vector_push(arena, &facts,
                    (struct fact){"Contributes", contributions[component->contribution]});
    FOR_EACH (fact, component->facts)
        vector_push(arena, &facts, *fact);
    if (component->unlicensed_files)
        vector_push(arena, &facts,
                    (struct fact){"Files of no known licence",
                                  arena_format(arena, "%zu", component->unlicensed_files)});
    return facts;
}

const char *sbom_new_id(struct arena *arena, struct sbom_ids *ids, const char *kind,
                        const char *name)
{
    const char *plain = arena_format(arena, "%s-%s", kind, spdx_name(arena, name));
    const char *id = plain;
    for (unsigned n = 2; !table_add(arena, &ids->taken, id); n++)
        id = arena_format(arena, "%s-%u", plain, n);
    return id;
}

const char *sbom_component_id(struct arena *arena, struct sbom_ids *ids, const struct bill *bill,
                              const struct component *component)
{
    for (size_t i = 0;; i++) {
        if (i == ids->of_components.count)
            vector_push(arena, &ids->of_components,
                        sbom_new_id(arena, ids, "Package", bill->components.at[i]->name));
        if (bill->components.at[i] == component)
            return ids->of_components.at[i];
    }
}

const char *sbom_file_name(struct arena *arena, const struct component *component,
                           const struct bill_file *file)
{
    return path_join(arena, component->directory, file->name + strspn(file->name, "/"));
}

bool sbom_lists_file(const struct component *component, const struct bill_file *file)
{
    return file->is_listed && !component->parent;
}
