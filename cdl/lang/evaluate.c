#include "cdl/lang/evaluate.h"

#include "repository/database/version.h"

/* Stops a value that is defined by its own concatenation from taking all memory. */
enum { LONGEST_TEXT = 1 << 20, MOST_TEXT_MADE = 64 << 20 };

struct value evaluator_fail(struct evaluator *evaluator, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (!evaluator->error)
        evaluator->error = arena_vformat(evaluator->arena, format, arguments);
    va_end(arguments);
    return integer_value(0);
}

static bool matches_at(const char *text, const char *position, struct span core, bool blank_before,
                       bool blank_after)
{
    return (!blank_before || position == text || position[-1] == ' ') &&
           (!blank_after || !position[core.length] || position[core.length] == ' ');
}

struct span find_substring(const char *text, const char *pattern, bool soft_edges)
{
    bool blank_before = soft_edges && *pattern == ' ';
    struct span core = span_of(pattern + blank_before);
    bool blank_after = soft_edges && core.length && core.at[core.length - 1] == ' ';
    core.length -= blank_after;
    const char *end = text + strlen(text);
    for (const char *next = text; next <= end; next++) {
        next = memmem(next, (size_t)(end - next), core.at, core.length);
        if (!next)
            break;
        if (matches_at(text, next, core, blank_before, blank_after))
            return (struct span){next, core.length};
    }
    return (struct span){0};
}

static struct value apply_unary(struct evaluator *evaluator, enum operator_kind kind,
                                struct value operand)
{
    int64_t integer;
    double real;
    if (kind == OP_NOT)
        return integer_value(!value_is_true(operand));
    if (kind == OP_INDIRECT)
        return evaluator->ask_by_name(evaluator, value_text(operand));
    if (kind == OP_NEGATE && operand.type == VALUE_DOUBLE)
        return (struct value){.type = VALUE_DOUBLE, .real = -operand.real};
    if (value_to_integer(operand, &integer)) {
        if (kind == OP_PLUS)
            return operand;
        return integer_value(kind == OP_NEGATE ? (int64_t)(0 - (uint64_t)integer) : ~integer);
    }
    if (kind != OP_COMPLEMENT && value_to_double(operand, &real))
        return kind == OP_PLUS ? operand : (struct value){.type = VALUE_DOUBLE, .real = -real};
    return evaluator_fail(evaluator, "Attempt to %s non-%s value `%s'.",
                          kind == OP_NEGATE ? "negate"
                          : kind == OP_PLUS ? "apply unary + operator to"
                                            : "apply unary ~ operator to",
                          kind == OP_COMPLEMENT ? "integer" : "numeric", value_text(operand));
}

/* Overflow wraps. The divisor is not zero. */
static int64_t calculate_integers(enum operator_kind kind, int64_t a, int64_t b)
{
    uint64_t left = (uint64_t)a;
    uint64_t right = (uint64_t)b;
    switch (kind) {
    case OP_MULTIPLY:
        return (int64_t)(left * right);
    case OP_DIVIDE:
        return b == -1 ? (int64_t)(0 - left) : a / b;
    case OP_REMAINDER:
        return b == -1 ? 0 : a % b;
    case OP_ADD:
        return (int64_t)(left + right);
    case OP_SUBTRACT:
        return (int64_t)(left - right);
    case OP_SHIFT_LEFT:
        return (int64_t)(left << right % 64);
    case OP_SHIFT_RIGHT:
        return a >> right % 64;
    case OP_BIT_AND:
        return a & b;
    case OP_BIT_XOR:
        return a ^ b;
    default:
        return a | b;
    }
}

static double calculate_doubles(enum operator_kind kind, double a, double b)
{
    return kind == OP_MULTIPLY ? a * b : kind == OP_DIVIDE ? a / b : kind == OP_ADD ? a + b : a - b;
}

static bool is_ordering(enum operator_kind kind)
{
    return kind >= OP_LESS && kind <= OP_GREATER_EQUAL;
}

static struct value order(enum operator_kind kind, bool less, bool equal, bool greater)
{
    bool admits_equal = kind == OP_LESS_EQUAL || kind == OP_GREATER_EQUAL;
    return integer_value((kind <= OP_LESS_EQUAL ? less : greater) || (admits_equal && equal));
}

/* NULL for the operators that take doubles too. */
static const char *integer_operator_name(enum operator_kind kind)
{
    static const char *const names[OP_CHOICE] = {
        [OP_REMAINDER] = "remainder",     [OP_SHIFT_LEFT] = "left-shift",
        [OP_SHIFT_RIGHT] = "right-shift", [OP_BIT_AND] = "bitwise and",
        [OP_BIT_XOR] = "bitwise xor",     [OP_BIT_OR] = "bitwise or",
    };
    return names[kind];
}

static struct value fail_on_operands(struct evaluator *evaluator, enum operator_kind kind,
                                     struct value a, struct value b, bool by_zero)
{
    static const char *const verbs[OP_CHOICE] = {[OP_MULTIPLY] = "multiply",
                                                 [OP_DIVIDE] = "divide",
                                                 [OP_ADD] = "add",
                                                 [OP_SUBTRACT] = "subtract"};
    const char *operation = arena_format(evaluator->arena, "`%s' %s `%s'", value_text(a),
                                         operator_spelling(kind), value_text(b));
    if (by_zero)
        return evaluator_fail(evaluator, "Division by zero error: %s.", operation);
    if (integer_operator_name(kind))
        return evaluator_fail(evaluator, "Attempt to use the %s operator on non integral data: %s.",
                              integer_operator_name(kind), operation);
    return evaluator_fail(evaluator, "Attempt to %s non-numerical values: %s.",
                          is_ordering(kind) ? "compare" : verbs[kind], operation);
}

static struct value apply_numeric(struct evaluator *evaluator, enum operator_kind kind,
                                  struct value a, struct value b)
{
    bool divides = kind == OP_DIVIDE || kind == OP_REMAINDER;
    enum radix radix = a.radix != RADIX_DECIMAL ? a.radix : b.radix;
    int64_t i, j;
    double x, y;
    if (value_to_integer(a, &i) && value_to_integer(b, &j)) {
        if (is_ordering(kind))
            return order(kind, (i < j), i == j, (i > j));
        if (divides && j == 0)
            return fail_on_operands(evaluator, kind, a, b, true);
        return (struct value){VALUE_INTEGER, radix, .integer = calculate_integers(kind, i, j)};
    }
    if (integer_operator_name(kind) || !value_to_double(a, &x) || !value_to_double(b, &y))
        return fail_on_operands(evaluator, kind, a, b, false);
    if (is_ordering(kind))
        return order(kind, (x < y), x == y, (x > y));
    if (divides && y == 0)
        return fail_on_operands(evaluator, kind, a, b, true);
    return (struct value){VALUE_DOUBLE, radix, .real = calculate_doubles(kind, x, y)};
}

static struct value concatenate(struct evaluator *evaluator, const char *a, const char *b)
{
    size_t length = strlen(a) + strlen(b);
    if (length > LONGEST_TEXT)
        return evaluator_fail(evaluator, "The text is over the limit of %d bytes.", LONGEST_TEXT);
    if (evaluator->arena->total > MOST_TEXT_MADE)
        return evaluator_fail(evaluator, "The expression makes over %d bytes of text.",
                              MOST_TEXT_MADE);
    char *text = arena_allocate(evaluator->arena, length + 1);
    stpcpy(stpcpy(text, a), b);
    return text_value(text);
}

static struct value compare_versions(const char *a, const char *b)
{
    int newer = version_compare(a, b);
    return integer_value((newer < 0) - (newer > 0));
}

static struct value apply_binary(struct evaluator *evaluator, enum operator_kind kind,
                                 struct value a, struct value b)
{
    switch (kind) {
    case OP_CONCATENATE:
        return concatenate(evaluator, value_text(a), value_text(b));
    case OP_EQUAL:
    case OP_NOT_EQUAL:
        return integer_value(value_equal(a, b) == (kind == OP_EQUAL));
    case OP_XOR:
    case OP_EQV:
        return integer_value((value_is_true(a) == value_is_true(b)) == (kind == OP_EQV));
    case OP_IMPLIES:
        return integer_value(!value_is_true(a) || value_is_true(b));
    case OP_IS_SUBSTR:
    case OP_IS_XSUBSTR:
        return integer_value(
            find_substring(value_text(a), value_text(b), kind == OP_IS_SUBSTR).at != NULL);
    case OP_VERSION_CMP:
        return compare_versions(value_text(a), value_text(b));
    default:
        return apply_numeric(evaluator, kind, a, b);
    }
}

static bool holds(struct evaluator *evaluator, const struct expression *expression)
{
    return value_is_true(evaluate(evaluator, expression));
}

struct value evaluate(struct evaluator *evaluator, const struct expression *expression)
{
    enum operator_kind kind = expression->kind;
    if (evaluator->error)
        return integer_value(0);
    if (kind == OP_CONSTANT)
        return expression->constant;
    if (kind <= OP_GET_DATA)
        return evaluator->ask(evaluator, kind, expression->mention);

    const struct expression *left = expression->left;
    const struct expression *right = expression->right;
    if (kind == OP_CHOICE)
        return evaluate(evaluator, holds(evaluator, expression->condition) ? left : right);
    if (kind == OP_AND)
        return integer_value(holds(evaluator, left) && holds(evaluator, right));
    if (kind == OP_OR)
        return integer_value(holds(evaluator, left) || holds(evaluator, right));
    struct value first = evaluate(evaluator, left);
    if (!right)
        return apply_unary(evaluator, kind, first);
    return apply_binary(evaluator, kind, first, evaluate(evaluator, right));
}

static bool range_admits(struct evaluator *evaluator, struct value first, struct value last,
                         struct value value)
{
    int64_t i, j, k;
    double x, y, z;
    if (value_to_integer(first, &i) && value_to_integer(last, &j))
        return value_to_integer(value, &k) && ((i <= k && k <= j) || (j <= k && k <= i));
    if (value_to_double(first, &x) && value_to_double(last, &y))
        return value_to_double(value, &z) && ((x <= z && z <= y) || (y <= z && z <= x));
    evaluator_fail(evaluator, "Range expression involves non-numerical limits");
    return false;
}

/* Real packages write `condition ? "name" : ""` for a member that may be absent. */
static bool item_admits(struct value item, struct value value)
{
    return !(item.type == VALUE_TEXT && !*item.text) && value_equal(item, value);
}

bool evaluate_list(struct evaluator *evaluator, const struct formula *list, struct value value)
{
    bool admitted = false;
    FOR_EACH (item, list->items) {
        struct value first = evaluate(evaluator, item->first);
        admitted |= item->last
                        ? range_admits(evaluator, first, evaluate(evaluator, item->last), value)
                        : item_admits(first, value);
    }
    return admitted;
}
