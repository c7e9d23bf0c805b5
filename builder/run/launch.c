#include "builder/run/launch.h"

#include <elf.h>
#include <errno.h>
#include <stdio.h>

#include "support/files.h"
#include "support/process.h"

const char *runner_command(struct arena *arena, const char *runner, const char *program)
{
    struct buffer command = {0};
    const char *rest = runner;
    for (const char *slot; (slot = strstr(rest, "{}")); rest = slot + 2) {
        buffer_add_bytes(&command, rest, (size_t)(slot - rest));
        shell_quote(&command, program);
    }
    buffer_add(&command, rest);
    if (rest == runner) {
        buffer_add_char(&command, ' ');
        shell_quote(&command, program);
    }
    return buffer_finish(&command, arena);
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
