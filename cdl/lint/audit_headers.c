/* Headers that two packages would install under one name. */
#include "cdl/lint/auditor.h"

#include "cdl/query/exports.h"
#include "support/path.h"

/* The wording is the same for both kinds of header. False if the packages never meet. */
static bool add_clash(struct auditor *auditor, const struct package_definition *other,
                      const char *word, const char *header)
{
    const struct package_definition *own = auditor->subject->package;
    const struct target_record *target = audit_common_target(auditor, own, other);
    if ((!target && audit_are_alternatives(own, other)) || !audit_is_to_blame(auditor, other))
        return false;
    audit_add(auditor, LINT_HEADER_CLASH, SEVERITY_WARNING, own->entities.at[0]->place, word,
              "%s and %s both have the header <%s>", own->version->package->name,
              other->version->package->name, header);
    if (target)
        audit_hint(auditor, "target %s lists both", target->name);
    return true;
}

static void check_define_header(struct auditor *auditor)
{
    const struct package_definition *own = auditor->subject->package;
    struct arena scratch = {0};
    const char *name = package_header_name(&scratch, own);
    FOR_EACH (other, auditor->index->packages) {
        if (!text_equal(name, "system.h") &&
            text_equal(name, package_header_name(&scratch, *other)) &&
            add_clash(auditor, *other, "define_header", path_join(&scratch, "pkgconf", name))) {
            audit_hint(auditor, "give one of them another `define_header`");
            break;
        }
    }
    arena_free(&scratch);
}

static struct exported_headers exports_of(struct auditor *auditor,
                                          const struct package_definition *package)
{
    struct exported_headers *headers = table_get(&auditor->exports, package->version->script);
    if (!headers) {
        headers = arena_new(auditor->arena, struct exported_headers);
        *headers = package_exports(package, NULL, auditor->arena);
        table_put(auditor->arena, &auditor->exports, package->version->script, headers);
    }
    return *headers;
}

/* A cheap test, which saves listing the headers of most packages. */
static bool may_share_headers(const struct auditor *auditor, const struct package_definition *other)
{
    const struct package_definition *own = auditor->subject->package;
    if (own->version->package == other->version->package)
        return false;
    if (own->include_dir && other->include_dir &&
        !text_starts_with(own->include_dir, other->include_dir) &&
        !text_starts_with(other->include_dir, own->include_dir))
        return false;
    return !audit_are_alternatives(own, other) || audit_common_target(auditor, own, other);
}

static void check_exports(struct auditor *auditor)
{
    struct exported_headers own = exports_of(auditor, auditor->subject->package);
    struct table sources = {0};
    FOR_EACH (header, own)
        table_put(auditor->arena, &sources, header->name, header->source);
    FOR_EACH (other, auditor->index->packages) {
        if (!own.count || !may_share_headers(auditor, *other))
            continue;
        struct exported_headers theirs = exports_of(auditor, *other);
        FOR_EACH (header, theirs) {
            const char *source = table_get(&sources, header->name);
            if (source && headers_differ(source, header->source) &&
                add_clash(auditor, *other, "include_dir", header->name))
                audit_hint(auditor, "only the first that is loaded is installed: %s or %s", source,
                           header->source);
        }
    }
}

void audit_headers(struct auditor *auditor)
{
    check_define_header(auditor);
    check_exports(auditor);
}
