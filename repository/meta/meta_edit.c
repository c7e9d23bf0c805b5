#include "repository/meta/meta_edit.h"

#include "repository/meta/abi.h"
#include "support/files.h"
#include "support/source.h"

/* Adds nothing for a value that is NULL. */
static void add_argument(struct buffer *line, const char *before, const char *value)
{
    if (!value)
        return;
    buffer_add(line, before);
    script_quote(line, value);
}

const char *meta_abi_line(struct arena *arena, const struct abi *abi)
{
    struct buffer line = {0};
    add_argument(&line, "abi ", abi->name);
    add_argument(&line, " -header ", abi->header);
    add_argument(&line, " -macro ", abi->macro);
    add_argument(&line, " -recorded ",
                 abi->is_recorded ? abi_number_text(arena, abi->recorded) : NULL);
    add_argument(&line, " -since ", abi->since);
    return buffer_finish(&line, arena);
}

const char *meta_abi_use_line(struct arena *arena, const struct abi_use *use)
{
    struct buffer line = {0};
    add_argument(&line, "uses_abi ", use->name);
    if (use->is_filled_in)
        buffer_format(&line, " -major %u", use->major);
    add_argument(&line, " -host ", use->host);
    add_argument(&line, " -minimum ", use->minimum);
    return buffer_finish(&line, arena);
}

const char *meta_license_file_line(struct arena *arena, const struct license_file *file)
{
    struct buffer line = {0};
    add_argument(&line, "license_file ", file->name);
    if (file->first_line)
        buffer_format(&line, " -beginline %u", file->first_line);
    if (file->last_line)
        buffer_format(&line, " -endline %u", file->last_line);
    add_argument(&line, " -md5 ", file->md5);
    add_argument(&line, " -sha256 ", file->sha256);
    return buffer_finish(&line, arena);
}

const char *meta_backport_line(struct arena *arena, const struct backport_origin *origin)
{
    struct buffer line = {0};
    add_argument(&line, "backport ", origin->location);
    add_argument(&line, " -tag ", origin->tag);
    add_argument(&line, " -source ", origin->source);
    add_argument(&line, " -patches ", words_join(arena, origin->patches, " "));
    return buffer_finish(&line, arena);
}

void meta_edit_replace(struct meta_edit *edit, struct declaration old, const char *line)
{
    vector_push(edit->arena, &edit->lines, line);
    if (old.extent.end)
        vector_push(edit->arena, &edit->splices, (struct splice){old.extent, line});
    else
        vector_push(edit->arena, &edit->appended, line);
}

const char *meta_edit_text(const struct meta_edit *edit)
{
    struct arena *arena = edit->arena;
    const char *text =
        splices_apply(arena, edit->meta->exists ? edit->meta->text : "", edit->splices);
    if (!edit->appended.count)
        return text;
    return arena_format(arena, "%s%s%s\n", text, source_separator(text),
                        words_join(arena, edit->appended, "\n"));
}

bool meta_edit_save(const struct meta_edit *edit, struct diagnostics *diagnostics)
{
    const char *raw = file_text(edit->arena, edit->meta->path);
    const char *text = source_denormalise(edit->arena, raw, meta_edit_text(edit));
    return file_replace(edit->meta->path, span_of(text), PRECIOUS) ||
           report_errno(diagnostics, "write", edit->meta->path);
}

/* The text of the package.meta or of one class, with the classes that it inherits. */
static const char *flat_text(struct arena *arena, const struct meta *meta, const char *path,
                             const char *text)
{
    struct splices splices = {0};
    FOR_EACH (inheritance, meta->inheritances) {
        if (!text_equal(inheritance->place.file, path))
            continue;
        const char *replacement = "";
        /* The class may end in a comment, and another command may follow on this line. */
        if (inheritance->path)
            replacement =
                arena_format(arena, "# From the class %s:\n%s\n", inheritance->name,
                             flat_text(arena, meta, inheritance->path, inheritance->text));
        vector_push(arena, &splices, (struct splice){inheritance->extent, replacement});
    }
    return splices_apply(arena, text, splices);
}

/* The declarations that can cause a conflict. */
static const char *summary_of(struct arena *arena, const struct meta *meta)
{
    struct buffer text = {0};
    buffer_format(&text, "%s\n%s\n", meta->license ? meta->license : "",
                  words_join(arena, meta->license_flags, " "));
    FOR_EACH (interface, meta->virtuals)
        buffer_format(&text, "%s\n", interface->name);
    FOR_EACH (tool, meta->host_tools)
        buffer_format(&text, "host_tool %s\n", tool->name);
    FOR_EACH (need, meta->needed_host_tools)
        buffer_format(&text, "needs_host_tool %s\n", need->name);
    FOR_EACH (abi, meta->abis)
        buffer_add(&text, meta_abi_line(arena, abi));
    FOR_EACH (use, meta->abi_uses)
        buffer_add(&text, meta_abi_use_line(arena, use));
    FOR_EACH (file, meta->license_files)
        buffer_add(&text, meta_license_file_line(arena, file));
    return buffer_finish(&text, arena);
}

const struct meta *meta_flatten(struct repository_context context, const struct meta *meta)
{
    FOR_EACH (inheritance, meta->inheritances) {
        if (!inheritance->extent.end) {
            report_error(context.diagnostics, inheritance->place,
                         "cannot copy the class %s into the package, since Tcl computes this line",
                         inheritance->name);
            return NULL;
        }
    }
    if (!meta->inheritances.count)
        return meta;
    const struct meta *flat =
        meta_reread(context, meta, flat_text(context.arena, meta, meta->path, meta->text));
    if (flat->fault || text_equal(summary_of(context.arena, flat), summary_of(context.arena, meta)))
        return flat;
    report_error(context.diagnostics, meta->inheritances.at[0].place,
                 "cannot copy the classes into the package: it would declare other terms");
    report_hint(context.diagnostics, "look for a `return` in a class");
    return NULL;
}
