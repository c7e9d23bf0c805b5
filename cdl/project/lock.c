#include "cdl/project/lock.h"

#include "repository/database/version.h"
#include "support/files.h"
#include "support/path.h"

enum { SHA1_DIGITS = 40, SHA256_DIGITS = 64, MOST_PINS = 10000 };

static int compare_variants(const char *a, const char *b)
{
    return strcmp(a ? a : "", b ? b : "");
}

static int compare_pins(const struct pin *a, const struct pin *b)
{
    if (a->kind != b->kind)
        return (int)a->kind - (int)b->kind;
    int order = strcmp(a->name, b->name);
    order = order ? order : strcmp(a->qualifier, b->qualifier);
    return order ? order : compare_variants(a->variant, b->variant);
}

struct lock lock_copy(const struct lock *lock, struct arena *arena)
{
    struct lock copy = {arena, lock->path, .exists = lock->exists};
    FOR_EACH (pin, lock->pins)
        vector_push(arena, &copy.pins, *pin);
    return copy;
}

const struct pin *lock_find(const struct lock *lock, const struct pin *like)
{
    FOR_EACH (pin, lock->pins)
        if (compare_pins(pin, like) == 0)
            return pin;
    return NULL;
}

const struct pin *lock_find_commit(const struct lock *lock, const struct project_line *line)
{
    return lock_find(lock, &(struct pin){PIN_GIT, line_public_url(lock->arena, line),
                                         .qualifier = line->words.at[1]});
}

bool lock_pins_package(const struct lock *lock, const struct pin *pin, const char *package)
{
    return pin->kind == PIN_PACKAGE && text_equal(pin->name, package) &&
           compare_variants(pin->variant, lock->variant) == 0;
}

const struct pin *lock_choose(const struct lock *lock, const char *package, const char *pattern)
{
    const struct pin *best = NULL;
    FOR_EACH (pin, lock->pins) {
        if (!lock_pins_package(lock, pin, package) ||
            (pattern ? !version_matches(pin->qualifier, pattern) : pin->is_named))
            continue;
        if (!best || (best->is_named != pin->is_named
                          ? best->is_named
                          : version_compare(pin->qualifier, best->qualifier) > 0))
            best = pin;
    }
    return best;
}

void lock_put(struct lock *lock, struct pin pin)
{
    struct pins *pins = &lock->pins;
    size_t at = pins->count;
    while (at && compare_pins(&pins->at[at - 1], &pin) >= 0)
        at--;
    if (at == pins->count || compare_pins(&pins->at[at], &pin) != 0) {
        vector_push(lock->arena, pins, pin);
        memmove(pins->at + at + 1, pins->at + at, (pins->count - 1 - at) * sizeof pin);
    }
    pins->at[at] = pin;
}

static bool take_marks(struct script_call *call, struct arena *arena, struct pin *pin)
{
    for (size_t i = 4; i < call->count; i++) {
        if (span_is(script_word(call, i), "-named"))
            pin->is_named = true;
        else if (span_is(script_word(call, i), "-fetched"))
            pin->is_fetched = true;
        else if (span_is(script_word(call, i), "-variant") && ++i < call->count)
            pin->variant = script_copy_word(call, i, arena);
        else
            return false;
    }
    return true;
}

/* A commit becomes an argument of git and the name of a folder, so nothing else may pass as one. */
static bool take_pin(struct script_call *call, struct arena *arena, struct pin *pin)
{
    size_t value = pin->kind == PIN_COMPILER ? 2 : 3;
    if (call->count <= value || (pin->kind != PIN_PACKAGE && call->count > value + 1))
        return false;
    pin->name = script_copy_word(call, 1, arena);
    pin->qualifier = pin->kind == PIN_COMPILER ? "" : script_copy_word(call, 2, arena);
    pin->value = script_copy_word(call, value, arena);
    if (pin->kind == PIN_PACKAGE)
        return text_is_identifier(pin->name) && *pin->qualifier &&
               text_is_hex(pin->value, SHA256_DIGITS) && take_marks(call, arena, pin);
    return pin->kind == PIN_COMPILER || text_is_hex(pin->value, SHA1_DIGITS) ||
           text_is_hex(pin->value, SHA256_DIGITS);
}

static void on_pin(struct script_call *call)
{
    struct lock *lock = call->data;
    struct pin pin = {.kind = call->tag, .place = script_place(call)};
    if (!take_pin(call, lock->arena, &pin))
        script_error(call, "this `%s` line is damaged", call->command->name);
    else if (lock->pins.count == MOST_PINS)
        script_error(call, "the lock is over the limit of %d lines", MOST_PINS);
    else /* A merge may leave two lines for one thing. The build then checks the later one. */
        lock_put(lock, pin);
}

static const struct script_command commands[] = {
    [PIN_COMPILER] = {"compiler", on_pin, PIN_COMPILER},
    [PIN_GIT] = {"git", on_pin, PIN_GIT},
    [PIN_PACKAGE] = {"package", on_pin, PIN_PACKAGE},
};

static const struct script_language language = {.commands = commands, .count = COUNT_OF(commands)};

const char *pin_keyword(enum pin_kind kind)
{
    return commands[kind].name;
}

bool lock_read(struct lock *lock, const struct project *project)
{
    struct arena *arena = project->arena;
    const char *path = path_join(arena, path_directory(arena, project->path), LOCK_FILE);
    *lock = (struct lock){.arena = arena, .path = path_tidy(arena, path)};
    lock->exists = file_name_is_taken(path);
    if (!lock->exists || script_run_file(script_new(project->host), lock->path, &language, lock))
        return true;
    return report_hint(project->diagnostics,
                       "restore " LOCK_FILE
                       ", or delete it to accept the packages as they are now");
}

const char *lock_text(const struct lock *lock)
{
    struct buffer out = {0};
    buffer_add(&out, "# What the project is built from. Commit this file; `ecosconfig update` "
                     "changes it.\n");
    FOR_EACH (pin, lock->pins) {
        const char *words[] = {pin->name,
                               pin->kind == PIN_COMPILER ? NULL : pin->qualifier,
                               pin->value,
                               pin->is_named ? "-named" : NULL,
                               pin->is_fetched ? "-fetched" : NULL,
                               pin->variant ? "-variant" : NULL,
                               pin->variant};
        buffer_add(&out, commands[pin->kind].name);
        for (size_t i = 0; i < COUNT_OF(words); i++) {
            if (words[i]) {
                buffer_add_char(&out, ' ');
                script_quote(&out, words[i]);
            }
        }
        buffer_add_char(&out, '\n');
    }
    return buffer_finish(&out, lock->arena);
}

bool lock_save(struct lock *lock, struct diagnostics *diagnostics)
{
    if (!file_replace(lock->path, span_of(lock_text(lock)), PRECIOUS))
        return report_errno(diagnostics, "write the file", lock->path);
    lock->exists = true;
    return true;
}
