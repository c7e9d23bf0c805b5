/* A new package is the skeleton with its placeholders filled in, installed as any other. */
#include "repository/change/change_internal.h"

#include "support/path.h"
#include "support/subtree.h"

struct placeholder {
    const char *mark;
    const char *value;
};

struct creator {
    const char *top;
    const char *version_path;
    struct placeholder placeholders[4]; /* the first that fits is taken */
};

static const char *fill_in(const struct creator *creator, struct arena *arena, const char *text)
{
    struct buffer out = {0};
    while (*text) {
        const struct placeholder *found = NULL;
        for (size_t i = 0; !found && i < COUNT_OF(creator->placeholders); i++)
            if (text_starts_with(text, creator->placeholders[i].mark))
                found = &creator->placeholders[i];
        if (found)
            buffer_add(&out, found->value);
        else
            buffer_add_char(&out, *text);
        text += found ? strlen(found->mark) : 1;
    }
    return buffer_finish(&out, arena);
}

static enum walk copy_filled_in(void *data, const struct subtree_entry *entry)
{
    const struct creator *creator = data;
    struct arena *arena = entry->arena;
    if (entry->is_directory)
        return WALK_ON;
    const char *path = path_join(
        arena, text_equal(entry->relative, EPK_DATABASE) ? creator->top : creator->version_path,
        fill_in(creator, arena, entry->relative));
    struct buffer text = {0};
    bool copied =
        file_read(entry->path, &text) && directory_make(path_directory(arena, path)) &&
        file_replace(path, span_of(fill_in(creator, arena, buffer_text(&text))), REGENERABLE);
    buffer_free(&text);
    return copied ? WALK_ON : WALK_FAILED;
}

static bool check_request(struct change *change, const char *name, const char *directory,
                          const char *version)
{
    struct diagnostics *diagnostics = change->context.diagnostics;
    const char *underscore = strchr(name, '_');
    if (!text_is_identifier(name) || underscore == name || !underscore ||
        !(is_letter(underscore[1]) || is_digit(underscore[1]))) {
        report_error(diagnostics, NOWHERE, "`%s` is not a name for a package", name);
        return report_hint(diagnostics, "use a C identifier with a prefix, such as CYGPKG_LAMP");
    }
    const struct package_record *known = table_get(&change->inventory.packages, name);
    if (known)
        return report_error(diagnostics, known->place, "package %s exists already", name);
    if (!version_name_is_valid(version))
        return report_error(diagnostics, NOWHERE, "`%s` is not a name for a version", version);
    if (*directory == '/')
        return report_error(diagnostics, NOWHERE,
                            "cannot create %s: give its directory relative to the repository, %s",
                            name, change->database->root);
    const char *fault =
        record_path_fault(change->context.arena, &(struct package_record){.directory = directory});
    if (fault)
        return report_error(diagnostics, NOWHERE, "cannot create %s: %s", name, fault);
    const char *path = change_path(change, path_join(change->context.arena, directory, version));
    return !file_name_is_taken(path) ||
           report_error(diagnostics, NOWHERE, "cannot create %s: %s exists already", name, path);
}

bool change_create(struct change *change, const char *skeleton, const char *name,
                   const char *directory, const char *version)
{
    struct arena *arena = change->context.arena;
    if (!check_request(change, name, directory, version))
        return false;
    directory = path_tidy(arena, directory);
    const char *stem = strchr(name, '_') + 1;
    struct buffer quoted = {0};
    script_quote(&quoted, directory);
    struct distribution made = {
        .epk = {.name = name, .top = transaction_scratch(&change->transaction)}};
    struct creator creator = {
        .top = made.epk.top,
        .version_path = arena_format(arena, "%s/%s/%s", made.epk.top, directory, version),
        .placeholders = {{"CYGPKG_SKELETON", name},
                         {"SKELETON_DIRECTORY", buffer_finish(&quoted, arena)},
                         {"SKELETON", text_upper_case(arena, stem)},
                         {"skeleton", text_lower_case(arena, stem)}},
    };
    if (!subtree_walk(skeleton, copy_filled_in, &creator))
        return report_errno(change->context.diagnostics, "copy the skeleton of a package",
                            skeleton);
    if (!epk_examine(&made.epk, change->context, change->settings.progress) ||
        !change_add(change, (struct distributions){&made, 1, 1}))
        return false;
    change_log(change, "creating %s", change_path(change, path_join(arena, directory, version)));
    return true;
}
