/* search and outdated: what the sources have. */
#include "admin/ecosadmin/index/client.h"

struct search {
    struct context *context;
    const struct offers *offers;
    struct words terms;
    json_t *results; /* NULL without --json */
    size_t count;
};

struct summary {
    const char *name;
    struct words aliases;
    const char *description; /* these two may be NULL */
    const char *license;
};

static bool mentions(const struct summary *summary, const char *term)
{
    FOR_EACH (alias, summary->aliases)
        if (strcasestr(*alias, term))
            return true;
    return strcasestr(summary->name, term) ||
           (summary->description && strcasestr(summary->description, term));
}

static bool fits(const struct search *search, const struct summary *summary)
{
    FOR_EACH (term, search->terms)
        if (!mentions(summary, *term))
            return false;
    return true;
}

static struct summary summary_of(const struct index_package *package)
{
    return (struct summary){package->name, package->aliases, package->description,
                            package->license};
}

/* A package that is not installed is described by the first source's newest version. */
static struct summary summarise_offered(const struct search *search, const char *name)
{
    const struct index_source *source = offers_of(search->offers, name).at[0].source;
    return summary_of(
        offers_newest(search->offers, source, &(struct need){.package = name})->package);
}

static bool any_offer_fits(const struct search *search, const char *name)
{
    struct offer_list offers = offers_of(search->offers, name);
    FOR_EACH (offer, offers) {
        struct summary summary = summary_of(offer->package);
        if (fits(search, &summary))
            return true;
    }
    return false;
}

static json_t *put_result(json_t *results, const struct summary *summary, struct words installed)
{
    json_t *object = json_add_object(results);
    json_put_text(object, "name", summary->name);
    json_put_words(object, "aliases", summary->aliases);
    json_put_text(object, "description", summary->description);
    json_put_text(object, "license", summary->license);
    json_put_words(object, "installed", installed);
    return json_put_array(object, "sources");
}

static void print_heading(struct arena *arena, const struct summary *summary,
                          struct words installed)
{
    struct words aliases = summary->aliases;
    printf("%s", summary->name);
    if (aliases.count > 1)
        printf(" (%s)",
               words_join(arena, (struct words){aliases.at + 1, aliases.count - 1, 0}, ", "));
    printf("%s%s\n", aliases.count ? ": " : "", aliases.count ? aliases.at[0] : "");
    if (installed.count)
        printf("  installed: %s\n", words_join(arena, installed, " "));
}

static void print_result(struct search *search, const struct summary *summary,
                         struct words installed)
{
    struct arena *arena = search->context->repository_context.arena;
    json_t *sources = search->results ? put_result(search->results, summary, installed) : NULL;
    if (!sources)
        print_heading(arena, summary, installed);
    FOR_EACH (source, search->offers->sources) {
        struct words versions = offers_versions(search->offers, arena, source, summary->name);
        if (versions.count && sources)
            json_array_append_new(sources, json_pack("{ss so}", "name", source->name, "versions",
                                                     json_words(versions)));
        else if (versions.count)
            printf("  in %s: %s\n", source->name, words_join(arena, versions, " "));
    }
    search->count++;
}

static void search_installed(struct search *search, const struct package *package)
{
    struct arena *arena = search->context->repository_context.arena;
    const char *description = package->record->text.description;
    struct summary summary = {package->name, package->record->aliases,
                              .description =
                                  description ? text_on_one_line(arena, description) : NULL};
    if (!fits(search, &summary) && !any_offer_fits(search, package->name))
        return;
    struct words installed = {0};
    FOR_EACH (version, package->versions)
        vector_push(arena, &installed, (*version)->name);
    if (search->results)
        summary.license =
            repository_meta(search->context->repository, package->versions.at[0])->license;
    print_result(search, &summary, installed);
}

static bool run_search(struct context *context, struct words operands)
{
    struct client client;
    if (!context_open_repository(context))
        return false;
    bool fine = client_open(&client, context);
    fetcher_keep(&client.fetcher);
    struct search search = {context, &client.offers, .terms = operands};
    search.results = context->json ? json_put_array(context->json, "packages") : NULL;
    struct packages installed = repository_packages(context->repository);
    FOR_EACH (package, installed)
        search_installed(&search, *package);
    FOR_EACH (name, client.offers.names) {
        if (!any_offer_fits(&search, *name) || repository_package(context->repository, *name))
            continue;
        struct summary summary = summarise_offered(&search, *name);
        print_result(&search, &summary, (struct words){0});
    }
    if (fine && !search.count && !context->json)
        puts("no package matches");
    return fine;
}

const struct command search_command = {
    .name = "search",
    .usage = "TEXT...",
    .summary = "find packages in the repository and its sources",
    .description =
        "Lists the packages that have every TEXT, in any case, in their name, aliases or\n"
        "description.",
    .run = run_search,
    .operands = {1, ANY_NUMBER},
    .flags = FLAGS(&offline_flag, &json_flag),
};

static bool run_outdated(struct context *context, struct words operands)
{
    (void)operands;
    struct client client;
    if (!context_open_repository(context))
        return false;
    bool fine = client_open(&client, context);
    fetcher_keep(&client.fetcher);
    if (fine)
        client_warn_if_sourceless(&client);
    json_t *array = context->json ? json_put_array(context->json, "packages") : NULL;
    struct packages installed = repository_packages(context->repository);
    FOR_EACH (package, installed) {
        const char *name = (*package)->name, *version = (*package)->versions.at[0]->name;
        struct offer_list newer = selection_upgrades(&client.selection, *package);
        FOR_EACH (offer, newer) {
            if (array)
                json_array_append_new(array, json_pack("{ss so ss ss}", "name", name, "installed",
                                                       json_text(version), "newest",
                                                       offer->package->version, "source",
                                                       offer->source->name));
            else
                printf("%s %s -> %s from %s\n", name, version, offer->package->version,
                       offer->source->name);
        }
    }
    return fine;
}

const struct command outdated_command = {
    .name = "outdated",
    .summary = "list the packages that have a newer version in a source",
    .run = run_outdated,
    .flags = FLAGS(&offline_flag, &json_flag),
};
