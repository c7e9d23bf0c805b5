#include "builder/inputs/due.h"

#include <stdlib.h>

#include "builder/inputs/options.h"
#include "builder/inputs/tools.h"
#include "support/process.h"

bool read_list_files(struct state *state, const struct input *input, struct files *files)
{
    return text_equal(input->kind, "pattern")
               ? files_matching(state, input->name, files)
               : files_below(state, file_at(state, input->name), files);
}

static const char *mode_of(struct state *state, struct file *file)
{
    return file_look(state, file) == FILE_REGULAR && file->is_executable &&
                   !file_later_change(state, file)
               ? "executable"
               : "plain";
}

/* Many jobs have one directory among their inputs, as each test's link has the libraries. */
static const char *digest_of_files(struct state *state, const struct input *input)
{
    const char *key = arena_format(&state->arena, "%s %u %u %s", input->kind, state->epoch,
                                   state->view, input->name);
    const char *value = table_get(&state->memos, key);
    if (value)
        return value;
    struct files files = {0};
    bool is_known = read_list_files(state, input, &files);
    struct digester digester = digester_start(DIGEST_SHA256);
    for (size_t i = 0; is_known && i < files.count; i++) {
        struct file *file = files.at[i];
        /* A file that cannot be read is no input while it stays so. */
        digester_add_words(
            &digester, WORDS(file->path, file_value_in_view(state, file), mode_of(state, file)));
    }
    value = is_known ? arena_copy(&state->arena, digester_finish(&digester).text) : VALUE_UNKNOWN;
    table_put(&state->arena, &state->memos, key, value);
    return value;
}

static const char *value_now(struct state *state, const struct input *input)
{
    const char *kind = input->kind;
    if (input->file || text_equal(kind, "file"))
        return file_value_in_view(state, input->file ? input->file : file_at(state, input->name));
    if (text_equal(kind, "listing"))
        return file_listing(state, file_at(state, input->name));
    if (text_equal(kind, "mode"))
        return mode_of(state, file_at(state, input->name));
    if (text_equal(kind, "directory") || text_equal(kind, "pattern"))
        return digest_of_files(state, input);
    if (text_equal(kind, "program"))
        return program_identity(state, input->name);
    if (text_equal(kind, "environment"))
        return getenv(input->name) ? getenv(input->name) : VALUE_ABSENT;
    return text_equal(kind, "note") ? input->value : VALUE_UNKNOWN;
}

static void add_file(struct state *state, struct input_set *reads, struct file *file,
                     const char *value)
{
    if (file->input && text_equal(file->input->value, value)) {
        vector_push(&state->arena, reads, file->input);
    } else {
        file->input = input_add(&state->arena, reads, "file", file->path, value);
        file->input->file = file;
    }
}

void read_add(struct state *state, struct input_set *reads, const char *kind, const char *name)
{
    const char *value = value_now(state, &(struct input){.kind = kind, .name = name});
    if (text_equal(kind, "file"))
        add_file(state, reads, file_at(state, name), value);
    else
        input_add(&state->arena, reads, kind, name, value);
}

void read_add_file(struct state *state, struct input_set *reads, struct file *file,
                   struct moment start)
{
    bool is_steady = file_look(state, file) == FILE_DIRECTORY || file_later_change(state, file) ||
                     !file_changed_since(state, file, start);
    add_file(state, reads, file, is_steady ? file_value_in_view(state, file) : VALUE_UNKNOWN);
}

static const char *describe(struct state *state, const struct input *input, const char *now)
{
    if (text_equal(input->kind, "unknown"))
        return input->name;
    return input_change_text(&state->arena,
                             &(struct input_change){input->kind, input->name, input->value, now});
}

/* What the job left in the file, as far as can be told after the jobs that came later. */
static const char *output_now(struct state *state, const struct output *output)
{
    const struct output *later = file_later_change(state, output->file);
    later = later == output ? output->next : later;
    return later ? later->before : file_value(state, output->file);
}

static bool is_users_edit(struct state *state, const struct output *output)
{
    struct file *file = output->file;
    return output->is_text && output->role != OUTPUT_FOREIGN &&
           path_is_installed(state, file->path) && file_is_edited(state, file) &&
           text_equal(file->written, output->after);
}

/* Gives the record the present text of headers whose changes do not concern the job. */
static void accept_headers(struct state *state, struct record *record, struct input_set changed)
{
    size_t next = 0;
    FOR_EACH (input, record->reads) {
        if (next == changed.count || *input != changed.at[next])
            continue;
        struct input_set now = {0};
        add_file(state, &now, (*input)->file, file_value(state, (*input)->file));
        snapshot_keep(state, (*input)->file);
        *input = now.at[0];
        next++;
    }
    record_put(state, *record);
}

struct job_verdict job_verdict(struct state *state, struct record *record, struct input_set base,
                               const struct words *flags)
{
    struct arena *arena = &state->arena;
    struct job_verdict verdict = {0};
    if (!record)
        return (struct job_verdict){.reason = "it has not succeeded here before"};
    if (!input_sets_equal(record->base, base)) {
        struct input_changes changes = input_set_compare(arena, record->base, base);
        return (struct job_verdict){.reason = changes.count ? input_change_text(arena, changes.at)
                                                            : "its command changed"};
    }
    FOR_EACH (output, record->outputs) {
        const char *now = output_now(state, output);
        if (text_equal(now, output->after) && !text_equal(now, VALUE_UNKNOWN))
            continue;
        if (!is_users_edit(state, output))
            return (struct job_verdict){
                .reason =
                    input_change_text(arena, &(struct input_change){"output", output->file->path,
                                                                    output->after, now})};
        vector_push(arena, &verdict.edited, output->file);
    }
    FOR_EACH (each, record->reads) {
        const struct input *input = *each;
        const char *now = value_now(state, input);
        if (text_equal(now, input->value) && !text_equal(now, VALUE_UNKNOWN))
            continue;
        if (!flags || !snapshot_find(state, input))
            return (struct job_verdict){.reason = describe(state, input, now)};
        vector_push(arena, &verdict.changed_headers, *each);
    }
    if (!verdict.changed_headers.count)
        return verdict;
    verdict.reason = options_changed(state, record->reads, *flags, verdict.changed_headers);
    if (!verdict.reason)
        accept_headers(state, record, verdict.changed_headers);
    return verdict;
}
