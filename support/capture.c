#include "support/capture.h"

#include "support/text.h"

static void keep(void *data, const struct diagnostic *diagnostic)
{
    struct capture *capture = data;
    struct diagnostic copy = *diagnostic;
    copy.message = arena_copy(capture->arena, copy.message);
    if (copy.place.file)
        copy.place.file = arena_copy(capture->arena, copy.place.file);
    vector_push(capture->arena, &capture->list, copy);
}

void capture_begin(struct capture *capture, struct arena *arena, struct diagnostics *diagnostics)
{
    *capture = (struct capture){.arena = arena, .diagnostics = diagnostics, .saved = *diagnostics};
    diagnostics->receive = keep;
    diagnostics->data = capture;
}

struct diagnostic_list capture_end(struct capture *capture)
{
    *capture->diagnostics = capture->saved;
    return capture->list;
}

void capture_rename(struct diagnostic_list list, struct arena *arena, const char *old,
                    const char *fresh)
{
    FOR_EACH (kept, list) {
        kept->message = text_replace(arena, kept->message, old, fresh);
        if (kept->place.file)
            kept->place.file = text_replace(arena, kept->place.file, old, fresh);
    }
}

void capture_replay(struct diagnostic_list list, struct diagnostics *diagnostics,
                    enum severity for_errors)
{
    FOR_EACH (kept, list)
        report(diagnostics, kept->severity == SEVERITY_ERROR ? for_errors : kept->severity,
               kept->place, "%s", kept->message);
}
