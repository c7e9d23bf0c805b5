#include "repository/index/selection.h"

#include <strings.h>

#include "repository/database/version.h"
#include "repository/meta/abi.h"
#include "repository/receipt/receipt.h"
#include "support/nearest.h"

/*
 * The name of the source that a receipt names, or NULL. One that is not among the sources is
 * described instead, in words that equal no source's name.
 */
static const char *origin_in(const struct selection *selection, const char *root,
                             const char *directory)
{
    struct arena *arena = selection->arena;
    struct receipt receipt;
    if (!receipt_read(&receipt, arena, root, directory, &(struct diagnostics){0}))
        return text_concatenate(arena, "named in the damaged ", root, "/",
                                receipt_path(arena, directory));
    if (!receipt.origin.source)
        return NULL;
    if (!receipt.origin.key && receipt.bases.count) /* `add --update` has been laid over it */
        receipt.origin.location = receipt.bases.at[0];
    const struct index_source *source =
        sources_find_origin(selection->offers->sources, receipt.origin);
    return source ? source->name
                  : arena_format(arena, "%s (%s)", receipt.origin.source,
                                 receipt.origin.location ? receipt.origin.location : "removed");
}

/* Where an installed package came from, or NULL. A version that a fork hides still counts. */
static const char *origin_of(const struct selection *selection, const char *name)
{
    const struct package *package = repository_package(selection->repository, name);
    if (!package)
        return NULL;
    FOR_EACH (version, package->versions) {
        FOR_EACH (root, selection->repository->roots) {
            const char *origin = origin_in(selection, *root, (*version)->directory);
            if (origin)
                return origin;
        }
    }
    return NULL;
}

static bool refuse_other_source(const struct selection *selection, const char *name,
                                const char *origin, const char *other)
{
    struct diagnostics *diagnostics = selection->repository->diagnostics;
    report_error(diagnostics, NOWHERE,
                 "%s came from the source %s, so no version of it is taken from %s", name, origin,
                 other);
    return report_hint(diagnostics, "to change its source, `remove` the package first");
}

static bool refuse_ambiguity(const struct selection *selection, const char *name,
                             struct offer_list offers)
{
    struct words sources = {0};
    FOR_EACH (offer, offers)
        words_add(selection->arena, &sources, offer->source->name);
    report_error(selection->repository->diagnostics, NOWHERE, "%s is offered by the sources %s",
                 name, words_join(selection->arena, sources, " and "));
    return report_hint(selection->repository->diagnostics, "choose one with --from NAME");
}

/* Finds the one source that may supply a package. It is NULL if no source offers the package. */
static bool choose_source(const struct selection *selection, const char *name,
                          const struct index_source **source)
{
    struct offer_list offers = offers_of(selection->offers, name);
    const char *origin = origin_of(selection, name);
    const struct index_source *chosen = selection->offers->chosen;
    const char *wanted = origin ? origin : chosen ? chosen->name : "";
    bool is_ambiguous = false;
    *source = NULL;
    FOR_EACH (offer, offers) {
        if (text_equal(offer->source->name, wanted)) {
            *source = offer->source;
            return true;
        }
        is_ambiguous |= offer->source != offers.at[0].source;
    }
    if (!offers.count)
        return true;
    if (origin)
        return refuse_other_source(selection, name, origin, offers.at[0].source->name);
    *source = offers.at[0].source;
    return !is_ambiguous || refuse_ambiguity(selection, name, offers);
}

static const struct package_version *installed_for(const struct selection *selection,
                                                   const struct need *need)
{
    const struct package *package = repository_package(selection->repository, need->package);
    if (!package)
        return NULL;
    FOR_EACH (version, package->versions) {
        struct words provided = {0};
        if (need->abi)
            provided = abi_provided_names(selection->arena,
                                          repository_meta(selection->repository, *version));
        if (need_is_met_by(need, (*version)->name, provided))
            return *version;
    }
    return NULL;
}

static const struct package_version *installed_as(const struct selection *selection,
                                                  const struct index_package *offered)
{
    const struct package *package = repository_package(selection->repository, offered->name);
    return package ? package_find_version(package, offered->version) : NULL;
}

static struct offer_list *selected_of(struct selection *selection, const char *name)
{
    struct offer_list *list = table_get(&selection->by_name, name);
    if (!list) {
        list = arena_new(selection->arena, struct offer_list);
        table_put(selection->arena, &selection->by_name, name, list);
    }
    return list;
}

bool selection_has(const struct selection *selection, const char *name)
{
    const struct offer_list *list = table_get(&selection->by_name, name);
    return list && list->count;
}

static bool is_selected(struct selection *selection, const struct need *need)
{
    struct offer_list *list = selected_of(selection, need->package);
    FOR_EACH (offer, *list)
        if (need_is_met_by(need, offer->package->version, offer->package->provides))
            return true;
    return false;
}

/* The other packages of a distribution are checked like the one that was asked for. */
static bool take_package(struct selection *selection, struct offer offer, const char *needed_by)
{
    const char *name = offer.package->name;
    struct offer_list *others = selected_of(selection, name);
    const char *origin = others->count ? others->at[0].source->name : origin_of(selection, name);
    if (origin && !text_equal(origin, offer.source->name))
        return refuse_other_source(selection, name, origin, offer.source->name);
    const struct index_source *source;
    if (!origin && !choose_source(selection, name, &source))
        return false;
    if (!origin && source && source != offer.source)
        return refuse_ambiguity(selection, name, offers_of(selection->offers, name));
    if (installed_as(selection, offer.package) ||
        is_selected(selection, &(struct need){name, .pattern = offer.package->version}))
        return true;
    vector_push(selection->arena, others, offer);
    vector_push(selection->arena, &selection->packages, (struct selected){offer, needed_by});
    vector_push(selection->arena, &selection->to_check, offer.package);
    return true;
}

static bool take_distribution(struct selection *selection, const struct offer *offer,
                              const char *needed_by)
{
    const struct index_distribution *distribution = offer->distribution;
    if (!table_add(selection->arena, &selection->digests, distribution->sha256))
        return true;
    vector_push(selection->arena, &selection->files,
                (struct wanted_file){offer->source, distribution, NULL});
    FOR_EACH (package, distribution->packages)
        if (!take_package(selection, (struct offer){offer->source, distribution, package},
                          package == offer->package ? needed_by : NULL))
            return package != offer->package &&
                   report_hint(selection->repository->diagnostics, "it comes with %s, in %s",
                               offer->package->name, distribution->file);
    return true;
}

/* Ends the report of a need that no offer meets. */
static bool hint_what_is_offered(const struct selection *selection,
                                 const struct index_source *source, const char *name)
{
    struct diagnostics *diagnostics = selection->repository->diagnostics;
    if (!source)
        return report_hint(diagnostics, "no source offers %s", name);
    struct words versions = offers_versions(selection->offers, selection->arena, source, name);
    return report_hint(diagnostics, "the source %s has %s", source->name,
                       versions.count ? words_join(selection->arena, versions, ", ") : "none");
}

/* What --from names is the only source for a package that the user names. */
static bool check_from(const struct selection *selection, const char *name)
{
    const struct index_source *chosen = selection->offers->chosen;
    const char *origin = chosen ? origin_of(selection, name) : NULL;
    return !origin || text_equal(origin, chosen->name) ||
           refuse_other_source(selection, name, origin, chosen->name);
}

bool select_package(struct selection *selection, const char *name, const char *pattern)
{
    struct need need = {name, .pattern = pattern};
    const struct index_source *source = selection->offers->chosen;
    if (source ? !check_from(selection, name) : !choose_source(selection, name, &source))
        return false;
    const struct offer *offer = source ? offers_newest(selection->offers, source, &need) : NULL;
    const struct package_version *present =
        offer ? installed_as(selection, offer->package) : installed_for(selection, &need);
    if (present && offer && selection->reinstalls &&
        text_equal(present->root, selection->repository->roots.at[0]))
        return take_distribution(selection, offer, NULL);
    if (present) {
        vector_push(selection->arena, &selection->present, present);
        if (offer)
            vector_push(selection->arena, &selection->to_check, offer->package);
        return true;
    }
    if (!offer) {
        report_error(selection->repository->diagnostics, NOWHERE, "there is no %s to install",
                     need_text(selection->arena, &need));
        return hint_what_is_offered(selection, source, name);
    }
    need.pattern = offer->package->version;
    return is_selected(selection, &need) || take_distribution(selection, offer, NULL);
}

struct offer_list selection_upgrades(const struct selection *selection,
                                     const struct package *package)
{
    struct offer_list newer = {0};
    const char *origin = origin_of(selection, package->name);
    if (origin && !sources_get(selection->offers->sources, origin))
        report_warning(selection->repository->diagnostics, NOWHERE,
                       "%s gets no upgrades, since it came from the source %s, which is not among "
                       "the sources",
                       package->name, origin);
    FOR_EACH (source, selection->offers->sources) {
        if ((origin && !text_equal(origin, source->name)) ||
            (selection->offers->chosen && source != selection->offers->chosen))
            continue;
        const struct offer *offer =
            offers_newest(selection->offers, source, &(struct need){.package = package->name});
        if (offer && version_compare(offer->package->version, package->versions.at[0]->name) > 0)
            vector_push(selection->arena, &newer, *offer);
    }
    return newer;
}

bool select_upgrade(struct selection *selection, const struct package *package, bool is_named)
{
    if (selection_upgrades(selection, package).count)
        return select_package(selection, package->name, NULL);
    if (!is_named)
        return true;
    vector_push(selection->arena, &selection->present, package->versions.at[0]);
    return check_from(selection, package->name);
}

static bool meet(struct selection *selection, const struct index_package *package,
                 const struct need *need)
{
    struct diagnostics *diagnostics = selection->repository->diagnostics;
    const struct index_source *source;
    if (is_selected(selection, need) || installed_for(selection, need))
        return true;
    if (!choose_source(selection, need->package, &source))
        return report_hint(diagnostics, "%s %s needs it", package->name, package->version);
    const struct offer *offer = source ? offers_newest(selection->offers, source, need) : NULL;
    if (offer && !installed_as(selection, offer->package))
        return take_distribution(selection, offer, package->name);
    report_error(diagnostics, NOWHERE, "%s %s needs %s%s, which is not installed", package->name,
                 package->version, need_text(selection->arena, need),
                 need->reason ? text_concatenate(selection->arena, " (", need->reason, ")") : "");
    if (offer)
        return report_hint(diagnostics, "the installed %s is not the one that %s offers",
                           offer->package->version, source->name);
    return hint_what_is_offered(selection, source, need->package);
}

bool select_needs(struct selection *selection)
{
    bool fine = true;
    for (size_t i = 0; i < selection->to_check.count; i++) { /* the list grows meanwhile */
        const struct index_package *package = selection->to_check.at[i];
        FOR_EACH (need, package->needs)
            fine &= meet(selection, package, need);
    }
    return fine;
}

struct name_search {
    struct arena *arena;
    struct nearest nearest;
    struct words found;
};

static void try_name(struct name_search *search, const char *name, struct words aliases)
{
    bool fits = strcasecmp(name, search->nearest.wanted) == 0;
    FOR_EACH (alias, aliases)
        fits |= strcasecmp(*alias, search->nearest.wanted) == 0;
    if (fits && !words_contain(search->found, name))
        vector_push(search->arena, &search->found, name);
}

static void try_as_misspelt(struct name_search *search, const char *name, struct words aliases)
{
    nearest_offer(&search->nearest, name);
    FOR_EACH (alias, aliases)
        nearest_offer(&search->nearest, *alias);
}

static void try_all(const struct selection *selection, struct name_search *search,
                    void (*try_one)(struct name_search *, const char *, struct words))
{
    FOR_EACH (name, selection->offers->names) {
        struct offer_list offers = offers_of(selection->offers, *name);
        FOR_EACH (offer, offers)
            if (!selection->offers->chosen || offer->source == selection->offers->chosen)
                try_one(search, *name, offer->package->aliases);
    }
    FOR_EACH (layer, selection->repository->layers)
        FOR_EACH (record, layer->database.packages)
            try_one(search, (*record)->name, (*record)->aliases);
}

const char *selection_find_name(const struct selection *selection, const char *wanted)
{
    struct diagnostics *diagnostics = selection->repository->diagnostics;
    if (offers_of(selection->offers, wanted).count)
        return wanted;
    struct name_search search = {selection->arena, .nearest = {.wanted = wanted}};
    try_all(selection, &search, try_name);
    if (search.found.count == 1 || words_contain(search.found, wanted))
        return search.found.count == 1 ? search.found.at[0] : wanted;
    if (search.found.count) {
        report_error(diagnostics, NOWHERE, "the alias %s fits %s", wanted,
                     words_join(selection->arena, search.found, " and "));
        report_hint(diagnostics, "give the package's name");
        return NULL;
    }
    report_error(diagnostics, NOWHERE, "package %s not found in %s", wanted,
                 selection->offers->chosen ? selection->offers->chosen->name : "any source");
    try_all(selection, &search, try_as_misspelt);
    nearest_hint(&search.nearest, diagnostics);
    if (!selection->offers->sources.count)
        report_hint(diagnostics, "there are no sources: see `ecosadmin source add --help`");
    return NULL;
}
