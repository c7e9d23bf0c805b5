#include "repository/database/database.h"

#include "support/table.h"

enum keyword {
    ALIAS = 1 << 0,
    DESCRIPTION = 1 << 1,
    DIRECTORY = 1 << 2,
    SCRIPT = 1 << 3,
    HARDWARE = 1 << 4,
    PACKAGES = 1 << 5,
    ENABLE = 1 << 6,
    DISABLE = 1 << 7,
    SET_VALUE = 1 << 8,
    TEMPLATE = 1 << 9,
    ATTRIBUTES = 1 << 10,

    PACKAGE_KEYWORDS = ALIAS | DESCRIPTION | DIRECTORY | SCRIPT | HARDWARE | ATTRIBUTES,
    TARGET_KEYWORDS = ALIAS | DESCRIPTION | PACKAGES | ENABLE | DISABLE | SET_VALUE | ATTRIBUTES,
    REPEATABLE = ENABLE | DISABLE | SET_VALUE,
};

struct reader {
    struct database *database;
    struct arena *arena;
    struct package_record *package; /* the open record is one of these two */
    struct target_record *target;
    int seen;
    struct table target_names;
    bool for_editing;       /* the rest matters only then */
    size_t offset;          /* of the part that is read */
    unsigned record_errors; /* those that leave the other records unharmed */
};

static struct extent extent_of(const struct script_call *call, struct span source)
{
    const struct reader *reader = call->data;
    struct extent extent = script_extent(call, source);
    if (!extent.end)
        return extent;
    return (struct extent){reader->offset + extent.start, reader->offset + extent.end};
}

/* Runs a record's body. False if an error has ended the file. */
static bool run_record(struct script_call *call, struct record_text *text)
{
    const struct reader *reader = call->data;
    if (!reader->for_editing)
        return script_run_body(call, 2);
    struct span source = call->source;
    while (source.length && strchr("; \t\n", source.at[source.length - 1]))
        source.length--;
    text->whole = extent_of(call, source);
    size_t computations = script_computations(call->script);
    bool finished = script_run_body(call, 2);
    text->is_plain = text->whole.end && computations == script_computations(call->script);
    return finished;
}

/* Returns whether the record is faulty. */
static bool close_record(struct script_call *call, bool finished, unsigned errors_before)
{
    struct reader *reader = call->data;
    reader->package = NULL;
    reader->target = NULL;
    if (finished)
        reader->record_errors += call->diagnostics->errors - errors_before;
    return call->diagnostics->errors != errors_before;
}

/* Whether the keyword belongs here, is not a repeat and has its arguments. */
static bool accept(struct script_call *call, size_t arguments, const char *usage)
{
    struct reader *reader = call->data;
    int allowed = reader->package ? PACKAGE_KEYWORDS : reader->target ? TARGET_KEYWORDS : 0;
    struct span keyword = script_word(call, 0);
    if (!(call->tag & allowed))
        return script_error(call, "`%.*s` belongs inside a %s record", (int)keyword.length,
                            keyword.at, call->tag & PACKAGE_KEYWORDS ? "package" : "target");
    if (call->tag & reader->seen & ~REPEATABLE) {
        report_warning(call->diagnostics, script_place(call),
                       "%s has a second `%.*s`, which is ignored",
                       reader->package ? reader->package->name : reader->target->name,
                       (int)keyword.length, keyword.at);
        return false;
    }
    reader->seen |= call->tag;
    return script_expect(call, arguments, usage);
}

static void on_alias(struct script_call *call)
{
    struct reader *reader = call->data;
    if (!accept(call, 1, "{ \"DISPLAY NAME\" ALIAS... }"))
        return;
    struct words *aliases = reader->package ? &reader->package->aliases : &reader->target->aliases;
    if (script_split_word(call, 1, reader->arena, aliases) && !aliases->count)
        script_error(call, "`alias` needs at least a display name");
}

static void on_description(struct script_call *call)
{
    struct reader *reader = call->data;
    if (accept(call, 1, "\"TEXT\"") && reader->for_editing)
        (reader->package ? &reader->package->text : &reader->target->text)->description =
            script_copy_word(call, 1, reader->arena);
}

/* eCosPro's keyword, which has no meaning here. */
static void on_attributes(struct script_call *call)
{
    struct reader *reader = call->data;
    if (accept(call, 1, "{ ATTRIBUTE... }") && reader->for_editing)
        (reader->package ? &reader->package->text : &reader->target->text)->attributes =
            script_copy_word(call, 1, reader->arena);
}

static void on_path(struct script_call *call)
{
    struct reader *reader = call->data;
    if (accept(call, 1, "PATH"))
        *(call->tag == DIRECTORY ? &reader->package->directory : &reader->package->script) =
            script_copy_word(call, 1, reader->arena);
}

static void on_hardware(struct script_call *call)
{
    struct reader *reader = call->data;
    if (accept(call, 0, ""))
        reader->package->hardware = true;
}

static void on_packages(struct script_call *call)
{
    struct reader *reader = call->data;
    if (!accept(call, 1, "{ PACKAGE... }"))
        return;
    script_split_word(call, 1, reader->arena, &reader->target->packages);
    if (reader->for_editing)
        reader->target->text.list = extent_of(call, call->words[1].source);
}

static void on_switch(struct script_call *call)
{
    struct reader *reader = call->data;
    struct words options = {0};
    if (!accept(call, 1, "{ OPTION... }") || !script_split_word(call, 1, reader->arena, &options))
        return;
    struct target_values *values =
        call->tag == ENABLE ? &reader->target->enable : &reader->target->disable;
    FOR_EACH (option, options)
        vector_push(reader->arena, values,
                    (struct target_value){*option, NULL, script_place(call)});
}

static void on_set_value(struct script_call *call)
{
    struct reader *reader = call->data;
    if (!accept(call, 2, "OPTION VALUE"))
        return;
    struct target_value value = {script_copy_word(call, 1, reader->arena),
                                 script_copy_word(call, 2, reader->arena), script_place(call)};
    vector_push(reader->arena, &reader->target->set, value);
}

static bool can_open_record(struct script_call *call)
{
    struct reader *reader = call->data;
    if (reader->package || reader->target) {
        script_error(call, "a record cannot start inside that of %s",
                     reader->package ? reader->package->name : reader->target->name);
        return report_hint(call->diagnostics, "look for a missing close-brace above");
    }
    reader->seen = 0;
    return script_expect(call, 2, "NAME { ... }");
}

static void require(struct script_call *call, const char *record, enum keyword keyword,
                    const char *spelling)
{
    const struct reader *reader = call->data;
    if (!(reader->seen & keyword))
        script_error(call, "the record of %s has no `%s` line", record, spelling);
}

static void on_package(struct script_call *call)
{
    struct reader *reader = call->data;
    if (!can_open_record(call))
        return;
    unsigned errors_before = call->diagnostics->errors;
    struct package_record *package = arena_new(reader->arena, struct package_record);
    package->name = script_copy_word(call, 1, reader->arena);
    package->place = script_place(call);
    vector_push(reader->arena, &reader->database->packages, package);
    if (!text_is_identifier(package->name))
        script_error(call, "the package name `%s` is not a C identifier", package->name);
    reader->package = package;
    bool finished = run_record(call, &package->text);
    if (finished) {
        require(call, package->name, ALIAS, "alias");
        require(call, package->name, DIRECTORY, "directory");
        require(call, package->name, SCRIPT, "script");
    }
    package->faulty = close_record(call, finished, errors_before);
}

static void on_target(struct script_call *call)
{
    struct reader *reader = call->data;
    bool is_template = call->tag == TEMPLATE;
    if (!can_open_record(call))
        return;
    unsigned errors_before = call->diagnostics->errors;
    struct target_record *target = arena_new(reader->arena, struct target_record);
    target->name = script_copy_word(call, 1, reader->arena);
    target->place = script_place(call);
    if (is_template)
        vector_push(reader->arena, &reader->database->templates, target);
    else
        vector_push(reader->arena, &reader->database->targets, target);
    /* The original never runs a repeated target's body, so it may hold anything. */
    if (!reader->for_editing && !table_add(reader->arena, &reader->target_names, target->name))
        return;
    reader->target = target;
    bool finished = run_record(call, &target->text);
    if (finished && !is_template)
        require(call, target->name, ALIAS, "alias");
    target->faulty = close_record(call, finished, errors_before);
}

static const struct script_command commands[] = {
    {"package", on_package, 0},
    {"target", on_target, 0},
    {"alias", on_alias, ALIAS},
    {"description", on_description, DESCRIPTION},
    {"attributes", on_attributes, ATTRIBUTES},
    {"directory", on_path, DIRECTORY},
    {"script", on_path, SCRIPT},
    {"hardware", on_hardware, HARDWARE},
    {"packages", on_packages, PACKAGES},
    {"enable", on_switch, ENABLE},
    {"disable", on_switch, DISABLE},
    {"set_value", on_set_value, SET_VALUE},
    {"template", on_target, TEMPLATE}, /* last, since only editing knows it */
};

static const struct script_language language = {commands, COUNT_OF(commands) - 1, NULL};
static const struct script_language editing_language = {commands, COUNT_OF(commands), NULL};

struct script *database_script(struct script_host *host, const char *root)
{
    struct script *script = script_new(host);
    script_set_variable(script, "component_repository", root);
    return script;
}

bool database_read_file(struct database *database, struct arena *arena, struct script_host *host,
                        const char *root, const char *path)
{
    struct reader reader = {.database = database, .arena = arena};
    return script_run_file(database_script(host, root), path, &language, &reader);
}

bool database_read_for_editing(struct database *database, struct arena *arena,
                               struct script *script, struct diagnostics *diagnostics,
                               const char *text, struct extent part, struct place start)
{
    struct reader reader = {
        .database = database, .arena = arena, .for_editing = true, .offset = part.start};
    unsigned errors_before = diagnostics->errors;
    script_run_text(script, (struct span){text + part.start, part.end - part.start}, start,
                    &editing_language, &reader);
    return diagnostics->errors - errors_before == reader.record_errors;
}

const struct script_language *database_language(void)
{
    return &language;
}
