/* Reading a database so that one bad record does not hide the others. */
#include "repository/database/database_file.h"

#include "support/files.h"
#include "support/path.h"
#include "support/source.h"

static bool starts_record(const char *line)
{
    static const char *const kinds[] = {"package", "target", "template"};
    line += strspn(line, " \t");
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        if (!text_starts_with(line, kinds[i]) || !is_space(line[strlen(kinds[i])]))
            continue;
        /* A line of a description may start with the same word, but has no brace third. */
        const char *name = line + strlen(kinds[i]) + strspn(line + strlen(kinds[i]), " \t");
        const char *after = name + strcspn(name, " \t\n");
        return after[strspn(after, " \t")] == '{';
    }
    return false;
}

/* From `start` to the next line that opens a record, less the comments that lead up to that. */
static struct extent find_part(const char *text, size_t start, size_t *next)
{
    const char *end = strchrnul(text + start, '\n');
    const char *line = text_next_line(end);
    for (; *line && !starts_record(line); line = text_next_line(line))
        if (!strchr("#\n", line[strspn(line, " \t")]))
            end = strchrnul(line, '\n');
    *next = (size_t)(line - text);
    return (struct extent){start, (size_t)(end - text)};
}

/* Closes what is open, to learn what the record says. The fault has been noted already. */
static void salvage(struct database_file *file, struct repository_context context,
                    struct script *script, struct extent part, struct place start)
{
    struct buffer text = {0};
    buffer_add_bytes(&text, file->text + part.start, part.end - part.start);
    for (int i = 0; i < 3 && !script_is_complete(buffer_text(&text)); i++)
        buffer_add(&text, "\n}");
    struct database found = {0};
    struct capture capture;
    capture_begin(&capture, context.arena, context.diagnostics);
    database_read_for_editing(&found, context.arena, script, context.diagnostics,
                              buffer_text(&text), (struct extent){0, text.length}, start);
    capture_end(&capture);
    struct words words = words_split(context.arena, buffer_finish(&text, context.arena));
    if (!found.packages.count && text_equal(words.at[0], "package")) {
        struct package_record named = {.name = words.at[1], .place = start};
        vector_push(context.arena, &found.packages,
                    arena_copy_bytes(context.arena, &named, sizeof named));
    }
    FOR_EACH (package, found.packages) {
        (*package)->text = (struct record_text){.whole = part};
        (*package)->faulty = true;
        vector_push(context.arena, &file->records.packages, *package);
    }
}

static void read_in_parts(struct database_file *file, struct repository_context context)
{
    struct script *script = database_script(context.host, file->root);
    struct place start = {file->name, 1};
    file->records = (struct database){0};
    for (size_t at = 0, next; file->text[at]; at = next) {
        struct extent part = find_part(file->text, at, &next);
        size_t packages = file->records.packages.count;
        bool is_sound = database_read_for_editing(&file->records, context.arena, script,
                                                  context.diagnostics, file->text, part, start);
        size_t gained = file->records.packages.count - packages;
        if (!is_sound && starts_record(file->text + at) && gained == 0)
            salvage(file, context, script, part, start);
        /* What follows a record that closes too early is the rest of it. */
        else if (!is_sound && starts_record(file->text + at) && gained == 1)
            file->records.packages.at[packages]->text.whole = part;
        start.line += count_newlines(file->text + at, file->text + next);
    }
}

struct database_file *database_file_parse(struct repository_context context, const char *root,
                                          struct span raw, const char *name)
{
    struct buffer text = {0};
    buffer_add_bytes(&text, raw.at, raw.length);
    bool is_text = source_normalise(name, &text, context.diagnostics);
    struct extent whole = {0, text.length};
    struct database_file *file = arena_new(context.arena, struct database_file);
    *file = (struct database_file){.arena = context.arena, .root = root, .name = name, .raw = raw};
    file->text = buffer_finish(&text, context.arena);
    if (!is_text)
        return NULL;

    struct capture capture;
    capture_begin(&capture, context.arena, context.diagnostics);
    file->is_damaged = !database_read_for_editing(
        &file->records, context.arena, database_script(context.host, root), context.diagnostics,
        file->text, whole, (struct place){name, 1});
    file->faults = capture_end(&capture);
    return file;
}

void database_file_recover(struct database_file *file, struct repository_context context)
{
    /* Cutting a valid loop into parts makes errors of its own, so the first reading's stand. */
    struct capture capture;
    capture_begin(&capture, context.arena, context.diagnostics);
    read_in_parts(file, context);
    capture_end(&capture);
}

struct database_file *database_file_read(struct repository_context context, const char *root,
                                         const char *file, const char *name)
{
    const char *path = path_join(context.arena, root, file);
    struct buffer content = {0};
    bool read = source_read_bytes(path, name ? name : path, &content, context.diagnostics);
    struct span raw = buffer_finish_span(&content, context.arena);
    return read ? database_file_parse(context, root, raw, name ? name : path) : NULL;
}

bool database_file_demand_sound(const struct database_file *file, struct diagnostics *diagnostics)
{
    unsigned errors_before = diagnostics->errors;
    capture_replay(file->faults, diagnostics, SEVERITY_ERROR);
    return diagnostics->errors == errors_before;
}

const struct package_record *database_file_package(const struct database_file *file,
                                                   const char *name)
{
    FOR_EACH (package, file->records.packages)
        if (text_equal((*package)->name, name))
            return *package;
    return NULL;
}

const struct target_record *database_file_target(const struct database_file *file, const char *name)
{
    FOR_EACH (target, file->records.targets)
        if (text_equal((*target)->name, name))
            return *target;
    return NULL;
}
