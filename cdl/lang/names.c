#include "cdl/lang/names.h"

const struct name *names_intern(struct names *names, struct span text)
{
    struct name *name = table_get_span(&names->table, text);
    if (name)
        return name;
    name = arena_allocate(names->arena, sizeof *name + text.length + 1);
    name->number = (unsigned)names->table.count;
    memcpy(name->text, text.at, text.length);
    table_put(names->arena, &names->table, name->text, name);
    return name;
}

const struct name *names_find(const struct names *names, const char *text)
{
    return table_get(&names->table, text);
}
