/* Only what we wrote is ours to replace or remove, and only while it is as we left it. */
#include "builder/jobs/jobs.h"

#include <errno.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "support/subtree.h"

#define SAVED_DIRECTORY STATE_DIRECTORY "/saved"

bool file_move(const char *from, const char *to)
{
    if (rename(from, to) == 0)
        return true;
    struct arena arena = {0};
    bool is_moved = errno == ENOENT && file_name_is_taken(from) &&
                    directory_make(path_directory(&arena, to)) && rename(from, to) == 0;
    if (!is_moved && errno == EXDEV) {
        const char *beside = text_concatenate(&arena, to, ".cdlkit-new"),
                   *target = file_link_target(&arena, from);
        unlink(beside);
        is_moved = directory_make(path_directory(&arena, to)) &&
                   (target ? symlink(target, beside) == 0 : subtree_copy(from, beside)) &&
                   rename(beside, to) == 0 && subtree_remove(from);
    }
    arena_free(&arena);
    return is_moved;
}

static const char *name_for_saving(struct state *state, const struct file *file)
{
    const char *saved = path_join(&state->arena, SAVED_DIRECTORY, path_name(file->path));
    for (unsigned number = 2; file_name_is_taken(saved); number++)
        saved =
            arena_format(&state->arena, SAVED_DIRECTORY "/%s.%u", path_name(file->path), number);
    return saved;
}

bool owned_save(struct state *state, const char *from, const struct file *file,
                struct diagnostics *diagnostics)
{
    const char *saved = name_for_saving(state, file);
    if (!file_move(from, saved))
        return report_errno(diagnostics, "save a copy of", file->path);
    report_warning(diagnostics, IN_FILE(file->path),
                   "this file was %s and has to give way; it is saved as %s/%s",
                   file->written ? "edited by hand" : "not written by ecosconfig",
                   state->build_tree, saved);
    return true;
}

void owned_warn_of_edit(const struct file *file, struct diagnostics *diagnostics)
{
    report_warning(diagnostics, IN_FILE(file->path),
                   "this file was edited by hand, and stays so until its source changes");
    report_hint(diagnostics, "delete it to have it made again");
}

bool file_is_object(const struct file *file)
{
    return text_ends_with(file->path, ".o") || text_ends_with(file->path, ".a");
}

/* In a package's build directory everything is ours, since `clean` empties it. */
static bool may_be_users(const struct file *file)
{
    return (*file->path == '/' || !strchr(file->path, '/')) && !file_is_object(file);
}

static bool is_users(struct state *state, struct file *file)
{
    return may_be_users(file) && file_is_edited(state, file);
}

bool owned_save_edits(struct state *state, struct files files, struct diagnostics *diagnostics)
{
    FOR_EACH (file, files) {
        if (!is_users(state, *file))
            continue;
        if (!file_move((*file)->path, name_for_saving(state, *file)))
            return report_errno(diagnostics, "save a copy of", (*file)->path);
        file_note_written(state, *file, NULL);
    }
    report_hint(diagnostics, "the files that differed are in %s/" SAVED_DIRECTORY,
                state->build_tree);
    return true;
}

bool owned_is_unknown(struct state *state, struct file *file)
{
    return !file->written && may_be_users(file) && file_look(state, file) == FILE_REGULAR &&
           file->stamp.size;
}

bool owned_remove(struct state *state, struct file *file, struct diagnostics *diagnostics)
{
    bool is_removed = is_users(state, file) ? owned_save(state, file->path, file, diagnostics)
                                            : remove(file->path) == 0 || errno == ENOENT;
    file_note_written(state, file, NULL);
    return is_removed;
}

static bool is_foreign(struct state *state, const struct wanted_file *wanted)
{
    struct buffer content = {0};
    bool is_unknown = !wanted->file->written && file_content(state, wanted->file, &content) &&
                      content.length &&
                      !(wanted->signature && strstr(buffer_text(&content), wanted->signature));
    buffer_free(&content);
    return is_unknown;
}

/* A copy is writable, and executable if its source is. */
static void copy_mode(struct state *state, const struct wanted_file *wanted)
{
    struct stat status;
    struct file *file = wanted->file;
    bool is_executable =
        wanted->source ? wanted->source->is_executable : wanted->is_program || file->is_executable;
    if (is_executable == file->is_executable || stat(file->path, &status) != 0)
        return;
    chmod(file->path,
          is_executable ? status.st_mode | (status.st_mode & 0444) >> 2 : status.st_mode & 0666);
    file_note_written(state, file, NULL);
}

static const char *digest_of(struct state *state, struct span content)
{
    return arena_copy(&state->arena, digest_bytes(DIGEST_SHA256, content).text);
}

static bool write_file(struct state *state, const struct wanted_file *wanted,
                       struct diagnostics *diagnostics)
{
    struct file *file = wanted->file;
    struct buffer copy = {0};
    bool is_read = !wanted->source || file_read(wanted->source->path, &copy) ||
                   report_errno(diagnostics, "export", wanted->source->path);
    struct span content = wanted->source ? buffer_span(&copy) : span_of(wanted->text);
    if (file->type != FILE_ABSENT && file_link_target(&state->arena, file->path))
        unlink(file->path);
    bool is_written =
        is_read && (file_replace(file->path, content, REGENERABLE) ||
                    (errno == ENOENT && directory_make(path_directory(&state->arena, file->path)) &&
                     file_replace(file->path, content, REGENERABLE)) ||
                    report_errno(diagnostics, "write", file->path));
    if (is_written) {
        file_note_written(state, file, wanted->source ? digest_of(state, content) : wanted->digest);
        copy_mode(state, wanted);
    }
    buffer_free(&copy);
    return is_written;
}

static const char *wanted_digest(struct state *state, struct wanted_file *wanted)
{
    if (wanted->source)
        return file_value(state, wanted->source);
    if (!wanted->digest)
        wanted->digest = digest_of(state, span_of(wanted->text));
    return wanted->digest;
}

void owned_recognize(struct state *state, struct wanted_files wanted)
{
    FOR_EACH (each, wanted)
        if (owned_is_unknown(state, each->file) &&
            text_equal(file_value(state, each->file), wanted_digest(state, each)))
            file_note_written(state, each->file, NULL);
}

/* False if the file is right as it is, or is the user's to keep. */
static bool needs_writing(struct state *state, struct wanted_file *wanted, bool restores,
                          struct diagnostics *diagnostics)
{
    struct file *file = wanted->file;
    const char *digest = wanted_digest(state, wanted);
    struct output *later = file_later_change(state, file);
    if (wanted->source && wanted->source->type != FILE_REGULAR)
        return true;
    if (later && later->role == OUTPUT_ALTERED && text_equal(later->before, digest))
        return false;
    if (later && later->role != OUTPUT_FOREIGN)
        *later =
            (struct output){file, VALUE_ABSENT, VALUE_UNKNOWN, OUTPUT_FOREIGN, false, later->next};
    if (text_equal(file_value(state, file), digest)) {
        if (!file->written || !text_equal(file->written, digest))
            file_note_written(state, file, NULL);
        copy_mode(state, wanted);
        return false;
    }
    bool stays =
        !restores && file->written && text_equal(file->written, digest) && is_users(state, file);
    if (stays)
        owned_warn_of_edit(file, diagnostics);
    return !stays;
}

bool owned_write(struct state *state, struct wanted_files wanted, bool restores,
                 struct diagnostics *diagnostics)
{
    struct wanted_files due = {0};
    bool replaces_any = false, is_written = true;
    FOR_EACH (each, wanted) {
        if (!needs_writing(state, each, restores, diagnostics))
            continue;
        if ((is_users(state, each->file) || is_foreign(state, each)) &&
            !owned_save(state, each->file->path, each->file, diagnostics))
            return false;
        vector_push(&state->arena, &due, *each);
        replaces_any |= each->file->written != NULL;
        file_disown(each->file);
    }
    /* Otherwise a build that is killed now would leave new files that look like edits of the old.
     */
    if (replaces_any && !state_save(state))
        return report_errno(diagnostics, "write", STATE_FILE);
    FOR_EACH (each, due)
        is_written &= write_file(state, each, diagnostics);
    if (due.count)
        files_tick(state);
    return is_written;
}

bool output_move_in(struct build *build, const char *from, const char *digest,
                    struct output *output)
{
    struct state *state = build->state;
    struct file *file = output->file;
    struct stat status;
    output->before = output->role == OUTPUT_ALTERED ? file_value(state, file) : VALUE_ABSENT;
    bool is_same = digest && text_equal(file_value(state, file), digest) &&
                   stat(from, &status) == 0 && !(status.st_mode & S_IXUSR) == !file->is_executable;
    if (!is_same && (is_users(state, file) || owned_is_unknown(state, file)) &&
        !owned_save(state, file->path, file, build->diagnostics))
        return false;
    if (is_same ? unlink(from) != 0 : !file_move(from, file->path))
        return false;
    output->after = file_note_written(state, file, digest);
    output->is_text = !file_is_object(file) && file_is_text(state, file);
    return true;
}
