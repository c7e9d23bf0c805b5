/* Finding what a file lists, without loading any package. */
#include "cdl/savefile/savefile.h"

#include "cdl/lang/arguments.h"

struct skimmer {
    struct arena *arena;
    struct skim *skim;
    const char *entity; /* whose block is open, or NULL */
};

static void on_configuration(struct script_call *call)
{
    struct skimmer *skimmer = call->data;
    skimmer->skim->has_configuration = true;
    if (call->count == 3)
        script_run_body(call, 2);
}

static void on_record(struct script_call *call)
{
    struct skimmer *skimmer = call->data;
    const char **field = call->tag ? &skimmer->skim->target : &skimmer->skim->template_name;
    if (call->count == 2)
        *field = script_copy_word(call, 1, skimmer->arena);
}

static struct words words_from(struct script_call *call, size_t first, struct arena *arena)
{
    struct words words = {0};
    for (size_t i = first; i < call->count; i++)
        vector_push(arena, &words, script_copy_word(call, i, arena));
    return words;
}

static void on_package(struct script_call *call)
{
    struct skimmer *skimmer = call->data;
    struct arena *arena = skimmer->arena;
    struct command_option marks[] = {{.name = "hardware"}, {.name = "template"}};
    size_t first = take_options(call, marks, COUNT_OF(marks), arena);
    if (first < call->count)
        vector_push(arena, &skimmer->skim->packages,
                    (struct skimmed){script_copy_word(call, first, arena),
                                     words_from(call, first + 1, arena)});
}

/* Most blocks of a full savefile name user_value only in a comment, and need not be run. */
static bool may_give_user_value(struct span body)
{
    static const char name[] = "user_value";
    const char *end = body.at + body.length;
    for (const char *at = body.at; (at = memmem(at, (size_t)(end - at), name, strlen(name))); at++)
        if (at - body.at < 2 || at[-2] != '#' || at[-1] != ' ')
            return true;
    return false;
}

static void on_entity_block(struct script_call *call)
{
    struct skimmer *skimmer = call->data;
    if (call->count != 3 || !may_give_user_value(script_word(call, 2)))
        return;
    skimmer->entity = script_copy_word(call, 1, skimmer->arena);
    script_run_body(call, 2);
    skimmer->entity = NULL;
}

static void on_user_value(struct script_call *call)
{
    struct skimmer *skimmer = call->data;
    if (skimmer->entity && call->count > 1)
        vector_push(skimmer->arena, &skimmer->skim->user_values,
                    (struct skimmed){skimmer->entity, words_from(call, 1, skimmer->arena)});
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
    {"hardware", on_record, true},
    {"template", on_record, false},
    {"cdl_package", on_entity_block, 0},
    {"cdl_component", on_entity_block, 0},
    {"cdl_option", on_entity_block, 0},
    {"cdl_interface", on_entity_block, 0},
    {"user_value", on_user_value, 0},
    {"wizard_value", pass_over, 0},
    {"inferred_value", pass_over, 0},
    {"value_source", pass_over, 0},
};

static const struct script_language language = {commands, COUNT_OF(commands), pass_over};

bool savefile_skim(struct skim *skim, struct script_host *host, const char *path,
                   struct arena *arena)
{
    *skim = (struct skim){.target = "", .template_name = ""};
    struct script *script = script_new(host);
    bool was_read = script_run_file(script, path, &language, &(struct skimmer){arena, skim, NULL});
    script_free(script);
    return was_read;
}

struct words savefile_list_packages(struct script_host *host, const char *path, struct arena *arena)
{
    struct skim skim;
    struct words names = {0};
    savefile_skim(&skim, host, path, arena);
    FOR_EACH (package, skim.packages)
        vector_push(arena, &names, package->name);
    return names;
}
