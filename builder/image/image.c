/* An image on its way from ecosimage to ecosconfig. A piece belongs to the section before it. */
#include "builder/image/image.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "builder/plan/rows.h"
#include "support/installation.h"
#include "support/process.h"

#define IMAGE_FORMAT "cdlkit image " PACKAGE_VERSION

struct number {
    char text[sizeof "ffffffffffffffff"];
};

static struct number number(uint64_t value)
{
    struct number result;
    snprintf(result.text, sizeof result.text, "%" PRIx64, value);
    return result;
}

static const char *or_empty(const char *text)
{
    return text ? text : "";
}

static const char *flag(bool value)
{
    return value ? "yes" : "";
}

void image_print(const struct image *image, struct buffer *out)
{
    row_add(out, IMAGE_FORMAT);
    FOR_EACH (each, image->objects) {
        const struct image_object *object = *each;
        row_add(out, "object", object->path, or_empty(object->member), or_empty(object->source),
                flag(object->is_toolchain), or_empty(object->difference));
    }
    const struct image_section *section = NULL;
    FOR_EACH (piece, image->pieces) {
        if (piece->section != section) {
            section = piece->section;
            row_add(out, "section", section->name, number(section->address).text,
                    number(section->load_address).text, number(section->size).text,
                    flag(section->takes_rom), flag(section->takes_ram));
        }
        row_add(out, "piece", number(piece->kind).text, number(piece->size).text, piece->symbol,
                number(piece->object ? piece->object->index : 0).text, or_empty(piece->source));
    }
    FOR_EACH (header, image->headers)
        row_add(out, "header", header->path, header->source, flag(header->has_code));
    row_add(out, "end", or_empty(image->compiler), flag(image->is_verbatim),
            flag(image->is_stripped));
}

void image_print_fault(const char *fault, const char *advice, struct buffer *out)
{
    row_add(out, IMAGE_FORMAT);
    row_add(out, "fault", fault, advice);
}

static uint64_t take_number(const char *field)
{
    return strtoull(field, NULL, 16);
}

static const char *or_null(const char *field)
{
    return *field ? field : NULL;
}

static void take_row(struct image *image, struct arena *arena, const char *const *field)
{
    if (text_equal(field[0], "piece")) {
        enum piece_kind kind = (enum piece_kind)take_number(field[1]);
        vector_push(arena, &image->pieces,
                    (struct image_piece){
                        kind, image->sections.at[image->sections.count - 1], take_number(field[2]),
                        field[3],
                        kind == PIECE_OBJECT ? image->objects.at[take_number(field[4])] : NULL,
                        or_null(field[5])});
    } else if (text_equal(field[0], "header")) {
        vector_push(arena, &image->headers, (struct image_header){field[1], field[2], *field[3]});
    } else if (text_equal(field[0], "object")) {
        struct image_object *object = arena_new(arena, struct image_object);
        *object = (struct image_object){field[1],  or_null(field[2]), or_null(field[3]),
                                        *field[4], or_null(field[5]), image->objects.count};
        vector_push(arena, &image->objects, object);
    } else if (text_equal(field[0], "section")) {
        struct image_section *section = arena_new(arena, struct image_section);
        *section = (struct image_section){field[1],
                                          take_number(field[2]),
                                          take_number(field[3]),
                                          take_number(field[4]),
                                          *field[5],
                                          *field[6]};
        vector_push(arena, &image->sections, section);
    }
}

static struct words helper_command(struct arena *arena, const char *helper,
                                   const struct image_request *request)
{
    struct words command = {0};
    vector_push(arena, &command, helper);
    if (request->wants_headers)
        vector_push(arena, &command, IMAGE_HEADERS_FLAG);
    vector_push(arena, &command, request->program);
    FOR_EACH (input, request->inputs)
        vector_push(arena, &command, *input);
    vector_push(arena, &command, IMAGE_TOOLCHAIN_FLAG);
    FOR_EACH (input, request->toolchain_inputs)
        vector_push(arena, &command, *input);
    return command;
}

bool image_read(struct image *image, struct arena *arena, const struct image_request *request,
                const char *name, struct diagnostics *diagnostics)
{
    *image = (struct image){0};
    const char *helper = installed_program(arena, "ecosimage", diagnostics);
    if (!helper)
        return false;
    struct process process = {.command = helper_command(arena, helper, request),
                              .input = STREAM_NULL,
                              .output = STREAM_PIPED};
    struct buffer output = {0};
    int status = process_run(&process, &output);
    char *position = buffer_finish(&output, arena);
    if (status < 0)
        return report_errno(diagnostics, "run", helper);

    struct row row;
    if (status == 0 && rows_next(&position, &row) && text_equal(row.at[0], IMAGE_FORMAT)) {
        while (rows_next(&position, &row)) {
            if (text_equal(row.at[0], "fault")) {
                report_error(diagnostics, IN_FILE(name), "%s", row.at[1]);
                return *row.at[2] && report_hint(diagnostics, "%s", row.at[2]);
            }
            if (text_equal(row.at[0], "end")) {
                image->compiler = or_null(row.at[1]);
                image->is_verbatim = *row.at[2];
                image->is_stripped = *row.at[3];
                return true;
            }
            take_row(image, arena, row.at);
        }
    }
    return report_error(diagnostics, IN_FILE(name),
                        "%s could not read it, and ended with status %d", helper, status);
}
