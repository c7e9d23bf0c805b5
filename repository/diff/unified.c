#include "repository/diff/unified.h"

#include "support/path.h"
#include "support/process.h"
#include "support/subtree.h"

struct writer {
    struct arena *arena;
    struct diagnostics *diagnostics;
    const char *scratch;
    struct buffer *out;
};

/* A side of one file: a path or a text, or neither if the file is absent. */
struct side {
    const char *path;
    const char *text;
};

/* diff is given a copy without what does not count. NULL after an error. */
static const char *prepare(struct writer *writer, struct side side, const char *copy_name)
{
    if (!side.path && !side.text)
        return "/dev/null";
    const char *copy = path_join(writer->arena, writer->scratch, copy_name);
    struct buffer text = {0};
    buffer_add(&text, side.text ? side.text : "");
    bool fine = !side.path || file_read(side.path, &text) ||
                report_errno(writer->diagnostics, "read", side.path);
    text_drop_noise(&text);
    fine = fine && (file_replace(copy, buffer_span(&text), REGENERABLE) ||
                    report_errno(writer->diagnostics, "write", copy));
    buffer_free(&text);
    return fine ? copy : NULL;
}

/* patch takes a name with blanks up to a tab. */
static const char *label_of(struct arena *arena, struct side side, const char *top,
                            const char *name)
{
    if (!side.path && !side.text)
        return "--label=/dev/null";
    return text_concatenate(arena, "--label=", top, name, strchr(name, ' ') ? "\t" : "");
}

static bool add_file(struct writer *writer, const char *name, struct side before, struct side after)
{
    const char *old = prepare(writer, before, "a"), *fresh = prepare(writer, after, "b");
    if (!old || !fresh)
        return false;
    struct process diff = {WORDS("diff", "-u", label_of(writer->arena, before, "a/", name),
                                 label_of(writer->arena, after, "b/", name), "--", old, fresh),
                           .environment = WORDS("LC_ALL=C"), .output = STREAM_PIPED};
    int status = process_run(&diff, writer->out);
    if (status < 0)
        return report_errno(writer->diagnostics, "run diff", NULL);
    if (status == 0 && text_equal(old, "/dev/null") != text_equal(fresh, "/dev/null"))
        buffer_add_all(writer->out, "Only in ", before.path || before.text ? "a" : "b",
                       ", and empty: ", name, "\n");
    return status <= 1 || report_error(writer->diagnostics, IN_FILE(name), "diff failed");
}

static bool add_version(struct writer *writer, const struct version_diff *version,
                        const char *directory)
{
    struct arena *arena = writer->arena;
    FOR_EACH (file, version->files) {
        struct side before = {0}, after = {0};
        if (version->before && file->kind != DIFFERENCE_ADDED)
            before.path = path_join(arena, version->before->path, file->name);
        if (version->after && file->kind != DIFFERENCE_REMOVED)
            after.path = path_join(arena, version->after->path, file->name);
        if (!add_file(writer, path_join(arena, directory, file->name), before, after))
            return false;
    }
    return true;
}

/* Removes or adds every file of a version that only one side has. */
static bool add_whole_version(struct writer *writer, struct version_diff version,
                              const char *directory)
{
    return directories_compare(writer->arena, version.before ? version.before->path : NULL,
                               version.after ? version.after->path : NULL, &version.files,
                               writer->diagnostics) &&
           add_version(writer, &version, directory);
}

static bool add_moved_package(struct writer *writer, const struct repository_diff *diff,
                              const struct package_diff *package)
{
    const char *top = path_tidy(writer->arena, package->after->record->directory);
    bool fine = true;
    FOR_EACH (version, package->before->versions)
        fine = fine && add_whole_version(writer, (struct version_diff){.before = *version},
                                         (*version)->directory);
    FOR_EACH (version, package->after->versions)
        fine = fine && add_whole_version(writer, (struct version_diff){.after = *version},
                                         path_join(writer->arena, top,
                                                   repository_diff_name_before(diff, *version)));
    return fine;
}

static bool add_package(struct writer *writer, const struct repository_diff *diff,
                        const struct package_diff *package)
{
    FOR_EACH (field, package->fields)
        if (text_equal(field->field, "directory"))
            return add_moved_package(writer, diff, package);
    FOR_EACH (version, package->versions)
        if (!add_version(writer, version,
                         (version->before ? version->before : version->after)->directory))
            return false;
    return true;
}

static bool add_template(struct writer *writer, const struct template_diff *template)
{
    const char *version = (template->before ? template->before : template->after)->name;
    return add_file(writer,
                    arena_format(writer->arena, "templates/%s/%s.ect", template->name, version),
                    (struct side){.path = template->before ? template->before->path : NULL},
                    (struct side){.text = template->text});
}

static bool add_database(struct writer *writer, const struct repository_diff *diff)
{
    bool records_differ = diff->targets.count > 0;
    FOR_EACH (package, diff->packages)
        records_differ |= !package->before || !package->after || package->fields.count;
    const struct inventory *before = &diff->before.inventory, *after = &diff->after.inventory;
    return !records_differ || before->layers.count != 1 || after->layers.count != 1 ||
           add_file(writer, "ecos.db", (struct side){.path = before->layers.at[0]->name},
                    (struct side){.path = after->layers.at[0]->name});
}

bool unified_diff(const struct repository_diff *diff, struct buffer *out)
{
    struct writer writer = {diff->context.arena, diff->context.diagnostics,
                            subtree_make_temporary(diff->context.arena, diff->context.diagnostics),
                            out};
    if (!writer.scratch)
        return false;
    bool fine = add_database(&writer, diff);
    FOR_EACH (package, diff->packages)
        fine = fine && add_package(&writer, diff, package);
    FOR_EACH (template, diff->templates)
        fine = fine && add_template(&writer, template);
    FOR_EACH (file, diff->files)
        fine = fine && add_file(&writer, file->name, (struct side){.path = file->before},
                                (struct side){.path = file->after});
    (void)subtree_remove(writer.scratch);
    return fine;
}
