#include "cdl/policy/rules.h"

#include "support/path.h"

struct conflict *review_add(struct review *review, struct entity *entity, struct place place,
                            const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    struct conflict conflict = {.kind = CONFLICT_POLICY, .entity = entity, .place = place};
    conflict.text = arena_vformat(review->arena, format, arguments);
    va_end(arguments);
    vector_push(review->arena, review->conflicts, conflict);
    return &review->conflicts->at[review->conflicts->count - 1];
}

void review_remark(struct review *review, struct conflict *conflict, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *line = arena_vformat(review->arena, format, arguments);
    va_end(arguments);
    conflict->text = arena_format(review->arena, "%s\n%s", conflict->text, line);
}

static void review_package(struct review *review, struct loaded_package *package)
{
    const struct diagnostic *fault = loaded_meta(review->config, package)->fault;
    if (fault) {
        /* It binds, because what could not be read may have been a licence flag. */
        review_add(review, package->entities.at, fault->place, "its " META_FILE " has an error: %s",
                   fault->message)
            ->binding = true;
        return;
    }
    review_virtuals(review, package);
    review_abis(review, package);
    review_host_tools(review, package);
    review_license(review, package);
}

static void collect(void *policy, struct config *config, struct conflicts *conflicts)
{
    struct review review = {policy, config, &config->arena, conflicts};
    FOR_EACH (package, config->packages)
        review_package(&review, *package);
}

static void freeze(void *policy, struct config *config)
{
    (void)policy;
    freeze_providers(config);
}

static const char *preferred_provider(void *data, const char *interface)
{
    const struct policy *policy = data;
    const struct package *package =
        site_preferred_provider(policy->site, policy->repository, interface);
    return package ? package->name : NULL;
}

void policy_attach(struct config *config, const struct site *site)
{
    struct policy *policy = arena_new(&config->catalog->arena, struct policy);
    *policy = (struct policy){.site = site, .repository = config->catalog->repository};
    config_add_conflict_source(config, (struct conflict_source){
                                           .collect = collect,
                                           .freeze = freeze,
                                           .preferred_provider = preferred_provider,
                                           .data = policy,
                                       });
}

static void add_files(struct arena *arena, const struct meta *meta, struct words roots,
                      struct words *files)
{
    vector_push(arena, files, meta->path);
    FOR_EACH (class, meta->inheritances)
        FOR_EACH (root, roots)
            vector_push(arena, files, meta_class_path(arena, *root, class->name));
    FOR_EACH (abi, meta->abis)
        vector_push(arena, files, abi->defined_at.file);
    FOR_EACH (file, meta->license_files)
        vector_push(arena, files, path_join(arena, meta->directory, file->name));
}

struct words policy_files(struct config *config)
{
    struct words files = {0};
    FOR_EACH (package, config->packages)
        add_files(&config->arena, loaded_meta(config, *package), config->catalog->repository->roots,
                  &files);
    return files;
}
