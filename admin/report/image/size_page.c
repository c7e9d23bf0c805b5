/* The page is templates/size-page/page.html, with its style, its script and the rows put in. */
#include "admin/report/image/size.h"

#include <stdlib.h>

#include "support/installation.h"
#include "support/path.h"
#include "support/source.h"

/* A script element ends at "</script" wherever that stands, so the data has no "<" at all. */
static const char *rows_text(struct arena *arena, const struct size_report *sizes)
{
    json_t *object = json_object();
    size_put_json(object, sizes);
    json_put_text(object, "program", path_name(sizes->program));
    json_object_del(object, "packages");
    json_object_del(object, "files");
    char *text = must_have_memory(json_dumps(object, JSON_COMPACT));
    const char *safe = text_replace(arena, text, "<", "\\u003c");
    free(text);
    json_decref(object);
    return safe;
}

static const char *read_part(struct arena *arena, const char *directory, const char *name,
                             struct diagnostics *diagnostics)
{
    struct buffer text = {0};
    bool was_read = source_read(path_join(arena, directory, name), &text, diagnostics);
    const char *copy = buffer_finish(&text, arena);
    return was_read ? copy : NULL;
}

bool size_print_page(const struct size_report *sizes, struct buffer *out,
                     struct diagnostics *diagnostics)
{
    static const char *const parts[] = {"page.css", "page.js"};
    struct arena arena = {0};
    const char *directory = installed_data(&arena, "size-page", diagnostics);
    const char *page = directory ? read_part(&arena, directory, "page.html", diagnostics) : NULL;
    for (size_t i = 0; page && i < COUNT_OF(parts); i++) {
        const char *part = read_part(&arena, directory, parts[i], diagnostics);
        page = part ? text_replace(&arena, page, text_concatenate(&arena, "@", parts[i], "@"), part)
                    : NULL;
    }
    if (page)
        buffer_add(out, text_replace(&arena, page, "@report@", rows_text(&arena, sizes)));
    arena_free(&arena);
    return page != NULL;
}
