/* What DWARF says of sources, their addresses and their headers. All of it is optional. */
#include "builder/image/elf/analyser.h"

#include <dwarf.h>

#include "support/path.h"

enum { DEEPEST_ENTRY = 200 }; /* a damaged file must not exhaust the stack */

static const char *full_path(struct analyser *analyser, const struct unit *unit, const char *name)
{
    return path_tidy(&analyser->arena, path_from(&analyser->arena, unit->directory, name));
}

/* The linker gives what it has dropped the address 0, or in lists of ranges 1. */
static bool is_kept(uint64_t address)
{
    return address > 1;
}

static void add_code_ranges(struct analyser *analyser, Dwarf_Die *die, struct unit *unit,
                            const char *source)
{
    Dwarf_Addr base, start, end;
    for (ptrdiff_t at = 0; (at = dwarf_ranges(die, at, &base, &start, &end)) > 0;)
        if (is_kept(start) && end > start)
            vector_push(&analyser->arena, &analyser->ranges,
                        (struct unit_range){start, end, unit, source});
}

static int by_start(const void *a, const void *b)
{
    const struct unit_range *first = a, *second = b;
    return compare_numbers(first->start, second->start);
}

static void sort_ranges(struct analyser *analyser)
{
    vector_sort(&analyser->ranges, by_start);
}

const struct unit_range *debug_range_at(const struct analyser *analyser, uint64_t address)
{
    size_t low = 0, high = analyser->ranges.count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (analyser->ranges.at[middle].start <= address)
            low = middle + 1;
        else
            high = middle;
    }
    return low && address < analyser->ranges.at[low - 1].end ? &analyser->ranges.at[low - 1] : NULL;
}

void debug_read_units(struct analyser *analyser)
{
    analyser->dwarf = dwarf_begin_elf(analyser->program.elf, DWARF_C_READ, NULL);
    Dwarf_CU *current = NULL;
    Dwarf_Die die;
    while (analyser->dwarf &&
           dwarf_get_units(analyser->dwarf, current, &current, NULL, NULL, &die, NULL) == 0) {
        const char *name = dwarf_tag(&die) == DW_TAG_compile_unit ? dwarf_diename(&die) : NULL;
        if (!name)
            continue;
        Dwarf_Attribute attribute;
        const char *directory = dwarf_formstring(dwarf_attr(&die, DW_AT_comp_dir, &attribute));
        struct unit *unit = arena_new(&analyser->arena, struct unit);
        *unit = (struct unit){.die = die,
                              .directory = directory ? directory : "",
                              .is_assembler = dwarf_srclang(&die) == DW_LANG_Mips_Assembler,
                              .is_merged = text_equal(name, "<artificial>")};
        unit->source = full_path(analyser, unit, name);
        vector_push(&analyser->arena, &analyser->units, unit);
        if (!unit->is_merged)
            add_code_ranges(analyser, &die, unit, unit->source);
    }
    sort_ranges(analyser);
}

struct walk {
    struct analyser *analyser;
    struct unit *unit;
    /* Returns whether the entry's children are to be visited. */
    bool (*visit)(struct walk *walk, Dwarf_Die *die);
    struct table files_with_code;
};

static void walk_children(struct walk *walk, Dwarf_Die *parent, int depth)
{
    Dwarf_Die die;
    if (depth > DEEPEST_ENTRY || dwarf_child(parent, &die) != 0)
        return;
    do {
        if (walk->visit(walk, &die))
            walk_children(walk, &die, depth + 1);
    } while (dwarf_siblingof(&die, &die) == 0);
}

static const char *source_of(struct walk *walk, Dwarf_Die *die)
{
    const char *name = walk->unit->is_merged ? dwarf_decl_file(die) : NULL;
    return name ? full_path(walk->analyser, walk->unit, name) : walk->unit->source;
}

/* 0 if the entry is no variable that has a fixed place in the program. */
static uint64_t variable_address(Dwarf_Die *die)
{
    Dwarf_Attribute location;
    Dwarf_Op *operations;
    size_t count;
    bool has_address = dwarf_tag(die) == DW_TAG_variable &&
                       dwarf_attr(die, DW_AT_location, &location) &&
                       dwarf_getlocation(&location, &operations, &count) == 0 && count == 1 &&
                       operations->atom == DW_OP_addr && is_kept(operations->number);
    return has_address ? operations->number : 0;
}

static bool add_variable(struct walk *walk, Dwarf_Die *die)
{
    int tag = dwarf_tag(die);
    uint64_t address = variable_address(die);
    if (tag == DW_TAG_subprogram && walk->unit->is_merged)
        add_code_ranges(walk->analyser, die, walk->unit, source_of(walk, die));
    if (address)
        vector_push(&walk->analyser->arena, &walk->analyser->ranges,
                    (struct unit_range){address, address + 1, walk->unit, source_of(walk, die)});
    return tag == DW_TAG_subprogram || tag == DW_TAG_lexical_block || tag == DW_TAG_namespace;
}

static void name_sources(struct analyser *analyser)
{
    FOR_EACH (output, analyser->outputs) {
        FOR_EACH (linked, (*output)->symbols) {
            struct object *object = (*linked)->object;
            if (!object || object->facts.source)
                continue;
            const struct unit_range *range =
                debug_range_at(analyser, (*output)->facts.address + (*linked)->symbol->offset);
            if (range && ((*linked)->symbol->size || range->unit->is_assembler)) {
                object->facts.source = range->source;
                range->unit->is_linked = true;
                range->unit->is_toolchain = object->facts.is_toolchain;
            }
        }
    }
}

/* Walking a unit's entries is slow, so those of objects that have been found are passed over. */
void debug_read_variables(struct analyser *analyser)
{
    name_sources(analyser);
    FOR_EACH (unit, analyser->units) {
        struct walk walk = {analyser, *unit, add_variable, {0}};
        if (!(*unit)->is_linked)
            walk_children(&walk, &(*unit)->die, 0);
    }
    sort_ranges(analyser);
    name_sources(analyser);
}

static bool has_kept_code(Dwarf_Die *die)
{
    Dwarf_Addr base, start, end;
    return dwarf_ranges(die, 0, &base, &start, &end) > 0 && is_kept(start);
}

/* The children of a function that was dropped have small addresses, not 0, so they are skipped. */
static bool note_code(struct walk *walk, Dwarf_Die *die)
{
    int tag = dwarf_tag(die);
    bool is_in_program = tag == DW_TAG_subprogram
                             ? has_kept_code(die)
                             : tag == DW_TAG_inlined_subroutine || variable_address(die);
    if (!is_in_program)
        return tag == DW_TAG_lexical_block || tag == DW_TAG_namespace;
    const char *name = dwarf_decl_file(die);
    if (name)
        table_add(&walk->analyser->arena, &walk->files_with_code,
                  full_path(walk->analyser, walk->unit, name));
    return true;
}

static void add_headers(struct analyser *analyser, struct unit *unit)
{
    struct walk walk = {analyser, unit, note_code, {0}};
    walk_children(&walk, &unit->die, 0);
    Dwarf_Files *files;
    size_t count = 0;
    dwarf_getsrcfiles(&unit->die, &files, &count);
    for (size_t i = 0; i < count; i++) {
        const char *name = dwarf_filesrc(files, i, NULL, NULL);
        if (!name || text_equal(name, "???") || *path_name(name) == '<')
            continue;
        const char *path = full_path(analyser, unit, name);
        if (!text_equal(path, unit->source))
            vector_push(&analyser->arena, &analyser->image.headers,
                        (struct image_header){path, unit->source,
                                              table_get(&walk.files_with_code, path) != NULL});
    }
}

void debug_read_headers(struct analyser *analyser)
{
    FOR_EACH (unit, analyser->units)
        if ((*unit)->is_linked && !(*unit)->is_toolchain)
            add_headers(analyser, *unit);
}
