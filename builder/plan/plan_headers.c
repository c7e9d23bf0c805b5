/* The configuration headers. */
#include "builder/plan/planner.h"

#include "support/path.h"

#define HEADER_DIRECTORY "include/pkgconf/"
#define HEADER_END "\n#endif\n"

struct writer {
    struct planner *planner;
    struct buffer system;
    struct buffer *own;       /* the header of the package at hand */
    struct script *formatter; /* NULL until a format is met */
};

static void start_header(struct arena *arena, struct buffer *out, const char *name)
{
    char *guard = arena_copy(arena, name);
    for (char *c = guard; *c; c++)
        *c = is_name_character(*c) ? to_upper(*c) : '_';
    buffer_add_all(out, "#ifndef CYGONCE_PKGCONF_", guard, "\n#define CYGONCE_PKGCONF_", guard,
                   "\n/*\n * File <pkgconf/", name, ">\n *\n");
    buffer_add(out, CONFIGURATION_HEADER_NOTICE " */\n\n");
}

static const char *finish_header(struct arena *arena, struct buffer *out)
{
    buffer_add(out, HEADER_END);
    return buffer_finish(out, arena);
}

/* A format is read as a Tcl word a second time, but the value is only ever text. */
static bool add_formatted(struct writer *writer, struct buffer *out, const char *format,
                          const char *value, struct place place)
{
    if (!writer->formatter)
        writer->formatter = script_new(writer->planner->config->catalog->host);
    const char *quote = strpbrk(format, " \t\n;") && !strchr("\"{", *format) ? "\"" : "";
    struct buffer code = {0};
    buffer_add_all(&code, "puts -nonewline formatted [format ", quote, format, quote, " ");
    script_quote(&code, value);
    buffer_add(&code, "]");
    script_set_channel(writer->formatter, "formatted", out);
    bool formatted = script_run_text(writer->formatter, buffer_span(&code), place, NULL, NULL);
    buffer_free(&code);
    return formatted || report_hint(writer->planner->diagnostics,
                                    "the format is `%s`, and the value is `%s`", format, value);
}

static bool add_define(struct writer *writer, struct buffer *out, const struct entity *entity,
                       const char *name, const char *format, struct place place)
{
    buffer_add_all(out, "#define ", name, " ");
    if (!flavor_has_data(entity->definition->flavor)) {
        buffer_add(out, "1\n");
        return true;
    }
    const char *value = value_text(entity_setting(entity)->data);
    if (!format || !*format)
        buffer_add(out, value);
    else if (!add_formatted(writer, out, format, value, place))
        return false;
    buffer_add_char(out, '\n');
    const char *end = value;
    while (is_name_character(*end))
        end++;
    if (!*end)
        buffer_add_all(out, "#define ", name, "_", value, "\n");
    return true;
}

/* The next run of digits, with a hyphen that stands just before it. */
static struct span next_number(const char **rest)
{
    const char *start = *rest + strcspn(*rest, "0123456789");
    if (!*start)
        return span_of("-1");
    const char *end = start + strspn(start, "0123456789");
    if (start > *rest && start[-1] == '-')
        start--;
    *rest = end;
    return (struct span){start, (size_t)(end - start)};
}

static void add_version_macros(struct buffer *out, const struct loaded_package *loaded)
{
    static const char *const parts[] = {"MAJOR", "MINOR", "RELEASE"};
    const char *name = loaded->name;
    const char *tail = strchr(name, '_');
    if (!tail || tail - name < 4 || !text_starts_with(tail - 3, "PKG"))
        return;
    const char *rest = loaded->version->name;
    bool is_current = text_equal(rest, "current");
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        struct span number =
            is_current && i == 0 ? span_of("CYGNUM_VERSION_CURRENT") : next_number(&rest);
        buffer_add(out, "#define ");
        buffer_add_bytes(out, name, (size_t)(tail - 3 - name));
        buffer_add_all(out, "NUM", tail, "_VERSION_", parts[i], " ");
        buffer_add_bytes(out, number.at, number.length);
        buffer_add_char(out, '\n');
    }
}

static bool run_define_proc(struct writer *writer, const struct loaded_package *loaded,
                            const struct action *action)
{
    struct script *script = loaded->definition->script;
    script_set_variable(script, "cdl_header", "cdl_header");
    script_set_variable(script, "cdl_system_header", "cdl_system_header");
    script_set_channel(script, "cdl_header", writer->own);
    script_set_channel(script, "cdl_system_header", &writer->system);
    bool ran = script_run_text(script, span_of(action->words.at[0]), action->place, NULL, NULL);
    script_set_channel(script, "cdl_header", NULL);
    script_set_channel(script, "cdl_system_header", NULL);
    return ran || report_hint(writer->planner->diagnostics, "this is in a define_proc of %s",
                              loaded->name);
}

static bool add_action(struct writer *writer, const struct entity *entity,
                       const struct action *action)
{
    struct buffer *out = action->in_system_header ? &writer->system : writer->own;
    const char *const *words = action->words.at;
    if (action->kind == ACTION_DEFINE)
        return add_define(writer, out, entity, words[0], action->format, action->place);
    if (action->kind == ACTION_DEFINE_PROC)
        return run_define_proc(writer, entity->package, action);
    buffer_add_all(out, "#ifdef ", words[0], "\n# define ", words[1], " 1\n#endif\n");
    return true;
}

static bool add_entity(struct writer *writer, const struct entity *entity)
{
    static const enum action_kind order[] = {ACTION_DEFINE, ACTION_IF_DEFINE, ACTION_DEFINE_PROC};
    const struct definition *definition = entity->definition;
    bool is_package = definition->kind == KIND_PACKAGE;
    if (!definition->no_define) {
        if (!add_define(writer, is_package ? &writer->system : writer->own, entity, entity->name,
                        definition->define_format, definition->place))
            return false;
        if (is_package)
            add_version_macros(&writer->system, entity->package);
    }
    for (size_t i = 0; i < COUNT_OF(order); i++)
        FOR_EACH (action, definition->actions)
            if (action->kind == order[i] && !add_action(writer, entity, action))
                return false;
    return true;
}

static bool add_package(struct writer *writer, const struct loaded_package *loaded)
{
    FOR_EACH (entity, loaded->entities)
        if (entity_is_live(entity) && !add_entity(writer, entity))
            return false;
    return true;
}

static void add_file(struct planner *planner, const char *name, const char *content)
{
    const char *path = path_join(planner->arena, HEADER_DIRECTORY, name);
    table_add(planner->arena, &planner->installed, path);
    vector_push(planner->arena, &planner->plan->files, (struct plan_file){path, content});
}

/* Writes the header of package `first`, for all that share it. Their names are then cleared. */
static bool add_header(struct writer *writer, const char **names, size_t first)
{
    struct planner *planner = writer->planner;
    struct loaded_package **packages = planner->config->packages.at;
    const char *name = names[first];
    if (*name == '/' || !path_stays_below(name))
        return report_error(planner->diagnostics, packages[first]->entities.at[0].definition->place,
                            "define_header %s is not below include/pkgconf", name);
    struct buffer own = {0};
    start_header(planner->arena, &own, name);
    writer->own = text_equal(name, "system.h") ? &writer->system : &own;
    bool written = true;
    for (size_t i = first; written && i < planner->config->packages.count; i++) {
        if (names[i] && text_equal(names[i], name)) {
            names[i] = NULL;
            if (i != first && writer->own == &own)
                report_warning(planner->diagnostics, packages[i]->entities.at[0].definition->place,
                               "%s and %s both have the header <pkgconf/%s>", packages[i]->name,
                               packages[first]->name, name);
            written = add_package(writer, packages[i]);
        }
    }
    if (writer->own == &own)
        add_file(planner, name, finish_header(planner->arena, &own));
    writer->own = NULL;
    buffer_free(&own);
    return written;
}

bool plan_headers(struct planner *planner)
{
    struct writer writer = {.planner = planner};
    size_t count = planner->config->packages.count;
    const char **names = arena_array(planner->arena, const char *, count);
    for (size_t i = 0; i < count; i++)
        names[i] = package_header_name(planner->arena, planner->config->packages.at[i]->definition);

    start_header(planner->arena, &writer.system, "system.h");
    buffer_add(&writer.system, "#define CYGNUM_VERSION_CURRENT 0x7fffff00\n");
    bool written = true;
    for (size_t i = 0; written && i < count; i++)
        written = !names[i] || add_header(&writer, names, i);
    add_file(planner, "system.h", finish_header(planner->arena, &writer.system));
    return written;
}

void plan_add_header_lines(struct plan *plan, const struct loaded_package *package,
                           const char *lines)
{
    const char *name = package_header_name(&plan->arena, package->definition);
    const char *path = path_join(&plan->arena, HEADER_DIRECTORY, name);
    FOR_EACH (file, plan->files)
        if (text_equal(file->path, path))
            file->content = arena_format(&plan->arena, "%.*s%s" HEADER_END,
                                         (int)(strlen(file->content) - strlen(HEADER_END)),
                                         file->content, lines);
}
