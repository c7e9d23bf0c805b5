/* The sections and symbols of a program or an object, as arrays. */
#ifndef BUILDER_IMAGE_ELF_ELF_FILE_H
#define BUILDER_IMAGE_ELF_ELF_FILE_H

#include <gelf.h>

#include "support/text.h"

struct elf_section {
    Elf_Scn *handle;
    const char *name;
    GElf_Shdr header;
    const struct elf_section *relocations; /* that apply to it, or NULL */
};

struct elf_symbol {
    const char *name;
    const char *file; /* for a local symbol, the name of the STT_FILE symbol before it; or NULL */
    size_t section;   /* an index; 0 if it is undefined, absolute or common */
    uint64_t offset;  /* in that section */
    uint64_t size;
    unsigned char type;
    unsigned char binding;
    bool is_common;
};

/* Both arrays have the file's own indices. Names live as long as `elf` is open. */
struct elf_file {
    Elf *elf;
    GElf_Ehdr header;
    VECTOR(struct elf_section) sections;
    VECTOR(struct elf_symbol) symbols;
    const char *source_name; /* of the first STT_FILE symbol, or NULL */
};

/* False if it is no ELF file, or lacks part of what its headers describe. */
bool elf_file_read(struct elf_file *file, struct arena *arena, Elf *elf);

/* NULL for a section that has no bytes in the file. */
const unsigned char *elf_section_bytes(const struct elf_section *section);

/* The strings of .comment, in which compilers and linkers name themselves. */
struct words elf_file_comments(const struct elf_file *file, struct arena *arena);

/* Whether it names code or data, and not a file, a section or ARM's change of instruction set. */
bool elf_symbol_is_named(const struct elf_symbol *symbol);

struct elf_relocation {
    uint64_t offset;
    unsigned type;
    const struct elf_symbol *symbol;
};

/* Gives one of the relocations that apply to a section. False past the last. */
bool elf_relocation_at(const struct elf_file *file, const struct elf_section *section, int index,
                       struct elf_relocation *relocation);

#endif
