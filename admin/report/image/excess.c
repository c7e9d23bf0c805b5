/* What to say when a region overflows or a budget is exceeded. */
#include "admin/report/image/size.h"

#include <inttypes.h>
#include <stdio.h>

#include "builder/image/size_options.h"

enum { PACKAGES_SHOWN = 5, SYMBOLS_SHOWN = 8 };

static void print_options(struct size_options options, struct diagnostics *diagnostics)
{
    FOR_EACH (option, options)
        report_hint(diagnostics, "%12sset by %s, now %s", "", (*option)->name,
                    value_text(entity_value(*option)));
}

static void explain_symbol(struct option_finder *finder, const struct size_row *row,
                           struct diagnostics *diagnostics)
{
    struct size_options options = options_of_symbol(finder, row->file, row->names[BY_SYMBOL]);
    char line[sizeof ":4294967295"] = "";
    if (options.place.line)
        snprintf(line, sizeof line, ":%u", options.place.line);
    report_hint(diagnostics, "%8" PRId64 "  %s  (%s, %s%s)", row->rom, row->names[BY_SYMBOL],
                row->names[BY_PACKAGE], row->names[BY_FILE], line);
    print_options(options, diagnostics);
}

void size_explain_excess(struct inventory *inventory, const struct size_scope *scope,
                         struct diagnostics *diagnostics)
{
    struct arena *arena = &inventory->arena;
    struct option_finder *finder = option_finder_new(inventory);
    struct size_options bounds =
        scope->region ? options_of_region(finder, scope->region->name) : (struct size_options){0};
    FOR_EACH (option, bounds)
        report_hint(diagnostics, "its capacity depends on %s, now %s", (*option)->name,
                    value_text(entity_value(*option)));

    if (inventory->image.is_stripped) {
        report_hint(diagnostics, "link without -s or -Wl,-x to see what takes the most");
        return;
    }
    struct size_rows packages = size_rows_within(arena, inventory, scope, BY_PACKAGE);
    report_hint(diagnostics, "the largest packages:");
    for (size_t i = 0; i < packages.count && i < PACKAGES_SHOWN; i++)
        report_hint(diagnostics, "%8" PRId64 "  %s", packages.at[i].rom,
                    packages.at[i].names[BY_PACKAGE]);

    struct size_rows symbols = size_rows_within(arena, inventory, scope, BY_SYMBOL);
    report_hint(diagnostics, "the largest symbols:");
    for (size_t i = 0; i < symbols.count && i < SYMBOLS_SHOWN; i++)
        explain_symbol(finder, &symbols.at[i], diagnostics);
}
