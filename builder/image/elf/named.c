/*
 * Finding the objects' sections in the program by their symbols.
 *
 * A symbol of the same name and size says where a section would stand, and its bytes confirm it.
 * Several objects may have the same weak or local symbol, so strong global ones come first: they
 * settle which objects are linked at all.
 */
#include "builder/image/elf/analyser.h"

#include <stdlib.h>

#include "support/path.h"

enum { WORD_SIZE = 4, LONGEST_X86_OPCODE = 4 };

/* The bytes that the linker may change for a relocation, before and from its offset. */
struct window {
    uint64_t before;
    uint64_t after;
};

/* On x86 the linker rewrites instructions that go through the GOT, or reach thread-local data. */
static struct window relocation_window(const struct elf_file *file,
                                       const struct elf_section *section, unsigned type)
{
    bool is_code = section->header.sh_flags & SHF_EXECINSTR;
    if (file->header.e_machine == EM_386) {
        bool is_plain = !is_code || type == R_386_32 || type == R_386_PC32 || type == R_386_PLT32;
        return (struct window){is_plain ? 0 : LONGEST_X86_OPCODE, WORD_SIZE};
    }
    if (file->header.e_machine == EM_X86_64) {
        bool is_plain = !is_code || type == R_X86_64_32 || type == R_X86_64_32S ||
                        type == R_X86_64_PC32 || type == R_X86_64_PLT32;
        bool is_long = type == R_X86_64_64 || type == R_X86_64_PC64 || (is_code && !is_plain);
        return (struct window){is_plain ? 0 : LONGEST_X86_OPCODE,
                               is_long ? 2 * WORD_SIZE : WORD_SIZE};
    }
    return (struct window){0, gelf_fsize(file->elf, ELF_T_ADDR, 1, EV_CURRENT)};
}

bool section_matches(const struct object *object, const struct elf_section *section,
                     const struct output *output, uint64_t offset)
{
    uint64_t size = section->header.sh_size;
    if (size > output->facts.size - offset)
        return false;
    const unsigned char *own = elf_section_bytes(section);
    if (!own || !output->bytes)
        return !own || !(section->header.sh_flags & SHF_EXECINSTR);
    const unsigned char *linked = output->bytes + offset;
    if (!section->relocations)
        return memcmp(own, linked, size) == 0;

    unsigned char *expected = memcpy(must_have_memory(malloc(size)), own, size);
    struct elf_relocation relocation;
    for (int i = 0; elf_relocation_at(&object->file, section, i, &relocation); i++) {
        struct window window = relocation_window(&object->file, section, relocation.type);
        uint64_t at = relocation.offset < window.before ? 0 : relocation.offset - window.before;
        for (; at < relocation.offset + window.after && at < size; at++)
            expected[at] = linked[at];
    }
    bool matches = memcmp(expected, linked, size) == 0;
    free(expected);
    return matches;
}

static void add_claim(struct analyser *analyser, struct output *output, struct claim claim)
{
    if (!claim.object->is_linked)
        claim.object->first_address = output->facts.address + claim.offset;
    claim.object->is_linked = true;
    vector_push(&analyser->arena, &output->claims, claim);
}

void section_place(struct analyser *analyser, struct object *object,
                   const struct elf_section *section, struct output *output, uint64_t offset)
{
    struct placement *placement = &object->placements[section - object->file.sections.at];
    placement->output = output;
    placement->offset = offset;
    add_claim(analyser, output,
              (struct claim){offset, section->header.sh_size, object,
                             text_concatenate(&analyser->arena, "(", section->name, ")")});
    struct elf_relocation relocation;
    for (int i = 0; elf_relocation_at(&object->file, section, i, &relocation); i++)
        object->placements[relocation.symbol->section].is_referenced = true;
}

/* Walks the program's symbols that may be this one of an object. */
struct namesakes {
    struct program_symbol *current;
    bool by_file;
};

static struct namesakes namesakes_of(struct analyser *analyser, const struct elf_symbol *symbol)
{
    if (symbol->file && analyser->program.source_name)
        return (struct namesakes){
            table_get(&analyser->symbols_by_file, local_key(&analyser->arena, symbol)), true};
    return (struct namesakes){table_get(&analyser->symbols_by_name, symbol->name), false};
}

static struct program_symbol *next_namesake(struct namesakes *namesakes)
{
    struct program_symbol *found = namesakes->current;
    if (found)
        namesakes->current = namesakes->by_file ? found->next_of_file : found->next_of_name;
    return found;
}

/* An application may replace a library's function with one that has the very same bytes. */
static bool may_come_from(const struct analyser *analyser, const struct program_symbol *linked,
                          const struct object *object)
{
    const struct unit_range *range =
        debug_range_at(analyser, linked->output->facts.address + linked->symbol->offset);
    return !range || range->unit->is_assembler || !object->file.source_name ||
           text_equal(path_name(range->unit->source), object->file.source_name);
}

static bool is_placeable(const struct object *object, const struct elf_symbol *symbol)
{
    const GElf_Shdr *header = &object->file.sections.at[symbol->section].header;
    return elf_symbol_is_named(symbol) &&
           (symbol->is_common || (symbol->section && header->sh_flags & SHF_ALLOC &&
                                  !(header->sh_flags & SHF_MERGE) && header->sh_size));
}

static void place_by_symbol(struct analyser *analyser, struct object *object,
                            const struct elf_symbol *symbol)
{
    const struct elf_section *section = &object->file.sections.at[symbol->section];
    struct namesakes namesakes = namesakes_of(analyser, symbol);
    for (struct program_symbol *linked; (linked = next_namesake(&namesakes));) {
        uint64_t at = linked->symbol->offset;
        if (linked->object || linked->symbol->size != symbol->size)
            continue;
        if (symbol->is_common) {
            linked->object = object;
            add_claim(analyser, linked->output, (struct claim){at, symbol->size, object, ""});
            return;
        }
        if (at >= symbol->offset && may_come_from(analyser, linked, object) &&
            section_matches(object, section, linked->output, at - symbol->offset)) {
            section_place(analyser, object, section, linked->output, at - symbol->offset);
            return;
        }
    }
}

/* Gives the object every symbol of its sections, so that no other object takes them. */
static void take_symbols(struct analyser *analyser, struct object *object)
{
    FOR_EACH (symbol, object->file.symbols) {
        const struct placement *placement = &object->placements[symbol->section];
        if (!placement->output || !elf_symbol_is_named(symbol))
            continue;
        struct namesakes namesakes = namesakes_of(analyser, symbol);
        for (struct program_symbol *linked; (linked = next_namesake(&namesakes));)
            if (linked->output == placement->output &&
                linked->symbol->offset == placement->offset + symbol->offset)
                linked->object = object;
    }
}

/* The rounds of placing, from the surest evidence to the least sure. */
enum round { ROUND_STRONG, ROUND_LINKED, ROUND_REST, ROUND_COUNT };

static bool counts_in_round(const struct object *object, const struct elf_symbol *symbol,
                            enum round round)
{
    bool has_bytes = !symbol->is_common &&
                     object->file.sections.at[symbol->section].header.sh_type != SHT_NOBITS;
    if (round == ROUND_STRONG)
        return has_bytes && symbol->binding == STB_GLOBAL;
    /* A C library that was not linked at all still has variables of many a common name. */
    return object->is_linked || (round == ROUND_REST && (has_bytes || !object->facts.is_toolchain));
}

static void place_object(struct analyser *analyser, struct object *object, enum round round)
{
    FOR_EACH (symbol, object->file.symbols)
        if (!object->placements[symbol->section].output && counts_in_round(object, symbol, round) &&
            is_placeable(object, symbol))
            place_by_symbol(analyser, object, symbol);
    if (object->is_linked)
        take_symbols(analyser, object);
}

/* A symbol that a linked object defines, and that the program has in another form. */
static const char *find_difference(struct analyser *analyser, const struct object *object)
{
    FOR_EACH (symbol, object->file.symbols) {
        if (object->placements[symbol->section].output || !is_placeable(object, symbol) ||
            symbol->is_common || symbol->binding == STB_WEAK)
            continue;
        struct namesakes namesakes = namesakes_of(analyser, symbol);
        for (struct program_symbol *linked; (linked = next_namesake(&namesakes));)
            if (!linked->object && linked->symbol->binding == symbol->binding &&
                (symbol->binding == STB_GLOBAL ||
                 (namesakes.by_file && !strchr(symbol->name, '.'))))
                return symbol->name;
    }
    return NULL;
}

void place_named_sections(struct analyser *analyser)
{
    for (enum round round = 0; round < ROUND_COUNT; round++)
        FOR_EACH (object, analyser->objects)
            if ((*object)->is_linked == (round == ROUND_LINKED))
                place_object(analyser, *object, round);
    FOR_EACH (object, analyser->objects)
        if ((*object)->is_linked)
            (*object)->facts.difference = find_difference(analyser, *object);
}

static bool has_local_named(const struct analyser *analyser, const char *name)
{
    const struct program_symbol *linked = table_get(&analyser->symbols_by_name, name);
    while (linked && linked->symbol->binding != STB_LOCAL)
        linked = linked->next_of_name;
    return linked;
}

bool lacks_local_symbols(const struct analyser *analyser)
{
    bool is_one_missing = false;
    FOR_EACH (object, analyser->objects) {
        FOR_EACH (symbol, (*object)->file.symbols) {
            const struct placement *placement = &(*object)->placements[symbol->section];
            if (symbol->binding != STB_LOCAL || !symbol->size || !is_placeable(*object, symbol) ||
                !(placement->output || placement->is_referenced))
                continue;
            if (has_local_named(analyser, symbol->name))
                return false;
            is_one_missing = true;
        }
    }
    return is_one_missing;
}
