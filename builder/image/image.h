/*
 * A linked program, cut into pieces that each come from one place.
 *
 * Reading ELF and DWARF takes elfutils, which ecosconfig does not link. The program `ecosimage`
 * does that work (see elf/analysis.h) and prints the image; image_read runs it and takes that in.
 */
#ifndef BUILDER_IMAGE_IMAGE_H
#define BUILDER_IMAGE_IMAGE_H

#include <stdint.h>

#include "support/buffer.h"
#include "support/diagnostics.h"
#include "support/text.h"

/* An output section that takes memory. Initialised data takes both kinds. */
struct image_section {
    const char *name;
    uint64_t address;
    uint64_t load_address;
    uint64_t size;
    bool takes_rom; /* binutils' text and data */
    bool takes_ram; /* binutils' data and bss */
};

/* An object file, or a member of an archive, of which something is in the image. */
struct image_object {
    const char *path;
    const char *member; /* NULL if `path` is no archive */
    const char *source; /* as the debug information names it, or NULL */
    bool is_toolchain;
    const char *difference; /* a symbol or string that the image has otherwise, or NULL */
    size_t index;           /* among the image's objects */
};

enum piece_kind {
    PIECE_OBJECT,   /* from one of the objects */
    PIECE_FOREIGN,  /* code or data from an object that was not given */
    PIECE_LINKER,   /* tables that the linker builds: for dynamic linking, for unwinding */
    PIECE_RESERVED, /* space that the linker script sets aside */
    PIECE_PADDING,
    PIECE_UNKNOWN
};

struct image_piece {
    enum piece_kind kind;
    const struct image_section *section;
    uint64_t size;
    const char *symbol;                /* demangled; or in parentheses, as "(strings)" */
    const struct image_object *object; /* for PIECE_OBJECT */
    const char *source;                /* for PIECE_FOREIGN, if the debug information tells */
};

/* A file that the debug information names for a source that is in the image. */
struct image_header {
    const char *path;
    const char *source;
    bool has_code; /* a function or a variable that it defines is in the image */
};

struct image {
    VECTOR(struct image_section *) sections;
    VECTOR(struct image_object *) objects;
    VECTOR(struct image_piece) pieces; /* they cover each section exactly */
    VECTOR(struct image_header) headers;
    const char *compiler; /* as it names itself: "GCC: (GNU) 12.2.0"; or NULL */
    bool is_verbatim;     /* the linker changes only what it relocates, so a difference counts */
    bool is_stripped;     /* it lacks all symbols or the local ones, so only the sections hold */
};

/* What to read. The paths are absolute; any that is no object file or archive is passed over. */
struct image_request {
    const char *program;
    struct words inputs;
    struct words toolchain_inputs;
    bool wants_headers;
};

/* The words that ecosimage takes before its toolchain inputs, and before the program. */
#define IMAGE_TOOLCHAIN_FLAG "--toolchain"
#define IMAGE_HEADERS_FLAG "--headers"

/* Messages call the program `name`. The image lives in the arena. */
bool image_read(struct image *image, struct arena *arena, const struct image_request *request,
                const char *name, struct diagnostics *diagnostics);

/* For ecosimage: its output, on success and on failure. */
void image_print(const struct image *image, struct buffer *out);
void image_print_fault(const char *fault, const char *advice, struct buffer *out);

#endif
