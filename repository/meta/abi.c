#include "repository/meta/abi.h"

#include "repository/database/version.h"

const char *abi_number_text(struct arena *arena, struct abi_number number)
{
    return arena_format(arena, "%u.%u", number.major, number.minor);
}

/* As in "video-abi-9". */
const char *abi_host_name(struct arena *arena, const char *abi, unsigned major)
{
    return arena_format(arena, "%s-abi-%u", abi, major);
}

/* As in "driver-video". */
static const char *abi_driver_name(struct arena *arena, const char *abi)
{
    return arena_format(arena, "driver-%s", abi);
}

struct words abi_provided_names(struct arena *arena, const struct meta *meta)
{
    struct words names = {0};
    FOR_EACH (abi, meta->abis)
        if (!abi->fault)
            vector_push(arena, &names, abi_host_name(arena, abi->name, abi->number.major));
    FOR_EACH (use, meta->abi_uses)
        vector_push(arena, &names, abi_driver_name(arena, use->name));
    return names;
}

bool abi_is_as_recorded(const struct abi *abi)
{
    return !abi->fault && abi->is_recorded && abi_numbers_equal(abi->number, abi->recorded);
}

struct words abi_diff(struct arena *arena, const struct abi *abi)
{
    struct place recorded = abi->declared.place;
    const char *lines[] = {
        arena_format(arena, "--- %s:%u", recorded.file, recorded.line),
        arena_format(arena, "+++ %s:%u", abi->defined_at.file, abi->defined_at.line),
        arena_format(arena, "-%s %s", abi->name,
                     abi->is_recorded ? abi_number_text(arena, abi->recorded) : "(not recorded)"),
        arena_format(arena, "+%s %s", abi->name, abi_number_text(arena, abi->number)),
    };
    return (struct words){arena_copy_bytes(arena, lines, sizeof lines), COUNT_OF(lines), 0};
}

bool abi_check_one(struct arena *arena, const struct meta *host, const struct abi *abi,
                   struct diagnostics *diagnostics)
{
    if (abi->fault)
        return report_error(diagnostics, abi->declared.place, "the ABI %s has no number: %s",
                            abi->name, abi->fault);
    if (abi_is_as_recorded(abi))
        return true;
    report_error(diagnostics, abi->declared.place, "the ABI %s of %s %s is not as recorded",
                 abi->name, host->package, host->version);
    struct words diff = abi_diff(arena, abi);
    FOR_EACH (line, diff)
        report_hint(diagnostics, "%s", *line);
    return report_hint(diagnostics, "if the header is right: ecosadmin abi record %s --version %s",
                       host->package, host->version);
}

bool abi_check(struct arena *arena, const struct meta *host, struct diagnostics *diagnostics)
{
    bool fine = true;
    FOR_EACH (abi, host->abis)
        fine &= abi_check_one(arena, host, abi, diagnostics);
    return fine;
}

bool abi_host_suits(const struct meta *host, const struct abi_use *use)
{
    const struct abi *abi = meta_find_abi(host, use->name);
    return abi && !abi->fault && abi->number.major == use->major &&
           (!use->host || text_equal(use->host, host->package)) &&
           (!use->minimum || version_compare(host->version, use->minimum) >= 0);
}

const char *abi_need_text(struct arena *arena, const struct abi_use *use)
{
    const char *text = abi_host_name(arena, use->name, use->major);
    if (use->host || use->minimum)
        text = arena_format(arena, "%s from %s", text, use->host ? use->host : "version");
    return use->minimum ? arena_format(arena, "%s %s or newer", text, use->minimum) : text;
}

static void add_hosts(struct repository *repository, const struct package *package, const char *abi,
                      struct package_versions *hosts)
{
    FOR_EACH (version, package->versions)
        if (meta_find_abi(repository_meta(repository, *version), abi))
            vector_push(&repository->arena, hosts, *version);
}

struct package_versions abi_hosts(struct repository *repository, const char *abi,
                                  const char *package)
{
    struct package_versions hosts = {0};
    const struct package *named = package ? repository_package(repository, package) : NULL;
    struct packages all = package ? (struct packages){0} : repository_packages(repository);
    if (named)
        add_hosts(repository, named, abi, &hosts);
    FOR_EACH (each, all)
        add_hosts(repository, *each, abi, &hosts);
    return hosts;
}

/* A line that is not filled in asks only for some version of the ABI. */
static bool would_do(const struct meta *host, const struct abi_use *use)
{
    return use->is_filled_in ? abi_host_suits(host, use) : meta_find_abi(host, use->name) != NULL;
}

static bool has_host(struct repository *repository, const struct abi_use *use,
                     struct metas arriving)
{
    FOR_EACH (host, arriving)
        if (would_do(*host, use))
            return true;
    struct package_versions hosts = abi_hosts(repository, use->name, use->host);
    FOR_EACH (host, hosts)
        if (would_do(repository_meta(repository, *host), use))
            return true;
    return false;
}

void abi_warn_of_missing_hosts(struct repository *repository, const struct meta *driver,
                               struct metas arriving)
{
    struct arena *arena = &repository->arena;
    FOR_EACH (use, driver->abi_uses)
        if (!has_host(repository, use, arriving))
            report_warning(repository->diagnostics, use->declared.place,
                           "%s %s needs %s, and no installed version would do", driver->package,
                           driver->version,
                           use->is_filled_in
                               ? abi_need_text(arena, use)
                               : arena_format(arena, "a host of the ABI %s", use->name));
}
