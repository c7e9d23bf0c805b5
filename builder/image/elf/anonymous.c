/*
 * Finding what has no symbol: jump tables, lists of constructors, constants and strings. They lie
 * in the gaps that the named sections leave, and are told by their bytes.
 */
#include "builder/image/elf/analyser.h"

#include <stdlib.h>

enum { LONGEST_QUOTE = 40 };

/* The gaps form a ring, in the order of the program. */
struct gap {
    struct output *output;
    uint64_t start;
    uint64_t end;
    struct gap *next;
};

struct searcher {
    struct analyser *analyser;
    struct gap *cursor;   /* behind the last find, which is where the next one most often is */
    struct table strings; /* to the first object that has each */
    struct table found_strings;
};

static struct gap *add_gap_after(struct arena *arena, struct gap *previous, struct output *output,
                                 uint64_t start, uint64_t end)
{
    struct gap *gap = arena_new(arena, struct gap);
    *gap = (struct gap){output, start, end, previous ? previous->next : gap};
    if (previous)
        previous->next = gap;
    return gap;
}

static void add_gaps(struct searcher *searcher, struct output *output)
{
    uint64_t size = output->facts.size;
    char *taken = must_have_memory(calloc(size, 1));
    FOR_EACH (claim, output->claims)
        memset(taken + claim->offset, true, claim->size);
    FOR_EACH (linked, output->symbols)
        memset(taken + (*linked)->symbol->offset, true, (*linked)->symbol->size);
    for (uint64_t at = 0; at < size; at++) {
        uint64_t start = at;
        while (at < size && !taken[at])
            at++;
        if (at > start)
            searcher->cursor =
                add_gap_after(&searcher->analyser->arena, searcher->cursor, output, start, at);
    }
    free(taken);
}

/* Something to find: a whole section, or one entry of a section of constants. */
struct wanted {
    struct object *object;
    const struct elf_section *section;
    const unsigned char *entry; /* NULL for the whole section */
    uint64_t size;
    uint64_t pointer_offset; /* if it points into a section that has been found, where it does */
    uint64_t target_address;
    uint64_t target_size; /* 0 if it has no such pointer */
};

/* A table of pointers has no other bytes to be told by. In a jump table they may be relative. */
static bool points_to_target(const struct wanted *wanted, const struct output *output,
                             uint64_t offset)
{
    bool is_big_endian = wanted->object->file.header.e_ident[EI_DATA] == ELFDATA2MSB;
    const unsigned char *bytes = output->bytes + offset + wanted->pointer_offset;
    uint32_t word = 0;
    for (size_t i = 0; i < sizeof word; i++)
        word = word << 8 | bytes[is_big_endian ? i : sizeof word - 1 - i];
    uint32_t distance = word - (uint32_t)wanted->target_address;
    return distance < wanted->target_size ||
           (uint32_t)(distance + output->facts.address + offset) < wanted->target_size;
}

static bool stands_at(const struct wanted *wanted, const struct output *output, uint64_t offset)
{
    if (wanted->entry)
        return memcmp(wanted->entry, output->bytes + offset, wanted->size) == 0;
    return (!wanted->target_size || points_to_target(wanted, output, offset)) &&
           section_matches(wanted->object, wanted->section, output, offset);
}

static void take_from_gap(struct searcher *searcher, const struct wanted *wanted, struct gap *gap,
                          uint64_t offset)
{
    struct analyser *analyser = searcher->analyser;
    if (wanted->entry)
        vector_push(&analyser->arena, &gap->output->claims,
                    (struct claim){offset, wanted->size, wanted->object, "(constants)"});
    else
        section_place(analyser, wanted->object, wanted->section, gap->output, offset);
    searcher->cursor =
        add_gap_after(&analyser->arena, gap, gap->output, offset + wanted->size, gap->end);
    gap->end = offset;
}

static void search(struct searcher *searcher, const struct wanted *wanted)
{
    uint64_t alignment = wanted->section->header.sh_addralign;
    uint64_t step = wanted->entry ? 1 : alignment ? alignment : 1;
    struct gap *gap = searcher->cursor;
    do {
        uint64_t misalignment = (gap->output->facts.address + gap->start) % step;
        uint64_t at = gap->start + (misalignment ? step - misalignment : 0);
        for (; at >= gap->start && at < gap->end && wanted->size <= gap->end - at; at += step) {
            if (stands_at(wanted, gap->output, at)) {
                take_from_gap(searcher, wanted, gap, at);
                return;
            }
        }
        gap = gap->next;
    } while (gap != searcher->cursor);
}

static void find_pointer(struct wanted *wanted)
{
    const struct object *object = wanted->object;
    struct elf_relocation relocation;
    for (int i = 0; elf_relocation_at(&object->file, wanted->section, i, &relocation); i++) {
        size_t target = relocation.symbol->section;
        const struct placement *placement = &object->placements[target];
        if (placement->output && relocation.offset < wanted->size &&
            wanted->size - relocation.offset >= sizeof(uint32_t)) {
            wanted->pointer_offset = relocation.offset;
            wanted->target_address = placement->output->facts.address + placement->offset;
            wanted->target_size = object->file.sections.at[target].header.sh_size;
            return;
        }
    }
}

static bool holds_strings(const struct elf_section *section)
{
    return section->header.sh_flags & SHF_STRINGS && section->header.sh_entsize == 1;
}

/* A section with no relocations, or with a pointer to check, is not easily mistaken. */
static void search_section(struct searcher *searcher, struct object *object, size_t index,
                           bool only_if_sure)
{
    const struct elf_section *section = &object->file.sections.at[index];
    const GElf_Shdr *header = &section->header;
    const struct placement *placement = &object->placements[index];
    if (placement->output || !(header->sh_flags & SHF_ALLOC) || holds_strings(section) ||
        header->sh_flags & SHF_LINK_ORDER || text_equal(section->name, ".eh_frame"))
        return;
    const unsigned char *bytes = elf_section_bytes(section);
    struct wanted wanted = {object, section, .size = header->sh_size};
    if (!bytes || !wanted.size)
        return;
    if (header->sh_flags & SHF_MERGE && header->sh_entsize) {
        wanted.size = header->sh_entsize;
        for (uint64_t i = 0;
             only_if_sure && placement->is_referenced && i < header->sh_size / wanted.size; i++) {
            wanted.entry = bytes + i * wanted.size;
            search(searcher, &wanted);
        }
        return;
    }
    if (!(header->sh_flags & SHF_EXECINSTR))
        find_pointer(&wanted);
    if (wanted.target_size ? only_if_sure
                           : placement->is_referenced && only_if_sure == !section->relocations)
        search(searcher, &wanted);
}

static void search_sections(struct searcher *searcher, bool only_if_sure)
{
    FOR_EACH (object, searcher->analyser->objects)
        for (size_t i = 1; (*object)->is_linked && i < (*object)->file.sections.count; i++)
            search_section(searcher, *object, i, only_if_sure);
}

static struct words strings_of(struct arena *arena, const struct object *object)
{
    struct words strings = {0};
    for (size_t i = 1; object->is_linked && i < object->file.sections.count; i++) {
        const struct elf_section *section = &object->file.sections.at[i];
        if (!object->placements[i].is_referenced || !holds_strings(section))
            continue;
        const char *bytes = (const char *)elf_section_bytes(section);
        uint64_t size = section->header.sh_size;
        if (!bytes || !size || bytes[size - 1])
            continue;
        for (const char *at = bytes; at < bytes + size; at += strlen(at) + 1)
            if (*at)
                vector_push(arena, &strings, at);
    }
    return strings;
}

static bool is_text(unsigned char byte)
{
    return byte >= ' ' || is_space((char)byte) || byte == '\033';
}

/* Claims the strings of a gap, and leaves what lies between them as gaps. */
static struct gap *claim_strings(struct searcher *searcher, struct gap *gap)
{
    struct arena *arena = &searcher->analyser->arena;
    const char *bytes = (const char *)gap->output->bytes;
    /* The instructions that pad code may look like text. */
    bool may_be_padding = gap->output->section->header.sh_flags & SHF_EXECINSTR &&
                          gap_may_be_alignment(gap->output, gap->start, gap->end - gap->start);
    for (uint64_t at = gap->start; at < gap->end; at++) {
        uint64_t end = at + strnlen(bytes + at, gap->end - at);
        if (end == gap->end)
            break;
        /* Other data may come right before a string, with no NUL between them. */
        if (end > at && !table_get(&searcher->strings, bytes + at))
            for (uint64_t i = at; i < end; i++)
                if (may_be_padding || !is_text((unsigned char)bytes[i]))
                    at = i + 1;
        if (end > at) {
            vector_push(arena, &gap->output->claims,
                        (struct claim){at, end + 1 - at, table_get(&searcher->strings, bytes + at),
                                       STRINGS_NAME});
            table_add(arena, &searcher->found_strings, bytes + at);
            add_gap_after(arena, gap, gap->output, end + 1, gap->end);
            gap->end = at;
            gap = gap->next;
        }
        at = end;
    }
    return gap;
}

/* The linker keeps a string that ends another only as part of that one. */
static bool program_has_string(const struct searcher *searcher, const char *string)
{
    if (table_get(&searcher->found_strings, string))
        return true;
    FOR_EACH (output, searcher->analyser->outputs)
        if ((*output)->bytes &&
            memmem((*output)->bytes, (*output)->facts.size, string, strlen(string) + 1))
            return true;
    return false;
}

static void search_strings(struct searcher *searcher)
{
    struct analyser *analyser = searcher->analyser;
    struct arena *arena = &analyser->arena;
    struct words *strings = arena_array(arena, struct words, analyser->objects.count);
    for (size_t i = 0; i < analyser->objects.count; i++) {
        strings[i] = strings_of(arena, analyser->objects.at[i]);
        FOR_EACH (string, strings[i])
            if (!table_get(&searcher->strings, *string))
                table_put(arena, &searcher->strings, *string, analyser->objects.at[i]);
    }
    struct gap *gap = searcher->cursor;
    do
        gap = claim_strings(searcher, gap)->next;
    while (gap != searcher->cursor);
    for (size_t i = 0; i < analyser->objects.count; i++) {
        struct image_object *facts = &analyser->objects.at[i]->facts;
        FOR_EACH (string, strings[i])
            if (!facts->difference && !program_has_string(searcher, *string))
                facts->difference = arena_format(arena, "the string \"%.*s\"", LONGEST_QUOTE,
                                                 text_on_one_line(arena, *string));
    }
}

static int by_address(const void *a, const void *b)
{
    const struct object *const *first = a, *const *second = b;
    return compare_numbers((*first)->first_address, (*second)->first_address);
}

void place_anonymous_sections(struct analyser *analyser)
{
    struct searcher searcher = {analyser, NULL, {0}, {0}};
    FOR_EACH (output, analyser->outputs)
        if ((*output)->bytes && !(*output)->is_linker_table)
            add_gaps(&searcher, *output);
    if (!searcher.cursor)
        return;
    /* In the linker's order, each search goes on where the last one ended. */
    vector_sort(&analyser->objects, by_address);
    search_sections(&searcher, true);
    search_strings(&searcher);
    search_sections(&searcher, false);
}
