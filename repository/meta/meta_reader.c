#include "repository/meta/meta_reader.h"

#include "support/nearest.h"
#include "support/path.h"
#include "support/source.h"

const char *meta_reader_read_text(struct arena *arena, const char *path,
                                  struct diagnostics *diagnostics)
{
    struct buffer text = {0};
    bool read = source_check_link(path, path_directory(arena, path), diagnostics) &&
                source_read(path, &text, diagnostics);
    const char *copy = buffer_finish(&text, arena);
    return read ? copy : NULL;
}

const char *meta_reader_word(struct script_call *call, size_t index)
{
    const struct meta_reader *reader = call->data;
    return script_copy_word(call, index, reader->arena);
}

bool meta_reader_hint_usage(struct script_call *call, const char *usage)
{
    return report_hint(call->diagnostics, "write: %s %s", call->command->name, usage);
}

static bool reject_too_few(struct script_call *call, const char *usage)
{
    script_error(call, "`%s` lacks an argument", call->command->name);
    return meta_reader_hint_usage(call, usage);
}

const char *meta_reader_path(struct script_call *call, size_t index)
{
    const struct meta_reader *reader = call->data;
    return path_from(reader->arena, reader->directory,
                     path_expand_home(reader->arena, meta_reader_word(call, index)));
}

void meta_reader_take_name(struct script_call *call, const char **name)
{
    const struct meta_reader *reader = call->data;
    if (!script_expect(call, 1, "\"NAME\""))
        return;
    *name = text_on_one_line(reader->arena, meta_reader_word(call, 1));
    if (!**name)
        script_error(call, "`%s` needs a name", call->command->name);
}

void meta_reader_add_words(struct script_call *call, struct words *words, const char *usage)
{
    const struct meta_reader *reader = call->data;
    if (call->count < 2)
        reject_too_few(call, usage);
    for (size_t i = 1; i < call->count; i++) {
        struct words parts = words_split(reader->arena, meta_reader_word(call, i));
        FOR_EACH (part, parts) {
            /* Otherwise "allow_license demo # not commercial" would allow `commercial`. */
            if (**part == '#') {
                script_error(call,
                             "`#` starts no comment here, so `%s` would take the words after it",
                             call->command->name);
                report_hint(call->diagnostics,
                            "write `;#` after the command, or use a line of its own");
                return;
            }
            words_add(reader->arena, words, *part);
        }
    }
}

bool meta_reader_named_arguments(struct script_call *call, size_t positional,
                                 const struct named_argument *names, const char *usage)
{
    if (call->count <= positional)
        return reject_too_few(call, usage);
    for (size_t i = positional + 1; i < call->count; i += 2) {
        const char *given = meta_reader_word(call, i);
        const struct named_argument *known = names;
        while (known->name && !text_equal(known->name, given))
            known++;
        const char *fault = !known->name           ? "does not take"
                            : *known->value        ? "has a second"
                            : i + 1 == call->count ? "needs a value after"
                                                   : NULL;
        if (fault) {
            script_error(call, "`%s` %s `%s`", call->command->name, fault, given);
            return meta_reader_hint_usage(call, usage);
        }
        *known->value = meta_reader_word(call, i + 1);
    }
    return true;
}

void meta_reader_signature_input(struct script_call *call)
{
    static const char usage[] = "-option NAME | -env NAME | -file PATH";
    static const char *const kinds[] = {
        [INPUT_OPTION] = "-option", [INPUT_ENVIRONMENT] = "-env", [INPUT_FILE] = "-file"};
    const struct meta_reader *reader = call->data;
    if (call->count < 3 || call->count % 2 == 0) {
        reject_too_few(call, usage);
        return;
    }
    for (size_t i = 1; i < call->count; i += 2) {
        struct signature_input input = {.name = meta_reader_word(call, i + 1),
                                        .place = script_place(call)};
        while (input.kind < COUNT_OF(kinds) && !span_is(script_word(call, i), kinds[input.kind]))
            input.kind++;
        if (input.kind == COUNT_OF(kinds)) {
            script_error(call, "`%s` does not take `%s`", call->command->name,
                         meta_reader_word(call, i));
            meta_reader_hint_usage(call, usage);
            return;
        }
        if (input.kind == INPUT_FILE)
            input.path = meta_reader_path(call, i + 1);
        struct signature_inputs *inputs =
            call->tag ? &reader->cache->included : &reader->cache->excluded;
        vector_push(reader->arena, inputs, input);
    }
}

void meta_reader_signature_salt(struct script_call *call)
{
    const struct meta_reader *reader = call->data;
    if (script_expect(call, 1, "TEXT"))
        vector_push(reader->arena, &reader->cache->salts, meta_reader_word(call, 1));
}

void meta_reader_cache_step(struct script_call *call)
{
    const struct meta_reader *reader = call->data;
    if (!script_expect(call, 2, "TARGET yes|no"))
        return;
    const char *answer = meta_reader_word(call, 2);
    struct cache_step step = {meta_reader_word(call, 1), text_equal(answer, "yes"),
                              script_place(call)};
    if (!step.cacheable && !text_equal(answer, "no")) {
        script_error(call, "`cache_step` ends in yes or no, not `%s`", answer);
        return;
    }
    meta_reader_replace_or_add(reader->arena, &reader->cache->steps, step,
                               text_equal(old->target, step.target));
}

/* Runs a command that is written with "licence" for "license". False if there is no such one. */
static bool run_with_other_spelling(struct script_call *call)
{
    const struct meta_reader *reader = call->data;
    const char *name = text_replace(reader->arena, meta_reader_word(call, 0), "licence", "license");
    for (size_t i = 0; i < reader->language->count; i++) {
        if (text_equal(name, reader->language->commands[i].name)) {
            call->command = &reader->language->commands[i];
            call->tag = call->command->tag;
            call->command->handle(call);
            return true;
        }
    }
    return false;
}

void meta_reader_unknown(struct script_call *call)
{
    const struct meta_reader *reader = call->data;
    if (run_with_other_spelling(call))
        return;
    const char *name = meta_reader_word(call, 0);
    struct nearest nearest = {.wanted = text_replace(reader->arena, name, "licence", "license")};
    for (size_t i = 0; i < reader->language->count; i++)
        nearest_offer(&nearest, reader->language->commands[i].name);
    if (nearest.best) {
        /* An error, since a misspelt license_flags would otherwise let the package be used. */
        report_error(call->diagnostics, script_word_place(call, 0), "unknown command `%s`", name);
        nearest_hint(&nearest, call->diagnostics);
    } else if (text_is_identifier(name)) {
        report_warning(call->diagnostics, script_word_place(call, 0),
                       "unknown command `%.80s` is ignored", name);
    } else {
        script_reject(call); /* such as a stray brace */
    }
}
