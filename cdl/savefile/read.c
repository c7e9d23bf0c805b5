/* Reading a savefile: its header and its cdl_configuration block. */
#include "cdl/savefile/reader.h"

#include "cdl/lang/arguments.h"
#include "cdl/savefile/outline.h"
#include "support/capture.h"
#include "support/files.h"
#include "support/source.h"

enum record { RECORD_DESCRIPTION, RECORD_HARDWARE, RECORD_TEMPLATE };

bool tolerate_misfit(struct script_call *call, enum misfit_kind kind, const char *name,
                     size_t first)
{
    struct savefile_reader *reader = call->data;
    struct arena *arena = &reader->config->arena;
    reader->config->has_misfits = true;
    if (!reader->misfits)
        return false;
    struct misfit misfit = {kind, name, script_place(call), .source = call->tag};
    for (size_t i = first; i < call->count; i++)
        vector_push(arena, &misfit.words, script_copy_word(call, i, arena));
    vector_push(arena, reader->misfits, misfit);
    return true;
}

static void on_version(struct script_call *call)
{
    struct savefile_reader *reader = call->data;
    int64_t number;
    if (!script_expect(call, 1, "1"))
        return;
    const char *word = script_copy_word(call, 1, &reader->config->arena);
    if (!value_to_integer(text_value(word), &number))
        script_error(call, "the savefile version must be a whole number, not `%s`", word);
}

static void on_configuration(struct script_call *call)
{
    struct savefile_reader *reader = call->data;
    if (!can_open_block(call))
        return;
    if (!reader->is_template)
        reader->config->name = script_copy_word(call, 1, &reader->config->arena);
    reader->in_configuration = true;
    reader->block_command = script_word(call, 0);
    script_run_body(call, 2);
    reader->in_configuration = false;
}

bool can_open_block(struct script_call *call)
{
    const struct savefile_reader *reader = call->data;
    if (!is_in_block(reader))
        return script_expect(call, 2, "NAME { ... }");
    script_error(call, "`%s` cannot stand inside another block", call->command->name);
    return report_hint(call->diagnostics, "look for a missing close-brace above");
}

static bool is_in_configuration(struct script_call *call)
{
    const struct savefile_reader *reader = call->data;
    return reader->in_configuration ||
           script_error(call, "`%s` belongs inside cdl_configuration", call->command->name);
}

static void on_record(struct script_call *call)
{
    struct savefile_reader *reader = call->data;
    struct config *config = reader->config;
    if (!is_in_configuration(call))
        return;
    /* A description is free text, and may well start with a dash. */
    size_t first = call->tag == RECORD_DESCRIPTION && call->count == 2
                       ? 1
                       : take_options(call, NULL, 0, &config->arena);
    if (call->count != first + 1) {
        report_warning(call->diagnostics, script_place(call),
                       "`%s` takes one argument, so this line is ignored", call->command->name);
        return;
    }
    const char **fields[] = {&config->description, &config->target, &config->template_name};
    const char *text = script_copy_word(call, first, &config->arena);
    /* Exported fragments all say `description ""`, which should not wipe the user's. */
    if (!reader->is_template && (*text || call->tag != RECORD_DESCRIPTION))
        *fields[call->tag] = text;
}

static void report_unknown_package(struct script_call *call, const char *name)
{
    struct savefile_reader *reader = call->data;
    struct repository *repository = reader->config->catalog->repository;
    script_error(call, "the repository has no package %s", name);
    reader->package_failed = true;
    const struct package *aliased = repository_find_package(repository, name);
    if (aliased)
        report_hint(call->diagnostics, "a savefile needs the real name, %s", aliased->name);
    else if (!repository_hint_near_package(repository, name))
        report_hint(call->diagnostics, "install it with `ecosadmin add`, or delete this line");
}

/* Its errors are reported as warnings. */
static struct loaded_package *load_leniently(struct config *config,
                                             const struct package_version *version)
{
    struct capture capture;
    capture_begin(&capture, &config->arena, config->diagnostics);
    struct loaded_package *loaded = config_load(config, version);
    capture_replay(capture_end(&capture), config->diagnostics, SEVERITY_WARNING);
    return loaded;
}

static struct loaded_package *load_listed(struct script_call *call, const char *name,
                                          const char *version_name, size_t first)
{
    struct savefile_reader *reader = call->data;
    const struct package *package = repository_package(reader->config->catalog->repository, name);
    if (!package) {
        if (!tolerate_misfit(call, MISFIT_PACKAGE, name, first + 1))
            report_unknown_package(call, name);
        return NULL;
    }
    const struct package_version *version = package_find_version(package, version_name);
    if (!version) {
        version = package_find_version(package, NULL);
        reader->config->has_stand_ins |= !reader->is_template;
        if (reader->misfits)
            tolerate_misfit(call, MISFIT_VERSION, name, first + 1);
        else
            report_warning(call->diagnostics, script_place(call),
                           "version %s of %s is not installed; %s is used instead", version_name,
                           name, version->name);
    }
    struct loaded_package *loaded = reader->misfits ? load_leniently(reader->config, version)
                                                    : config_load(reader->config, version);
    if (!loaded && reader->misfits) {
        tolerate_misfit(call, MISFIT_PACKAGE, name, first + 1);
    } else if (!loaded) {
        reader->package_failed = true;
        script_error(call, "%s cannot be loaded", name);
    } else if (reader->is_template) {
        loaded->marks |= MARK_TEMPLATE;
    }
    return loaded;
}

static void on_package(struct script_call *call)
{
    struct savefile_reader *reader = call->data;
    struct arena *arena = &reader->config->arena;
    struct command_option marks[] = {{.name = "hardware"}, {.name = "template"}};
    if (!is_in_configuration(call))
        return;
    size_t first = take_options(call, marks, COUNT_OF(marks), arena);
    if (call->count != first + 1 && call->count != first + 2) {
        script_error(call, "`package` takes a name, and perhaps a version");
        return;
    }
    const char *name = script_copy_word(call, first, arena);
    const char *version = call->count > first + 1 ? script_copy_word(call, first + 1, arena) : "";
    struct loaded_package *loaded = config_find_package(reader->config, name);
    if (!loaded)
        loaded = load_listed(call, name, version, first);
    else if (!text_equal(version, loaded->version->name))
        report_warning(call->diagnostics, script_place(call),
                       "%s is loaded in version %s already, and stays so", name,
                       loaded->version->name);
    unsigned given = (marks[0].value ? MARK_HARDWARE : 0) | (marks[1].value ? MARK_TEMPLATE : 0);
    if (loaded)
        loaded->marks |= given;
    else if (reader->misfits)
        reader->misfits->at[reader->misfits->count - 1].marks = given;
}

static const struct script_command commands[] = {
    {"cdl_savefile_version", on_version, 0},
    {"cdl_savefile_command", on_declaration, 0},
    {"cdl_configuration", on_configuration, 0},
    {"description", on_record, RECORD_DESCRIPTION},
    {"hardware", on_record, RECORD_HARDWARE},
    {"template", on_record, RECORD_TEMPLATE},
    {"package", on_package, 0},
    {"cdl_package", on_entity_block, 0},
    {"cdl_component", on_entity_block, 0},
    {"cdl_option", on_entity_block, 0},
    {"cdl_interface", on_entity_block, 0},
    {"value_source", on_value_source, 0},
    {"user_value", on_value, SOURCE_USER},
    {"wizard_value", on_value, SOURCE_WIZARD},
    {"inferred_value", on_value, SOURCE_INFERRED},
};

static const struct script_language language = {commands, COUNT_OF(commands), on_foreign};

bool is_standard_command(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        if (text_equal(commands[i].name, name))
            return true;
    return false;
}

/* A file that is cut between two blocks is good Tcl, and has only lost the values after them. */
static void warn_if_cut_short(struct config *config, const char *path, struct buffer *text)
{
    if (!outline_is_cut_short(buffer_text(text)))
        return;
    config->is_cut_short = true;
    struct place end = {path, 1 + count_newlines(text->bytes, text->bytes + text->length - 1)};
    report_warning(config->diagnostics, end,
                   "the file seems truncated: it stops before its last `" OUTLINE_CLOSE "` line");
    report_hint(config->diagnostics, "any values that followed are missing: restore it if you can");
}

static bool read_with(struct savefile_reader *reader, const char *path)
{
    struct config *config = reader->config;
    struct script *script = script_new(config->catalog->host);
    struct place start = {arena_copy(&config->arena, path), 1};
    struct buffer text = {0};
    bool fine = source_read(start.file, &text, config->diagnostics) &&
                script_run_text(script, buffer_span(&text), start, &language, reader);
    if (fine)
        warn_if_cut_short(config, start.file, &text);
    buffer_free(&text);
    script_free(script);
    return fine;
}

bool savefile_read(struct config *config, const char *path)
{
    return read_with(&(struct savefile_reader){.config = config}, path);
}

bool savefile_read_leniently(struct config *config, const char *path, struct misfits *misfits)
{
    return read_with(&(struct savefile_reader){.config = config, .misfits = misfits}, path);
}

bool savefile_apply_template(struct config *config, const struct template_set *set,
                             const struct template_version *version)
{
    config_unload_marked(config, MARK_TEMPLATE);
    config->template_name = set->name;
    return read_with(&(struct savefile_reader){.config = config, .is_template = true},
                     version->path);
}

const struct script_language *savefile_language(void)
{
    return &language;
}
