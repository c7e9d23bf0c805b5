#include "builder/image/elf/elf_file.h"

#include "support/path.h"

static bool read_sections(struct elf_file *file, struct arena *arena)
{
    size_t count, names, length;
    if (elf_getshdrnum(file->elf, &count) != 0 || elf_getshdrstrndx(file->elf, &names) != 0 ||
        !elf_rawfile(file->elf, &length))
        return false;
    /* libelf gives no sections, and no error, if their table lies past the end of the file. */
    if (!count && file->header.e_shoff)
        return false;
    file->sections.at = arena_array(arena, struct elf_section, count);
    file->sections.count = count;
    for (size_t i = 0; i < count; i++) {
        struct elf_section *section = &file->sections.at[i];
        const GElf_Shdr *header = &section->header;
        section->handle = elf_getscn(file->elf, i);
        if (!gelf_getshdr(section->handle, &section->header) ||
            !(section->name = elf_strptr(file->elf, names, header->sh_name)))
            return false;
        if (i && header->sh_type != SHT_NOBITS &&
            (header->sh_offset > length || header->sh_size > length - header->sh_offset))
            return false;
        if ((header->sh_type == SHT_REL || header->sh_type == SHT_RELA) && header->sh_info < count)
            file->sections.at[header->sh_info].relocations = section;
    }
    return true;
}

/* In a program, the value of a thread-local symbol counts from the first such section. */
static uint64_t thread_local_start(const struct elf_file *file)
{
    FOR_EACH (section, file->sections)
        if (section->header.sh_flags & SHF_TLS)
            return section->header.sh_addr;
    return 0;
}

static void locate_symbol(const struct elf_file *file, struct elf_symbol *symbol, uint64_t value,
                          size_t section)
{
    if (section >= file->sections.count)
        return;
    if (file->header.e_machine == EM_ARM && symbol->type == STT_FUNC)
        value &= ~(uint64_t)1; /* the bit says that it is Thumb code */
    if (symbol->type == STT_TLS)
        value += thread_local_start(file);
    symbol->section = section;
    symbol->offset = value - file->sections.at[section].header.sh_addr;
}

static const struct elf_section *find_section(const struct elf_file *file, unsigned type)
{
    FOR_EACH (section, file->sections)
        if (section->header.sh_type == type)
            return section;
    return NULL;
}

static bool read_symbols(struct elf_file *file, struct arena *arena)
{
    const struct elf_section *table = find_section(file, SHT_SYMTAB);
    if (!table)
        return true;
    const struct elf_section *extension = find_section(file, SHT_SYMTAB_SHNDX);
    Elf_Data *entries = elf_getdata(table->handle, NULL);
    Elf_Data *large_indices = extension ? elf_getdata(extension->handle, NULL) : NULL;
    if (!entries)
        return false;
    size_t count = entries->d_size / gelf_fsize(file->elf, ELF_T_SYM, 1, EV_CURRENT);
    file->symbols.at = arena_array(arena, struct elf_symbol, count);
    file->symbols.count = count;
    const char *current_file = NULL;
    for (size_t i = 0; i < count; i++) {
        struct elf_symbol *symbol = &file->symbols.at[i];
        GElf_Sym entry;
        Elf32_Word large_index = 0;
        if (!gelf_getsymshndx(entries, large_indices, (int)i, &entry, &large_index) ||
            !(symbol->name = elf_strptr(file->elf, table->header.sh_link, entry.st_name)))
            return false;
        symbol->size = entry.st_size;
        symbol->type = GELF_ST_TYPE(entry.st_info);
        symbol->binding = GELF_ST_BIND(entry.st_info);
        symbol->is_common = entry.st_shndx == SHN_COMMON;
        if (symbol->type == STT_FILE)
            current_file = *symbol->name ? path_name(symbol->name) : NULL;
        if (!file->source_name)
            file->source_name = current_file;
        if (symbol->binding == STB_LOCAL)
            symbol->file = current_file;
        if (entry.st_shndx == SHN_XINDEX)
            locate_symbol(file, symbol, entry.st_value, large_index);
        else if (entry.st_shndx < SHN_LORESERVE)
            locate_symbol(file, symbol, entry.st_value, entry.st_shndx);
    }
    return true;
}

bool elf_file_read(struct elf_file *file, struct arena *arena, Elf *elf)
{
    *file = (struct elf_file){.elf = elf};
    return elf_kind(elf) == ELF_K_ELF && gelf_getehdr(elf, &file->header) &&
           read_sections(file, arena) && read_symbols(file, arena);
}

const unsigned char *elf_section_bytes(const struct elf_section *section)
{
    const Elf_Data *data =
        section->header.sh_type == SHT_NOBITS ? NULL : elf_rawdata(section->handle, NULL);
    return data && data->d_size == section->header.sh_size ? data->d_buf : NULL;
}

struct words elf_file_comments(const struct elf_file *file, struct arena *arena)
{
    struct words comments = {0};
    FOR_EACH (section, file->sections) {
        if (!text_equal(section->name, ".comment"))
            continue;
        const char *bytes = (const char *)elf_section_bytes(section);
        for (size_t at = 0; bytes && at < section->header.sh_size; at++) {
            size_t length = strnlen(bytes + at, section->header.sh_size - at);
            if (length)
                vector_push(arena, &comments, arena_copy_part(arena, bytes + at, length));
            at += length;
        }
    }
    return comments;
}

bool elf_symbol_is_named(const struct elf_symbol *symbol)
{
    return symbol->type != STT_FILE && symbol->type != STT_SECTION && *symbol->name &&
           (*symbol->name != '$' || symbol->size) && !text_starts_with(symbol->name, ".L");
}

bool elf_relocation_at(const struct elf_file *file, const struct elf_section *section, int index,
                       struct elf_relocation *relocation)
{
    Elf_Data *data = section->relocations ? elf_getdata(section->relocations->handle, NULL) : NULL;
    GElf_Rel plain;
    GElf_Rela entry;
    if (data && data->d_type == ELF_T_REL && gelf_getrel(data, index, &plain))
        entry = (GElf_Rela){plain.r_offset, plain.r_info, 0};
    else if (!data || !gelf_getrela(data, index, &entry))
        return false;
    if (GELF_R_SYM(entry.r_info) >= file->symbols.count)
        return false;
    *relocation = (struct elf_relocation){entry.r_offset, GELF_R_TYPE(entry.r_info),
                                          &file->symbols.at[GELF_R_SYM(entry.r_info)]};
    return true;
}
