#include "builder/toolchain/doctor/fix.h"

#include "builder/toolchain/doctor/pattern.h"
#include "support/files.h"
#include "support/installation.h"
#include "support/path.h"
#include "support/source.h"

#define SUFFIX ".fix"

const struct fix *fixes_find(struct fixes fixes, const char *name)
{
    FOR_EACH (fix, fixes)
        if (text_equal(fix->name, name))
            return fix;
    return NULL;
}

static bool load_directory(struct fixes *fixes, const char *directory, struct arena *arena,
                           struct script_host *host, struct diagnostics *diagnostics)
{
    struct directory_entries entries;
    if (!directory_list(arena, directory, &entries))
        return report_errno(diagnostics, "read the fixes in", directory);
    FOR_EACH (entry, entries) {
        if (!text_ends_with(entry->name, SUFFIX) || entry->name[0] == '.')
            continue;
        struct fix fix = {
            .name = text_without_end(arena, entry->name, SUFFIX),
            .path = path_join(arena, directory, entry->name),
        };
        struct buffer text = {0};
        bool was_read = source_read(fix.path, &text, diagnostics) &&
                        fix_read(&fix, buffer_span(&text), arena, host, diagnostics);
        buffer_free(&text);
        if (!was_read)
            return false;
        const struct fix *hidden = fixes_find(*fixes, fix.name);
        if (hidden)
            fixes->at[hidden - fixes->at] = fix;
        else
            vector_push(arena, fixes, fix);
    }
    return true;
}

static int compare_fixes(const void *first, const void *second)
{
    const struct fix *a = first, *b = second;
    return a->order != b->order ? (int)a->order - (int)b->order : strcmp(a->name, b->name);
}

bool fixes_load(struct fixes *fixes, struct words directories, struct arena *arena,
                struct script_host *host, struct diagnostics *diagnostics)
{
    const char *installed = installed_data(arena, "fixes", diagnostics);
    if (!installed || !load_directory(fixes, installed, arena, host, diagnostics))
        return false;
    FOR_EACH (directory, directories)
        if (!load_directory(fixes, *directory, arena, host, diagnostics))
            return false;
    vector_sort(fixes, compare_fixes);
    return true;
}

bool fix_changes_files(const struct fix *fix)
{
    FOR_EACH (condition, fix->conditions)
        if (condition->replacement)
            return true;
    return fix->files.count;
}

bool fix_has_remedy(const struct fix *fix)
{
    return fix->prefixes.count || fix->cflags.count || fix->ldflags.count ||
           fix->dropped_flags.count || fix_changes_files(fix);
}

bool fix_explains(const struct fix *fix, const char *output)
{
    FOR_EACH (symptom, fix->symptoms)
        if (pattern_occurs(*symptom, output))
            return true;
    return false;
}
