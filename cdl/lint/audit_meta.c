/* Faults in what a package.meta declares. */
#include "cdl/lint/auditor.h"

#include "repository/meta/abi.h"
#include "repository/meta/host_tool.h"
#include "repository/meta/license.h"
#include "support/nearest.h"

static void check_virtuals(struct auditor *auditor, const struct meta *meta)
{
    FOR_EACH (declared, meta->virtuals) {
        const struct definition *entity = audit_own(auditor->subject->package, declared->name);
        if (!entity || entity->kind != KIND_INTERFACE)
            audit_add(auditor, LINT_META_ERROR, SEVERITY_ERROR, declared->place, declared->name,
                      "%s declares %s virtual, but its CDL defines no such interface",
                      meta->package, declared->name);
    }
}

static void check_host_tool(struct auditor *auditor, const struct meta *meta,
                            const struct host_tool *tool)
{
    FOR_EACH (file, tool->files) {
        const char *text, *fault = host_tool_read(auditor->arena, meta, tool, *file, &text);
        if (fault)
            audit_add(auditor, LINT_MISSING_SOURCE, SEVERITY_ERROR, tool->place, *file,
                      "the host tool %s: %s", tool->name, fault);
    }
}

static void check_tool_need(struct auditor *auditor, const struct host_tool_name *need)
{
    if (!host_tool_providers(auditor->catalog->repository, need->name).count)
        audit_add(auditor, LINT_UNDEFINED_NAME, SEVERITY_WARNING, need->place, need->name,
                  "no package provides the host tool %s", need->name);
}

static void check_renames(struct auditor *auditor, const struct meta *meta)
{
    const struct package_definition *package = auditor->subject->package;
    FOR_EACH (rename, meta->renames) {
        const char *latest = meta_latest_name(meta, rename->old);
        if (audit_own(package, rename->old)) {
            audit_add(auditor, LINT_BAD_RENAME, SEVERITY_WARNING, rename->place, rename->old,
                      "%s is said to be renamed, but the CDL still defines it", rename->old);
        } else if (!audit_definers(auditor, latest).count) {
            audit_add(auditor, LINT_BAD_RENAME, SEVERITY_WARNING, rename->place, latest,
                      "%s is renamed to %s, which nothing defines", rename->old, latest);
            struct nearest nearest = {.wanted = latest};
            FOR_EACH (entity, package->entities)
                nearest_offer(&nearest, (*entity)->name->text);
            audit_suggest(auditor, nearest.best);
        }
    }
}

static void check_waiver(struct auditor *auditor, const struct waiver *waiver)
{
    struct nearest nearest = {.wanted = waiver->name};
    for (enum lint_kind kind = LINT_META_ERROR + 1; kind < LINT_KINDS; kind++) {
        if (text_equal(waiver->name, lint_kind_name(kind)))
            return;
        nearest_offer(&nearest, lint_kind_name(kind));
    }
    audit_add(auditor, LINT_META_ERROR, SEVERITY_WARNING, waiver->place, waiver->name,
              "%s is no finding that can be ignored", waiver->name);
    audit_suggest(auditor, nearest.best);
}

void audit_meta(struct auditor *auditor)
{
    struct catalog *catalog = auditor->catalog;
    const struct meta *meta = repository_meta(catalog->repository, auditor->subject->version);
    struct capture capture;
    capture_begin(&capture, auditor->arena, catalog->diagnostics);
    abi_check(auditor->arena, meta, catalog->diagnostics);
    abi_warn_of_missing_hosts(catalog->repository, meta, (struct metas){0});
    audit_adopt(auditor, LINT_ABI, capture_end(&capture));
    capture_begin(&capture, auditor->arena, catalog->diagnostics);
    license_check(auditor->arena, meta, catalog->diagnostics);
    audit_adopt(auditor, LINT_LICENSE, capture_end(&capture));
    check_virtuals(auditor, meta);
    FOR_EACH (tool, meta->host_tools)
        check_host_tool(auditor, meta, tool);
    FOR_EACH (need, meta->needed_host_tools)
        check_tool_need(auditor, need);
    check_renames(auditor, meta);
    FOR_EACH (waiver, meta->waivers)
        check_waiver(auditor, waiver);
}
