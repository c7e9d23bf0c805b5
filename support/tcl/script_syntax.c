/* Naming the mistakes in a script's syntax. */
#include "support/tcl/script_internal.h"

#include <stdlib.h>

#include "support/source.h"

static bool is_at_typographic_quote(const char *at, const char *end)
{
    enum { LONGEST_QUOTE = 3 };
    if (!(*at & 0x80))
        return false;
    struct arena scratch = {0};
    size_t length = end - at < LONGEST_QUOTE ? (size_t)(end - at) : LONGEST_QUOTE;
    bool found =
        starts_with_typographic_quote(bytes_from_tcl(&scratch, (struct span){at, length}).at);
    arena_free(&scratch);
    return found;
}

bool script_check_quotes(struct script *script, const Tcl_Parse *parse)
{
    const Tcl_Token *token = parse->tokenPtr;
    for (Tcl_Size i = 0; i < parse->numWords; i++, token += 1 + token->numComponents) {
        if (!is_at_typographic_quote(token->start, token->start + token->size))
            continue;
        report_error(script->host->diagnostics, run_place(script->run, token->start),
                     "a word starts with a typographic quote");
        report_hint(script->host->diagnostics, "use the plain quote, \"");
        return false;
    }
    return true;
}

static const char *describe_syntax_error(int type)
{
    switch (type) {
    case TCL_PARSE_QUOTE_EXTRA:
        return "extra characters after a closing quote";
    case TCL_PARSE_BRACE_EXTRA:
        return "extra characters after a closing brace";
    case TCL_PARSE_MISSING_BRACE:
    case TCL_PARSE_MISSING_VAR_BRACE:
        return "missing close-brace";
    case TCL_PARSE_MISSING_BRACKET:
        return "missing close-bracket";
    case TCL_PARSE_MISSING_PAREN:
        return "missing close-parenthesis";
    case TCL_PARSE_MISSING_QUOTE:
        return "missing close-quote";
    default:
        return "syntax error";
    }
}

/* Where a text that has gone wrong may have been meant to end; or NULL. */
static const char *find_typographic_end(const Tcl_Parse *parse, const char *start, const char *end)
{
    if (parse->errorType == TCL_PARSE_QUOTE_EXTRA)
        end = parse->term;
    else if (parse->errorType != TCL_PARSE_MISSING_QUOTE)
        return NULL;
    /* Whole characters, so that the last byte of a dash is not taken for a quote. */
    bool after_ascii = true;
    for (const char *at = start; at < end; after_ascii = !(*at++ & 0x80))
        if (after_ascii && is_at_typographic_quote(at, end))
            return at;
    return NULL;
}

static const char *start_of_line(const char *first, const char *at)
{
    const char *newline = memrchr(first, '\n', (size_t)(at - first));
    return newline ? newline + 1 : first;
}

struct indentation {
    long columns;
    const char *text; /* what follows it */
};

static struct indentation indentation_of(const char *line, const char *end)
{
    enum { TAB_STOP = 8 };
    long columns = 0;
    for (; line < end && (*line == ' ' || *line == '\t'); line++)
        columns += *line == ' ' ? 1 : TAB_STOP - columns % TAB_STOP;
    return (struct indentation){columns, line};
}

/* Whether a close-brace starts its line, and lines up with `outer` better than with `inner`. */
static bool lines_up_with_outer(const char *outer_line, const char *inner, const char *close)
{
    const char *before = close;
    while (before[-1] == ' ' || before[-1] == '\t')
        before--;
    if (before[-1] != '\n')
        return false;
    long columns = indentation_of(before, close).columns;
    return labs(columns - indentation_of(outer_line, close).columns) <
           labs(columns - indentation_of(start_of_line(outer_line, inner), close).columns);
}

/*
 * A brace that is left open takes the close-brace of the one around it, and so on outwards. Tcl
 * blames the outermost, so this follows the chain back in. `first` is where the text starts.
 */
static const char *find_unclosed_brace(const char *first, const char *open, const char *end)
{
    enum { DEEPEST = 50 };
    const char *inner = NULL, *line = start_of_line(first, open);
    size_t depth = 0, descents = 0;
    for (const char *at = open + 1; at < end && descents < DEEPEST; at++) {
        if (*at == '\\') {
            at++;
        } else if (*at == '{' && depth++ == 0) {
            inner = at;
        } else if (*at == '}' && depth && --depth == 0 && lines_up_with_outer(line, inner, at)) {
            end = at;
            at = open = inner;
            line = start_of_line(first, open);
            descents++;
        }
    }
    return open;
}

/* The first later line that is indented no further and starts a block or ends one; or NULL. */
static const char *find_intended_end(const char *line, const char *end)
{
    long columns = indentation_of(line, end).columns;
    const char *candidate = NULL;
    for (const char *at = line; at < end; at++) {
        if (*at == '\n') {
            struct indentation later = indentation_of(at + 1, end);
            candidate = later.columns <= columns ? later.text : NULL;
        } else if (candidate && (*at == '{' || (*at == '}' && at == candidate))) {
            return candidate;
        }
    }
    return NULL;
}

void script_report_syntax_error(struct script *script, const Tcl_Parse *parse, const char *end)
{
    struct diagnostics *diagnostics = script->host->diagnostics;
    const char *start = parse->commandStart ? parse->commandStart : end;
    const char *fault = parse->term, *intended_end = NULL;
    if (parse->errorType == TCL_PARSE_MISSING_BRACE && run_contains(script->run, fault)) {
        fault = find_unclosed_brace(script->run->text.at, fault, end);
        const char *line = start_of_line(script->run->text.at, fault);
        intended_end = find_intended_end(line, end);
        if (fault != parse->term)
            start = indentation_of(line, end).text;
    }
    struct span head = {start, 0};
    while (start + head.length < end && head.length < 80 && !strchr("{\"\n", start[head.length]))
        head.length++;
    while (head.length && is_space(start[head.length - 1]))
        head.length--;
    head = bytes_from_tcl(&script->run->arena, head);
    report_error(diagnostics, run_place(script->run, fault), "%s in `%.*s`",
                 describe_syntax_error(parse->errorType), (int)head.length, head.at);
    const char *quote = find_typographic_end(parse, start, end);
    if (quote)
        report_hint(diagnostics, "the typographic quote on line %u closes no text: use \"",
                    run_place(script->run, quote).line);
    else if (intended_end)
        report_hint(
            diagnostics,
            "by the indentation, it should close before line %u (braces in comments count too)",
            run_place(script->run, intended_end).line);
    else if (parse->incomplete)
        report_hint(diagnostics, "what opens here is never closed: close it (braces in comments "
                                 "count too), or see whether the file is truncated");
    else
        report_hint(diagnostics, "put a blank there, or a backslash before a quote inside a text");
}
