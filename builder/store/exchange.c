#include "builder/store/exchange.h"

#include <errno.h>
#include <unistd.h>

#include "support/files.h"
#include "support/path.h"

#define WARNING "warning-"

void exchange_warn(const char *directory, const char *subject, const char *format, ...)
{
    struct arena arena = {0};
    const char *path = arena_format(&arena, "%s/" WARNING "%s", directory, subject);
    va_list arguments;
    va_start(arguments, format);
    if (!file_exists(path))
        file_replace(path, span_of(arena_vformat(&arena, format, arguments)), REGENERABLE);
    va_end(arguments);
    arena_free(&arena);
}

void exchange_warn_unwritable(const char *directory, const char *store)
{
    exchange_warn(directory, EXCHANGE_STORE, "cannot add to the store %s: %s", store,
                  strerror(errno));
}

void exchange_withdraw_warning(const char *directory, const char *subject)
{
    struct arena arena = {0};
    unlink(arena_format(&arena, "%s/" WARNING "%s", directory, subject));
    arena_free(&arena);
}

const char *exchange_read(struct arena *arena, const char *directory, const char *name)
{
    return file_text(arena, path_join(arena, directory, name));
}

struct words exchange_warnings(struct arena *arena, const char *directory)
{
    struct words warnings = {0};
    struct directory_entries files;
    directory_list(arena, directory, &files);
    FOR_EACH (file, files)
        if (text_starts_with(file->name, WARNING))
            vector_push(arena, &warnings, exchange_read(arena, directory, file->name));
    return warnings;
}
