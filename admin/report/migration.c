#include "admin/report/migration.h"

#include <stdio.h>

enum { SHORT_LIST = 10 };

static const struct section {
    const char *kind; /* in JSON */
    const char *heading;
    bool is_routine;
} sections[NOTE_KIND_COUNT] = {
    [NOTE_VERSION] = {"version", "Packages in another version", true},
    [NOTE_PACKAGE_ADDED] = {"package_added", "Packages added", false},
    [NOTE_PACKAGE_DROPPED] = {"package_dropped", "Packages dropped", false},
    [NOTE_VANISHED] = {"vanished", "Vanished options that had no value", true},
    [NOTE_INFERRED_DROPPED] = {"inferred_dropped", "Inferred values dropped", false},
    [NOTE_DEFAULT_CHANGED] = {"default_changed", "Defaults that changed", false},
    [NOTE_VALUE_ADDED] = {"value_added", "Values added", false},
    [NOTE_VALUE_KEPT] = {"value_kept", "User values kept", true},
    [NOTE_VALUE_INACTIVE] = {"value_inactive", "Of those, inactive and without effect", true},
    [NOTE_VALUE_CONVERTED] = {"value_converted", "User values converted", false},
    [NOTE_VALUE_DROPPED] = {"value_dropped", "User values dropped", false},
    [NOTE_REMARK] = {"remark", "To look at", false},
};

static void print_note(const struct migration_note *note)
{
    printf("  %s", note->name);
    if (note->old)
        printf(" (%s)", note->old);
    if (note->text)
        printf(": %s", note->text);
    putchar('\n');
    if (note->successor)
        printf("    perhaps it is now %s\n", note->successor);
}

void print_migration(const struct migration *migration, bool verbose)
{
    for (enum note_kind kind = 0; kind < NOTE_KIND_COUNT; kind++) {
        size_t count = 0;
        FOR_EACH (note, migration->notes)
            count += note->kind == kind;
        if (!count)
            continue;
        if (sections[kind].is_routine && count > SHORT_LIST && !verbose) {
            printf("%s: %zu (--verbose lists them)\n", sections[kind].heading, count);
            continue;
        }
        printf("%s:\n", sections[kind].heading);
        FOR_EACH (note, migration->notes)
            if (note->kind == kind)
                print_note(note);
    }
}

void json_put_migration(json_t *object, const struct migration *migration)
{
    json_t *notes = json_put_array(object, "notes");
    FOR_EACH (note, migration->notes) {
        json_t *item = json_add_object(notes);
        json_put_text(item, "kind", sections[note->kind].kind);
        json_put_text(item, "name", note->name);
        json_put_text(item, "old", note->old);
        json_put_text(item, "text", note->text);
        json_put_text(item, "successor", note->successor);
    }
}
