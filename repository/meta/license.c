#include "repository/meta/license.h"

#include <strings.h>

#include "support/digest.h"
#include "support/files.h"

/* Returns how many lines it looked at. */
static unsigned add_lines(struct buffer *out, struct span rest, const struct license_file *file)
{
    unsigned line = 0;
    while (rest.length && (!file->last_line || line < file->last_line)) {
        const char *newline = memchr(rest.at, '\n', rest.length);
        size_t length = newline ? (size_t)(newline - rest.at) : rest.length;
        if (++line >= file->first_line) {
            buffer_add_bytes(out, rest.at, length - (newline && length && newline[-1] == '\r'));
            buffer_add(out, newline ? "\n" : "");
        }
        length += newline != NULL;
        rest = (struct span){rest.at + length, rest.length - length};
    }
    return line;
}

const char *license_read_text(struct arena *arena, const struct meta *meta,
                              const struct license_file *file, struct buffer *text)
{
    struct buffer whole = {0};
    const char *fault = meta_read_named_file(arena, meta, file->name, &whole);
    if (!fault && add_lines(text, buffer_span(&whole), file) < file->first_line)
        fault = arena_format(arena, "%s has no line %u", file->name, file->first_line);
    buffer_free(&whole);
    return fault;
}

/* Gives it the right sums, of the kinds that it has or else MD5. Returns NULL, or why it cannot. */
static const char *refresh(struct arena *arena, const struct meta *meta, struct license_file *file)
{
    struct buffer text = {0};
    const char *fault = license_read_text(arena, meta, file, &text);
    if (!fault && (file->md5 || !file->sha256))
        file->md5 = arena_copy(arena, digest_bytes(DIGEST_MD5, buffer_span(&text)).text);
    if (!fault && file->sha256)
        file->sha256 = arena_copy(arena, digest_bytes(DIGEST_SHA256, buffer_span(&text)).text);
    buffer_free(&text);
    return fault;
}

static bool is_same_sum(const char *a, const char *b)
{
    return a && b ? strcasecmp(a, b) == 0 : a == b;
}

static bool sums_equal(const struct license_file *a, const struct license_file *b)
{
    return is_same_sum(a->md5, b->md5) && is_same_sum(a->sha256, b->sha256);
}

static const char *describe_mismatch(struct arena *arena, const struct license_file *file,
                                     const struct license_file *right)
{
    bool is_md5 = !is_same_sum(file->md5, right->md5);
    const char *given = is_md5 ? file->md5 : file->sha256;
    const char *wanted = is_md5 ? right->md5 : right->sha256;
    if (!given || !*given)
        return arena_format(arena, "the licence file %s has no checksum", file->name);
    if (strlen(given) != strlen(wanted) || given[strspn(given, "0123456789abcdefABCDEF")])
        return arena_format(arena, "the checksum of the licence file %s is not a valid %s sum",
                            file->name, is_md5 ? "MD5" : "SHA-256");
    return arena_format(arena, "the licence text in %s does not match its checksum", file->name);
}

struct license_faults license_verify(struct arena *arena, const struct meta *meta)
{
    struct license_faults faults = {0};
    if (meta->license && !meta->license_files.count && !text_equal(meta->license, "CLOSED"))
        vector_push(arena, &faults,
                    (struct license_fault){
                        meta->license_place,
                        arena_format(arena, "the licence %s has no license_file", meta->license),
                        "name the file that holds its text, as in: license_file COPYING"});
    FOR_EACH (file, meta->license_files) {
        struct license_file right = *file;
        struct license_fault fault = {file->declared.place, refresh(arena, meta, &right), NULL};
        if (!fault.text && !sums_equal(file, &right)) {
            fault.text = describe_mismatch(arena, file, &right);
            fault.advice = arena_format(arena, "read it, and if its terms are right, write: %s",
                                        meta_license_file_line(arena, &right));
        }
        if (fault.text)
            vector_push(arena, &faults, fault);
    }
    return faults;
}

bool license_check(struct arena *arena, const struct meta *meta, struct diagnostics *diagnostics)
{
    struct license_faults faults = license_verify(arena, meta);
    FOR_EACH (fault, faults) {
        report_error(diagnostics, fault->place, "%s: %s", meta->package, fault->text);
        if (fault->advice)
            report_hint(diagnostics, "%s", fault->advice);
    }
    return !faults.count;
}

bool license_record(struct meta_edit *edit, struct diagnostics *diagnostics)
{
    FOR_EACH (declared, edit->meta->license_files) {
        struct license_file file = *declared;
        const char *fault = refresh(edit->arena, edit->meta, &file);
        if (fault)
            return report_error(diagnostics, file.declared.place, "%s", fault);
        if (!sums_equal(&file, declared))
            meta_edit_replace(edit, file.declared, meta_license_file_line(edit->arena, &file));
    }
    return true;
}

const char *license_full_flag(struct arena *arena, const char *flag, const char *package)
{
    return arena_format(arena, "%s_%s", flag, package);
}

/* The name stands at the end, and also wherever the flag had $PN. */
static bool is_inside_name(const char *flag, size_t position, const char *package)
{
    for (const char *at = flag; (at = strstr(at, package)) && at < flag + position; at++)
        if (flag + position < at + strlen(package))
            return true;
    return false;
}

bool license_flag_is_allowed(const char *full_flag, const char *package, struct words allowed)
{
    FOR_EACH (entry, allowed) {
        size_t length = strlen(*entry);
        if (text_starts_with(full_flag, *entry) &&
            (!full_flag[length] ||
             (full_flag[length] == '_' && !is_inside_name(full_flag, length, package))))
            return true;
    }
    return false;
}
