/*
 * ecosimage reads a linked program for ecosconfig, which starts faster without elfutils.
 * It is private: its arguments and output change with builder/image/image.c.
 */
#include <stdio.h>
#include <stdlib.h>

#include "builder/image/elf/analysis.h"

int main(int count, char **arguments)
{
    struct arena arena = {0};
    struct image_request request = {0};
    struct words *inputs = &request.inputs;
    for (int i = 1; i < count; i++) {
        if (text_equal(arguments[i], IMAGE_HEADERS_FLAG))
            request.wants_headers = true;
        else if (text_equal(arguments[i], IMAGE_TOOLCHAIN_FLAG))
            inputs = &request.toolchain_inputs;
        else if (!request.program)
            request.program = arguments[i];
        else
            vector_push(&arena, inputs, arguments[i]);
    }
    struct buffer out = {0};
    if (request.program)
        analyse_program(&request, &out);
    else
        fputs("ecosimage is run by `ecosconfig size` and `ecosconfig sbom`\n", stderr);
    bool succeeded = out.length && fputs(buffer_text(&out), stdout) >= 0 && fflush(stdout) == 0;
    buffer_free(&out);
    arena_free(&arena);
    return succeeded ? EXIT_SUCCESS : EXIT_FAILURE;
}
