/*
 * The part of a script that needs an interpreter.
 *
 * Making one takes longer than reading a package, so scripts pass one along for as long as they
 * call only commands that leave no trace. The first to do more keeps it.
 */
#include "support/tcl/script_internal.h"

#include <stdlib.h>

#include "support/script_limits.h"

#define ENTRY_COMMAND "::tcl::cdlkit"

struct interpreter {
    Tcl_Interp *tcl;
    struct script *user;
    Tcl_Trace purity_trace; /* NULL once a script may have left something */
    Tcl_CmdInfo tcl_puts;
    Tcl_CmdInfo tcl_flush;
    struct span pending; /* the command for ENTRY_COMMAND to run ... */
    int outcome;         /* ... and how that ended */
};

static int fail(Tcl_Interp *tcl, Tcl_Obj *message)
{
    Tcl_SetObjResult(tcl, message);
    return TCL_ERROR;
}

/* Tcl calls this for every name it does not know, so the languages' commands arrive here. */
static int on_unknown(void *data, Tcl_Interp *tcl, int count, Tcl_Obj *const words[])
{
    struct script *script = ((struct interpreter *)data)->user;
    if (count < 2 || !script || !script->run)
        return fail(tcl, Tcl_NewStringObj("no such command", -1));
    struct span name = object_text(words[1]);
    if (text_starts_with(name.at, "::"))
        name = span_of(name.at + 2);
    const struct script_command *command = run_find_command(script->run, name);
    if (!command && sandbox_withholds(name)) {
        /* Reported here, so that `catch` cannot hide that the sandbox changed the result. */
        report_error(script->host->diagnostics, run_place(script->run, NULL),
                     "scripts may not use `%s`", name.at);
        report_hint(script->host->diagnostics,
                    "if you trust this file, --trust-scripts gives it all of Tcl");
        script->aborted = true;
        return TCL_ERROR;
    }
    struct script_call call = {.count = (size_t)count - 1};
    call.words = must_have_memory(calloc(call.count, sizeof *call.words));
    for (size_t i = 0; i < call.count; i++)
        call.words[i].text = i ? object_text(words[i + 1]) : name;
    if (!script->aborted)
        run_call(script, command, &call);
    free(call.words);
    Tcl_ResetResult(tcl);
    return script->aborted ? TCL_ERROR : TCL_OK;
}

static struct script_channel *find_channel(const struct script *script, struct span name)
{
    FOR_EACH (channel, script->channels)
        if (span_is(name, channel->name))
            return channel;
    return NULL;
}

static bool is_ours(const struct script *script, struct span name)
{
    const struct script_channel *channel = find_channel(script, name);
    return (channel && channel->sink) || span_is(name, "stdout") || span_is(name, "stderr");
}

static int on_puts(void *data, Tcl_Interp *tcl, int count, Tcl_Obj *const words[])
{
    const struct interpreter *interpreter = data;
    const struct script *script = interpreter->user;
    int first = count > 2 && span_is(object_text(words[1]), "-nonewline") ? 2 : 1;
    struct span name = count == first + 2 ? object_text(words[first]) : span_of("stdout");
    if (count < 2 || count > first + 2 || !script || !is_ours(script, name))
        return interpreter->tcl_puts.objProc(interpreter->tcl_puts.objClientData, tcl, count,
                                             words);

    struct arena arena = {0};
    struct span text = bytes_from_tcl(&arena, object_text(words[count - 1]));
    const char *ending = first == 1 ? "\n" : "";
    const struct script_channel *channel = find_channel(script, name);
    if (channel && channel->sink)
        buffer_add_all(channel->sink, text.at, ending);
    else
        report(script->host->diagnostics, SEVERITY_OUTPUT, NOWHERE, "%s%s", text.at, ending);
    arena_free(&arena);
    return TCL_OK;
}

static int on_flush(void *data, Tcl_Interp *tcl, int count, Tcl_Obj *const words[])
{
    const struct interpreter *interpreter = data;
    if (count == 2 && interpreter->user && is_ours(interpreter->user, object_text(words[1])))
        return TCL_OK;
    return interpreter->tcl_flush.objProc(interpreter->tcl_flush.objClientData, tcl, count, words);
}

/* At the outermost level Tcl turns `return` into plain success, so commands run inside this one. */
static int on_entry(void *data, Tcl_Interp *tcl, int count, Tcl_Obj *const words[])
{
    (void)count;
    (void)words;
    struct interpreter *interpreter = data;
    struct span command = interpreter->pending;
    interpreter->pending = span_of("");
    interpreter->outcome = Tcl_EvalEx(tcl, command.at, (Tcl_Size)command.length, 0);
    return TCL_OK;
}

static void give_up_sharing(struct interpreter *interpreter)
{
    if (interpreter->purity_trace)
        Tcl_DeleteTrace(interpreter->tcl, interpreter->purity_trace);
    interpreter->purity_trace = NULL;
}

static int watch_purity(void *data, Tcl_Interp *tcl, int level, const char *source,
                        Tcl_Command command, int count, Tcl_Obj *const words[])
{
    (void)tcl;
    (void)level;
    (void)source;
    Tcl_CmdInfo called;
    bool is_entry = Tcl_GetCommandInfoFromToken(command, &called) && called.objProc == on_entry;
    if (!is_entry && !sandbox_command_is_pure(count, words))
        give_up_sharing(data);
    return TCL_OK;
}

static struct interpreter *interpreter_new(bool trusted)
{
    struct interpreter *interpreter = must_have_memory(calloc(1, sizeof *interpreter));
    Tcl_Interp *tcl = interpreter->tcl = sandbox_new(trusted);
    Tcl_GetCommandInfo(tcl, "puts", &interpreter->tcl_puts);
    Tcl_GetCommandInfo(tcl, "flush", &interpreter->tcl_flush);
    Tcl_CreateObjCommand(tcl, "puts", on_puts, interpreter, NULL);
    Tcl_CreateObjCommand(tcl, "flush", on_flush, interpreter, NULL);
    Tcl_CreateObjCommand(tcl, "unknown", on_unknown, interpreter, NULL);
    Tcl_CreateObjCommand(tcl, ENTRY_COMMAND, on_entry, interpreter, NULL);
    interpreter->purity_trace = Tcl_CreateObjTrace(tcl, 0, 0, watch_purity, interpreter, NULL);
    return interpreter;
}

void interpreter_free(struct interpreter *interpreter)
{
    if (!interpreter)
        return;
    /* A script's traces and destructors run now, and need the limits as well. */
    interpreter->user = NULL;
    script_limits_hold();
    sandbox_free(interpreter->tcl);
    script_limits_release();
    free(interpreter);
}

static void define_variable(struct script *script, struct script_variable variable)
{
    Tcl_SetVar2Ex(script->interpreter->tcl, variable.name, NULL,
                  bytes_to_object(span_of(variable.value)), TCL_GLOBAL_ONLY);
}

void script_set_variable(struct script *script, const char *name, const char *value)
{
    struct script_variable variable = {name, value};
    if (script->interpreter) {
        script_limits_hold();
        define_variable(script, variable);
        script_limits_release();
    }
    FOR_EACH (known, script->variables) {
        if (text_equal(known->name, name)) {
            known->value = value;
            return;
        }
    }
    vector_push(&script->host->arena, &script->variables, variable);
}

void script_set_channel(struct script *script, const char *name, struct buffer *sink)
{
    struct script_channel *channel = find_channel(script, span_of(name));
    if (channel)
        channel->sink = sink;
    else
        vector_push(&script->host->arena, &script->channels, (struct script_channel){name, sink});
}

static struct interpreter *resume(struct script *script)
{
    struct script_host *host = script->host;
    if (!script->interpreter) {
        script->interpreter = host->idle ? host->idle : interpreter_new(host->trusted);
        script->interpreter->user = script;
        host->idle = NULL;
        FOR_EACH (variable, script->variables)
            define_variable(script, *variable);
    }
    if (!script->holds_limits && !host->trusted) {
        script->holds_limits = true;
        script_limits_hold();
        sandbox_limit_time(script->interpreter->tcl);
    }
    return script->interpreter;
}

void script_pause(struct script *script)
{
    struct interpreter *interpreter = script->interpreter;
    if (script->holds_limits)
        script_limits_release();
    script->holds_limits = false;
    if (!interpreter || !interpreter->purity_trace)
        return;
    FOR_EACH (variable, script->variables)
        Tcl_UnsetVar2(interpreter->tcl, variable->name, NULL, TCL_GLOBAL_ONLY);
    interpreter->user = NULL;
    interpreter_free(script->host->idle);
    script->host->idle = interpreter;
    script->interpreter = NULL;
}

bool script_overrides(const struct script *script, const char *name)
{
    const struct interpreter *interpreter = script->interpreter;
    return interpreter && !interpreter->purity_trace &&
           Tcl_FindCommand(interpreter->tcl, name, NULL, 0);
}

static void report_tcl_error(struct script *script, int outcome, const char *command)
{
    struct diagnostics *diagnostics = script->host->diagnostics;
    Tcl_Interp *tcl = script->interpreter->tcl;
    struct place place = run_place(script->run, command);
    if (Tcl_LimitExceeded(tcl)) {
        report_error(diagnostics, place, "the script runs past the time limit of %d seconds",
                     SCRIPT_SECONDS);
        report_hint(diagnostics, "look for a loop that never ends");
    } else if (outcome == TCL_ERROR) {
        struct span cause = bytes_from_tcl(&script->run->arena, object_text(Tcl_GetObjResult(tcl)));
        report_error(diagnostics, place, "%.500s", cause.at);
    } else {
        report_error(diagnostics, place, "`break` or `continue` outside a loop");
    }
}

bool script_delegate(struct script *script, struct span command)
{
    struct interpreter *interpreter = resume(script);
    struct script_run *run = script->run;
    struct span outer = run->delegated;
    script->computations++;
    if (run_contains(run, command.at))
        run->delegated = command;

    Tcl_Obj *entry = Tcl_NewStringObj(ENTRY_COMMAND, -1);
    Tcl_IncrRefCount(entry);
    interpreter->pending = command;
    int outcome = Tcl_EvalObjv(interpreter->tcl, 1, &entry, 0);
    if (outcome == TCL_OK)
        outcome = interpreter->outcome;
    Tcl_DecrRefCount(entry);
    run->delegated = outer;

    if (outcome != TCL_OK && outcome != TCL_RETURN) {
        give_up_sharing(interpreter); /* errorInfo is a trace too */
        if (!script->aborted)
            report_tcl_error(script, outcome, command.at);
        script->aborted = true;
    }
    Tcl_ResetResult(interpreter->tcl);
    return outcome == TCL_OK && !script->aborted;
}
