/* Finding which packages a file lists, without a configuration. */
#include "cdl/savefile/savefile.h"

#include "cdl/lang/arguments.h"

struct skimmer {
    struct arena *arena;
    struct words names;
};

static void on_configuration(struct script_call *call)
{
    if (call->count == 3)
        script_run_body(call, 2);
}

static void on_package(struct script_call *call)
{
    struct skimmer *skimmer = call->data;
    struct command_option marks[] = {{.name = "hardware"}, {.name = "template"}};
    size_t first = take_options(call, marks, COUNT_OF(marks), skimmer->arena);
    if (first < call->count)
        vector_push(skimmer->arena, &skimmer->names, script_copy_word(call, first, skimmer->arena));
}

static void pass_over(struct script_call *call)
{
    (void)call;
}

/* The usual commands are named, since any other costs an interpreter. */
static const struct script_command commands[] = {
    {"cdl_configuration", on_configuration, 0},
    {"package", on_package, 0},
    {"cdl_savefile_version", pass_over, 0},
    {"cdl_savefile_command", pass_over, 0},
    {"description", pass_over, 0},
    {"hardware", pass_over, 0},
    {"template", pass_over, 0},
    {"cdl_package", pass_over, 0},
    {"cdl_component", pass_over, 0},
    {"cdl_option", pass_over, 0},
    {"cdl_interface", pass_over, 0},
};

static const struct script_language language = {commands, COUNT_OF(commands), pass_over};

struct words savefile_list_packages(struct script_host *host, const char *path, struct arena *arena)
{
    struct skimmer skimmer = {.arena = arena};
    script_run_file(script_new(host), path, &language, &skimmer);
    return skimmer.names;
}
