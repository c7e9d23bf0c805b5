/*
 * The file of the state: a log of rows (builder/plan/rows.h), in which a later row replaces an
 * earlier one of the same name. A build that changes anything writes it afresh once, and then
 * appends as its jobs end.
 *
 *   tree BUILD_TREE PREFIX
 *   file PATH DIGEST WRITTEN STAMP         STAMP is four numbers, the type, the trust and its date
 *   input KIND NAME VALUE                  these are numbered from 0
 *   output PATH BEFORE AFTER ROLE TEXT     belongs to the next job
 *   job NAME BASE READS                    the numbers of its inputs
 *   forget NAME
 *   answer NAME QUESTION ANSWER
 */
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

#include "builder/inputs/files.h"
#include "builder/plan/rows.h"
#include "support/path.h"
#include "support/subtree.h"

#define FORMAT "cdlkit records 2"

struct answer {
    const char *question;
    const char *text;
};

struct log {
    const char *plan_prefix;
    const char *old_prefix; /* where the install tree was, if it has moved with the build tree */
    int descriptor;         /* open once the file has been written afresh */
    struct buffer pending;
    struct table numbered; /* the inputs that the file has, by their text */
    unsigned generation;
};

static uint64_t take_number(const char **text)
{
    uint64_t number = 0;
    const char *next = *text;
    for (int digit; (digit = digit_value(*next)) < 16; next++)
        number = number << 4 | (uint64_t)digit;
    *text = next + (*next != '\0');
    return number;
}

/* There are too many of these for printf. */
static void add_number(struct buffer *out, uint64_t number)
{
    char text[17] = {[16] = ' '}, *start = text + 16;
    do
        *--start = "0123456789abcdef"[number & 15];
    while (number >>= 4);
    buffer_add_bytes(out, start, (size_t)(text + sizeof text - start));
}

static struct file *load_path(struct state *state, const char *path)
{
    const char *old = state->log->old_prefix;
    if (old && path_is_within(path, old))
        path = text_concatenate(&state->arena, state->log->plan_prefix, path + strlen(old));
    return file_at(state, path);
}

static void load_file(struct state *state, const char *const *field)
{
    struct file *file = load_path(state, field[1]);
    const char *numbers = field[4];
    file->digest = *field[2] ? field[2] : NULL;
    file->written = *field[3] ? field[3] : NULL;
    file->stamp.size = take_number(&numbers);
    file->stamp.inode = take_number(&numbers);
    file->stamp.modified = (int64_t)take_number(&numbers);
    file->stamp.changed = (int64_t)take_number(&numbers);
    file->type = (enum file_type)(take_number(&numbers) & 3);
    file->is_trusted = take_number(&numbers);
    file->first_seen = (int64_t)take_number(&numbers);
}

static bool load_set(struct arena *arena, const char *numbers, struct input_set all,
                     struct input_set *set)
{
    size_t count = 0;
    for (const char *blank = numbers; (blank = strchr(blank, ' ')); blank++)
        count++;
    *set = (struct input_set){arena_array(arena, struct input *, count), 0, count};
    while (set->count < count) {
        uint64_t number = take_number(&numbers);
        if (!all.at || number >= all.count)
            return false;
        set->at[set->count++] = all.at[number];
    }
    return true;
}

/* With a name in `only`, it passes over the answers and the other jobs. */
static void load(struct state *state, const char *only)
{
    struct arena *arena = &state->arena;
    struct input_set inputs = {0};
    struct record next = {0};
    char *position = rows_read(arena, STATE_FILE, FORMAT);
    for (struct row row; position && rows_next(&position, &row);) {
        const char *const *field = row.at;
        while (only && text_starts_with(position, "answer\t") && strchr(position, '\n'))
            position = strchr(position, '\n') + 1;
        if (text_equal(field[0], "input")) {
            struct input *input = input_add(arena, &inputs, field[1], field[2], field[3]);
            if (text_equal(input->kind, "file"))
                (input->file = file_at(state, input->name))->input = input;
        } else if (text_equal(field[0], "file")) {
            load_file(state, field);
        } else if (text_equal(field[0], "output")) {
            vector_push(arena, &next.outputs,
                        (struct output){load_path(state, field[1]), field[2], field[3],
                                        (enum output_role)(digit_value(*field[4]) % 3), *field[5],
                                        NULL});
        } else if (text_equal(field[0], "job")) {
            next.name = field[1];
            if ((!only || text_equal(only, next.name)) &&
                load_set(arena, field[2], inputs, &next.base) &&
                load_set(arena, field[3], inputs, &next.reads))
                record_put(state, next);
            next = (struct record){0};
        } else if (text_equal(field[0], "forget")) {
            record_forget(state, field[1]);
        } else if (text_equal(field[0], "answer")) {
            answer_keep(state, field[1], field[2], field[3]);
        } else if (text_equal(field[0], "tree") && !text_equal(field[1], state->build_tree)) {
            state->log->old_prefix = field[2];
        }
    }
    state->has_changed = false;
}

void state_open_for(struct state *state, const struct plan *plan, const char *only)
{
    *state = (struct state){.build_tree = plan->build_tree, .prefix = plan->prefix};
    state->log = arena_new(&state->arena, struct log);
    *state->log = (struct log){.plan_prefix = plan->prefix, .descriptor = -1};
    load(state, only);
    files_start_clock(state);
}

void state_open(struct state *state, const struct plan *plan)
{
    state_open_for(state, plan, NULL);
}

static void print_file(struct state *state, struct file *file)
{
    struct buffer stamp = {0};
    const uint64_t numbers[] = {file->stamp.size,
                                file->stamp.inode,
                                (uint64_t)file->stamp.modified,
                                (uint64_t)file->stamp.changed,
                                file->type,
                                file->is_trusted,
                                (uint64_t)file->first_seen};
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        add_number(&stamp, numbers[i]);
    row_add(&state->log->pending, "file", file->path, file->digest ? file->digest : "",
            file->written ? file->written : "", buffer_text(&stamp));
    buffer_free(&stamp);
    file->is_unsaved = false;
}

static void print_set(struct state *state, struct input_set set, struct buffer *numbers)
{
    struct log *log = state->log;
    FOR_EACH (each, set) {
        struct input *input = *each;
        if (input->row_generation != log->generation) {
            const char *text =
                text_concatenate(&state->arena, input->kind, "\t", input->name, "\t", input->value);
            const struct input *same = table_get(&log->numbered, text);
            input->row = same ? same->row : log->numbered.count;
            input->row_generation = log->generation;
            if (!same) {
                table_put(&state->arena, &log->numbered, text, input);
                row_add(&log->pending, "input", input->kind, input->name, input->value);
            }
        }
        add_number(numbers, input->row);
    }
}

static void print_record(struct state *state, const struct record *record)
{
    struct buffer base = {0}, reads = {0};
    print_set(state, record->base, &base);
    print_set(state, record->reads, &reads);
    FOR_EACH (output, record->outputs)
        row_add(&state->log->pending, "output", output->file->path, output->before, output->after,
                (char[]){(char)('0' + output->role), 0}, output->is_text ? "text" : "");
    row_add(&state->log->pending, "job", record->name, buffer_text(&base), buffer_text(&reads));
    buffer_free(&base);
    buffer_free(&reads);
}

static bool write_afresh(struct state *state)
{
    struct log *log = state->log;
    log->generation++;
    log->numbered = (struct table){0};
    row_add(&log->pending, FORMAT);
    row_add(&log->pending, "tree", state->build_tree, log->plan_prefix);
    FOR_EACH_SLOT (slot, state->files) {
        struct file *file = slot->value;
        if (file->digest || file->written)
            print_file(state, file);
    }
    FOR_EACH_SLOT (slot, state->records)
        print_record(state, slot->value);
    FOR_EACH_SLOT (slot, state->answers) {
        const struct answer *answer = slot->value;
        row_add(&log->pending, "answer", slot->key, answer->question, answer->text);
    }
    /* The file may be another user's, so it is never reused. */
    static const char temporary[] = STATE_FILE ".new";
    unlink(temporary);
    log->descriptor = open(temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    return log->descriptor >= 0 &&
           file_write_all(log->descriptor, log->pending.bytes, log->pending.length) &&
           rename(temporary, STATE_FILE) == 0;
}

bool state_save(struct state *state)
{
    struct log *log = state->log;
    bool is_open = log->descriptor >= 0;
    FOR_EACH_SLOT (slot, state->files) {
        struct file *file = slot->value;
        state->has_changed |= file->is_unsaved;
        if (file->is_unsaved && is_open)
            print_file(state, file);
    }
    bool saved = is_open ? file_write_all(log->descriptor, log->pending.bytes, log->pending.length)
                         : !state->has_changed || write_afresh(state);
    log->pending.length = 0;
    if (!saved && log->descriptor >= 0) {
        file_close_after(log->descriptor, false);
        log->descriptor = -1;
    }
    return saved;
}

void state_close(struct state *state)
{
    if (state->log->descriptor >= 0)
        close(state->log->descriptor);
    if (state->clock >= 0)
        close(state->clock);
    buffer_free(&state->log->pending);
    arena_free(&state->arena);
}

/* Notes that there is something to save. True if that takes a row of its own. */
static bool note_change(struct state *state)
{
    state->has_changed = true;
    return state->log->descriptor >= 0;
}

struct record *record_find(struct state *state, const char *name)
{
    return table_get(&state->records, name);
}

struct record *record_put(struct state *state, struct record record)
{
    struct record *copy = arena_copy_bytes(&state->arena, &record, sizeof record);
    table_put(&state->arena, &state->records, record.name, copy);
    if (note_change(state))
        print_record(state, copy);
    return copy;
}

void record_forget(struct state *state, const char *name)
{
    if (!record_find(state, name))
        return;
    table_put(&state->arena, &state->records, name, NULL);
    if (note_change(state))
        row_add(&state->log->pending, "forget", name);
}

struct records records_list(struct state *state)
{
    struct records records = {0};
    FOR_EACH_SLOT (slot, state->records)
        vector_push(&state->arena, &records, slot->value);
    return records;
}

const char *answer_recall(struct state *state, const char *name, const char *question)
{
    const struct answer *answer = table_get(&state->answers, name);
    return answer && text_equal(answer->question, question) ? answer->text : NULL;
}

void answer_keep(struct state *state, const char *name, const char *question, const char *answer)
{
    const char *known = answer_recall(state, name, question);
    if (known && text_equal(known, answer))
        return;
    table_put(
        &state->arena, &state->answers, name,
        arena_copy_bytes(&state->arena, &(struct answer){question, answer}, sizeof(struct answer)));
    if (note_change(state))
        row_add(&state->log->pending, "answer", name, question, answer);
}
