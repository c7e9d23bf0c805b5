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
    Tcl_Trace purity_trace;                /* NULL once a script may have left something */
    const struct command_index *installed; /* the language whose commands were last made real */
    Tcl_CmdInfo tcl_puts;                  /* Tcl's own, which ours fall back on */
    Tcl_CmdInfo tcl_flush;
    Tcl_CmdInfo tcl_info_script;
    Tcl_CmdInfo tcl_package; /* only if trusted */
    struct arena arena;
    struct span pending; /* the command for ENTRY_COMMAND to run ... */
    int outcome;         /* ... and how that ended */
};

/* A language's command as a real one of Tcl's, so that `rename` and `info commands` find it. */
struct real_command {
    struct interpreter *interpreter;
    const char *name; /* in the language, whatever the script has renamed it to */
};

static int fail(Tcl_Interp *tcl, Tcl_Obj *message)
{
    Tcl_SetObjResult(tcl, message);
    return TCL_ERROR;
}

static int fall_back(const Tcl_CmdInfo *own, Tcl_Interp *tcl, int count, Tcl_Obj *const words[])
{
    return own->objProc(own->objClientData, tcl, count, words);
}

/* Hands a command to the language. `name` stands in for the first word. */
static int dispatch(struct script *script, Tcl_Interp *tcl, struct span name, int count,
                    Tcl_Obj *const words[])
{
    if (!script || !script->run)
        return fail(tcl, Tcl_NewStringObj("no such command", -1));
    const struct script_command *command = run_find_command(script->run, name);
    if (!command && !script->host->trusted && sandbox_withholds(name)) {
        /* Reported here, so that `catch` cannot hide that the sandbox changed the result. */
        report_error(script->host->diagnostics, run_place(script->run, NULL),
                     "scripts may not use `%s`", name.at);
        report_hint(script->host->diagnostics,
                    "if you trust this file, --trust-scripts gives it all of Tcl");
        script->aborted = true;
        return TCL_ERROR;
    }
    struct script_call call = {.count = (size_t)count};
    call.words = must_have_memory(calloc(call.count, sizeof *call.words));
    for (size_t i = 0; i < call.count; i++)
        call.words[i].text = i ? object_text(words[i]) : name;
    if (!script->aborted)
        run_call(script, command, &call);
    free(call.words);
    Tcl_ResetResult(tcl);
    return script->aborted ? TCL_ERROR : TCL_OK;
}

/* Whether Tcl's script library has now defined the command, as it does for `parray`. */
static bool auto_load(Tcl_Interp *tcl, Tcl_Obj *name)
{
    if (!Tcl_FindCommand(tcl, "auto_load", NULL, TCL_GLOBAL_ONLY))
        return false;
    Tcl_Obj *words[] = {Tcl_NewStringObj("auto_load", -1), name};
    return Tcl_EvalObjEx(tcl, Tcl_NewListObj(COUNT_OF(words), words), 0) == TCL_OK &&
           Tcl_GetCommandFromObj(tcl, name);
}

/* Tcl calls this for every name that it does not know. */
static int on_unknown(void *data, Tcl_Interp *tcl, int count, Tcl_Obj *const words[])
{
    struct script *script = ((struct interpreter *)data)->user;
    if (count < 2)
        return fail(tcl, Tcl_NewStringObj("no such command", -1));
    struct span name = object_text(words[1]);
    if (text_starts_with(name.at, "::"))
        name = span_of(name.at + 2);
    if (script && script->run && script->host->trusted && !run_find_command(script->run, name) &&
        auto_load(tcl, words[1]))
        return Tcl_EvalObjv(tcl, count - 1, words + 1, 0);
    return dispatch(script, tcl, name, count - 1, words + 1);
}

/* In ecos.db and savefiles `package` names a record, so its first argument decides. */
static bool is_for_tcls_package(const struct real_command *command, int count,
                                Tcl_Obj *const words[])
{
    static const char *const subcommands[] = {"forget",   "ifneeded", "names",     "prefer",
                                              "present",  "provide",  "require",   "unknown",
                                              "vcompare", "versions", "vsatisfies"};
    if (!command->interpreter->tcl_package.objProc || !text_equal(command->name, "package"))
        return false;
    for (size_t i = 0; count > 1 && i < COUNT_OF(subcommands); i++)
        if (span_is(object_text(words[1]), subcommands[i]))
            return true;
    return false;
}

static int on_real_command(void *data, Tcl_Interp *tcl, int count, Tcl_Obj *const words[])
{
    const struct real_command *command = data;
    if (is_for_tcls_package(command, count, words))
        return fall_back(&command->interpreter->tcl_package, tcl, count, words);
    return dispatch(command->interpreter->user, tcl, span_of(command->name), count, words);
}

static void make_real(struct interpreter *interpreter, const char *name)
{
    struct real_command *command = arena_new(&interpreter->arena, struct real_command);
    *command = (struct real_command){interpreter, name};
    Tcl_CreateObjCommand(interpreter->tcl, name, on_real_command, command, NULL);
}

/* An interpreter that is still shared needs none: there on_unknown finds the commands. */
static void install_language(struct interpreter *interpreter)
{
    const struct command_index *index = interpreter->user->run->index;
    if (interpreter->purity_trace || interpreter->installed == index)
        return;
    interpreter->installed = index;
    for (size_t i = 0; i < index->language->count; i++) {
        const char *name = index->language->commands[i].name;
        if (!Tcl_FindCommand(interpreter->tcl, name, NULL, TCL_GLOBAL_ONLY))
            make_real(interpreter, name);
    }
}

static int on_info_script(void *data, Tcl_Interp *tcl, int count, Tcl_Obj *const words[])
{
    const struct interpreter *interpreter = data;
    const struct script *script = interpreter->user;
    int outcome = fall_back(&interpreter->tcl_info_script, tcl, count, words);
    /* Tcl knows the file only inside `source`. */
    if (outcome == TCL_OK && !*Tcl_GetStringResult(tcl) && script && script->run &&
        script->run->place.file)
        Tcl_SetObjResult(tcl, bytes_to_object(span_of(script->run->place.file)));
    return outcome;
}

/* Where `puts` to this name goes, unless that is a real channel. */
static struct buffer *sink_of(const struct script *script, struct span name)
{
    const struct script_channel *channel = script_find_channel(script, name);
    return channel && !script->host->trusted ? channel->sink : NULL;
}

static bool is_ours(const struct script *script, struct span name)
{
    return sink_of(script, name) || span_is(name, "stdout") || span_is(name, "stderr");
}

static int on_puts(void *data, Tcl_Interp *tcl, int count, Tcl_Obj *const words[])
{
    const struct interpreter *interpreter = data;
    const struct script *script = interpreter->user;
    int first = count > 2 && span_is(object_text(words[1]), "-nonewline") ? 2 : 1;
    struct span name = count == first + 2 ? object_text(words[first]) : span_of("stdout");
    if (count < 2 || count > first + 2 || !script || !is_ours(script, name))
        return fall_back(&interpreter->tcl_puts, tcl, count, words);

    struct arena arena = {0};
    struct span text = bytes_from_tcl(&arena, object_text(words[count - 1]));
    const char *ending = first == 1 ? "\n" : "";
    struct buffer *sink = sink_of(script, name);
    if (sink)
        buffer_add_all(sink, text.at, ending);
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
    return fall_back(&interpreter->tcl_flush, tcl, count, words);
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
    if (interpreter->user && interpreter->user->run)
        install_language(interpreter);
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

static void wrap(struct interpreter *interpreter, const char *name, Tcl_ObjCmdProc *ours,
                 Tcl_CmdInfo *own)
{
    Tcl_GetCommandInfo(interpreter->tcl, name, own);
    Tcl_CreateObjCommand(interpreter->tcl, name, ours, interpreter, NULL);
}

static struct interpreter *interpreter_new(bool trusted)
{
    struct interpreter *interpreter = must_have_memory(calloc(1, sizeof *interpreter));
    Tcl_Interp *tcl = interpreter->tcl = sandbox_new(trusted);
    wrap(interpreter, "puts", on_puts, &interpreter->tcl_puts);
    wrap(interpreter, "flush", on_flush, &interpreter->tcl_flush);
    wrap(interpreter, "::tcl::info::script", on_info_script, &interpreter->tcl_info_script);
    if (trusted) {
        Tcl_GetCommandInfo(tcl, "package", &interpreter->tcl_package);
        make_real(interpreter, "package");
    } else {
        script_guard_environment(tcl, &interpreter->user);
    }
    Tcl_CreateObjCommand(tcl, "unknown", on_unknown, interpreter, NULL);
    Tcl_CreateObjCommand(tcl, ENTRY_COMMAND, on_entry, interpreter, NULL);
    interpreter->purity_trace = Tcl_CreateObjTrace(tcl, 0, 0, watch_purity, interpreter, NULL);
    return interpreter;
}

size_t script_file_queries(void)
{
    return sandbox_file_queries();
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
    arena_free(&interpreter->arena);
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
    /* What it copies into `env` must not reach the next script. */
    if (script->sees_all_variables)
        give_up_sharing(script->interpreter);
    install_language(script->interpreter);
    if (script->is_in_tcl)
        return script->interpreter;
    script->is_in_tcl = true;
    if (host->trusted) {
        script_open_channels(script, script->interpreter->tcl);
    } else {
        script_limits_hold();
        sandbox_limit_time(script->interpreter->tcl);
    }
    return script->interpreter;
}

void script_pause(struct script *script)
{
    struct interpreter *interpreter = script->interpreter;
    if (script->is_in_tcl && script->host->trusted)
        script_close_channels(script, interpreter->tcl);
    else if (script->is_in_tcl)
        script_limits_release();
    script->is_in_tcl = false;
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
    Tcl_CmdInfo found;
    if (!interpreter || interpreter->purity_trace ||
        !Tcl_GetCommandInfo(interpreter->tcl, name, &found))
        return false;
    return found.objProc != on_real_command ||
           !text_equal(((struct real_command *)found.objClientData)->name, name);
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
    if (!script_rehearse(script))
        return false;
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
