/* Writing records, and splicing changes into a database without disturbing the rest. */
#include "repository/database/database_file.h"

#include "support/files.h"
#include "support/source.h"

static void add_extent(struct buffer *out, const char *text, size_t start, size_t end)
{
    buffer_add_bytes(out, text + start, end - start);
}

static void add_names(struct buffer *out, struct words names)
{
    FOR_EACH (name, names) {
        buffer_add_char(out, ' ');
        script_quote(out, *name);
    }
    buffer_add_char(out, ' ');
}

static void add_list(struct buffer *out, const char *keyword, struct words names)
{
    buffer_format(out, "    %s {", keyword);
    add_names(out, names);
    buffer_add(out, "}\n");
}

static void add_line(struct buffer *out, const char *start, const char *word, const char *end)
{
    if (!word)
        return;
    buffer_add(out, start);
    script_quote(out, word);
    buffer_add(out, end);
}

const char *database_file_package_text(const struct database_file *file,
                                       const struct package_record *package)
{
    struct buffer out = {0};
    if (package->text.is_plain) {
        add_extent(&out, file->text, package->text.whole.start, package->text.whole.end);
        return buffer_finish(&out, file->arena);
    }
    add_line(&out, "package ", package->name, " {\n");
    add_list(&out, "alias", package->aliases);
    add_line(&out, "    directory ", package->directory, "\n");
    add_line(&out, "    script ", package->script, "\n");
    buffer_add(&out, package->hardware ? "    hardware\n" : "");
    add_line(&out, "    attributes ", package->text.attributes, "\n");
    add_line(&out, "    description ", package->text.description, "\n");
    buffer_add(&out, "}");
    return buffer_finish(&out, file->arena);
}

static const char *spell_target(struct arena *arena, const struct target_record *target,
                                struct words packages)
{
    struct buffer out = {0};
    add_line(&out, "target ", target->name, " {\n");
    add_list(&out, "alias", target->aliases);
    add_list(&out, "packages", packages);
    FOR_EACH (value, target->enable)
        add_line(&out, "    enable { ", value->option, " }\n");
    FOR_EACH (value, target->disable)
        add_line(&out, "    disable { ", value->option, " }\n");
    FOR_EACH (value, target->set) {
        add_line(&out, "    set_value ", value->option, " ");
        add_line(&out, "", value->data, "\n");
    }
    add_line(&out, "    attributes ", target->text.attributes, "\n");
    add_line(&out, "    description ", target->text.description, "\n");
    buffer_add(&out, "}");
    return buffer_finish(&out, arena);
}

/* Keeps the blanks before each name that stays, and sets new names off as the last one is. */
static void add_names_in_layout(struct buffer *out, const char *old, struct words old_names,
                                struct words names)
{
    static const char blanks[] = " \t\n";
    struct span first = {old, strspn(old, blanks)};
    struct span gap = first;
    size_t written = 0;
    FOR_EACH (name, old_names) {
        gap = (struct span){old, strspn(old, blanks)};
        old += gap.length + strlen(*name);
        if (written == names.count || !text_equal(*name, names.at[written]))
            continue;
        struct span before = written++ ? gap : first;
        buffer_format(out, "%.*s%s", (int)before.length, before.at, *name);
    }
    if (!memchr(gap.at, '\n', gap.length))
        gap = span_of(" ");
    for (; written < names.count; written++) {
        buffer_add_bytes(out, gap.at, gap.length);
        script_quote(out, names.at[written]);
    }
    buffer_add(out, old);
}

static bool are_same(struct words a, struct words b)
{
    for (size_t i = 0; i < a.count && i < b.count; i++)
        if (!text_equal(a.at[i], b.at[i]))
            return false;
    return a.count == b.count;
}

static bool edit_list(const struct database_file *file, const struct target_record *target,
                      struct words packages, struct database_edit *edit)
{
    struct extent list = target->text.list;
    struct extent whole = target->text.whole;
    struct buffer out = {0};
    if (whole.end && list.end) {
        const char *old =
            arena_copy_part(file->arena, file->text + list.start, list.end - list.start);
        if (file->text[list.start - 1] != '{') {
            size_t quote = file->text[list.start - 1] == '"';
            list = (struct extent){list.start - quote, list.end + quote};
            buffer_add(&out, "{");
            add_names(&out, packages);
            buffer_add(&out, "}");
        } else if (are_same(words_split(file->arena, old), target->packages) &&
                   !strpbrk(old, "\v\f")) {
            add_names_in_layout(&out, old, target->packages, packages);
        } else {
            add_names(&out, packages);
        }
    } else if (target->text.is_plain && file->text[whole.end - 1] == '}') {
        list = (struct extent){whole.end - 1, whole.end - 1};
        buffer_add(&out, file->text[list.start - 1] == '\n' ? "" : "\n");
        add_list(&out, "packages", packages);
    } else {
        return false;
    }
    *edit = (struct database_edit){list, buffer_finish(&out, file->arena)};
    return true;
}

const char *database_file_target_text(const struct database_file *file,
                                      const struct target_record *target, struct words packages)
{
    struct extent whole = target->text.whole;
    struct database_edit edit = {{whole.end, whole.end}, ""};
    if (!target->text.is_plain ||
        (!are_same(packages, target->packages) && !edit_list(file, target, packages, &edit)))
        return spell_target(file->arena, target, packages);
    struct buffer out = {0};
    add_extent(&out, file->text, whole.start, edit.extent.start);
    buffer_add(&out, edit.replacement);
    add_extent(&out, file->text, edit.extent.end, whole.end);
    return buffer_finish(&out, file->arena);
}

static bool has_attributes(const struct database *records)
{
    FOR_EACH (package, records->packages)
        if ((*package)->text.attributes)
            return true;
    FOR_EACH (target, records->targets)
        if ((*target)->text.attributes)
            return true;
    return false;
}

/* A record that is not plain is spelt out from its parts. */
static void omit_attributes(struct record_text *text, const char *name, struct place place,
                            struct diagnostics *diagnostics)
{
    if (!text->attributes)
        return;
    report_warning(diagnostics, place,
                   "`attributes` of %s is left out, since the original ecosconfig refuses it",
                   name);
    report_hint(diagnostics, "it is kept once any record of ecos.db has `attributes`");
    text->attributes = NULL;
    text->is_plain = false;
}

void database_file_match_attributes(const struct database_file *file,
                                    const struct database *offered, struct diagnostics *diagnostics)
{
    if (has_attributes(&file->records))
        return;
    FOR_EACH (package, offered->packages)
        omit_attributes(&(*package)->text, (*package)->name, (*package)->place, diagnostics);
    FOR_EACH (target, offered->targets)
        omit_attributes(&(*target)->text, (*target)->name, (*target)->place, diagnostics);
}

void database_file_append(struct database_file *file, const char *record)
{
    vector_push(file->arena, &file->appended, record);
}

bool database_file_rewrite(struct database_file *file, const struct record_text *record,
                           const char *text)
{
    if (record->whole.end)
        vector_push(file->arena, &file->edits, (struct database_edit){record->whole, text});
    return record->whole.end != 0;
}

bool database_file_set_packages(struct database_file *file, const struct target_record *target,
                                struct words packages)
{
    struct database_edit edit;
    if (!edit_list(file, target, packages, &edit))
        return false;
    vector_push(file->arena, &file->edits, edit);
    return true;
}

/* Takes the blank line that appending puts first, so that the two undo each other exactly. */
bool database_file_delete(struct database_file *file, const struct record_text *record)
{
    const char *text = file->text;
    size_t start = record->whole.start;
    size_t end = record->whole.end;
    if (!end)
        return false;
    while (start && strchr(" \t", text[start - 1]))
        start--;
    end += strspn(text + end, " \t;");
    if ((start && text[start - 1] != '\n') || (text[end] && text[end] != '\n')) {
        start = record->whole.start;
    } else {
        end += text[end] == '\n';
        if (start > 1 && text[start - 2] == '\n')
            start--;
        else if (!start)
            end += text[end] == '\n';
    }
    vector_push(file->arena, &file->edits, (struct database_edit){{start, end}, ""});
    return true;
}

/* Walks the bytes on disk in step with the normalised text. */
struct splicer {
    struct span raw;
    size_t raw_at;
    size_t text_at;
    const char *line_end;
    struct buffer out;
};

static void advance(struct splicer *splicer, size_t text_end, bool keep)
{
    const char *raw = splicer->raw.at;
    size_t start = splicer->raw_at;
    for (; splicer->text_at < text_end; splicer->text_at++)
        splicer->raw_at += raw[splicer->raw_at] == '\r' && raw[splicer->raw_at + 1] == '\n' ? 2 : 1;
    if (keep)
        add_extent(&splicer->out, raw, start, splicer->raw_at);
}

static void insert(struct splicer *splicer, const char *text)
{
    for (; *text; text++) {
        if (*text == '\n')
            buffer_add(&splicer->out, splicer->line_end);
        else
            buffer_add_char(&splicer->out, *text);
    }
}

static int compare_edits(const void *a, const void *b)
{
    size_t left = ((const struct database_edit *)a)->extent.start;
    size_t right = ((const struct database_edit *)b)->extent.start;
    return (left > right) - (left < right);
}

struct span database_file_edited(struct database_file *file)
{
    struct splicer splicer = {.raw = file->raw};
    const char *first_end = file->raw.at + strcspn(file->raw.at, "\r\n");
    splicer.line_end = text_starts_with(first_end, "\r\n") ? "\r\n" : "\n";
    splicer.raw_at = text_starts_with(file->raw.at, BYTE_ORDER_MARK) ? strlen(BYTE_ORDER_MARK) : 0;
    add_extent(&splicer.out, file->raw.at, 0, splicer.raw_at);
    size_t empty = splicer.out.length;

    vector_sort(&file->edits, compare_edits);
    FOR_EACH (edit, file->edits) {
        advance(&splicer, edit->extent.start, true);
        advance(&splicer, edit->extent.end, false);
        insert(&splicer, edit->replacement);
    }
    advance(&splicer, strlen(file->text), true);
    FOR_EACH (record, file->appended) {
        if (splicer.out.length > empty)
            insert(&splicer, splicer.out.bytes[splicer.out.length - 1] == '\n' ? "\n" : "\n\n");
        insert(&splicer, *record);
        insert(&splicer, "\n");
    }
    add_extent(&splicer.out, file->raw.at, splicer.raw_at, file->raw.length);
    return buffer_finish_span(&splicer.out, file->arena);
}
