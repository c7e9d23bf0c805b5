/* Opening the program and its inputs, and taking the steps of the analysis in turn. */
#include "builder/image/elf/analysis.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "builder/image/elf/analyser.h"
#include "support/files.h"

/* Everything that libelf has open. An archive comes before its members. */
struct handles {
    VECTOR_OF(Elf *);
};

/* NULL, with errno set, if the file cannot be opened. The descriptor is not kept. */
static Elf *open_file(struct arena *arena, struct handles *handles, const char *path)
{
    int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor < 0)
        return NULL;
    Elf *elf = elf_begin(descriptor, ELF_C_READ_MMAP, NULL);
    if (elf) {
        elf_cntl(elf, ELF_C_FDREAD);
        vector_push(arena, handles, elf);
    }
    close(descriptor);
    errno = 0;
    return elf;
}

static uint64_t load_address(const struct elf_file *program, const GElf_Shdr *section)
{
    GElf_Phdr segment;
    for (int i = 0; section->sh_type != SHT_NOBITS && gelf_getphdr(program->elf, i, &segment); i++)
        if (segment.p_type == PT_LOAD && section->sh_offset - segment.p_offset < segment.p_filesz)
            return segment.p_paddr + (section->sh_offset - segment.p_offset);
    return section->sh_addr;
}

static bool is_linker_table(const struct elf_section *section)
{
    static const char *const starts[] = {".interp",   ".plt",    ".iplt",  ".got",
                                         ".eh_frame", ".glue_7", ".ARM.ex"};
    for (size_t i = 0; i < COUNT_OF(starts); i++)
        if (text_starts_with(section->name, starts[i]))
            return true;
    if (text_equal(section->name, ".init") || text_equal(section->name, ".fini"))
        return true;
    unsigned type = section->header.sh_type;
    return type != SHT_PROGBITS && type != SHT_NOBITS && type != SHT_INIT_ARRAY &&
           type != SHT_FINI_ARRAY && type != SHT_PREINIT_ARRAY;
}

/* binutils' `size` counts all that is code or read-only as text, even if the file lacks it. */
static struct output *new_output(struct analyser *analyser, const struct elf_section *section)
{
    const GElf_Shdr *header = &section->header;
    bool is_text = header->sh_flags & SHF_EXECINSTR || !(header->sh_flags & SHF_WRITE);
    struct output *output = arena_new(&analyser->arena, struct output);
    *output = (struct output){
        .facts = {section->name, header->sh_addr, load_address(&analyser->program, header),
                  header->sh_size, is_text || header->sh_type != SHT_NOBITS, !is_text},
        .section = section,
        .bytes = elf_section_bytes(section),
        .is_linker_table = is_linker_table(section),
    };
    vector_push(&analyser->arena, &analyser->outputs, output);
    return output;
}

static void index_symbol(struct analyser *analyser, const struct elf_symbol *symbol,
                         struct output *output)
{
    struct arena *arena = &analyser->arena;
    struct program_symbol *entry = arena_new(arena, struct program_symbol);
    *entry = (struct program_symbol){
        symbol, output, .next_of_name = table_get(&analyser->symbols_by_name, symbol->name)};
    table_put(arena, &analyser->symbols_by_name, symbol->name, entry);
    if (symbol->file) {
        const char *key = local_key(arena, symbol);
        entry->next_of_file = table_get(&analyser->symbols_by_file, key);
        table_put(arena, &analyser->symbols_by_file, key, entry);
    }
    vector_push(arena, &output->symbols, entry);
}

static void index_program(struct analyser *analyser)
{
    const struct elf_file *program = &analyser->program;
    struct output **outputs =
        arena_array(&analyser->arena, struct output *, program->sections.count);
    for (size_t i = 1; i < program->sections.count; i++) {
        const struct elf_section *section = &program->sections.at[i];
        if (section->header.sh_flags & SHF_ALLOC && section->header.sh_size)
            outputs[i] = new_output(analyser, section);
    }
    FOR_EACH (symbol, program->symbols) {
        struct output *output = outputs[symbol->section];
        if (output && elf_symbol_is_named(symbol) && symbol->offset < output->facts.size &&
            symbol->size <= output->facts.size - symbol->offset)
            index_symbol(analyser, symbol, output);
    }
}

static void add_object(struct analyser *analyser, Elf *elf, struct image_object facts)
{
    struct object *object = arena_new(&analyser->arena, struct object);
    const GElf_Ehdr *header = &object->file.header;
    if (!elf_file_read(&object->file, &analyser->arena, elf) || header->e_type != ET_REL ||
        header->e_machine != analyser->program.header.e_machine)
        return;
    object->facts = facts;
    object->placements =
        arena_array(&analyser->arena, struct placement, object->file.sections.count);
    vector_push(&analyser->arena, &analyser->objects, object);
}

static void add_member(struct analyser *analyser, Elf *member, struct image_object facts)
{
    const Elf_Arhdr *header = elf_getarhdr(member);
    if (!header)
        return;
    facts.member = arena_copy(&analyser->arena, header->ar_name);
    add_object(analyser, member, facts);
}

static Elf *open_member(struct arena *arena, struct handles *handles, Elf *archive)
{
    Elf *member = elf_begin(-1, ELF_C_READ_MMAP, archive);
    if (member)
        vector_push(arena, handles, member);
    return member;
}

/* A C library has thousands of members, so its index chooses those that are worth opening. */
static void add_indexed_members(struct analyser *analyser, struct handles *handles, Elf *archive,
                                struct image_object facts)
{
    size_t count = 0;
    const Elf_Arsym *index = elf_getarsym(archive, &count);
    size_t last = 0;
    for (size_t i = 0; index && i < count && index[i].as_name; i++) {
        if (index[i].as_off == last || !table_get(&analyser->symbols_by_name, index[i].as_name))
            continue;
        last = index[i].as_off;
        if (elf_rand(archive, last) == last)
            add_member(analyser, open_member(&analyser->arena, handles, archive), facts);
    }
}

static void add_input(struct analyser *analyser, struct handles *handles, const char *path,
                      bool is_toolchain)
{
    struct image_object facts = {.path = path, .is_toolchain = is_toolchain};
    Elf *elf = open_file(&analyser->arena, handles, path);
    if (elf_kind(elf) != ELF_K_AR) {
        add_object(analyser, elf, facts);
    } else if (is_toolchain) {
        add_indexed_members(analyser, handles, elf, facts);
    } else {
        for (Elf *member; (member = open_member(&analyser->arena, handles, elf));) {
            add_member(analyser, member, facts);
            if (elf_next(member) == ELF_C_NULL)
                break;
        }
    }
}

static bool may_be_optimised_when_linked(const struct analyser *analyser)
{
    FOR_EACH (object, analyser->objects)
        FOR_EACH (section, (*object)->file.sections)
            if (!(*object)->facts.is_toolchain && text_starts_with(section->name, ".gnu.lto_"))
                return true;
    return false;
}

/* On other processors the linker may shorten instructions; other linkers drop single strings. */
static bool is_verbatim(const GElf_Ehdr *header, struct words comments)
{
    FOR_EACH (comment, comments)
        if (strstr(*comment, "LLD") || strstr(*comment, "mold"))
            return false;
    unsigned machine = header->e_machine;
    return machine == EM_386 || machine == EM_X86_64 || machine == EM_PPC || machine == EM_MIPS ||
           machine == EM_SPARC || (machine == EM_ARM && !(header->e_flags & EF_ARM_BE8));
}

/* The toolchain's start-up files have a .comment too, so the program's own objects come first. */
static const char *find_compiler(struct analyser *analyser, struct words program_comments)
{
    FOR_EACH (object, analyser->objects) {
        if (!(*object)->is_linked)
            continue;
        struct words comments = elf_file_comments(&(*object)->file, &analyser->arena);
        if (comments.count)
            return comments.at[0];
    }
    return program_comments.count ? program_comments.at[0] : NULL;
}

static void analyse(struct analyser *analyser, struct handles *handles,
                    const struct image_request *request)
{
    index_program(analyser);
    FOR_EACH (path, request->inputs)
        add_input(analyser, handles, *path, false);
    FOR_EACH (path, request->toolchain_inputs)
        add_input(analyser, handles, *path, true);
    debug_read_units(analyser);
    place_named_sections(analyser);
    place_anonymous_sections(analyser);
    debug_read_variables(analyser);
    cut_into_pieces(analyser);
    if (request->wants_headers)
        debug_read_headers(analyser);
    struct words comments = elf_file_comments(&analyser->program, &analyser->arena);
    analyser->image.compiler = find_compiler(analyser, comments);
    bool is_optimised = may_be_optimised_when_linked(analyser);
    analyser->image.is_verbatim = is_verbatim(&analyser->program.header, comments) && !is_optimised;
    analyser->image.is_stripped =
        !analyser->program.symbols.count || (!is_optimised && lacks_local_symbols(analyser));
}

/* Sums of sizes must not wrap, and no firmware comes near this. */
static bool has_sane_sizes(const struct elf_file *program)
{
    FOR_EACH (section, program->sections)
        if (section->header.sh_size >> 40)
            return false;
    return true;
}

static bool starts_like_elf(const char *path)
{
    char start[SELFMAG];
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    bool does = read(descriptor, start, SELFMAG) == SELFMAG && memcmp(start, ELFMAG, SELFMAG) == 0;
    close(descriptor);
    return does;
}

static bool refuse(struct buffer *out, const char *fault, const char *advice)
{
    image_print_fault(fault, advice, out);
    return false;
}

static bool open_program(struct analyser *analyser, struct handles *handles, const char *path,
                         struct buffer *out)
{
    struct arena *arena = &analyser->arena;
    const struct elf_file *program = &analyser->program;
    Elf *elf = open_file(arena, handles, path);
    if (!elf && errno)
        return refuse(out, arena_format(arena, "cannot read it: %s", strerror(errno)), "");
    if (!file_is_regular(path) || !starts_like_elf(path))
        return refuse(out, "it is not a program in ELF format",
                      "give the file that the linker wrote, not a library, a .bin or a .hex");
    if (!elf_file_read(&analyser->program, arena, elf) || !has_sane_sizes(program))
        return refuse(out, "this ELF file is cut off or damaged", "copy or link it again");
    if (program->header.e_type != ET_EXEC && program->header.e_type != ET_DYN)
        return refuse(out, "this ELF file is not a linked program",
                      "link it first: only the linker knows what is dropped as unused");
    return true;
}

void analyse_program(const struct image_request *request, struct buffer *out)
{
    struct analyser analyser = {0};
    struct handles handles = {0};
    elf_version(EV_CURRENT);
    if (open_program(&analyser, &handles, request->program, out)) {
        analyse(&analyser, &handles, request);
        image_print(&analyser.image, out);
    }
    dwarf_end(analyser.dwarf);
    while (handles.count)
        elf_end(handles.at[--handles.count]);
    arena_free(&analyser.arena);
}
