#include "cdl/lang/expression.h"

#include <limits.h>

#include "cdl/lang/token.h"

/* Evaluation and inference recurse over the tree, so its height bounds their stack. */
enum { GREATEST_HEIGHT = 1000 };

/* Binary operators have a positive level: the higher, the tighter they bind. */
enum { PREFIX = 0, NAME_FUNCTION = -1, PAIR_FUNCTION = -2, LOOSEST = 1 };

static const struct spelling {
    const char *text;
    enum operator_kind kind;
    int level;
} spellings[] = {
    {"==", OP_EQUAL, 8},
    {"!=", OP_NOT_EQUAL, 8},
    {"&&", OP_AND, 4},
    {"||", OP_OR, 3},
    {"*", OP_MULTIPLY, 12},
    {"/", OP_DIVIDE, 12},
    {"%", OP_REMAINDER, 12},
    {"+", OP_ADD, 11},
    {"-", OP_SUBTRACT, 11},
    {".", OP_CONCATENATE, 11},
    {"<<", OP_SHIFT_LEFT, 10},
    {">>", OP_SHIFT_RIGHT, 10},
    {"<", OP_LESS, 9},
    {"<=", OP_LESS_EQUAL, 9},
    {">", OP_GREATER, 9},
    {">=", OP_GREATER_EQUAL, 9},
    {"&", OP_BIT_AND, 7},
    {"^", OP_BIT_XOR, 6},
    {"|", OP_BIT_OR, 5},
    {"xor", OP_XOR, 2},
    {"eqv", OP_EQV, 2},
    {"implies", OP_IMPLIES, LOOSEST},
    {"-", OP_NEGATE, PREFIX},
    {"+", OP_PLUS, PREFIX},
    {"~", OP_COMPLEMENT, PREFIX},
    {"!", OP_NOT, PREFIX},
    {"*", OP_INDIRECT, PREFIX},
    {"is_loaded", OP_IS_LOADED, NAME_FUNCTION},
    {"is_active", OP_IS_ACTIVE, NAME_FUNCTION},
    {"is_enabled", OP_IS_ENABLED, NAME_FUNCTION},
    {"get_data", OP_GET_DATA, NAME_FUNCTION},
    {"is_substr", OP_IS_SUBSTR, PAIR_FUNCTION},
    {"is_xsubstr", OP_IS_XSUBSTR, PAIR_FUNCTION},
    {"version_cmp", OP_VERSION_CMP, PAIR_FUNCTION},
};

struct parser {
    struct scanner scanner;
    struct names *names;
    struct formula *formula;
    unsigned depth;
};

/* Stands in for what could not be read, so that no caller need check. */
static const struct expression placeholder = {.kind = OP_CONSTANT};

const char *operator_spelling(enum operator_kind kind)
{
    for (size_t i = 0; i < COUNT_OF(spellings); i++)
        if (spellings[i].kind == kind)
            return spellings[i].text;
    return kind == OP_CHOICE ? "?:" : "";
}

static bool is_at(const struct parser *parser, const char *text)
{
    const struct token *token = &parser->scanner.token;
    return token->kind >= TOKEN_WORD && token->text.at[0] == text[0] && span_is(token->text, text);
}

static bool take(struct parser *parser, const char *text)
{
    if (!is_at(parser, text))
        return false;
    scanner_advance(&parser->scanner);
    return true;
}

static const struct expression *fail_expecting(struct parser *parser, const char *wanted)
{
    struct token found = parser->scanner.token;
    if (found.kind == TOKEN_END)
        scanner_fail(&parser->scanner, "%s is missing at the end", wanted);
    else
        scanner_fail(&parser->scanner, "expected %s, not `%.*s`", wanted, (int)found.text.length,
                     found.text.at);
    return &placeholder;
}

static void expect(struct parser *parser, const char *symbol)
{
    if (!take(parser, symbol))
        fail_expecting(parser, arena_format(parser->names->arena, "`%s`", symbol));
}

static const struct spelling *find_spelling(const struct parser *parser, bool binary)
{
    if (parser->scanner.token.kind < TOKEN_WORD)
        return NULL;
    for (size_t i = 0; i < COUNT_OF(spellings); i++)
        if ((spellings[i].level >= LOOSEST) == binary && is_at(parser, spellings[i].text))
            return &spellings[i];
    return NULL;
}

static unsigned height_above(unsigned height, const struct expression *operand)
{
    return operand && operand->height >= height ? operand->height + 1 : height;
}

static const struct expression *fail_too_deep(struct parser *parser)
{
    scanner_fail(&parser->scanner, "it nests deeper than the limit of %d", GREATEST_HEIGHT);
    return &placeholder;
}

static const struct expression *combine(struct parser *parser, enum operator_kind kind,
                                        const struct expression *left,
                                        const struct expression *right,
                                        const struct expression *condition)
{
    struct expression node = {kind, .left = left, .right = right, .condition = condition};
    node.height = height_above(height_above(height_above(0, left), right), condition);
    if (node.height > GREATEST_HEIGHT)
        return fail_too_deep(parser);
    return arena_copy_bytes(parser->names->arena, &node, sizeof node);
}

static const struct expression *parse_mention(struct parser *parser, enum operator_kind kind)
{
    struct token token = parser->scanner.token;
    bool may_be_reserved = token.kind == TOKEN_WORD && token.text.at[0] >= 'a';
    if (token.kind != TOKEN_WORD ||
        (may_be_reserved &&
         (is_at(parser, "to") || find_spelling(parser, true) || find_spelling(parser, false))))
        return fail_expecting(parser, kind == OP_NAME ? "a value or a name" : "a name");
    struct expression node = {kind, .mention = parser->formula->mentions.count};
    vector_push(parser->names->arena, &parser->formula->mentions,
                names_intern(parser->names, token.text));
    scanner_advance(&parser->scanner);
    return arena_copy_bytes(parser->names->arena, &node, sizeof node);
}

static const struct expression *parse_choice(struct parser *parser);
static const struct expression *parse_operand(struct parser *parser);

/* Every recursion of the parser passes through here. */
static const struct expression *nested(struct parser *parser,
                                       const struct expression *(*parse)(struct parser *))
{
    if (parser->depth >= GREATEST_HEIGHT)
        return fail_too_deep(parser);
    parser->depth++;
    const struct expression *inner = parse(parser);
    parser->depth--;
    return inner;
}

static const struct expression *parse_call(struct parser *parser, const struct spelling *function)
{
    const struct expression *call;
    expect(parser, "(");
    if (function->level == NAME_FUNCTION) {
        call = parse_mention(parser, function->kind);
    } else {
        const struct expression *first = nested(parser, parse_choice);
        expect(parser, ",");
        call = combine(parser, function->kind, first, nested(parser, parse_choice), NULL);
    }
    expect(parser, ")");
    return call;
}

static const struct expression *parse_operand(struct parser *parser)
{
    if (parser->scanner.token.kind == TOKEN_CONSTANT) {
        struct expression node = {OP_CONSTANT, .constant = parser->scanner.token.constant};
        scanner_advance(&parser->scanner);
        return arena_copy_bytes(parser->names->arena, &node, sizeof node);
    }
    if (take(parser, "(")) {
        const struct expression *inner = nested(parser, parse_choice);
        expect(parser, ")");
        return inner;
    }
    if (take(parser, "?"))
        return parse_mention(parser, OP_IS_ACTIVE);
    const struct spelling *spelling = find_spelling(parser, false);
    if (!spelling)
        return parse_mention(parser, OP_NAME);
    scanner_advance(&parser->scanner);
    if (spelling->level != PREFIX)
        return parse_call(parser, spelling);
    parser->formula->is_indirect |= spelling->kind == OP_INDIRECT;
    return combine(parser, spelling->kind, nested(parser, parse_operand), NULL, NULL);
}

static const struct expression *parse_binary(struct parser *parser, int lowest_level)
{
    const struct expression *left = parse_operand(parser);
    const struct spelling *spelling;
    while ((spelling = find_spelling(parser, true)) && spelling->level >= lowest_level) {
        scanner_advance(&parser->scanner);
        left =
            combine(parser, spelling->kind, left, parse_binary(parser, spelling->level + 1), NULL);
    }
    return left;
}

static const struct expression *parse_choice(struct parser *parser)
{
    const struct expression *condition = parse_binary(parser, LOOSEST);
    if (!take(parser, "?"))
        return condition;
    const struct expression *if_true = nested(parser, parse_choice);
    expect(parser, ":");
    return combine(parser, OP_CHOICE, if_true, nested(parser, parse_choice), condition);
}

static bool has_more(const struct parser *parser)
{
    return parser->scanner.token.kind != TOKEN_END;
}

static void parse_list(struct parser *parser)
{
    do {
        struct list_item item = {.first = parse_choice(parser)};
        if (take(parser, "to"))
            item.last = parse_choice(parser);
        vector_push(parser->names->arena, &parser->formula->items, item);
    } while (has_more(parser));
}

const char *formula_parse(struct formula *formula, enum formula_syntax syntax, const char *text,
                          struct names *names)
{
    struct parser parser = {{.arena = names->arena, .rest = text}, names, formula, 0};
    *formula = (struct formula){0};
    scanner_advance(&parser.scanner);
    if (syntax == FORMULA_LIST) {
        parse_list(&parser);
        return parser.scanner.error;
    }
    formula->root = parse_choice(&parser);
    while (syntax == FORMULA_GOAL && has_more(&parser))
        formula->root = combine(&parser, OP_AND, formula->root, parse_choice(&parser), NULL);
    if (has_more(&parser))
        fail_expecting(&parser, "an operator");
    return parser.scanner.error;
}

bool formula_mentions(const struct formula *formula, const char *name)
{
    FOR_EACH (mention, formula->mentions)
        if (text_equal((*mention)->text, name))
            return true;
    return false;
}

static int level_of(enum operator_kind kind)
{
    for (size_t i = 0; i < COUNT_OF(spellings); i++)
        if (spellings[i].kind == kind)
            return spellings[i].level;
    return PREFIX;
}

static void write_expression(struct buffer *out, const struct formula *formula,
                             const struct expression *expression);

/* Brackets an operand whose operator binds more loosely than `level`. */
static void write_operand(struct buffer *out, const struct formula *formula,
                          const struct expression *operand, int level)
{
    int own = level_of(operand->kind);
    bool bracketed = operand->kind == OP_CHOICE || (own >= LOOSEST && own < level);
    buffer_add(out, bracketed ? "(" : "");
    write_expression(out, formula, operand);
    buffer_add(out, bracketed ? ")" : "");
}

static void write_expression(struct buffer *out, const struct formula *formula,
                             const struct expression *expression)
{
    enum operator_kind kind = expression->kind;
    const char *spelling = operator_spelling(kind);
    int level = level_of(kind);
    if (kind == OP_CONSTANT && expression->constant.type == VALUE_TEXT) {
        value_quote(out, expression->constant.text);
    } else if (kind == OP_CONSTANT) {
        buffer_add(out, value_text(expression->constant));
    } else if (kind <= OP_GET_DATA) {
        buffer_format(out, kind == OP_NAME ? "%s%s" : "%s(%s)", spelling,
                      formula->mentions.at[expression->mention]->text);
    } else if (kind == OP_CHOICE) {
        write_operand(out, formula, expression->condition, LOOSEST);
        buffer_add(out, " ? ");
        write_operand(out, formula, expression->left, LOOSEST);
        buffer_add(out, " : ");
        write_expression(out, formula, expression->right);
    } else if (level == PAIR_FUNCTION) {
        buffer_add_all(out, spelling, "(");
        write_expression(out, formula, expression->left);
        buffer_add(out, ", ");
        write_expression(out, formula, expression->right);
        buffer_add(out, ")");
    } else if (level == PREFIX) {
        buffer_add(out, spelling);
        write_operand(out, formula, expression->left, INT_MAX);
    } else {
        write_operand(out, formula, expression->left, level);
        buffer_add_all(out, " ", spelling, " ");
        write_operand(out, formula, expression->right, level + 1);
    }
}

char *expression_text(struct arena *arena, const struct formula *formula,
                      const struct expression *expression)
{
    struct buffer text = {0};
    write_expression(&text, formula, expression);
    return buffer_finish(&text, arena);
}
