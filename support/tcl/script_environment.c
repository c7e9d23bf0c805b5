/*
 * `env` in the sandbox. It is a plain array, so writing to it changes nothing outside the script.
 * A variable is copied into it when a script asks for that, if the script may.
 */
#include "support/tcl/script_internal.h"

#include <stdlib.h>

void script_host_allow_env(struct script_host *host, const char *name)
{
    vector_push(&host->arena, &host->allowed_variables, arena_copy(&host->arena, name));
}

bool script_host_allows_env(const struct script_host *host, const char *name)
{
    return script_host_is_trusted(host) || words_contain(host->allowed_variables, name);
}

void script_allow_all_env(struct script *script)
{
    script->sees_all_variables = true;
}

static void copy_variable(Tcl_Interp *tcl, const char *name)
{
    struct arena arena = {0};
    const char *value = getenv(name), *key = bytes_to_tcl(&arena, span_of(name)).at;
    if (value && !Tcl_GetVar2(tcl, "env", key, TCL_GLOBAL_ONLY))
        Tcl_SetVar2Ex(tcl, "env", key, bytes_to_object(span_of(value)), TCL_GLOBAL_ONLY);
    arena_free(&arena);
}

/* Reported here, so that `catch` and `info exists` cannot hide that the result has changed. */
static void refuse(struct script *script, const char *name)
{
    struct diagnostics *diagnostics = script->host->diagnostics;
    if (script->aborted)
        return;
    struct buffer word = {0};
    script_quote(&word, name);
    report_error(diagnostics, run_place(script->run, NULL),
                 "scripts may not read the environment variable %.80s", name);
    report_hint(diagnostics,
                "to let its value into the configuration, add to ecos.site: allow_env %.80s",
                buffer_text(&word));
    buffer_free(&word);
    script->aborted = true;
}

static char *on_access(void *data, Tcl_Interp *tcl, const char *array, const char *key, int flags)
{
    (void)array;
    struct script *script = *(struct script **)data;
    if (!script || !script->run)
        return NULL;
    if (flags & TCL_TRACE_ARRAY)
        FOR_EACH (name, script->host->allowed_variables)
            copy_variable(tcl, *name);
    if (!key || Tcl_GetVar2(tcl, "env", key, TCL_GLOBAL_ONLY))
        return NULL;
    const char *name = bytes_from_tcl(&script->run->arena, span_of(key)).at;
    if (!script->sees_all_variables && !script_host_allows_env(script->host, name)) {
        refuse(script, name);
        return "it is not allowed";
    }
    copy_variable(tcl, name);
    return NULL;
}

void script_guard_environment(Tcl_Interp *tcl, struct script **user)
{
    /* Tcl traces elements only once the array exists. */
    Tcl_SetVar2(tcl, "env", "", "", TCL_GLOBAL_ONLY);
    Tcl_UnsetVar2(tcl, "env", "", TCL_GLOBAL_ONLY);
    Tcl_TraceVar2(tcl, "env", NULL, TCL_GLOBAL_ONLY | TCL_TRACE_READS | TCL_TRACE_ARRAY, on_access,
                  user);
}
