/* Conflicts about licences. They bind, and have no remedies: a person must decide. */
#include "cdl/policy/rules.h"

#include "repository/meta/license.h"

/* Repair asks again for each configuration that it tries, and the files have not changed. */
static struct license_faults verified(struct policy *policy, const struct meta *meta)
{
    struct arena *arena = &policy->repository->arena;
    struct license_faults *faults = table_get(&policy->verified, meta->path);
    if (!faults) {
        faults = arena_new(arena, struct license_faults);
        *faults = license_verify(arena, meta);
        table_put(arena, &policy->verified, meta->path, faults);
    }
    return *faults;
}

static void add(struct review *review, struct loaded_package *package, struct license_fault fault)
{
    struct conflict *conflict =
        review_add(review, package->entities.at, fault.place, "%s.", fault.text);
    conflict->binding = true;
    if (fault.advice)
        review_remark(review, conflict, "%c%s", to_upper(*fault.advice), fault.advice + 1);
}

static void review_flag(struct review *review, struct loaded_package *package,
                        const struct meta *meta, const char *flag)
{
    const struct site *site = review->policy->site;
    const char *full = license_full_flag(review->arena, flag, package->name);
    if (license_flag_is_allowed(full, package->name, site->allowed_licenses))
        return;
    struct buffer advice = {0};
    buffer_format(&advice, "if you accept its terms, add to %s: allow_license ", site->path);
    script_quote(&advice, full);
    add(review, package,
        (struct license_fault){
            meta->license_flags_place,
            arena_format(review->arena, "the licence flag %s is not allowed", flag),
            buffer_finish(&advice, review->arena)});
}

void review_license(struct review *review, struct loaded_package *package)
{
    const struct meta *meta = loaded_meta(review->config, package);
    const struct site *site = review->policy->site;
    if (!meta->license && site->requires_licenses)
        add(review, package,
            (struct license_fault){
                IN_FILE(meta->path),
                arena_format(review->arena, "it declares no licence, and %s says require_licenses",
                             site->path),
                arena_format(review->arena,
                             "add a `license` line to %s, or in %s to `amend %s { ... }`",
                             meta->path, site->path, package->name)});
    if (!meta->exists)
        return;
    struct license_faults faults = verified(review->policy, meta);
    FOR_EACH (fault, faults)
        add(review, package, *fault);
    FOR_EACH (flag, meta->license_flags)
        review_flag(review, package, meta, *flag);
}
