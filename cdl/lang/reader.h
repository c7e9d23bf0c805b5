/* What the handlers of CDL's commands share. Private to cdl/lang. */
#ifndef CDL_LANG_READER_H
#define CDL_LANG_READER_H

#include "cdl/lang/catalog.h"

/* An entity whose body is being read. */
struct open_entity {
    struct definition *definition;
    uint64_t seen; /* a bit for each command, by its place in the table */
    const char *script_file;
    struct place script_place;
    VECTOR(int64_t) screens;
};

struct reader {
    struct catalog *catalog;
    struct arena *arena;
    struct package_definition *package;
    struct definition *top; /* the package's own entity */
    bool has_package_command;
    struct words *texts;                /* if not NULL, it gets the text of each file */
    const struct definition *container; /* where a new entity goes */
    struct open_entity *open;           /* NULL at the top of a file */
};

/* A command's tag says where and how it may be used. */
enum command_tag {
    IN_P = 1 << KIND_PACKAGE,
    IN_C = 1 << KIND_COMPONENT,
    IN_O = 1 << KIND_OPTION,
    IN_I = 1 << KIND_INTERFACE,
    IN_D = 1 << KIND_DIALOG,
    IN_W = 1 << KIND_WIZARD,
    IN_PCOI = IN_P | IN_C | IN_O | IN_I,

    REPEATS = 1 << 6,      /* otherwise a second use is an error, ... */
    FIRST_COUNTS = 1 << 7, /* ... or is ignored */
    MANDATORY = 1 << 8,

    NO_WORDS = 1 << 9, /* otherwise exactly one */
    TWO_WORDS = 1 << 10,
    ANY_WORDS = 1 << 11,

    WITH_LIBRARY = 1 << 12,
    WITH_PRIORITY = 1 << 13,
    WITH_FILE = 1 << 14,
    WITH_FORMAT = 1 << 15,

    VARIANT_SHIFT = 16 /* above this, a number that tells a handler's commands apart */
};

static inline int command_variant(const struct script_call *call)
{
    return call->tag >> VARIANT_SHIFT;
}

/* One use of a property, checked against its tag. */
struct property {
    struct reader *reader;
    struct definition *owner;
    size_t first;        /* the index of its first plain argument */
    const char *library; /* the options; NULL if absent */
    const char *priority;
    const char *file;
    const char *format;
};

/* False if the property is to be passed over; an error has then been reported, if one is due. */
bool accept_property(struct script_call *call, struct property *property);
const char *property_word(struct script_call *call, const struct property *property, size_t index);
bool check_identifier(struct script_call *call, const char *word);
bool check_code(struct script_call *call, const char *code);

/* Whether the package may have this file read as CDL. If not, that is reported at `named_at`. */
bool check_may_read(const struct catalog *catalog, const struct package_version *version,
                    const char *path, struct place named_at);

extern const struct script_language cdl_language;

script_handler on_entity;
script_handler on_text, on_flavor, on_flag, on_script, on_include_files, on_ignored, on_code,
    on_screen;
script_handler on_formula, on_reference;
script_handler on_compile, on_custom_step, on_define, on_define_proc;

enum text_property {
    TEXT_DISPLAY,
    TEXT_DESCRIPTION,
    TEXT_DOC,
    TEXT_DEFINE_FORMAT,
    TEXT_DEFINE_HEADER,
    TEXT_INCLUDE_DIR,
    TEXT_LIBRARY
};
enum flag_property { FLAG_NO_DEFINE, FLAG_HARDWARE };

#endif
