/* The command `symbol`, and the same advice after a build that fails to link. */
#include "admin/ecosconfig/context.h"

#include "cdl/query/repository_index.h"
#include "cdl/xref/symbol.h"

enum { MOST_SYMBOLS = 5, MOST_HINTS = 3, MOST_FOREIGN = 3 };

static const char *const need_commands[] = {
    [NEED_ADD] = "add", [NEED_ENABLE] = "enable", [NEED_DISABLE] = "disable", [NEED_OTHER] = "why"};

static const char *describe_supplier(struct arena *arena, const struct supplier *supplier)
{
    const char *owner = supplier->owner->name->text;
    if (supplier->is_foreign)
        return arena_format(arena, "%s has it, but that is another board's hardware",
                            definition_package(supplier->owner)->name);
    if (!supplier->needs.count && !supplier->assumes)
        return arena_format(arena,
                            "%s compiles it already; check the libraries that are linked, "
                            "and whether it is declared as C or as C++",
                            owner);
    struct buffer text = {0};
    buffer_add_all(&text, owner, " would supply it");
    if (supplier->assumes)
        buffer_add_all(&text, " if the macro ", supplier->assumes, " is defined");
    FOR_EACH (need, supplier->needs) {
        buffer_add(&text, need == supplier->needs.at ? ": " : ", then ");
        if (need->kind == NEED_OTHER)
            buffer_add_all(&text, "change ", need->name, " (see `ecosconfig why ", need->name,
                           "`)");
        else
            buffer_add_all(&text, "`ecosconfig ", need_commands[need->kind], " ", need->name, "`");
    }
    return buffer_finish(&text, arena);
}

static void put_supplier(json_t *item, const struct supplier *supplier)
{
    json_put_text(item, "name", supplier->owner->name->text);
    json_put_text(item, "package", definition_package(supplier->owner)->name);
    json_put_place(item, supplier->place);
    json_put_bool(item, "other_board", supplier->is_foreign);
    json_put_text(item, "assumes", supplier->assumes);
    json_t *needs = json_put_array(item, "needs");
    FOR_EACH (need, supplier->needs) {
        json_t *entry = json_add_object(needs);
        json_put_text(entry, "action",
                      need->kind == NEED_OTHER ? "change" : need_commands[need->kind]);
        json_put_text(entry, "name", need->name);
    }
}

static void print_suppliers(struct arena *arena, struct suppliers suppliers)
{
    size_t foreign = 0;
    FOR_EACH (supplier, suppliers)
        if (!supplier->is_foreign || ++foreign <= MOST_FOREIGN)
            printf("%s:%u:\n  %s\n", supplier->place.file, supplier->place.line,
                   describe_supplier(arena, supplier));
    if (foreign > MOST_FOREIGN)
        printf("Other boards' hardware has %zu more\n", foreign - MOST_FOREIGN);
}

static bool run_symbol(struct context *context, struct words arguments)
{
    if (!context_load_if_present(context))
        return false;
    const char *quoted = symbol_in_linker_message(&context->arena, arguments.at[0]);
    const char *symbol = quoted ? quoted : arguments.at[0];
    struct suppliers suppliers = symbol_suppliers(context->config, symbol, &context->arena);
    if (context->json) {
        json_t *array = json_put_array(context->json, "suppliers");
        FOR_EACH (supplier, suppliers)
            put_supplier(json_add_object(array), supplier);
    } else {
        print_suppliers(&context->arena, suppliers);
    }
    if (suppliers.count)
        return true;
    report_error(&context->diagnostics, NOWHERE, "found no definition of %s in any package",
                 symbol);
    report_hint(&context->diagnostics, "it may belong to the application, the toolchain or "
                                       "a linker script, or be made by a macro");
    repository_index_hint_faulty(repository_index_of(context->workspace.catalog));
    return false;
}

const struct command symbol_command = {
    .name = "symbol",
    .usage = "NAME",
    .summary = "name the package or option that would supply an undefined symbol",
    .run = run_symbol,
    .operands = {1, 1},
};

void context_explain_symbols(struct context *context, struct words symbols)
{
    for (size_t i = 0; i < symbols.count && i < MOST_SYMBOLS; i++) {
        struct suppliers suppliers =
            symbol_suppliers(context->config, symbols.at[i], &context->arena);
        if (suppliers.count)
            report_error(&context->diagnostics, NOWHERE, "the linker misses %s", symbols.at[i]);
        for (size_t j = 0; j < suppliers.count && j < MOST_HINTS; j++)
            if (!j || !suppliers.at[j].is_foreign)
                report_hint(&context->diagnostics, "%s",
                            describe_supplier(&context->arena, &suppliers.at[j]));
    }
    if (symbols.count > MOST_SYMBOLS)
        report_hint(&context->diagnostics,
                    "for the %zu other symbols, use `ecosconfig symbol NAME`",
                    symbols.count - MOST_SYMBOLS);
}
