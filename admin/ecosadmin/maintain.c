/* remove, merge and clean */
#include "admin/ecosadmin/commands.h"

bool run_remove(struct context *context, struct words operands)
{
    struct change change;
    bool is_ready = context_begin_change(context, &change) &&
                    change_remove(&change, operands.at[0], context_option(context, OPTION_VERSION));
    return context_end_change(context, &change, is_ready);
}

bool run_merge(struct context *context, struct words operands)
{
    struct change change;
    bool is_ready = context_begin_change(context, &change) && change_merge(&change, operands.at[0]);
    return context_end_change(context, &change, is_ready);
}

bool run_clean(struct context *context, struct words operands)
{
    (void)operands;
    struct change change;
    bool is_ready = context_begin_change(context, &change) && change_clean(&change);
    return context_end_change(context, &change, is_ready);
}
