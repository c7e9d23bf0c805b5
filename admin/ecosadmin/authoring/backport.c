/* backport list, check, apply and pack */
#include "admin/ecosadmin/authoring/packing.h"

#include "cdl/policy/boot_image.h"
#include "repository/backport/pack.h"
#include "repository/epk/pack_meta.h"
#include "support/path.h"
#include "support/subtree.h"

static bool read_backport(struct context *context, const char *directory, struct backport *backport)
{
    struct arena *arena = context->repository_context.arena;
    return backport_read(backport, arena, path_tidy(arena, directory),
                         context->repository_context.diagnostics);
}

/* Returns the list for the tags, or NULL without --json. */
static json_t *put_backport(json_t *json, const struct backport *backport)
{
    if (!json)
        return NULL;
    json_put_text(json, "location", backport->location);
    json_put_bool(json, "ramfs", backport->is_for_boot_image);
    return json_put_array(json, "tags");
}

static json_t *put_tag(json_t *array, const struct backport_tag *tag)
{
    json_t *object = json_add_object(array);
    json_put_text(object, "name", tag->name);
    json_put_words(object, "aliases", tag->aliases);
    json_put_text(object, "source", tag->source);
    json_put_words(object, "patches", tag->patches);
    return object;
}

static void print_words(const char *label, struct words words)
{
    if (words.count)
        printf("  %s:", label);
    FOR_EACH (word, words)
        printf(" %s", *word);
    if (words.count)
        putchar('\n');
}

static bool run_backport_list(struct context *context, struct words operands)
{
    struct backport backport;
    if (!read_backport(context, operands.at[0], &backport))
        return false;
    json_t *array = put_backport(context->json, &backport);
    if (!array)
        printf("driver-location: %s\nramFS: %s\n", backport.location,
               backport.is_for_boot_image ? "yes" : "no");
    FOR_EACH (tag, backport.tags) {
        if (array) {
            put_tag(array, tag);
            continue;
        }
        printf("tag %s\n", tag->name);
        print_words("aliases", tag->aliases);
        printf("  source: %s\n", tag->source);
        print_words("patches", tag->patches);
    }
    return true;
}

const struct command backport_list_command = {
    .name = "backport list",
    .usage = "DIR",
    .summary = "show a backport's tags",
    .description = "Prints each tag with its aliases, its source and its patches.",
    .run = run_backport_list,
    .operands = {1, 1},
    .flags = FLAGS(&json_flag),
};

static bool run_backport_check(struct context *context, struct words operands)
{
    struct backport backport;
    const char *scratch;
    if (!read_backport(context, operands.at[0], &backport) ||
        !(scratch = subtree_make_temporary(backport.arena, backport.diagnostics)))
        return false;
    const char *output = path_join(context->repository_context.arena, scratch, "patched");
    json_t *array = put_backport(context->json, &backport);
    bool fine = true;
    FOR_EACH (tag, backport.tags) {
        bool applies = backport_apply(&backport, tag, output);
        (void)subtree_remove(output);
        fine &= applies;
        if (array)
            json_put_bool(put_tag(array, tag), "applies", applies);
        else
            printf("%s: %s\n", tag->name, applies ? "ok" : "failed");
    }
    (void)subtree_remove(scratch);
    return fine;
}

const struct command backport_check_command = {
    .name = "backport check",
    .usage = "DIR",
    .summary = "try every tag of a backport",
    .description = "Patches a temporary copy for each tag. The status is 1 if any fails.",
    .run = run_backport_check,
    .operands = {1, 1},
    .flags = FLAGS(&json_flag),
};

static bool run_backport_apply(struct context *context, struct words operands)
{
    struct backport backport;
    if (!read_backport(context, operands.at[0], &backport))
        return false;
    const struct backport_tag *tag = backport_find_tag(&backport, operands.at[1]);
    return tag && backport_apply(&backport, tag, operands.at[2]);
}

const struct command backport_apply_command = {
    .name = "backport apply",
    .usage = "DIR TAG OUT",
    .summary = "write a backport's patched source",
    .description = "Writes the source for one tag to OUT, a new or empty directory.",
    .run = run_backport_apply,
    .operands = {3, 3},
};

/* A tag is often the name of the host's version. */
static struct pack_hosts choose_hosts(struct context *context, const struct backport_tag *tag)
{
    struct pack_hosts hosts = {
        flag_values(context->line, &against_flag, context->repository_context.arena), false};
    if (hosts.versions.count)
        return hosts;
    hosts.are_guessed = true;
    vector_push(context->repository_context.arena, &hosts.versions, tag->name);
    FOR_EACH (alias, tag->aliases)
        vector_push(context->repository_context.arena, &hosts.versions, *alias);
    return hosts;
}

/* A backport that uses no class and no ABI needs no repository. Returns why there is none. */
static struct diagnostic_list open_repository_if_any(struct context *context)
{
    struct capture capture;
    capture_begin(&capture, context->repository_context.arena,
                  context->repository_context.diagnostics);
    if (!context_open_repository(context))
        context->repository = repository_new(context->repository_context.host,
                                             context->repository_context.diagnostics);
    return capture_end(&capture);
}

static bool read_patched_cdl(struct context *context, struct pack *pack)
{
    struct repository_context repository_context = context->repository_context;
    struct package_record record = *pack->packages.at->record;
    struct database database = {0};
    vector_push(repository_context.arena, &database.packages, &record);
    struct repository *repository =
        repository_new(repository_context.host, repository_context.diagnostics);
    repository_add_layer(repository, pack->packages.at->root, database);
    bool loads = packing_read_cdl(context, repository, pack);
    repository_free(repository);
    return loads;
}

/* Messages name the backport's own files, since the patched copy will be gone. */
static bool settle(struct context *context, const struct backport *backport,
                   const struct backport_tag *tag, struct pack *pack)
{
    struct repository_context repository_context = context->repository_context;
    const struct pack_package *package = pack->packages.at;
    struct diagnostic_list trouble = open_repository_if_any(context);
    struct capture capture;
    capture_begin(&capture, repository_context.arena, repository_context.diagnostics);
    bool fine =
        pack_check_meta(pack, repository_context, context->repository) &&
        read_patched_cdl(context, pack) &&
        (!backport->is_for_boot_image ||
         boot_image_edit_cdl(repository_context, package->path, package->record->script)) &&
        pack_settle_meta(pack, repository_context, context->repository, choose_hosts(context, tag));
    struct diagnostic_list said = capture_end(&capture);
    capture_rename(said, repository_context.arena, package->path,
                   path_join(repository_context.arena, backport->directory, tag->source));
    if (package->meta->fault || package->meta->abi_uses.count)
        capture_replay(trouble, repository_context.diagnostics, SEVERITY_WARNING);
    capture_replay(said, repository_context.diagnostics, SEVERITY_ERROR);
    return fine;
}

static bool pack_in(struct context *context, const struct backport *backport,
                    const struct backport_tag *tag, const char *scratch)
{
    struct repository_context repository_context = context->repository_context;
    struct pack pack;
    if (!backport_gather(&pack, repository_context, backport, tag,
                         flag_value(context->line, &version_flag), scratch))
        return false;
    if (!settle(context, backport, tag, &pack) || !packing_write(context, &pack))
        return false;
    printf("packing %s for %s as %s\n", pack.packages.at->record->name, tag->name, pack.version);
    return true;
}

static bool run_backport_pack(struct context *context, struct words operands)
{
    struct backport backport;
    if (!read_backport(context, operands.at[0], &backport))
        return false;
    const struct backport_tag *tag = backport_find_tag(&backport, operands.at[1]);
    const char *scratch = tag ? subtree_make_temporary(backport.arena, backport.diagnostics) : NULL;
    if (!scratch)
        return false;
    bool packed = pack_in(context, &backport, tag, scratch);
    (void)subtree_remove(scratch);
    return packed;
}

const struct command backport_pack_command = {
    .name = "backport pack",
    .usage = "DIR TAG --version VERSION -o FILE.epk",
    .summary = "make a distribution from a backport",
    .description = "Packs the source for one tag, which must have a pkgadd.db with one package.\n"
                   "With ramFS, its objects go to libextras.a.",
    .run = run_backport_pack,
    .operands = {2, 2},
    .flags = FLAGS(&version_flag, &output_flag, &against_flag, &list_files_flag),
    .required = FLAGS(&version_flag, &output_flag),
};
