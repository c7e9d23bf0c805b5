/* The three kinds of expression, read and evaluated. */
#include "tests/fuzz/fuzz.h"

#include "cdl/lang/evaluate.h"

static struct value ask(struct evaluator *evaluator, enum operator_kind question, size_t mention)
{
    (void)evaluator;
    return mention % 2 ? text_value("a b") : integer_value(question);
}

static struct value ask_by_name(struct evaluator *evaluator, const char *name)
{
    return text_value(arena_copy(evaluator->arena, name));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct arena arena = {0};
    struct names names = {.arena = &arena};
    const char *text = arena_copy_part(&arena, (const char *)data, size);
    for (enum formula_syntax syntax = FORMULA_ORDINARY; syntax <= FORMULA_LIST; syntax++) {
        struct formula formula;
        struct evaluator evaluator = {ask, ask_by_name, &arena, NULL};
        if (formula_parse(&formula, syntax, text, &names))
            continue;
        if (syntax == FORMULA_LIST)
            evaluate_list(&evaluator, &formula, text_value(text));
        else
            require(value_text(evaluate(&evaluator, formula.root)) != NULL);
    }
    arena_free(&arena);
    return 0;
}
