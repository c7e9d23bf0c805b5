#include "admin/ecosconfig/context.h"

#include "cdl/query/providers.h"
#include "cdl/query/repository_index.h"
#include "support/nearest.h"

static const char *const state_names[] = {
    [PROVIDER_AVAILABLE] = "available", [PROVIDER_LOADED] = "loaded", [PROVIDER_LIVE] = "live"};

static void print_provision(const struct provision *provision)
{
    printf("%s:\n", provision->name);
    if (!provision->providers.count)
        puts("  nothing in the repository provides it");
    FOR_EACH (provider, provision->providers) {
        const struct package *package = definition_package(provider->definition);
        printf("  %c %s", provider->state == PROVIDER_LIVE ? '*' : ' ',
               provider->definition->name->text);
        if (provider->definition->kind != KIND_PACKAGE)
            printf(" in %s", package->name);
        if (provider->is_by_version)
            printf(" %s", provider->definition->package->version->name);
        printf(" (%s%s)\n", state_names[provider->state],
               package->record->hardware ? ", hardware" : "");
    }
}

static void put_provision(json_t *object, const struct provision *provision)
{
    json_put_text(object, "name", provision->name);
    json_t *array = json_put_array(object, "providers");
    FOR_EACH (provider, provision->providers) {
        const struct package_version *version = provider->definition->package->version;
        json_t *item = json_add_object(array);
        json_put_text(item, "name", provider->definition->name->text);
        json_put_text(item, "package", version->package->name);
        json_put_text(item, "version", version->name);
        json_put_text(item, "state", state_names[provider->state]);
        json_put_bool(item, "hardware", version->package->record->hardware);
        json_put_place(item, provider->definition->place);
    }
}

static bool reject_name(struct context *context, struct provisions provisions, const char *name)
{
    struct nearest nearest = {.wanted = name};
    FOR_EACH (provision, provisions)
        nearest_offer(&nearest, (*provision)->name);
    report_error(&context->diagnostics, NOWHERE, "%s is not an interface of any package", name);
    if (!nearest_hint(&nearest, &context->diagnostics))
        report_hint(&context->diagnostics, "`ecosconfig providers` lists them all");
    repository_index_hint_faulty(repository_index_of(context->workspace.catalog));
    return false;
}

static bool run_providers(struct context *context, struct words arguments)
{
    if (!context_load_if_present(context))
        return false;
    struct provisions provisions = providers_of_interfaces(context->config, &context->arena);
    const char *wanted = arguments.count ? arguments.at[0] : NULL;
    if (wanted && !table_get(&provisions.by_name, wanted))
        return reject_name(context, provisions, wanted);
    json_t *array = context->json ? json_put_array(context->json, "interfaces") : NULL;
    FOR_EACH (provision, provisions) {
        if (wanted && !text_equal(wanted, (*provision)->name))
            continue;
        if (array)
            put_provision(json_add_object(array), *provision);
        else
            print_provision(*provision);
    }
    return true;
}

const struct command providers_command = {
    .name = "providers",
    .usage = "[INTERFACE]",
    .summary = "list what implements an interface, in the whole repository",
    .run = run_providers,
    .operands = {0, 1},
};
