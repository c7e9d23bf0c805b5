/* Reading the packages, running the checks, and gathering what they find. */
#include "cdl/lint/auditor.h"

#include "repository/meta/meta.h"
#include "support/files.h"
#include "support/subtree.h"

struct lint_finding *audit_add(struct auditor *auditor, enum lint_kind kind, enum severity severity,
                               struct place place, const char *word, const char *format, ...)
{
    struct arena *arena = auditor->arena;
    struct lint_findings *findings = &auditor->subject->findings;
    va_list arguments;
    va_start(arguments, format);
    struct lint_finding finding = {.kind = kind,
                                   .severity = severity,
                                   .place = place,
                                   .message = arena_vformat(arena, format, arguments),
                                   .word = word ? arena_copy(arena, word) : NULL};
    va_end(arguments);
    if (place.file)
        finding.place.file = arena_copy(arena, place.file);
    vector_push(arena, findings, finding);
    return &findings->at[findings->count - 1];
}

static struct lint_finding *last_finding(const struct auditor *auditor)
{
    return &auditor->subject->findings.at[auditor->subject->findings.count - 1];
}

void audit_hint(struct auditor *auditor, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *hint = arena_vformat(auditor->arena, format, arguments);
    va_end(arguments);
    vector_push(auditor->arena, &last_finding(auditor)->hints, hint);
}

void audit_suggest(struct auditor *auditor, const char *meant)
{
    if (!meant)
        return;
    audit_hint(auditor, "did you mean %s?", meant);
    last_finding(auditor)->replacement = arena_copy(auditor->arena, meant);
}

void audit_adopt(struct auditor *auditor, enum lint_kind kind, struct diagnostic_list messages)
{
    FOR_EACH (each, messages) {
        if (each->severity == SEVERITY_ERROR || each->severity == SEVERITY_WARNING)
            audit_add(auditor, kind, each->severity, each->place, NULL, "%s", each->message);
        else if (each->severity == SEVERITY_HINT && auditor->subject->findings.count)
            audit_hint(auditor, "%s", each->message);
    }
}

struct target_list audit_targets_of(const struct auditor *auditor, const char *package)
{
    const struct target_list *list = table_get(&auditor->targets, package);
    return list ? *list : (struct target_list){0};
}

static void index_targets(struct auditor *auditor)
{
    FOR_EACH (target, auditor->catalog->repository->targets) {
        FOR_EACH (name, (*target)->packages) {
            struct target_list *list = table_get(&auditor->targets, *name);
            if (!list) {
                list = arena_new(auditor->arena, struct target_list);
                table_put(auditor->arena, &auditor->targets, *name, list);
            }
            vector_push(auditor->arena, list, *target);
        }
    }
}

/* A package with errors yields no definitions, so its text is searched for the names instead. */
static enum walk guess_names(void *data, const struct subtree_entry *entry)
{
    struct auditor *auditor = data;
    struct buffer text = {0};
    if (text_ends_with(entry->name, ".cdl") && file_is_regular(entry->path) &&
        file_read(entry->path, &text)) {
        struct words words = words_split(auditor->arena, buffer_text(&text));
        for (size_t i = 1; i < words.count; i++)
            if (text_starts_with(words.at[i - 1], "cdl_"))
                table_add(auditor->arena, &auditor->defined, words.at[i]);
    }
    buffer_free(&text);
    return WALK_ON;
}

static void learn_names(struct auditor *auditor, const struct package_version *version)
{
    const struct package_definition *package = catalog_read(auditor->catalog, version);
    if (!package) {
        (void)subtree_walk(version->path, guess_names, auditor);
        return;
    }
    FOR_EACH (entity, package->entities)
        table_add(auditor->arena, &auditor->defined, (*entity)->name->text);
    FOR_EACH (dialog, package->dialogs)
        table_add(auditor->arena, &auditor->defined, (*dialog)->name->text);
}

static struct audited_versions all_versions(struct repository *repository, struct arena *arena)
{
    struct audited_versions versions = {0};
    struct packages packages = repository_packages(repository);
    FOR_EACH (package, packages)
        FOR_EACH (version, (*package)->versions)
            vector_push(arena, &versions, *version);
    return versions;
}

static void learn_repository(struct auditor *auditor)
{
    struct repository *repository = auditor->catalog->repository;
    FOR_EACH (layer, repository->layers)
        FOR_EACH (record, layer->database.packages)
            table_add(auditor->arena, &auditor->defined, (*record)->name);
    struct audited_versions versions = all_versions(repository, auditor->arena);
    FOR_EACH (version, versions)
        learn_names(auditor, *version);
    auditor->index = repository_index_of(auditor->catalog);
    index_targets(auditor);
}

/* A fault is reported only when a file is first read, so the subjects are read first. */
static void read_subject(struct auditor *auditor)
{
    struct catalog *catalog = auditor->catalog;
    struct capture capture;
    capture_begin(&capture, auditor->arena, catalog->diagnostics);
    auditor->subject->package = catalog_read(catalog, auditor->subject->version);
    audit_adopt(auditor, LINT_CDL_ERROR, capture_end(&capture));
    capture_begin(&capture, auditor->arena, catalog->diagnostics);
    repository_meta(catalog->repository, auditor->subject->version);
    audit_adopt(auditor, LINT_META_ERROR, capture_end(&capture));
}

static void check_subject(struct auditor *auditor)
{
    audit_names(auditor);
    audit_values(auditor);
    audit_conditions(auditor);
    audit_files(auditor);
    audit_headers(auditor);
    audit_meta(auditor);
}

static bool is_waived(const struct meta *meta, enum lint_kind kind)
{
    FOR_EACH (waiver, meta->waivers)
        if (kind > LINT_META_ERROR && text_equal(waiver->name, lint_kind_name(kind)))
            return true;
    return false;
}

static struct lint_findings gather_findings(struct auditor *auditor)
{
    struct lint_findings findings = {0};
    FOR_EACH (subject, auditor->subjects) {
        const struct meta *meta = repository_meta(auditor->catalog->repository, subject->version);
        FOR_EACH (finding, subject->findings)
            if (!is_waived(meta, finding->kind))
                vector_push(auditor->arena, &findings, *finding);
    }
    lint_findings_locate(findings, auditor->arena);
    return findings;
}

static struct lint_findings audit(struct auditor *auditor, struct audited_versions versions)
{
    FOR_EACH (version, versions)
        vector_push(auditor->arena, &auditor->subjects, (struct subject){.version = *version});
    struct capture of_other_packages;
    capture_begin(&of_other_packages, auditor->arena, auditor->catalog->diagnostics);
    FOR_EACH (subject, auditor->subjects) {
        auditor->subject = subject;
        read_subject(auditor);
    }
    learn_repository(auditor);
    FOR_EACH (subject, auditor->subjects) {
        auditor->subject = subject;
        if (subject->package)
            check_subject(auditor);
    }
    FOR_EACH (subject, auditor->subjects) {
        auditor->subject = subject;
        if (subject->package && !subject->is_configured)
            audit_configured(auditor);
    }
    capture_end(&of_other_packages);
    return gather_findings(auditor);
}

struct lint_findings audit_versions(struct catalog *catalog, struct audited_versions versions,
                                    struct arena *arena)
{
    return audit(&(struct auditor){.catalog = catalog, .arena = arena}, versions);
}

struct lint_findings audit_repository(struct catalog *catalog, struct arena *arena)
{
    return audit(&(struct auditor){.catalog = catalog, .arena = arena, .is_whole = true},
                 all_versions(catalog->repository, arena));
}
