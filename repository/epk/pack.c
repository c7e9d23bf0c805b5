/* Gathering what goes into a distribution. */
#include "repository/epk/pack.h"

#include "repository/database/repository.h"
#include "repository/database/template_text.h"
#include "repository/database/version.h"
#include "repository/epk/epk.h"
#include "support/files.h"
#include "support/path.h"
#include "support/source.h"

const char *pack_directory(const struct pack *pack, struct arena *arena,
                           const struct pack_package *package)
{
    return path_tidy(arena, path_join(arena, package->record->directory, pack->version));
}

void pack_substitute(struct pack *pack, struct arena *arena, const struct pack_package *package,
                     const char *file, struct span content)
{
    const char *name = path_join(arena, pack_directory(pack, arena, package), file);
    vector_push(arena, &pack->files, (struct pack_file){name, content});
}

static bool is_packed(const struct pack *pack, const char *name)
{
    FOR_EACH (package, pack->packages)
        if (text_equal(package->record->name, name))
            return true;
    return false;
}

/* The version that ecosconfig would take, and the layer that it comes from. */
static const struct database_file *choose_version(const struct inventory *inventory,
                                                  const char *name, const char *from,
                                                  struct pack_package *chosen)
{
    const struct database_file *source = NULL;
    FOR_EACH (layer, inventory->layers) {
        struct arena *arena = (*layer)->arena;
        FOR_EACH (record, (*layer)->records.packages) {
            if (!text_equal((*record)->name, name) || (*record)->faulty)
                continue;
            const char *directory = path_join(arena, (*layer)->root, (*record)->directory);
            struct words versions = inventory_versions(*layer, *record);
            FOR_EACH (version, versions) {
                const char *path = path_join(arena, directory, *version);
                if ((from && !text_equal(*version, from)) ||
                    (source && version_compare(*version, chosen->version) <= 0) ||
                    !package_find_script(arena, path, (*record)->script))
                    continue;
                *chosen = (struct pack_package){*record, *version, path, .root = (*layer)->root};
                source = *layer;
            }
        }
    }
    return source;
}

/* Records that share a directory get one version directory between them. */
static bool check_has_room(const struct pack *pack, struct repository_context context,
                           const struct pack_package *package)
{
    const char *directory = pack_directory(pack, context.arena, package);
    FOR_EACH (other, pack->packages) {
        if (!text_equal(pack_directory(pack, context.arena, other), directory) ||
            text_equal(path_tidy(context.arena, other->path),
                       path_tidy(context.arena, package->path)))
            continue;
        report_error(context.diagnostics, package->record->place,
                     "%s %s and %s %s would both be packed as %s", other->record->name,
                     other->version, package->record->name, package->version, directory);
        return report_hint(context.diagnostics, "give --from, or pack them one at a time");
    }
    return true;
}

static bool gather_package(struct pack *pack, struct repository_context context,
                           const struct inventory *inventory, const char *wanted, const char *from)
{
    const struct package_record *record = inventory_find(inventory, wanted, context.diagnostics);
    if (!record || is_packed(pack, record->name))
        return record != NULL;
    if (record->faulty)
        return report_error(context.diagnostics, record->place,
                            "the record of %s is faulty; `ecosadmin check` tells how",
                            record->name);
    struct pack_package package;
    const struct database_file *layer = choose_version(inventory, record->name, from, &package);
    if (!layer)
        return report_error(context.diagnostics, record->place,
                            "%s has no version%s%s with its script, %s", record->name,
                            from ? " " : "", from ? from : "", record->script);
    const char *fault = record_path_fault(context.arena, package.record);
    if (fault)
        return report_error(context.diagnostics, package.record->place, "cannot pack %s: %s",
                            record->name, fault);
    if (!check_has_room(pack, context, &package))
        return false;
    vector_push(context.arena, &pack->packages, package);
    vector_push(context.arena, &pack->records, database_file_package_text(layer, package.record));
    return true;
}

static bool names_packed_package(const struct pack *pack, const struct target_record *target)
{
    FOR_EACH (name, target->packages)
        if (is_packed(pack, *name))
            return true;
    return false;
}

static bool gather_targets(struct pack *pack, struct repository_context context,
                           const struct inventory *inventory)
{
    struct table seen = {0};
    FOR_EACH (layer, inventory->layers) {
        FOR_EACH (each, (*layer)->records.targets) {
            const struct target_record *target = *each;
            if (!table_add(context.arena, &seen, target->name) ||
                !names_packed_package(pack, target))
                continue;
            if (target->faulty)
                return report_error(context.diagnostics, target->place,
                                    "the record of %s is faulty; `ecosadmin check` tells how",
                                    target->name);
            vector_push(context.arena, &pack->records,
                        database_file_target_text(*layer, target, target->packages));
        }
    }
    return true;
}

/* The file of that version if there is one, and otherwise the newest. */
static const char *choose_template(struct arena *arena, const struct inventory *inventory,
                                   const char *name, const char *from)
{
    const char *best = NULL;
    const char *path = NULL;
    FOR_EACH (layer, inventory->layers) {
        const char *directory = arena_format(arena, "%s/templates/%s", (*layer)->root, name);
        struct directory_entries entries;
        (void)directory_list(arena, directory, &entries);
        FOR_EACH (entry, entries) {
            if (entry->is_directory || repository_ignores(entry->name) ||
                !text_ends_with(entry->name, ".ect"))
                continue;
            const char *version = text_without_end(arena, entry->name, ".ect");
            if (from && text_equal(version, from))
                return path_join(arena, directory, entry->name);
            if (!best || version_compare(version, best) > 0) {
                best = version;
                path = path_join(arena, directory, entry->name);
            }
        }
    }
    return path;
}

static bool gather_template(struct pack *pack, struct repository_context context, const char *name,
                            const char *path)
{
    struct template_text source;
    if (!template_text_read(&source, context, path))
        return false;
    struct buffer text = {0};
    size_t done = 0;
    bool fine = true;
    FOR_EACH (package, source.packages) {
        if (!is_packed(pack, package->name))
            continue;
        if (package->version.start < done || !package->version.end) {
            fine = report_error(context.diagnostics, package->place,
                                "cannot set the version of %s, since Tcl computes this line",
                                package->name);
            continue;
        }
        buffer_add_bytes(&text, source.text + done, package->version.start - done);
        buffer_add_char(&text, ' ');
        script_quote(&text, pack->version);
        done = package->version.end;
    }
    buffer_add(&text, source.text + done);
    struct pack_file file = {
        arena_format(context.arena, "templates/%s/%s.ect", name, pack->version),
        buffer_finish_span(&text, context.arena)};
    vector_push(context.arena, &pack->files, file);
    return fine;
}

static bool gather_license(struct pack *pack, struct repository_context context, const char *path)
{
    struct buffer text = {0};
    bool read = source_read_bytes(path, path, &text, context.diagnostics);
    pack->license = buffer_finish_span(&text, context.arena);
    return read && (epk_check_license(pack->license, path, SEVERITY_ERROR, context.diagnostics) ||
                    report_hint(context.diagnostics, "wrap them, for example with: fold -s -w 79"));
}

bool pack_gather(struct pack *pack, struct repository_context context,
                 const struct inventory *inventory, struct pack_request request)
{
    *pack = (struct pack){.version = request.version};
    if (!version_name_is_valid(request.version))
        return report_error(context.diagnostics, NOWHERE, "`%s` is not a name for a version",
                            request.version);
    bool fine = true;
    FOR_EACH (name, request.packages)
        fine &= gather_package(pack, context, inventory, *name, request.from);
    struct table seen = {0};
    FOR_EACH (name, request.templates) {
        const char *path = version_name_is_valid(*name)
                               ? choose_template(context.arena, inventory, *name, request.from)
                               : NULL;
        if (!path)
            fine = report_error(context.diagnostics, NOWHERE, "template %s not found", *name);
        else if (table_add(context.arena, &seen, *name))
            fine &= gather_template(pack, context, *name, path);
    }
    return fine && gather_targets(pack, context, inventory) &&
           (!request.license || gather_license(pack, context, request.license));
}
