/* Working out an expression's value. Whoever calls says what the names stand for. */
#ifndef CDL_LANG_EVALUATE_H
#define CDL_LANG_EVALUATE_H

#include "cdl/lang/expression.h"

/* After an error the results mean nothing. */
struct evaluator {
    /* Answers OP_NAME, OP_IS_LOADED, OP_IS_ACTIVE, OP_IS_ENABLED and OP_GET_DATA. */
    struct value (*ask)(struct evaluator *evaluator, enum operator_kind question, size_t mention);
    /* Answers unary `*`. */
    struct value (*ask_by_name)(struct evaluator *evaluator, const char *name);
    struct arena *arena; /* for new texts, and the error */
    const char *error;   /* the first that occurred, or NULL */
};

struct value evaluate(struct evaluator *evaluator, const struct expression *expression);

/* Whether a list admits the value. */
bool evaluate_list(struct evaluator *evaluator, const struct formula *list, struct value value);

/* Records an error, unless there is one already, and returns 0. */
struct value evaluator_fail(struct evaluator *evaluator, const char *format, ...) PRINTF_LIKE(2, 3);

/*
 * Where `pattern` first occurs in `text`; `at` is NULL if nowhere. With `soft_edges`, as in
 * is_substr, a blank at either end of the pattern also matches that end of the text, and is no
 * part of the span returned.
 */
struct span find_substring(const char *text, const char *pattern, bool soft_edges);

#endif
