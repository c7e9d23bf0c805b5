#include "repository/index/offers.h"

#include "repository/database/version.h"
#include "support/capture.h"

static void add_offer(struct offers *offers, struct arena *arena, struct offer offer)
{
    const char *name = offer.package->name;
    struct offer_list *list = table_get(&offers->by_name, name);
    if (!list) {
        list = arena_new(arena, struct offer_list);
        table_put(arena, &offers->by_name, name, list);
        vector_push(arena, &offers->names, name);
    }
    vector_push(arena, list, offer);
}

static bool fetch_offers(struct offers *offers, struct fetcher *fetcher,
                         const struct index_source *source)
{
    struct index index;
    if (!fetch_index(fetcher, source, &index))
        return false;
    FOR_EACH (distribution, index.distributions)
        FOR_EACH (package, distribution->packages)
            add_offer(offers, fetcher->arena, (struct offer){source, distribution, package});
    return true;
}

/* If one source fails, none is used: a name that two of them offer could go unnoticed. */
static void fetch_others(struct offers *offers, struct fetcher *fetcher)
{
    struct offers others = {0};
    struct capture capture;
    bool fine = true;
    capture_begin(&capture, fetcher->arena, fetcher->diagnostics);
    FOR_EACH (source, offers->sources)
        fine &= source == offers->chosen || fetch_offers(&others, fetcher, source);
    capture_replay(capture_end(&capture), fetcher->diagnostics, SEVERITY_WARNING);
    if (!fine) {
        report_hint(fetcher->diagnostics, "only the source %s is used", offers->chosen->name);
        return;
    }
    FOR_EACH (name, others.names) {
        struct offer_list list = offers_of(&others, *name);
        FOR_EACH (offer, list)
            add_offer(offers, fetcher->arena, *offer);
    }
}

bool offers_fetch(struct offers *offers, struct fetcher *fetcher, const char *chosen)
{
    *offers = (struct offers){0};
    if (!sources_read(&offers->sources, fetcher->arena, fetcher->root, fetcher->diagnostics))
        return false;
    if (chosen) {
        offers->chosen = sources_find(offers->sources, chosen, fetcher->diagnostics);
        if (!offers->chosen || !fetch_offers(offers, fetcher, offers->chosen))
            return false;
        fetch_others(offers, fetcher);
        return true;
    }
    bool fine = true;
    FOR_EACH (source, offers->sources)
        fine &= fetch_offers(offers, fetcher, source);
    return fine;
}

struct offer_list offers_of(const struct offers *offers, const char *name)
{
    const struct offer_list *list = table_get(&offers->by_name, name);
    return list ? *list : (struct offer_list){0};
}

/* Of two distributions with one version, the smaller brings less that was not asked for. */
static bool is_better(const struct offer *offer, const struct offer *other)
{
    int order = version_compare(offer->package->version, other->package->version);
    return order ? order > 0
                 : offer->distribution->packages.count < other->distribution->packages.count;
}

const struct offer *offers_newest(const struct offers *offers, const struct index_source *source,
                                  const struct need *need)
{
    const struct offer *best = NULL;
    struct offer_list list = offers_of(offers, need->package);
    FOR_EACH (offer, list)
        if (offer->source == source &&
            need_is_met_by(need, offer->package->version, offer->package->provides) &&
            (!best || is_better(offer, best)))
            best = offer;
    return best;
}

struct words offers_versions(const struct offers *offers, struct arena *arena,
                             const struct index_source *source, const char *name)
{
    struct words versions = {0};
    struct offer_list list = offers_of(offers, name);
    FOR_EACH (offer, list)
        if (offer->source == source && !words_contain(versions, offer->package->version))
            vector_push(arena, &versions, offer->package->version);
    version_sort(&versions);
    return versions;
}
