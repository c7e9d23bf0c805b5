#include "cdl/query/needs.h"

#include "cdl/query/repository_index.h"
#include "repository/meta/abi.h"
#include "repository/meta/host_tool.h"

struct collector {
    struct catalog *catalog;
    const struct package_version *version;
    const struct package_definition *definition;
    struct needs *needs;
};

static void add_need(struct collector *collector, struct need need)
{
    if (text_equal(need.package, collector->version->package->name))
        return;
    bool has_conditions = need.pattern || need.minimum || need.abi;
    FOR_EACH (known, *collector->needs)
        if (!has_conditions && text_equal(known->package, need.package))
            return;
    vector_push(&collector->catalog->arena, collector->needs, need);
}

/* The one package that is a host of the ABI, or NULL. */
static const char *sole_host(struct repository *repository, const char *abi)
{
    struct package_versions hosts = abi_hosts(repository, abi, NULL);
    FOR_EACH (host, hosts)
        if ((*host)->package != hosts.at[0]->package)
            return NULL;
    return hosts.count ? hosts.at[0]->package->name : NULL;
}

static void add_abi_host(struct collector *collector, const struct abi_use *use)
{
    struct arena *arena = &collector->catalog->arena;
    const char *host = use->host ? use->host : sole_host(collector->catalog->repository, use->name);
    if (!host)
        return;
    struct need need = {.package = host, .minimum = use->minimum};
    need.abi = use->is_filled_in ? abi_host_name(arena, use->name, use->major) : NULL;
    need.reason = text_concatenate(arena, "uses_abi ", use->name);
    add_need(collector, need);
}

/* Among several providers, only the user can choose. */
static void add_tool_provider(struct collector *collector, const char *tool)
{
    struct package_versions providers = host_tool_providers(collector->catalog->repository, tool);
    const char *reason = text_concatenate(&collector->catalog->arena, "needs_host_tool ", tool);
    if (providers.count == 1)
        add_need(collector,
                 (struct need){.package = providers.at[0]->package->name, .reason = reason});
}

static bool defines(const struct package_definition *package, const struct name *name)
{
    FOR_EACH (entity, package->entities)
        if ((*entity)->name == name)
            return true;
    return false;
}

/* The one package that defines the name, or NULL. */
static const char *sole_definer(struct catalog *catalog, const char *name)
{
    struct definitions definers = repository_index_definers(repository_index_of(catalog), name);
    FOR_EACH (definer, definers)
        if ((*definer)->package != definers.at[0]->package)
            return NULL;
    if (definers.count)
        return definition_package(definers.at[0])->name;
    /* The index leaves out a package whose CDL has errors, but the database still names it. */
    return repository_package(catalog->repository, name) ? name : NULL;
}

static void add_definer(struct collector *collector, const struct rule *rule, size_t mention)
{
    const struct name *name = rule->formula.mentions.at[mention];
    struct catalog *catalog = collector->catalog;
    if (defines(collector->definition, name))
        return;
    const char *package = sole_definer(catalog, name->text);
    if (!package && !repository_index_definers(repository_index_of(catalog), name->text).count)
        words_add(&catalog->arena, &collector->needs->undefined, name->text);
    if (!package)
        return;
    const char *reason =
        text_concatenate(&catalog->arena, rule_keyword(rule->kind), " ", name->text);
    add_need(collector, (struct need){.package = package, .reason = reason});
}

static void add_required(struct collector *collector, const struct rule *rule,
                         const struct expression *goal)
{
    if (goal->kind == OP_NAME) {
        add_definer(collector, rule, goal->mention);
    } else if (goal->kind == OP_AND) {
        add_required(collector, rule, goal->left);
        add_required(collector, rule, goal->right);
    }
}

bool needs_of(struct catalog *catalog, const struct package_version *version, struct needs *needs)
{
    *needs = (struct needs){0};
    struct collector collector = {catalog, version, catalog_read(catalog, version), needs};
    const struct meta *meta = repository_meta(catalog->repository, version);
    FOR_EACH (use, meta->abi_uses)
        add_abi_host(&collector, use);
    FOR_EACH (need, meta->depends)
        add_need(&collector, *need);
    FOR_EACH (need, meta->needed_host_tools)
        add_tool_provider(&collector, need->name);
    if (!collector.definition)
        return false;
    FOR_EACH (rule, collector.definition->entities.at[0]->rules) {
        if (rule->kind == RULE_PARENT && rule->formula.mentions.count)
            add_definer(&collector, rule, 0);
        else if (rule->kind == RULE_REQUIRES)
            add_required(&collector, rule, rule->formula.root);
    }
    return !meta->fault;
}
