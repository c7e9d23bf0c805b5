/* Cutting each output section wherever a claim or a symbol starts or ends. */
#include "builder/image/elf/analyser.h"

#include <stdlib.h>

/* The C++ ABI's demangler, from libstdc++. It has no header for C. */
char *cxa_demangle(const char *name, char *buffer, size_t *size,
                   int *status) __asm__("__cxa_demangle");

/* The bytes that a symbol covers. */
struct cover {
    uint64_t start;
    uint64_t end;
    const struct program_symbol *linked;
};

struct covers {
    VECTOR_OF(struct cover);
};

static const char *demangled(struct arena *arena, const char *name)
{
    char *plain = text_starts_with(name, "_Z") ? cxa_demangle(name, NULL, NULL, NULL) : NULL;
    if (plain)
        name = arena_copy(arena, plain);
    free(plain);
    return name;
}

/* Of several names for one place, the first is shown: one with a size, a global, a plain one. */
static int by_place(const void *a, const void *b)
{
    const struct elf_symbol *first = (*(const struct program_symbol *const *)a)->symbol;
    const struct elf_symbol *second = (*(const struct program_symbol *const *)b)->symbol;
    int keys[] = {compare_numbers(first->offset, second->offset),
                  compare_numbers(second->size, first->size),
                  (second->binding == STB_GLOBAL) - (first->binding == STB_GLOBAL),
                  compare_numbers(strspn(first->name, "_"), strspn(second->name, "_"))};
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        if (keys[i])
            return keys[i];
    return strcmp(first->name, second->name);
}

static int by_offset(const void *a, const void *b)
{
    const struct claim *first = a, *second = b;
    int order = compare_numbers(first->offset, second->offset);
    return order ? order : compare_numbers(second->size, first->size);
}

/* A label in assembler has no size, and reaches to the next. A linker script's covers nothing. */
static struct covers covers_of(struct arena *arena, struct output *output)
{
    struct covers covers = {0};
    if (!output->symbols.count || output->is_linker_table)
        return covers;
    vector_sort(&output->symbols, by_place);
    FOR_EACH (linked, output->symbols) {
        const struct elf_symbol *symbol = (*linked)->symbol;
        struct cover *last = covers.count ? &covers.at[covers.count - 1] : NULL;
        if (!symbol->size && !(*linked)->object && symbol->type != STT_FUNC)
            continue;
        if (last && !last->linked->symbol->size && symbol->offset > last->start)
            last->end = symbol->offset;
        if (!last || symbol->offset >= last->end)
            vector_push(
                arena, &covers,
                (struct cover){symbol->offset,
                               symbol->size ? symbol->offset + symbol->size : output->facts.size,
                               *linked});
    }
    return covers;
}

static bool is_filled_evenly(const unsigned char *bytes, uint64_t size)
{
    return (!*bytes || *bytes == 0xff) && memcmp(bytes, bytes + 1, size - 1) == 0;
}

bool gap_may_be_alignment(const struct output *output, uint64_t offset, uint64_t size)
{
    uint64_t end = output->facts.address + offset + size;
    return size < output->section->header.sh_addralign && size < (end & -end);
}

/* Code is padded with instructions that do nothing, and those vary. */
static enum piece_kind kind_of_gap(const struct output *output, uint64_t offset, uint64_t size)
{
    const GElf_Shdr *header = &output->section->header;
    bool aligns = gap_may_be_alignment(output, offset, size);
    if (!output->bytes)
        return aligns ? PIECE_PADDING : PIECE_RESERVED;
    return is_filled_evenly(output->bytes + offset, size) ||
                   (aligns && header->sh_flags & SHF_EXECINSTR)
               ? PIECE_PADDING
               : PIECE_UNKNOWN;
}

static void describe_piece(struct analyser *analyser, struct image_piece *piece,
                           const struct output *output, uint64_t offset, const struct claim *claim)
{
    if (claim && claim->object) {
        piece->kind = PIECE_OBJECT;
        piece->object = &claim->object->facts;
        return;
    }
    const struct unit_range *range =
        claim ? NULL : debug_range_at(analyser, output->facts.address + offset);
    if (range) {
        range->unit->is_linked = true;
        piece->source = range->source;
    }
    /* A name such as stdout@GLIBC_2.2.5 is the linker's copy of a shared library's variable. */
    if (output->is_linker_table || (piece->symbol && strchr(piece->symbol, '@')))
        piece->kind = PIECE_LINKER;
    else if (range || piece->symbol)
        piece->kind = PIECE_FOREIGN;
    else
        piece->kind = kind_of_gap(output, offset, piece->size);
}

/* The compiler pads a function's section, and that is not worth a row under its mangled name. */
static const char *name_without_symbol(const struct output *output, const struct claim *claim,
                                       uint64_t offset, uint64_t size)
{
    bool aligns = offset > claim->offset && gap_may_be_alignment(output, offset, size) &&
                  kind_of_gap(output, offset, size) == PIECE_PADDING;
    return aligns ? "(alignment)" : claim->name;
}

static uint64_t lesser(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

static void cut_section(struct analyser *analyser, struct output *output)
{
    struct arena *arena = &analyser->arena;
    struct covers covers = covers_of(arena, output);
    const char *section_name = text_concatenate(arena, "(", output->facts.name, ")");
    vector_sort(&output->claims, by_offset);
    size_t next_claim = 0, next_cover = 0;
    for (uint64_t at = 0, end; at < output->facts.size; at = end) {
        const struct claim *claim = NULL;
        const struct program_symbol *linked = NULL;
        end = output->facts.size;
        for (; next_claim < output->claims.count; next_claim++) {
            const struct claim *next = &output->claims.at[next_claim];
            if (next->offset + next->size > at) {
                claim = next->offset <= at ? next : NULL;
                end = claim ? next->offset + next->size : next->offset;
                break;
            }
        }
        for (; next_cover < covers.count; next_cover++) {
            const struct cover *next = &covers.at[next_cover];
            if (next->end > at) {
                linked = next->start <= at ? next->linked : NULL;
                end = lesser(end, linked ? next->end : next->start);
                break;
            }
        }
        /* A label ends with the section that has it. */
        if (linked && !linked->symbol->size &&
            (claim ? claim->offset > linked->symbol->offset : linked->object != NULL))
            linked = NULL;

        struct image_piece piece = {.section = &output->facts, .size = end - at};
        if (linked)
            piece.symbol = demangled(arena, linked->symbol->name);
        else if (claim)
            piece.symbol = name_without_symbol(output, claim, at, piece.size);
        describe_piece(analyser, &piece, output, at, claim);
        if (!piece.symbol)
            piece.symbol = section_name;
        vector_push(arena, &analyser->image.pieces, piece);
    }
}

void cut_into_pieces(struct analyser *analyser)
{
    struct image *image = &analyser->image;
    FOR_EACH (each, analyser->objects) {
        struct image_object *facts = &(*each)->facts;
        if (!(*each)->is_linked)
            continue;
        if (facts->difference)
            facts->difference = demangled(&analyser->arena, facts->difference);
        facts->index = image->objects.count;
        vector_push(&analyser->arena, &image->objects, facts);
    }
    FOR_EACH (output, analyser->outputs)
        cut_section(analyser, *output);
}
