#include "repository/epk/pack_meta.h"

#include "repository/database/version.h"
#include "repository/epk/pack_filter.h"
#include "repository/meta/abi.h"
#include "repository/meta/license.h"
#include "repository/meta/meta_edit.h"

struct settler {
    struct pack *pack;
    struct repository_context context;
    struct repository *repository;
    struct pack_hosts hosts;
};

/* An ABI cannot have come later than the version that has it, as when `current` is packed as v2. */
static const char *since_or_own(const struct abi *abi, const char *version)
{
    return abi->since && version_compare(abi->since, version) <= 0 ? abi->since : version;
}

static void fill_in(struct abi_use *use, const struct meta *host, const char *host_version)
{
    const struct abi *abi = meta_find_abi(host, use->name);
    use->is_filled_in = true;
    use->major = abi->number.major;
    use->host = host->package;
    use->minimum = since_or_own(abi, host_version);
}

static bool fill_in_from_pack(const struct settler *settler, struct abi_use *use)
{
    FOR_EACH (package, settler->pack->packages) {
        const struct meta *host = package->meta;
        if (meta_find_abi(host, use->name) &&
            (!use->host || text_equal(use->host, host->package))) {
            fill_in(use, host, settler->pack->version);
            return true;
        }
    }
    return false;
}

static bool do_without_host(const struct settler *settler, const struct abi_use *use)
{
    struct diagnostics *diagnostics = settler->context.diagnostics;
    struct pack_hosts hosts = settler->hosts;
    const char *what = use->host ? use->host : "package";
    if (hosts.are_guessed) {
        report_warning(diagnostics, NOWHERE,
                       "`uses_abi %s` stays as it is: the tag is no installed version of its host",
                       use->name);
        report_hint(diagnostics, "name that version with --against");
        return true;
    }
    if (!hosts.versions.count && use->is_filled_in)
        return true;
    report_error(diagnostics, use->declared.place, "no installed %s%s%s has the ABI %s", what,
                 hosts.versions.count ? " of version " : "",
                 words_join(settler->context.arena, hosts.versions, " or "), use->name);
    return report_hint(diagnostics,
                       "a driver is packed against its host: put that on the search path");
}

static bool fill_in_from_repository(const struct settler *settler, struct abi_use *use)
{
    struct diagnostics *diagnostics = settler->context.diagnostics;
    struct words wanted = settler->hosts.versions;
    struct package_versions hosts = abi_hosts(settler->repository, use->name, use->host);
    const struct package_version *chosen = NULL;
    FOR_EACH (host, hosts) {
        if (wanted.count && !words_contain(wanted, (*host)->name))
            continue;
        if (chosen && chosen->package != (*host)->package) {
            report_error(diagnostics, use->declared.place, "both %s and %s have the ABI %s",
                         chosen->package->name, (*host)->package->name, use->name);
            return report_hint(diagnostics, "choose one: uses_abi %s -host %s", use->name,
                               chosen->package->name);
        }
        chosen = chosen ? chosen : *host;
    }
    if (!chosen)
        return do_without_host(settler, use);
    /* With a stale record, -since would name a version that is too old. */
    const struct meta *host = repository_meta(settler->repository, chosen);
    if (host->fault || !abi_check(settler->context.arena, host, diagnostics))
        return false;
    fill_in(use, host, host->version);
    if (text_equal(use->minimum, "current")) {
        report_warning(diagnostics, meta_find_abi(host, use->name)->declared.place,
                       "the driver will work with no version of %s but `current`", host->package);
        report_hint(diagnostics, "name the release: ecosadmin abi record %s --since VERSION",
                    host->package);
    }
    return true;
}

static bool settle_uses(const struct settler *settler, const struct meta *original,
                        struct meta_edit *edit)
{
    bool fine = true;
    FOR_EACH (declared, edit->meta->abi_uses) {
        /* The original's lines are those that messages should name. */
        struct abi_use use = *meta_find_abi_use(original, declared->name);
        if (use.is_filled_in && settler->hosts.are_guessed)
            continue;
        fine &= fill_in_from_pack(settler, &use) || fill_in_from_repository(settler, &use);
        meta_edit_replace(edit, declared->declared, meta_abi_use_line(edit->arena, &use));
    }
    return fine;
}

static bool check_is_packed(struct repository_context context, struct pack_package *package,
                            const char *file, struct place place)
{
    pack_filter_add_names(context.arena, &package->needed, file);
    if (!pack_filter_leaves_out_path(context.arena, file, package->needed))
        return true;
    report_error(context.diagnostics, place, "%s is needed here, but `pack` leaves out such names",
                 file);
    return report_hint(context.diagnostics, "rename the file");
}

static bool check_files_are_packed(struct repository_context context, struct pack_package *package)
{
    const struct meta *meta = package->meta;
    bool fine = true;
    FOR_EACH (abi, meta->abis)
        fine &= check_is_packed(context, package, abi->header, abi->declared.place);
    FOR_EACH (file, meta->license_files)
        fine &= check_is_packed(context, package, file->name, file->declared.place);
    FOR_EACH (tool, meta->host_tools)
        FOR_EACH (file, tool->files)
            fine &= check_is_packed(context, package, *file, tool->place);
    return fine;
}

/* $PV changes with the version's name, and so may what the lines say. */
static bool check_under_new_name(const struct settler *settler, const struct meta *meta,
                                 const char *text)
{
    struct repository_context context = settler->context;
    struct meta renamed = *meta;
    renamed.version = settler->pack->version;
    const struct meta *packed = meta_reread(context, &renamed, text);
    return (!packed->fault && abi_check(context.arena, packed, context.diagnostics) &&
            license_check(context.arena, packed, context.diagnostics)) ||
           report_hint(context.diagnostics, "once it is packed, $PV is %s", packed->version);
}

static bool settle_package(const struct settler *settler, const struct pack_package *package)
{
    const struct meta *meta = package->meta;
    struct arena *arena = settler->context.arena;
    struct meta_edit edit = {.arena = arena, .meta = meta_flatten(settler->context, meta)};
    if (!edit.meta || edit.meta->fault || !settle_uses(settler, meta, &edit) ||
        !license_record(&edit, settler->context.diagnostics))
        return false;
    FOR_EACH (declared, edit.meta->abis) {
        struct abi abi = *declared;
        abi.since = since_or_own(&abi, settler->pack->version);
        if (declared->since && abi.since != declared->since)
            meta_edit_replace(&edit, abi.declared, meta_abi_line(arena, &abi));
    }
    const char *text = meta_edit_text(&edit);
    if (!text_equal(text, meta->text))
        pack_substitute(settler->pack, arena, package, META_FILE, span_of(text));
    return check_under_new_name(settler, meta, text);
}

bool pack_check_meta(struct pack *pack, struct repository_context context,
                     const struct repository *repository)
{
    bool fine = true;
    FOR_EACH (package, pack->packages) {
        package->meta = meta_read(context, repository->roots, package->record->name,
                                  package->version, package->path);
        fine &= !package->meta->fault;
        fine &= abi_check(context.arena, package->meta, context.diagnostics);
        fine &= license_check(context.arena, package->meta, context.diagnostics);
        fine &= check_files_are_packed(context, package);
    }
    return fine;
}

bool pack_settle_meta(struct pack *pack, struct repository_context context,
                      struct repository *repository, struct pack_hosts hosts)
{
    struct settler settler = {
        .pack = pack, .context = context, .repository = repository, .hosts = hosts};
    struct table done = {0}; /* two records may share a directory */
    FOR_EACH (package, pack->packages)
        if (package->meta->exists && table_add(context.arena, &done, package->meta->path) &&
            !settle_package(&settler, package))
            return false;
    return true;
}
