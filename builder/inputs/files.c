#include "builder/inputs/files.h"

#include <fcntl.h>
#include <glob.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "support/path.h"
#include "support/process.h"

enum { DEEPEST_DIRECTORY = 32, MOST_FILES = 50000, TEXT_SAMPLE = 4096 };
enum { SETTLING_SECONDS = 5, LARGEST_SKEW_SECONDS = 24 * 60 * 60 };
static const int64_t SECOND = 1000000000;

struct file *file_at(struct state *state, const char *path)
{
    struct file *file = table_get(&state->files, path);
    if (!file) {
        file = arena_new(&state->arena, struct file);
        file->path = path;
        table_put(&state->arena, &state->files, path, file);
    }
    return file;
}

/* One file must have one path, so a relative name stays so only inside the build directory. */
static const char *resolve(struct state *state, const char *directory, const char *name)
{
    struct arena *arena = &state->arena;
    const char *path = path_tidy(arena, path_from(arena, directory, name));
    if (*path == '/' ? !path_is_within(path, state->build_tree) : path_stays_below(name))
        return path;
    const char *plain = path_collapse(arena, path_from(arena, state->build_tree, path));
    const char *inside =
        path_is_within(plain, state->build_tree) ? plain + strlen(state->build_tree) : "";
    inside += *inside == '/';
    FOR_EACH (link, state->links)
        if (path_is_within(inside, link->link))
            return text_concatenate(arena, link->place, inside + strlen(link->link));
    if (path_is_within(inside, directory))
        return inside;
    const char *prefix = path_collapse(arena, state->prefix);
    if (path_is_within(plain, prefix))
        return text_concatenate(arena, state->prefix, plain + strlen(prefix));
    return *path == '/' ? path : plain;
}

struct file *file_seen_from(struct state *state, const char *directory, const char *name)
{
    struct file *known = *name == '/' ? table_get(&state->files, name) : NULL;
    return known ? known : file_at(state, resolve(state, directory, name));
}

bool path_is_installed(const struct state *state, const char *path)
{
    return path_is_within(path, state->prefix);
}

bool path_is_in_trees(const struct state *state, const char *path)
{
    return *path != '/' || path_is_installed(state, path);
}

static int64_t nanoseconds(struct timespec time)
{
    return (int64_t)((uint64_t)time.tv_sec * (uint64_t)SECOND + (uint64_t)time.tv_nsec);
}

static struct stamp stamp_of(const struct stat *status)
{
    return (struct stamp){(uint64_t)status->st_size, status->st_ino, nanoseconds(status->st_mtim),
                          nanoseconds(status->st_ctim)};
}

static bool stamps_equal(struct stamp a, struct stamp b)
{
    return memcmp(&a, &b, sizeof a) == 0;
}

/* A file system that keeps whole seconds may round down by two of them. */
static bool is_older(struct stamp stamp, int64_t time)
{
    return stamp.changed < time - (stamp.changed % SECOND ? 0 : 2 * SECOND);
}

/*
 * Whether any later save would give the file another stamp. Its file system may have a clock of its
 * own that is hours behind, so a stamp in whole seconds must be seen to last, unless it is far
 * older.
 */
static bool has_settled(const struct state *state, const struct file *file)
{
    if (file->stamp.changed % SECOND)
        return is_older(file->stamp, state->now);
    return file->first_seen < state->now - SETTLING_SECONDS * SECOND ||
           is_older(file->stamp, state->now - LARGEST_SKEW_SECONDS * SECOND);
}

/* The clock is a nameless file: a file server's time need not be this machine's. */
void files_start_clock(struct state *state)
{
    static const char path[] = STATE_DIRECTORY "/clock";
    unlink(path);
    state->clock = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    unlink(path);
    files_tick(state);
}

struct moment files_tick(struct state *state)
{
    struct stat status;
    if (futimens(state->clock, NULL) == 0 && fstat(state->clock, &status) == 0)
        state->now = nanoseconds(status.st_ctim);
    return (struct moment){++state->epoch, state->now};
}

static bool is_as_looked_at(const struct file *file)
{
    struct stat status;
    return stat(file->path, &status) == 0 && stamps_equal(stamp_of(&status), file->stamp);
}

static struct digest digest_entries(struct directory_entries entries)
{
    struct digester digester = digester_start(DIGEST_SHA256);
    FOR_EACH (entry, entries)
        digester_add_words(&digester, WORDS(entry->name, entry->is_directory ? "/" : ""));
    return digester_finish(&digester);
}

static bool digest_names(const char *path, struct digest *digest)
{
    struct arena arena = {0};
    struct directory_entries entries;
    bool is_listed = directory_list(&arena, path, &entries);
    *digest = digest_entries(entries);
    arena_free(&arena);
    return is_listed;
}

static const char *take_digest(struct state *state, struct file *file)
{
    struct digest digest;
    bool is_read = file->type == FILE_REGULAR ? digest_file(DIGEST_SHA256, file->path, &digest)
                                              : digest_names(file->path, &digest);
    file->is_unsaved = true;
    file->digest = is_read && is_as_looked_at(file) ? arena_copy(&state->arena, digest.text) : NULL;
    return file->digest;
}

static bool has_content(const struct file *file)
{
    return file->type == FILE_REGULAR || file->type == FILE_DIRECTORY;
}

enum file_type file_look(struct state *state, struct file *file)
{
    if (file->last_look == state->epoch)
        return file->type;
    struct stat status = {0};
    enum file_type type = stat(file->path, &status) != 0 ? FILE_ABSENT
                          : S_ISREG(status.st_mode)      ? FILE_REGULAR
                          : S_ISDIR(status.st_mode)      ? FILE_DIRECTORY
                                                         : FILE_OTHER;
    struct stamp stamp =
        type == FILE_ABSENT || type == FILE_OTHER ? (struct stamp){0} : stamp_of(&status);
    bool is_same = type == file->type && stamps_equal(stamp, file->stamp);
    bool was_trusted = file->is_trusted;
    const char *old_digest = file->digest;
    file->type = type;
    file->stamp = stamp;
    file->is_executable = status.st_mode & S_IXUSR;
    file->last_look = state->epoch;
    file->first_look = file->first_look ? file->first_look : state->epoch;
    if (!is_same || !was_trusted) {
        file->digest = NULL;
        file->first_seen = is_same && file->first_seen ? file->first_seen : state->now;
        file->is_trusted = !has_content(file) || has_settled(state, file);
        /* A change within the same tick of the clock would leave this stamp as it is. */
        if (has_content(file) && (is_same || !file->is_trusted))
            is_same &=
                take_digest(state, file) && old_digest && text_equal(file->digest, old_digest);
    }
    if (!is_same) {
        file->last_change = state->epoch;
        file->scan = NULL;
        file->options = NULL;
    }
    return type;
}

const char *file_listing(struct state *state, struct file *file)
{
    enum file_type type = file_look(state, file);
    if (!has_content(file))
        return type == FILE_ABSENT ? VALUE_ABSENT : VALUE_DEVICE;
    return file->digest || take_digest(state, file) ? file->digest : VALUE_UNKNOWN;
}

void file_note_listing(struct state *state, struct file *file, struct directory_entries entries)
{
    if (file_look(state, file) == FILE_DIRECTORY && !file->digest) {
        file->digest = arena_copy(&state->arena, digest_entries(entries).text);
        file->is_unsaved = true;
    }
}

const char *file_value(struct state *state, struct file *file)
{
    return file_look(state, file) == FILE_DIRECTORY ? VALUE_DIRECTORY : file_listing(state, file);
}

bool file_content(struct state *state, struct file *file, struct buffer *content)
{
    content->length = 0;
    return file_look(state, file) == FILE_REGULAR && file_read(file->path, content) &&
           is_as_looked_at(file);
}

bool file_is_text(struct state *state, struct file *file)
{
    char sample[TEXT_SAMPLE];
    int descriptor =
        file_look(state, file) == FILE_REGULAR ? open(file->path, O_RDONLY | O_CLOEXEC) : -1;
    if (descriptor < 0)
        return false;
    ssize_t length = read(descriptor, sample, sizeof sample);
    close(descriptor);
    return length > 0 && !memchr(sample, '\0', (size_t)length);
}

const char *file_note_written(struct state *state, struct file *file, const char *digest)
{
    struct stat status;
    file->last_look = 0;
    if (digest && stat(file->path, &status) == 0) {
        *file = (struct file){file->path,
                              FILE_REGULAR,
                              status.st_mode & S_IXUSR,
                              stamp_of(&status),
                              .digest = digest,
                              .first_look = state->epoch,
                              .last_look = state->epoch,
                              .last_change = state->epoch,
                              .view = file->view,
                              .later = file->later};
    }
    const char *value = file_value(state, file);
    file->written = file->type == FILE_REGULAR ? value : NULL;
    file->is_unsaved = state->has_changed = true;
    return value;
}

void file_disown(struct file *file)
{
    file->is_unsaved |= file->written != NULL;
    file->written = NULL;
}

bool file_is_edited(struct state *state, struct file *file)
{
    return file->written && !text_equal(file_value(state, file), file->written) &&
           file_is_text(state, file);
}

bool file_changed_since(struct state *state, struct file *file, struct moment start)
{
    file_look(state, file);
    return file->last_change >= start.epoch &&
           (file->first_look < start.epoch ||
            (has_content(file) && !is_older(file->stamp, start.time)));
}

void files_view_before(struct state *state, struct records later)
{
    state->view++;
    state->in_view.count = 0;
    for (size_t i = later.count; i > 0; i--) {
        FOR_EACH (output, later.at[i - 1]->outputs) {
            output->next = file_later_change(state, output->file);
            if (!output->next)
                vector_push(&state->arena, &state->in_view, output->file);
            output->file->later = output;
            output->file->view = state->view;
        }
    }
}

struct output *file_later_change(struct state *state, struct file *file)
{
    return file->view == state->view ? file->later : NULL;
}

const char *file_value_in_view(struct state *state, struct file *file)
{
    const struct output *later = file_later_change(state, file);
    return later && later->role != OUTPUT_FOREIGN ? later->before : file_value(state, file);
}

/* A foreign file is left out, or the step that writes it would always find its inputs changed. */
static void add_if_in_view(struct state *state, struct file *file, struct files *files)
{
    const struct output *later = file_later_change(state, file);
    if (later ? later->role == OUTPUT_ALTERED : file_look(state, file) != FILE_ABSENT)
        vector_push(&state->arena, files, file);
}

static bool is_walked(const struct state *state, const char *path)
{
    return !words_contain(WORDS(".git", ".hg", ".svn", "CVS", STATE_DIRECTORY), path_name(path)) &&
           !text_equal(path, state->build_tree) && !text_equal(path, state->prefix);
}

static bool walk(struct state *state, const char *directory, struct files *files, int depth)
{
    struct arena scratch = {0};
    struct directory_entries entries;
    directory_list(&scratch, directory, &entries);
    bool is_whole = depth < DEEPEST_DIRECTORY;
    for (size_t i = 0; is_whole && i < entries.count; i++) {
        const char *path = path_join(&scratch, directory, entries.at[i].name);
        struct file *file = table_get(&state->files, path);
        if (!is_walked(state, path))
            continue;
        file = file ? file : file_at(state, arena_copy(&state->arena, path));
        if (entries.at[i].is_directory)
            is_whole = walk(state, file->path, files, depth + 1);
        else
            add_if_in_view(state, file, files);
        is_whole &= files->count < MOST_FILES;
    }
    arena_free(&scratch);
    return is_whole;
}

static int compare_paths(const void *a, const void *b)
{
    return strcmp((*(struct file *const *)a)->path, (*(struct file *const *)b)->path);
}

bool files_below(struct state *state, struct file *directory, struct files *files)
{
    size_t first = files->count;
    bool is_whole = walk(state, directory->path, files, 0);
    FOR_EACH (removed, state->in_view)
        if (path_is_within((*removed)->path, directory->path) &&
            file_look(state, *removed) == FILE_ABSENT)
            add_if_in_view(state, *removed, files);
    if (files->count > first)
        qsort(files->at + first, files->count - first, sizeof(struct file *), compare_paths);
    return is_whole;
}

bool files_matching(struct state *state, const char *pattern, struct files *files)
{
    glob_t matches = {0};
    glob(pattern, 0, NULL, &matches);
    for (size_t i = 0; i < matches.gl_pathc; i++)
        add_if_in_view(state, file_at(state, path_tidy(&state->arena, matches.gl_pathv[i])), files);
    globfree(&matches);
    return files->count < MOST_FILES;
}
