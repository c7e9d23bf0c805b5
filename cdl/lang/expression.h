/* CDL expressions as trees, and reading them from text. */
#ifndef CDL_LANG_EXPRESSION_H
#define CDL_LANG_EXPRESSION_H

#include "cdl/lang/names.h"
#include "cdl/lang/value.h"

enum operator_kind {
    OP_CONSTANT,

    /* These have a `mention`. */
    OP_NAME,
    OP_IS_LOADED,
    OP_IS_ACTIVE,
    OP_IS_ENABLED,
    OP_GET_DATA,

    /* These have `left`. */
    OP_NEGATE,
    OP_PLUS,
    OP_COMPLEMENT,
    OP_NOT,
    OP_INDIRECT,

    /* These have `left` and `right`. */
    OP_MULTIPLY,
    OP_DIVIDE,
    OP_REMAINDER,
    OP_ADD,
    OP_SUBTRACT,
    OP_CONCATENATE,
    OP_SHIFT_LEFT,
    OP_SHIFT_RIGHT,
    OP_LESS,
    OP_LESS_EQUAL,
    OP_GREATER,
    OP_GREATER_EQUAL,
    OP_EQUAL,
    OP_NOT_EQUAL,
    OP_BIT_AND,
    OP_BIT_XOR,
    OP_BIT_OR,
    OP_AND,
    OP_OR,
    OP_XOR,
    OP_EQV,
    OP_IMPLIES,
    OP_IS_SUBSTR,
    OP_IS_XSUBSTR,
    OP_VERSION_CMP,

    OP_CHOICE /* condition ? left : right */
};

struct expression {
    enum operator_kind kind;
    unsigned height;
    union {
        struct value constant;
        size_t mention; /* an index into the formula's mentions */
        struct {
            const struct expression *left;
            const struct expression *right;
            const struct expression *condition;
        };
    };
};

struct list_item {
    const struct expression *first;
    const struct expression *last; /* NULL unless the item is a range */
};

enum formula_syntax {
    FORMULA_ORDINARY,
    FORMULA_GOAL, /* its parts are joined with && */
    FORMULA_LIST
};

/* All of one property's expression text. */
struct formula {
    const struct expression *root; /* NULL in a list */
    VECTOR(struct list_item) items;
    struct name_list mentions; /* one for each use of a name, in written order */
    bool is_indirect;          /* it uses unary `*`, so it may depend on anything */
};

/* Reads text into the names' arena. Returns NULL, or what is wrong with the text. */
const char *formula_parse(struct formula *formula, enum formula_syntax syntax, const char *text,
                          struct names *names);

bool formula_mentions(const struct formula *formula, const char *name);

/* How an operator or function is written. */
const char *operator_spelling(enum operator_kind kind);

/* A part of a formula, written out on one line. */
char *expression_text(struct arena *arena, const struct formula *formula,
                      const struct expression *expression);

#endif
