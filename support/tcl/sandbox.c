#include "support/tcl/sandbox.h"

#include <signal.h>
#include <stdio.h>

#include "support/script_limits.h"

static const char *const withheld[] = {
    "after",  "cd",        "chan",   "encoding", "exec",    "exit", "fconfigure",
    "fcopy",  "fileevent", "glob",   "load",     "interp",  "open", "socket",
    "source", "unload",    "update", "vwait",    "package",
};

/* What Tcl's own safe mode leaves, though it can block, crash, or reach outside the script. */
static const char *const withheld_inside[] = {
    "::tcl::chan::pipe",       "::tcl::clock::getenv",  "::tcl::encoding::dirs",
    "::tcl::encoding::system", "::tcl::info::hostname", "::tcl::unsupported::assemble",
};

static const char *const pure[] = {
    "concat",  "expr", "flush", "format", "if",     "join",  "lindex", "list",
    "llength", "puts", "pwd",   "return", "lrange", "split", "file",   "unknown",
};

static const char *const file_queries[] = {
    "dirname",   "exists",   "extension", "isdirectory", "isfile",    "join",  "nativename",
    "normalize", "pathtype", "readable",  "rootname",    "separator", "split", "tail",
};

static const char *const platform_facts[] = {"os", "osVersion", "machine", "user"};

static bool is_among(struct span name, const char *const *names, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (span_is(name, names[i]))
            return true;
    return false;
}

bool sandbox_withholds(struct span command)
{
    return is_among(command, withheld, COUNT_OF(withheld));
}

bool sandbox_command_is_pure(int count, Tcl_Obj *const words[])
{
    struct span name = object_text(words[0]);
    if (span_is(name, "set"))
        return count == 2;
    if (span_is(name, "string")) /* `string is` can set a variable */
        return count > 1 && !span_is(object_text(words[1]), "is");
    return is_among(name, pure, COUNT_OF(pure)) || text_starts_with(name.at, "::tcl::string::");
}

static _Noreturn void on_panic(const char *format, ...)
{
    char cause[256];
    va_list arguments;
    int length = snprintf(cause, sizeof cause,
                          "Tcl gave up (the memory limit is %d MiB): ", SCRIPT_MEMORY_MIB);
    va_start(arguments, format);
    vsnprintf(cause + length, sizeof cause - (size_t)length, format, arguments);
    va_end(arguments);
    script_limits_give_up(cause, NULL);
}

void sandbox_start_tcl(void)
{
    /* Tcl would have us, and every program that we start, ignore SIGPIPE. */
    struct sigaction on_broken_pipe;
    sigaction(SIGPIPE, NULL, &on_broken_pipe);
    Tcl_SetPanicProc(on_panic);
    Tcl_FindExecutable(NULL);
    sigaction(SIGPIPE, &on_broken_pipe, NULL);
}

static size_t file_query_count;

size_t sandbox_file_queries(void)
{
    return file_query_count;
}

/* `file`, cut down to the subcommands that only look. */
static int run_file_query(void *data, Tcl_Interp *interpreter, int count, Tcl_Obj *const words[])
{
    const Tcl_CmdInfo *queries = data;
    file_query_count++;
    for (size_t i = 0; count > 1 && i < COUNT_OF(file_queries); i++)
        if (span_is(object_text(words[1]), file_queries[i]))
            return queries[i].objProc(queries[i].objClientData, interpreter, count - 1, words + 1);
    Tcl_SetObjResult(interpreter,
                     Tcl_ObjPrintf("scripts may not use `file %s` without --trust-scripts",
                                   count > 1 ? Tcl_GetString(words[1]) : ""));
    return TCL_ERROR;
}

static void free_file_queries(void *queries)
{
    Tcl_Free(queries);
}

static Tcl_CmdInfo *find_file_queries(Tcl_Interp *interpreter)
{
    Tcl_CmdInfo *queries = (void *)Tcl_Alloc(sizeof *queries * COUNT_OF(file_queries));
    for (size_t i = 0; i < COUNT_OF(file_queries); i++) {
        char name[64];
        snprintf(name, sizeof name, "::tcl::file::%s", file_queries[i]);
        Tcl_GetCommandInfo(interpreter, name, &queries[i]);
    }
    return queries;
}

static Tcl_Interp *safe_form_of(Tcl_Interp *interpreter)
{
#if TCL_MAJOR_VERSION >= 9
    return Tcl_CreateChild(interpreter, "sandbox", 1);
#else
    Tcl_MakeSafe(interpreter);
    /* Tcl 8 keeps these two functions in its script library, which is not loaded here. */
    Tcl_EvalEx(
        interpreter,
        "proc tcl::mathfunc::min {a args} {foreach b $args {if {$b < $a} {set a $b}}; set a}\n"
        "proc tcl::mathfunc::max {a args} {foreach b $args {if {$b > $a} {set a $b}}; set a}",
        -1, TCL_EVAL_GLOBAL);
    return interpreter;
#endif
}

static Tcl_Interp *make_safe(Tcl_Interp *full)
{
    struct arena arena = {0};
    const char *facts[COUNT_OF(platform_facts)];
    for (size_t i = 0; i < COUNT_OF(facts); i++) {
        const char *fact = Tcl_GetVar2(full, "tcl_platform", platform_facts[i], TCL_GLOBAL_ONLY);
        facts[i] = arena_copy(&arena, fact ? fact : "");
    }
    Tcl_CmdInfo *queries = find_file_queries(full);

    Tcl_Interp *safe = safe_form_of(full);
    for (size_t i = 0; i < COUNT_OF(withheld); i++)
        Tcl_DeleteCommand(safe, withheld[i]);
    for (size_t i = 0; i < COUNT_OF(withheld_inside); i++)
        Tcl_DeleteCommand(safe, withheld_inside[i]);

    Tcl_ExposeCommand(safe, "pwd", "pwd");
    Tcl_CreateObjCommand(safe, "file", run_file_query, queries, free_file_queries);
    for (size_t i = 0; i < COUNT_OF(facts); i++)
        Tcl_SetVar2(safe, "tcl_platform", platform_facts[i], facts[i], TCL_GLOBAL_ONLY);
    arena_free(&arena);
    return safe;
}

Tcl_Interp *sandbox_new(bool trusted)
{
    encoding_install();
    Tcl_Interp *interpreter = Tcl_CreateInterp();
    if (!trusted)
        return make_safe(interpreter);
    /* Where Tcl's script library is not installed, the built-in commands still work. */
    Tcl_Init(interpreter);
    Tcl_ResetResult(interpreter);
    return interpreter;
}

void sandbox_free(Tcl_Interp *interpreter)
{
#if TCL_MAJOR_VERSION >= 9
    if (Tcl_GetParent(interpreter))
        interpreter = Tcl_GetParent(interpreter);
#endif
    Tcl_DeleteInterp(interpreter);
}

void sandbox_limit_time(Tcl_Interp *interpreter)
{
    Tcl_Time deadline;
    Tcl_GetTime(&deadline);
    deadline.sec += SCRIPT_SECONDS;
    Tcl_LimitSetTime(interpreter, &deadline);
    Tcl_LimitTypeSet(interpreter, TCL_LIMIT_TIME);
}
