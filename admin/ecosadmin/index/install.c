/* install and upgrade: adding distributions from the sources, in one transaction. */
#include "admin/ecosadmin/change/add.h"
#include "admin/ecosadmin/index/client.h"
#include "admin/ecosadmin/index/preview.h"
#include "support/path.h"

enum { MOST_TARGETS_NAMED = 3 };

static const struct flag template_flag = {
    "template", "TEMPLATE",
    .summary = "the template that --dry-run configures, instead of default"};

struct installation {
    struct context *context;
    struct change change;
    struct client client;
    struct distributions distributions; /* one for each of the selection's files */
};

static bool begin(struct installation *installation, struct context *context)
{
    struct change *change = &installation->change;
    *installation = (struct installation){.context = context};
    if (!context_begin_change(context, change) ||
        !inventory_require_undamaged(&change->inventory, change->context.diagnostics))
        return false;
    change->settings.quiet_orphans = true; /* see print_absent_targets */
    context->inventory = change->inventory;
    context->repository = inventory_repository(&change->inventory, change->context);
    if (client_open(&installation->client, context))
        return true;
    const struct offers *offers = &installation->client.offers;
    return offers->names.count &&
           report_hint(change->context.diagnostics, "--from NAME goes on with one source alone");
}

static bool is_listed(const struct index_distribution *listed, const struct epk_version *version)
{
    FOR_EACH (package, listed->packages)
        if (text_equal(package->name, version->package->name) &&
            text_equal(package->version, version->name))
            return true;
    return false;
}

/* Which source may supply a package was decided from the index, so the files must agree with it. */
static bool check_as_listed(struct installation *installation)
{
    for (size_t i = 0; i < installation->distributions.count; i++) {
        const struct epk *epk = &installation->distributions.at[i].epk;
        const struct index_distribution *listed =
            installation->client.selection.files.at[i].distribution;
        bool agree = epk->versions.count == listed->packages.count;
        FOR_EACH (version, epk->versions)
            agree &= is_listed(listed, version);
        if (!agree)
            return report_error(installation->change.context.diagnostics, IN_FILE(epk->name),
                                "the file holds other packages than the index lists for it");
    }
    return true;
}

/* Fetches the selected packages and their needs, and readies the change. */
static bool stage(struct installation *installation)
{
    struct selection *selection = &installation->client.selection;
    struct change *change = &installation->change;
    if (!select_needs(selection) ||
        !fetch_distributions(&installation->client.fetcher, selection->files,
                             transaction_scratch(&change->transaction)))
        return false;
    FOR_EACH (file, selection->files) {
        const struct index_source *source = file->source;
        struct origin origin = {
            source_file_name(selection->arena, source, file->distribution->file),
            .source = source->name, .key = source->key};
        vector_push(selection->arena, &installation->distributions,
                    (struct distribution){.file = file->path, .origin = origin});
    }
    return !selection->files.count ||
           (add_distributions(installation->context, change, installation->distributions) &&
            check_as_listed(installation));
}

static void put_selection(json_t *json, const struct selection *selection)
{
    json_t *array = json_put_array(json, "installed");
    FOR_EACH (selected, selection->packages) {
        json_t *object = json_add_object(array);
        json_put_text(object, "name", selected->offer.package->name);
        json_put_text(object, "version", selected->offer.package->version);
        json_put_text(object, "source", selected->offer.source->name);
        json_put_text(object, "sha256", selected->offer.distribution->sha256);
        json_put_text(object, "digest", selected->offer.package->digest);
        json_put_text(object, "needed_by", selected->needed_by);
    }
    array = json_put_array(json, "present");
    FOR_EACH (version, selection->present) {
        json_t *object = json_add_object(array);
        json_put_text(object, "name", (*version)->package->name);
        json_put_text(object, "version", (*version)->name);
    }
}

static void print_selection(const struct selection *selection, bool dry_run)
{
    FOR_EACH (selected, selection->packages)
        printf("%s %s %s from %s%s%s\n", dry_run ? "would install" : "installed",
               selected->offer.package->name, selected->offer.package->version,
               selected->offer.source->name, selected->needed_by ? ", needed by " : "",
               selected->needed_by ? selected->needed_by : "");
    FOR_EACH (version, selection->present)
        printf("%s %s is already installed\n", (*version)->package->name, (*version)->name);
    if (!selection->files.count && !selection->present.count)
        puts("everything is up to date");
}

/* The packages of a new target that are neither installed nor selected. */
static struct words lacking_packages(const struct installation *installation,
                                     const struct target_record *target)
{
    const struct context *context = installation->context;
    const struct selection *selection = &installation->client.selection;
    struct words lacking = {0};
    if (!repository_target(context->repository, target->name))
        FOR_EACH (name, target->packages)
            if (!table_get(&context->inventory.packages, *name) && !selection_has(selection, *name))
                vector_push(selection->arena, &lacking, *name);
    return lacking;
}

/* The distribution of a processor's package carries the target of every board that has it. */
static void print_absent_targets(const struct installation *installation)
{
    struct arena *arena = installation->change.context.arena;
    struct table absent = {0};
    FOR_EACH (distribution, installation->distributions) {
        FOR_EACH (target, distribution->epk.database->records.targets) {
            struct words lacking = lacking_packages(installation, *target);
            if (lacking.count && table_add(arena, &absent, (*target)->name) &&
                absent.count <= MOST_TARGETS_NAMED)
                printf("target %s is left out, since it also needs %s\n", (*target)->name,
                       words_join(arena, lacking, " "));
        }
    }
    if (absent.count > MOST_TARGETS_NAMED)
        printf("%zu more are left out likewise\n", absent.count - MOST_TARGETS_NAMED);
}

static void print_result(const struct installation *installation)
{
    const struct change *change = &installation->change;
    if (installation->context->json) {
        put_selection(installation->context->json, &installation->client.selection);
        return;
    }
    print_selection(&installation->client.selection, change->settings.dry_run);
    /* The original's line for each record says nothing that has not just been said. */
    FOR_EACH (line, change->log)
        if (!text_starts_with(*line, "processing "))
            puts(*line);
    if (change->settings.orphans != ORPHANS_KEPT)
        print_absent_targets(installation);
}

static bool preview(struct installation *installation)
{
    struct context *context = installation->context;
    struct repository_context shared = context->repository_context;
    const char *template_name = flag_value(context->line, &template_flag);
    const char *layer = change_preview(&installation->change);
    struct database_file *database =
        layer ? database_file_read(shared, layer, "ecos.db", NULL) : NULL;
    if (!database)
        return false;
    struct inventory inventory = {0};
    inventory_add_layer(&inventory, database);
    FOR_EACH (each, context->inventory.layers)
        inventory_add_layer(&inventory, *each);
    struct words packages = {0};
    FOR_EACH (selected, installation->client.selection.packages)
        if (repository_package(context->repository, selected->offer.package->name))
            vector_push(shared.arena, &packages, selected->offer.package->name);
    struct repository *after = inventory_repository(&inventory, shared);
    bool fine =
        preview_upgrade(context, after, packages, template_name ? template_name : "default");
    repository_free(after);
    return fine;
}

static bool finish(struct installation *installation, bool is_selected, bool with_preview)
{
    struct change *change = &installation->change;
    bool fine = is_selected && stage(installation);
    if (fine && !change->settings.dry_run)
        fetcher_keep(&installation->client.fetcher);
    fine = fine && change_commit(change);
    terminal_clear(installation->context->terminal);
    if (fine)
        print_result(installation);
    if (fine && with_preview && installation->distributions.count)
        fine = preview(installation);
    change_end(change);
    return fine;
}

static bool select_operand(struct selection *selection, const char *operand)
{
    size_t length = strcspn(operand, "=");
    const char *name =
        selection_find_name(selection, arena_copy_part(selection->arena, operand, length));
    return name && select_package(selection, name, operand[length] ? operand + length + 1 : NULL);
}

static bool run_install(struct context *context, struct words operands)
{
    struct installation installation;
    bool fine = begin(&installation, context);
    installation.client.selection.reinstalls = flag_is_set(context->line, &force_flag);
    if (fine)
        FOR_EACH (operand, operands)
            fine &= select_operand(&installation.client.selection, *operand);
    return finish(&installation, fine, false);
}

const struct command install_command = {
    .name = "install",
    .usage = "PACKAGE[=PATTERN]...",
    .summary = "install packages from the sources, with what they need",
    .description = "Fetches the newest version of each that fits its shell pattern, and whatever\n"
                   "that needs and is missing, and installs all or none.",
    .run = run_install,
    .operands = {1, ANY_NUMBER},
    .flags = FLAGS(&from_source_flag, &offline_flag, &accept_license_flag, &keep_targets_flag,
                   &force_flag, &dry_run_flag, &json_flag),
};

static bool select_named_upgrade(struct installation *installation, const char *operand)
{
    struct context *context = installation->context;
    struct diagnostics *diagnostics = context->repository_context.diagnostics;
    const struct package_record *record = inventory_find(&context->inventory, operand, diagnostics);
    if (!record)
        return false;
    const struct package *package = repository_package(context->repository, record->name);
    return package
               ? select_upgrade(&installation->client.selection, package, true)
               : report_error(diagnostics, NOWHERE, "no version of %s is installed", record->name);
}

static bool select_upgrades(struct installation *installation, struct words operands)
{
    struct context *context = installation->context;
    const char *template_name = flag_value(context->line, &template_flag);
    if (template_name && !repository_template(context->repository, template_name))
        return report_error(context->repository_context.diagnostics, NOWHERE,
                            "template %s not found", template_name);
    client_warn_if_sourceless(&installation->client);
    bool fine = true;
    FOR_EACH (operand, operands)
        fine &= select_named_upgrade(installation, *operand);
    if (operands.count)
        return fine;
    struct packages installed = repository_packages(context->repository);
    FOR_EACH (package, installed)
        fine &= select_upgrade(&installation->client.selection, *package, false);
    return fine;
}

static bool run_upgrade(struct context *context, struct words operands)
{
    struct installation installation;
    bool fine = begin(&installation, context) && select_upgrades(&installation, operands);
    return finish(&installation, fine, flag_is_set(context->line, &dry_run_flag));
}

const struct command upgrade_command = {
    .name = "upgrade",
    .usage = "[PACKAGE...]",
    .summary = "install the newer versions that the sources have",
    .description = "The old versions stay, and savefiles keep the versions that they name. With\n"
                   "--dry-run it says, for every target, which values would change and which\n"
                   "conflicts would appear.",
    .run = run_upgrade,
    .operands = {0, ANY_NUMBER},
    .flags = FLAGS(&from_source_flag, &offline_flag, &accept_license_flag, &keep_targets_flag,
                   &force_flag, &dry_run_flag, &template_flag, &json_flag),
};
