/* What the steps of an analysis share. Private to this folder. */
#ifndef BUILDER_IMAGE_ELF_ANALYSER_H
#define BUILDER_IMAGE_ELF_ANALYSER_H

#include <elfutils/libdw.h>

#include "builder/image/elf/elf_file.h"
#include "builder/image/image.h"
#include "support/table.h"

#define STRINGS_NAME "(strings)"

/* Where a section of an object stands in the program. */
struct placement {
    struct output *output; /* NULL while it has not been found */
    uint64_t offset;
    bool is_referenced; /* by a section that has been found */
};

struct object {
    struct image_object facts;
    struct elf_file file;
    struct placement *placements; /* one for each section */
    bool is_linked;
    uint64_t first_address; /* of the first section that was found */
};

/* Bytes of an output section that are known to come from one input section. */
struct claim {
    uint64_t offset;
    uint64_t size;
    struct object *object; /* NULL for a string that no object has */
    const char *name;      /* for the bytes that no symbol covers */
};

/* A named symbol of the program. */
struct program_symbol {
    const struct elf_symbol *symbol;
    struct output *output;
    struct object *object;               /* that defines it, once that is known */
    struct program_symbol *next_of_name; /* with the same name */
    struct program_symbol *next_of_file; /* local, with the same name and STT_FILE name */
};

/* A section of the program that takes memory. */
struct output {
    struct image_section facts;
    const struct elf_section *section;
    const unsigned char *bytes; /* or NULL */
    bool is_linker_table;
    VECTOR(struct claim) claims;
    VECTOR(struct program_symbol *) symbols;
};

/* A compilation unit of the debug information. */
struct unit {
    Dwarf_Die die;
    const char *source;
    const char *directory;
    bool is_assembler;
    bool is_merged;    /* by link-time optimisation, from many sources */
    bool is_linked;    /* something of it is in the program */
    bool is_toolchain; /* its headers were on the machine that built the compiler */
};

struct unit_range {
    uint64_t start;
    uint64_t end;
    struct unit *unit;
    const char *source; /* the unit's, unless that is merged */
};

struct analyser {
    struct arena arena;
    struct image image;
    struct elf_file program;
    VECTOR(struct output *) outputs;
    struct table symbols_by_name;
    struct table symbols_by_file; /* the key is local_key's */
    VECTOR(struct object *) objects;
    Dwarf *dwarf; /* or NULL */
    VECTOR(struct unit *) units;
    VECTOR(struct unit_range) ranges; /* sorted */
};

static inline const char *local_key(struct arena *arena, const struct elf_symbol *symbol)
{
    return text_concatenate(arena, symbol->file, "/", symbol->name);
}

static inline int compare_numbers(uint64_t a, uint64_t b)
{
    return (a > b) - (a < b);
}

/* The steps, in their order: */

/* Reads the units, and the addresses of their code. */
void debug_read_units(struct analyser *analyser);
/* Finds the sections that have symbols. */
void place_named_sections(struct analyser *analyser);
/* Finds the strings, constants and jump tables of the objects that are linked. */
void place_anonymous_sections(struct analyser *analyser);
/* Reads the addresses of variables, and names each linked object's source. */
void debug_read_variables(struct analyser *analyser);
void cut_into_pieces(struct analyser *analyser);
void debug_read_headers(struct analyser *analyser);

/* Whether the linked objects have static functions or variables, and the program names none. */
bool lacks_local_symbols(const struct analyser *analyser);

/* NULL if the debug information says nothing of this address. */
const struct unit_range *debug_range_at(const struct analyser *analyser, uint64_t address);

bool gap_may_be_alignment(const struct output *output, uint64_t offset, uint64_t size);

/* Whether the program has a section's bytes at this place, relocations aside. */
bool section_matches(const struct object *object, const struct elf_section *section,
                     const struct output *output, uint64_t offset);
/* Records that a section stands there. */
void section_place(struct analyser *analyser, struct object *object,
                   const struct elf_section *section, struct output *output, uint64_t offset);

#endif
