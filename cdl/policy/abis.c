/* Conflicts between drivers and their hosts. */
#include "cdl/policy/rules.h"

#include "repository/meta/abi.h"

static bool is_served(const struct config *config, const struct abi_use *use)
{
    FOR_EACH (package, config->packages)
        if (abi_host_suits(loaded_meta(config, *package), use))
            return true;
    return !use->is_filled_in;
}

static void describe_loaded_hosts(struct review *review, struct conflict *conflict,
                                  const struct abi_use *use)
{
    FOR_EACH (package, review->config->packages) {
        const struct meta *host = loaded_meta(review->config, *package);
        const struct abi *abi = meta_find_abi(host, use->name);
        if (abi && !abi->fault)
            review_remark(review, conflict, "%s %s is loaded, which has the ABI %s %s.",
                          host->package, host->version, abi->name,
                          abi_number_text(review->arena, abi->number));
        else if (use->host && text_equal(use->host, host->package))
            review_remark(review, conflict, "%s %s is loaded, which lacks the ABI %s.",
                          host->package, host->version, use->name);
    }
}

/* The site's preferred version goes first. */
static void add_remedy(struct review *review, struct conflict *conflict, size_t first,
                       const struct package_version *version)
{
    struct remedy remedy = {.kind = REMEDY_LOAD, .version = version};
    vector_push(review->arena, &conflict->remedies, remedy);
    if (version == version->package->preferred) {
        conflict->remedies.at[conflict->remedies.count - 1] = conflict->remedies.at[first];
        conflict->remedies.at[first] = remedy;
    }
}

static void name_version(struct review *review, struct conflict *conflict,
                         const struct package_version *version)
{
    const char *name = version->package->name;
    const char *command = arena_format(review->arena, "version %s %s", version->name, name);
    if (!config_find_package(review->config, name))
        command = version == package_find_version(version->package, NULL)
                      ? arena_format(review->arena, "add %s", name)
                      : arena_format(review->arena, "add %s; ecosconfig %s", name, command);
    review_remark(review, conflict, "%s %s would do: ecosconfig %s", name, version->name, command);
}

static void offer_hosts(struct review *review, struct conflict *conflict, const struct abi_use *use)
{
    struct repository *repository = review->policy->repository;
    struct package_versions hosts = abi_hosts(repository, use->name, use->host);
    FOR_EACH (host, hosts)
        if (abi_host_suits(repository_meta(repository, *host), use))
            add_remedy(review, conflict, 0, *host);
    if (conflict->remedies.count)
        name_version(review, conflict, conflict->remedies.at[0].version);
    else
        review_remark(review, conflict, "No installed version of %s would do.",
                      use->host ? use->host : "any package");
}

/* Only a version that says what it needs is known to work. */
static void offer_drivers(struct review *review, struct conflict *conflict,
                          const struct package *driver, const char *abi)
{
    size_t first = conflict->remedies.count;
    FOR_EACH (version, driver->versions) {
        const struct abi_use *use =
            meta_find_abi_use(repository_meta(review->policy->repository, *version), abi);
        if (use && use->is_filled_in && is_served(review->config, use))
            add_remedy(review, conflict, first, *version);
    }
    if (conflict->remedies.count > first)
        name_version(review, conflict, conflict->remedies.at[first].version);
}

void review_abis(struct review *review, struct loaded_package *package)
{
    const struct meta *meta = loaded_meta(review->config, package);
    FOR_EACH (abi, meta->abis)
        if (abi->fault)
            review_add(review, package->entities.at, abi->declared.place,
                       "the ABI %s has no number: %s", abi->name, abi->fault);
    FOR_EACH (use, meta->abi_uses) {
        if (is_served(review->config, use))
            continue;
        struct conflict *conflict =
            review_add(review, package->entities.at, use->declared.place, "the driver needs %s.",
                       abi_need_text(review->arena, use));
        describe_loaded_hosts(review, conflict, use);
        offer_hosts(review, conflict, use);
        offer_drivers(review, conflict, package->version->package, use->name);
        vector_push(review->arena, &conflict->remedies,
                    (struct remedy){.kind = REMEDY_UNLOAD, .version = package->version});
    }
}
