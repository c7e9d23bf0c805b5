/* Naming the mistakes in a script's syntax. */
#include "support/tcl/script_internal.h"

#include "support/source.h"

static bool is_at_typographic_quote(const char *at, const char *end)
{
    enum { LONGEST_QUOTE = 6 }; /* three bytes, as Tcl holds them */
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

void script_report_syntax_error(struct script *script, const Tcl_Parse *parse, const char *end)
{
    struct diagnostics *diagnostics = script->host->diagnostics;
    const char *start = parse->commandStart ? parse->commandStart : end;
    struct span head = {start, 0};
    while (start + head.length < end && head.length < 80 && !strchr("{\"\n", start[head.length]))
        head.length++;
    while (head.length && is_space(start[head.length - 1]))
        head.length--;
    head = bytes_from_tcl(&script->run->arena, head);
    report_error(diagnostics, run_place(script->run, parse->term), "%s in `%.*s`",
                 describe_syntax_error(parse->errorType), (int)head.length, head.at);
    const char *quote = find_typographic_end(parse, start, end);
    if (quote)
        report_hint(diagnostics, "the typographic quote on line %u closes no text: use \"",
                    run_place(script->run, quote).line);
    else if (parse->incomplete)
        report_hint(diagnostics, "what opens here is never closed: close it (braces in comments "
                                 "count too), or see whether the file is truncated");
    else
        report_hint(diagnostics, "put a blank there, or a backslash before a quote inside a text");
}
