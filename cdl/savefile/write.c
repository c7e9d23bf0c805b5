/* Writing a savefile: the commands. The comments of the full form are in commentary.c. */
#include "cdl/savefile/annotations.h"
#include "cdl/savefile/outline.h"
#include "cdl/savefile/printer.h"
#include "cdl/savefile/reader.h"
#include "support/files.h"

static void print_quoted(struct buffer *out, const char *text)
{
    if (strchr(text, '\n'))
        buffer_add(out, "\\\n");
    script_quote(out, text);
}

void print_setting(struct buffer *out, enum flavor flavor, struct setting setting)
{
    if (flavor_has_flag(flavor))
        buffer_add_char(out, setting.enabled ? '1' : '0');
    if (flavor == FLAVOR_BOOLDATA)
        buffer_add_char(out, ' ');
    if (flavor_has_data(flavor))
        print_quoted(out, value_text(setting.data));
}

void print_stored_line(struct buffer *out, const struct entity *entity, enum source source)
{
    if (source == SOURCE_USER) {
        annotations_print_user_value(out, entity);
        return;
    }
    buffer_add_all(out, "    ", source_name(source), "_value ");
    print_setting(out, entity->definition->flavor, entity->state.settings[source]);
    buffer_add_char(out, '\n');
}

void print_block_start(struct buffer *out, const struct entity *entity)
{
    buffer_add_all(out, "cdl_", kind_name(entity->definition->kind), " ");
    print_quoted(out, entity->name);
    buffer_add(out, " {\n");
}

static void print_foreign_lines(struct buffer *out, const char *indent, struct words lines)
{
    FOR_EACH (line, lines)
        buffer_add_all(out, indent, *line, "\n");
}

void print_block_end(struct buffer *out, const struct entity *entity)
{
    if (entity->foreign_lines) {
        buffer_add_char(out, '\n');
        print_foreign_lines(out, "    ", *entity->foreign_lines);
    }
    buffer_add(out, "};\n\n");
}

static void print_declaration(struct printer *printer, const char *name, const char *standard)
{
    struct buffer *out = printer->out;
    buffer_add(out, "cdl_savefile_command ");
    script_quote(out, name);
    buffer_add_all(out, " {", standard);
    size_t bare_length = out->length - strlen(standard);
    FOR_EACH (command, printer->config->foreign_commands) {
        if (!text_equal(command->name, name))
            continue;
        FOR_EACH (subcommand, command->subcommands) {
            buffer_add_char(out, ' ');
            script_quote(out, *subcommand);
        }
    }
    buffer_add(out, out->length > bare_length ? " };\n" : "};\n");
}

static void print_declarations(struct printer *printer)
{
    static const char *const blocks[] = {"cdl_package", "cdl_component", "cdl_option",
                                         "cdl_interface"};
    buffer_add(printer->out, "cdl_savefile_version 1;\n");
    print_declaration(printer, "cdl_savefile_version", "");
    print_declaration(printer, "cdl_savefile_command", "");
    print_declaration(printer, "cdl_configuration", " description hardware template package");
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        print_declaration(printer, blocks[i],
                          " value_source user_value wizard_value inferred_value");
    FOR_EACH (command, printer->config->foreign_commands)
        if (!is_standard_command(command->name))
            print_declaration(printer, command->name, "");
    buffer_add_char(printer->out, '\n');
}

static void print_record(struct buffer *out, const char *label, const char *text)
{
    buffer_add(out, label);
    print_quoted(out, text);
    buffer_add(out, " ;\n");
}

static void print_configuration(const struct config *config, enum savefile_form form,
                                struct buffer *out)
{
    buffer_add(out, "cdl_configuration ");
    print_quoted(out, config->name);
    buffer_add(out, " {\n");
    print_record(out, "    description ", config->description);
    if (form == SAVEFILE_FULL)
        buffer_add(out, "\n    # These fields should not be modified.\n");
    if (*config->target)
        print_record(out, "    hardware    ", config->target);
    if (*config->template_name)
        print_record(out, "    template    ", config->template_name);
    FOR_EACH (package, config->packages) {
        unsigned marks = (*package)->marks;
        buffer_add_all(out, "    package ", marks & MARK_TEMPLATE ? "-template " : "",
                       marks & MARK_HARDWARE ? "-hardware " : "", (*package)->name);
        print_record(out, " ", (*package)->version->name);
    }
    print_foreign_lines(out, "    ", config->foreign_configuration_lines);
    buffer_add(out, "};\n\n");
}

static void print_minimal_block(struct printer *printer, const struct entity *entity)
{
    struct buffer *out = printer->out;
    enum source highest =
        definition_is_settable(entity->definition) ? entity_highest_source(entity) : SOURCE_DEFAULT;
    if (highest == SOURCE_DEFAULT && !entity->foreign_lines)
        return;
    print_block_start(out, entity);
    size_t start = out->length;
    for (enum source source = highest; source > SOURCE_DEFAULT; source--)
        if (entity_has_setting(entity, source))
            print_stored_line(out, entity, source);
    if (entity->state.source < highest)
        buffer_add_all(out, "    value_source ", source_name(entity->state.source), "\n");
    escape_stray_braces(printer, start);
    print_block_end(out, entity);
}

static void print_minimal(struct printer *printer)
{
    print_declarations(printer);
    print_configuration(printer->config, SAVEFILE_MINIMAL, printer->out);
    for (struct entity *entity = NULL; (entity = config_next_entity(printer->config, entity));)
        print_minimal_block(printer, entity);
}

static void print_full(struct printer *printer)
{
    buffer_add_all(printer->out, OUTLINE_TITLE "\n\n" COMMANDS_HEADING "\n",
                   printer->prose.commands, "\n");
    print_declarations(printer);
    buffer_add_all(printer->out, TOPLEVEL_HEADING "\n", printer->prose.toplevel, "\n");
    print_configuration(printer->config, SAVEFILE_FULL, printer->out);
    print_conflicts_part(printer);
    print_contents_part(printer);
}

/* `replaced` is the file that the text is for, or NULL. */
static void print_file(struct config *config, enum savefile_form form, const char *replaced,
                       struct buffer *out)
{
    struct arena arena = {0};
    struct printer printer = {.config = config, .out = out};
    if (form == SAVEFILE_FULL) {
        printer.prose = prose_of_file(&arena, replaced);
        print_full(&printer);
    } else {
        print_minimal(&printer);
    }
    print_foreign_lines(out, "", config->foreign_lines);
    buffer_add_char(out, '\n');
    buffer_free(&printer.scratch);
    arena_free(&arena);
}

void savefile_print(struct config *config, enum savefile_form form, struct buffer *out)
{
    print_file(config, form, NULL, out);
}

bool savefile_write(struct config *config, enum savefile_form form, const char *path)
{
    struct buffer text = {0};
    print_file(config, form, path, &text);
    bool written = file_replace(path, buffer_span(&text), PRECIOUS) ||
                   report_errno(config->diagnostics, "write the file", path);
    buffer_free(&text);
    return written;
}
