/*
 * Running scripts. Nearly every command in an eCos file is one of ours with literal words, and
 * those go straight to their handlers. That is several times quicker than evaluating them, and
 * every word keeps its place in the file. An interpreter is made only for what is left: loops,
 * substitutions and Tcl's own commands.
 */
#include "support/tcl/script_internal.h"

#include "support/files.h"
#include "support/script_limits.h"
#include "support/source.h"
#include "support/tcl/literal.h"

enum { DEEPEST_NESTING = 200, HARMLESS_BRACKETS = 500 };

static const struct script_language plain_tcl = {0};

struct script_host *script_host_new(struct diagnostics *diagnostics, bool trusted)
{
    struct arena arena = {0};
    struct script_host *host = arena_new(&arena, struct script_host);
    *host = (struct script_host){.arena = arena, .diagnostics = diagnostics, .trusted = trusted};
    sandbox_start_tcl();
    return host;
}

void script_host_free(struct script_host *host)
{
    if (!host)
        return;
    FOR_EACH (script, host->scripts)
        script_reset(*script);
    interpreter_free(host->idle);
    buffer_free(&host->spare_text);
    arena_free(&host->arena);
}

bool script_host_is_trusted(const struct script_host *host)
{
    return host->trusted;
}

void script_host_rehearse(struct script_host *host)
{
    /* A trusted script has no limits, and what it does must not be done twice. */
    if (!host->trusted)
        host->rehearsal = REHEARSAL_DUE;
}

struct script *script_new(struct script_host *host)
{
    if (host->freed.count)
        return host->freed.at[--host->freed.count];
    struct script *script = arena_new(&host->arena, struct script);
    script->host = host;
    vector_push(&host->arena, &host->scripts, script);
    return script;
}

struct script_host *script_host_of(const struct script *script)
{
    return script->host;
}

void script_reset(struct script *script)
{
    interpreter_free(script->interpreter);
    script->interpreter = NULL;
}

void script_free(struct script *script)
{
    struct script_host *host = script->host;
    script_reset(script);
    *script = (struct script){.host = host};
    vector_push(&host->arena, &host->freed, script);
}

static const struct command_index *index_of(struct script_host *host,
                                            const struct script_language *language)
{
    FOR_EACH (known, host->indexes)
        if ((*known)->language == language)
            return *known;
    struct command_index *index = arena_new(&host->arena, struct command_index);
    index->language = language;
    for (size_t i = 0; i < language->count; i++)
        table_put(&host->arena, &index->by_name, language->commands[i].name,
                  &language->commands[i]);
    vector_push(&host->arena, &host->indexes, index);
    return index;
}

const struct script_command *run_find_command(const struct script_run *run, struct span name)
{
    return table_get_span(&run->index->by_name, name);
}

struct place run_place(struct script_run *run, const char *position)
{
    if (!position || !run_contains(run, position))
        position = run->command;
    if (position >= run->counted)
        run->place.line += count_newlines(run->counted, position);
    else
        run->place.line -= count_newlines(position, run->counted);
    run->counted = position;
    return run->place;
}

void run_call(struct script *script, const struct script_command *command, struct script_call *call)
{
    script_handler *unknown = script->run->index->language->unknown;
    call->script = script;
    call->diagnostics = script->host->diagnostics;
    call->data = script->run->data;
    call->command = command;
    call->tag = command ? command->tag : 0;
    (command ? command->handle : unknown ? unknown : script_reject)(call);
}

static bool is_literal(const Tcl_Token *word)
{
    if (word->type != TCL_TOKEN_WORD)
        return word->type == TCL_TOKEN_SIMPLE_WORD;
    for (Tcl_Size i = 1; i <= word->numComponents; i++)
        if (word[i].type != TCL_TOKEN_TEXT && word[i].type != TCL_TOKEN_BS)
            return false;
    return true;
}

static struct script_word literal_word(const Tcl_Token *token)
{
    const Tcl_Token *last = token + token->numComponents;
    struct span source = {token[1].start, (size_t)(last->start + last->size - token[1].start)};
    return (struct script_word){.source = source, .is_braced = *token->start == '{'};
}

static bool abort_script(struct script *script)
{
    script->aborted = true;
    return false;
}

/* The channel that a word names, if it is one preset variable such as $::cdl_header. */
static struct buffer *preset_channel(const struct script *script, const Tcl_Token *word)
{
    if (word->numComponents != 2 || word[1].type != TCL_TOKEN_VARIABLE)
        return NULL;
    struct span name = {word[2].start, (size_t)word[2].size};
    if (name.length > 2 && text_starts_with(name.at, "::"))
        name = (struct span){name.at + 2, name.length - 2};
    FOR_EACH (variable, script->variables)
        FOR_EACH (channel, script->channels)
            if (span_is(name, variable->name) && text_equal(variable->value, channel->name))
                return channel->sink;
    return NULL;
}

/* Nearly every define_proc is just `puts $channel "text"`, which is not worth an interpreter. */
static bool run_plain_puts(struct script *script, const Tcl_Parse *parse)
{
    const Tcl_Token *name = parse->tokenPtr;
    if (script->interpreter || parse->numWords != 3 ||
        !span_is((struct span){name->start, (size_t)name->size}, "puts"))
        return false;
    const Tcl_Token *channel = name + 1 + name->numComponents;
    const Tcl_Token *text = channel + 1 + channel->numComponents;
    struct buffer *sink = preset_channel(script, channel);
    if (!sink || !is_literal(text))
        return false;
    struct script_word word = literal_word(text);
    struct script_call call = {.script = script, .count = 1, .words = &word};
    struct span line = script_word(&call, 0);
    buffer_add_bytes(sink, line.at, line.length);
    buffer_add_char(sink, '\n');
    return true;
}

/* It looks like the `package NAME BODY` of ecos.db. */
static bool is_package_require(const struct script *script, const struct script_call *call)
{
    return script->host->trusted && call->count > 1 && span_is(call->words[0].source, "package") &&
           span_is(call->words[1].source, "require");
}

static bool run_literal(struct script *script, struct script_call call)
{
    const struct script_command *command = run_find_command(script->run, call.words[0].source);
    if (!command || is_package_require(script, &call) || script_overrides(script, command->name))
        return script_delegate(script, call.source);
    run_call(script, command, &call);
    return !script->aborted;
}

static bool run_parsed(struct script *script, const Tcl_Parse *parse)
{
    struct script_run *run = script->run;
    struct script_call call = {.count = (size_t)parse->numWords,
                               .source = {parse->commandStart, (size_t)parse->commandSize}};
    if (run_contains(run, call.source.at))
        run->command = call.source.at;
    if (!run->is_ascii && !script_check_quotes(script, parse))
        return abort_script(script);
    if (run_plain_puts(script, parse))
        return true;

    call.words = arena_array(&run->arena, struct script_word, call.count);
    const Tcl_Token *token = parse->tokenPtr;
    for (size_t i = 0; i < call.count; i++, token += 1 + token->numComponents) {
        if (!is_literal(token))
            return script_delegate(script, call.source);
        call.words[i] = literal_word(token);
    }
    return run_literal(script, call);
}

/* Runs the command at *next, and moves past it. False if that ends the body. */
static bool run_next(struct script *script, const char **next, const char *end)
{
    struct literal_command literal;
    if (literal_split(*next, end, &literal)) {
        if (run_contains(script->run, *next))
            script->run->command = *next;
        *next += literal.source.length;
        return run_literal(script, (struct script_call){.count = literal.count,
                                                        .words = literal.words,
                                                        .source = literal.source});
    }
    Tcl_Parse parse;
    if (Tcl_ParseCommand(NULL, *next, (Tcl_Size)(end - *next), 0, &parse) != TCL_OK) {
        script_report_syntax_error(script, &parse, end);
        return abort_script(script);
    }
    *next = parse.commandStart + parse.commandSize;
    bool goes_on = parse.numWords == 0 || run_parsed(script, &parse);
    Tcl_FreeParse(&parse);
    return goes_on;
}

bool script_walk(struct script *script, struct span text)
{
    if (script->depth >= DEEPEST_NESTING) {
        report_error(script->host->diagnostics, run_place(script->run, NULL),
                     "bodies and files nest deeper than the limit of %d", DEEPEST_NESTING);
        return abort_script(script);
    }
    script->depth++;
    const char *end = text.at + text.length;
    bool going = !script->aborted;
    for (const char *next = text.at; going && (next = literal_skip_comments(next, end)) < end;)
        going = run_next(script, &next, end);
    script->depth--;
    return !script->aborted;
}

bool script_rehearse(struct script *script)
{
    struct script_host *host = script->host;
    if (host->rehearsal != REHEARSAL_DUE)
        return true;
    char cause[512];
    enum rehearsal outcome = script_limits_rehearse(cause, sizeof cause);
    host->rehearsal = outcome == REHEARSAL_IS_CHILD ? REHEARSAL_IN_CHILD : REHEARSAL_DONE;
    if (outcome == REHEARSAL_IS_CHILD)
        host->diagnostics->receive = NULL;
    if (outcome != REHEARSAL_FAILED)
        return true;
    report_error(host->diagnostics, run_place(script->run, NULL), "%s", cause);
    return abort_script(script);
}

/* Tcl's parser recurses for each [ and each $name(, before any interpreter is involved. */
static bool may_fill_stack(struct span text)
{
    size_t brackets = 0;
    for (size_t i = 0; i < text.length; i++)
        brackets += text.at[i] == '[' || text.at[i] == '$';
    return brackets > HARMLESS_BRACKETS;
}

static void walk_run(struct script *script)
{
    struct script_host *host = script->host;
    struct span text = script->run->text;
    host->runs++;
    if (host->rehearsal != REHEARSAL_DUE || !may_fill_stack(text) || script_rehearse(script))
        script_walk(script, text);
    if (--host->runs || host->rehearsal == REHEARSAL_OFF)
        return;
    if (host->rehearsal == REHEARSAL_IN_CHILD)
        script_limits_end_rehearsal();
    host->rehearsal = REHEARSAL_DUE;
}

bool script_run_text(struct script *script, struct span text, struct place start,
                     const struct script_language *language, void *data)
{
    struct diagnostics *diagnostics = script->host->diagnostics;
    unsigned errors_before = diagnostics->errors;
    struct script_run run = {
        .outer = script->run,
        .index = index_of(script->host, language ? language : &plain_tcl),
        .data = data,
        .place = start,
    };
    run.text = bytes_to_tcl(&run.arena, text);
    run.is_ascii = run.text.at == text.at;
    run.command = run.counted = run.text.at;

    const char *outer_name = script_limits_name_script(start.file);
    script->run = &run;
    walk_run(script);
    script->run = run.outer;
    if (!script->run) {
        script_pause(script);
        script->aborted = false;
    }
    script_limits_name_script(outer_name);
    arena_free(&run.arena);
    return diagnostics->errors == errors_before;
}

bool script_run_file(struct script *script, const char *path,
                     const struct script_language *language, void *data)
{
    struct script_host *host = script->host;
    struct buffer text = host->spare_text;
    host->spare_text = (struct buffer){0};
    text.length = 0;
    bool fine =
        source_read(path, &text, host->diagnostics) &&
        script_run_text(script, buffer_span(&text), (struct place){path, 1}, language, data);
    buffer_free(&host->spare_text);
    host->spare_text = text;
    return fine;
}
