#include "builder/run/launch.h"

#include <elf.h>
#include <errno.h>
#include <stdio.h>

#include "support/files.h"
#include "support/process.h"

/* The format that braces at `at` name, or NULL. The shell's own ${bin} names none. */
static const char *format_at(const char *text, const char *at)
{
    static const char *const formats[] = {"bin", "hex", "srec"};
    if (*at != '{' || (at > text && at[-1] == '$'))
        return NULL;
    for (size_t i = 0; i < COUNT_OF(formats); i++)
        if (text_starts_with(at + 1, formats[i]) && at[1 + strlen(formats[i])] == '}')
            return formats[i];
    return NULL;
}

static const char *fill_slots(struct arena *arena, const char *text, const char *program,
                              bool has_images)
{
    struct buffer command = {0};
    bool has_slot = false;
    for (const char *at = text; *at; at++) {
        const char *format = has_images ? format_at(text, at) : NULL;
        if (!format && !text_starts_with(at, "{}")) {
            buffer_add_char(&command, *at);
            continue;
        }
        int stem = (int)(strlen(program) - strlen("elf"));
        shell_quote(&command,
                    format ? arena_format(arena, "%.*s%s", stem, program, format) : program);
        at = strchr(at, '}');
        has_slot = true;
    }
    if (!has_slot) {
        buffer_add_char(&command, ' ');
        shell_quote(&command, program);
    }
    return buffer_finish(&command, arena);
}

const char *runner_command(struct arena *arena, const char *runner, const char *program)
{
    return fill_slots(arena, runner, program, false);
}

const char *flasher_command(struct arena *arena, const char *flasher, const char *program)
{
    return fill_slots(arena, flasher, program, true);
}

struct words flasher_formats(struct arena *arena, const char *flasher)
{
    struct words formats = {0};
    for (const char *at = flasher; *at; at++)
        if (format_at(flasher, at))
            vector_push(arena, &formats, format_at(flasher, at));
    return formats;
}

static bool is_x32(const char *program)
{
    Elf32_Ehdr header;
    FILE *file = fopen(program, "rb");
    bool has_header = file && fread(&header, sizeof header, 1, file) == 1;
    if (file)
        fclose(file);
    return has_header && memcmp(header.e_ident, ELFMAG, SELFMAG) == 0 &&
           header.e_ident[EI_CLASS] == ELFCLASS32 && header.e_machine == EM_X86_64;
}

const char *why_not_started(struct arena *arena, const char *program, int error)
{
    if (error == ENOEXEC && is_x32(program))
        return "this kernel cannot run x32 programs";
    if (error == ENOEXEC)
        return "this machine cannot run programs for the target";
    if (error == ENOENT && file_exists(program))
        return "this machine lacks the dynamic loader for the target's programs";
    return arena_format(arena, "cannot run %s: %s", program, strerror(error));
}
