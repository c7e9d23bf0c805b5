/* Patching a backport's source, with GNU patch. */
#include "repository/backport/backport.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

#include "repository/epk/unpack.h"
#include "support/path.h"
#include "support/process.h"
#include "support/source.h"
#include "support/subtree.h"

#define PATCHES "patches"

struct patch {
    const char *name;
    const char *path;
    const char *strip; /* -p0 or -p1 */
    bool has_crlf;
};

static const char *next_line(const char *line)
{
    const char *end = strchrnul(line, '\n');
    return end + (*end == '\n');
}

/* The file name in a line such as "+++ b/src/lamp.c <tab> date". */
static struct span header_name(const char *line)
{
    const char *name = line + strlen("+++ ");
    size_t length = strcspn(name, "\t\r\n");
    return (struct span){name, name[length] == '\t' ? length : strcspn(name, " \r\n")};
}

/* Judges by the first file's header. NULL if there is none of a unified diff. */
static const char *choose_strip(const char *text)
{
    for (const char *line = text; *line; line = next_line(line)) {
        const char *second = next_line(line);
        if (text_starts_with(line, "diff --git a/"))
            return "-p1";
        if (!text_starts_with(line, "--- ") || !text_starts_with(second, "+++ ") ||
            !text_starts_with(next_line(second), "@@ -"))
            continue;
        struct span name = header_name(span_is(header_name(second), "/dev/null") ? line : second);
        return memchr(name.at, '/', name.length) ? "-p1" : "-p0";
    }
    return NULL;
}

static bool find_patch(const struct backport *backport, const struct backport_tag *tag,
                       struct patch *patch)
{
    static const char *const suffixes[] = {"", ".patch", ".diff"};
    for (size_t i = 0; i < COUNT_OF(suffixes); i++) {
        patch->path = arena_format(backport->arena, "%s/%s/" PATCHES "/%s%s", backport->directory,
                                   tag->source, patch->name, suffixes[i]);
        if (file_is_regular(patch->path))
            return true;
    }
    return report_error(backport->diagnostics, tag->place, "%s/" PATCHES " has no patch %s",
                        tag->source, patch->name);
}

static bool reject_format(const struct backport *backport, const struct patch *patch)
{
    report_error(backport->diagnostics, IN_FILE(patch->path),
                 "the patch %s is not a unified diff throughout", patch->name);
    return report_hint(backport->diagnostics, "make it with `diff -u` or `git diff`");
}

/* diff only mentions a binary file, and patch passes over that line in silence. */
static void warn_of_binary_files(const struct backport *backport, const struct patch *patch,
                                 const char *text)
{
    struct place place = {patch->path, 1};
    for (const char *line = text; *line; line = next_line(line), place.line++) {
        if (!text_starts_with(line, "Binary files "))
            continue;
        report_warning(backport->diagnostics, place, "the patch cannot carry this change: %.*s",
                       (int)strcspn(line, "\r\n"), line);
    }
}

static bool examine_patch(const struct backport *backport, struct patch *patch)
{
    struct buffer text = {0};
    bool read = file_read_at_most(patch->path, &text, (size_t)SOURCE_LIMIT_MIB << 20) ||
                report_errno(backport->diagnostics, "read the patch", patch->path);
    patch->strip = choose_strip(buffer_text(&text));
    patch->has_crlf = strstr(buffer_text(&text), "\r\n") != NULL;
    warn_of_binary_files(backport, patch, buffer_text(&text));
    buffer_free(&text);
    return read && (patch->strip || reject_format(backport, patch));
}

/* Gives patch's status, or -1. `modes` are further flags. */
static int run_patch(const struct backport *backport, const struct patch *patch,
                     const char *directory, struct words modes, struct buffer *said)
{
    struct arena *arena = backport->arena;
    /* --force asks nothing, and never takes a patch for a reversed one. */
    struct words command =
        words_split(arena, "patch --unified --force --fuzz=0 --get=0 --no-backup-if-mismatch "
                           "--reject-file=- --input");
    vector_push(arena, &command, path_absolute(arena, patch->path));
    vector_push(arena, &command, patch->strip);
    FOR_EACH (mode, modes)
        vector_push(arena, &command, *mode);
    struct process process = {
        .command = command,
        .directory = directory,
        .environment = WORDS("LC_ALL=C", "POSIXLY_CORRECT", "VERSION_CONTROL",
                             "PATCH_VERSION_CONTROL", "QUOTING_STYLE"),
        .input = STREAM_NULL,
        .output = STREAM_PIPED,
        .errors = STREAM_PIPED,
    };
    said->length = 0;
    return process_run(&process, said);
}

/* --unified binds only the first file's part, so patch is asked what it takes the others for. */
static bool check_is_all_unified(const struct backport *backport, const struct patch *patch,
                                 const char *directory)
{
    static const char verdict[] = "Hmm...  The next patch looks like ";
    struct buffer said = {0};
    bool fine = true;
    run_patch(backport, patch, directory, WORDS("--dry-run", "--verbose"), &said);
    for (const char *line = buffer_text(&said); *line; line = next_line(line))
        if (text_starts_with(line, verdict))
            fine &= text_starts_with(line + strlen(verdict), "a unified diff");
    buffer_free(&said);
    return fine || reject_format(backport, patch);
}

/* Passes on what patch said of its trouble, and the file that it was in. */
static bool report_failure(const struct backport *backport, const struct backport_tag *tag,
                           const struct patch *patch, const char *said)
{
    report_error(backport->diagnostics, IN_FILE(patch->path),
                 "the patch %s does not apply, for the tag %s", patch->name, tag->name);
    const char *file = NULL;
    for (const char *at = said; *at; at = next_line(at)) {
        const char *line = arena_copy_part(backport->arena, at, strcspn(at, "\n"));
        if (text_starts_with(line, "patching file "))
            file = line + strlen("patching file ");
        else if (text_starts_with(line, "Hunk #") && !strstr(line, " succeeded at "))
            report_hint(backport->diagnostics, "%s: %s", file ? file : "?", line);
        else if (*line && !text_starts_with(line, "Hunk #") && !text_starts_with(line, "---"))
            report_hint(backport->diagnostics, "%s", line);
    }
    return false;
}

static bool apply_patch(const struct backport *backport, const struct backport_tag *tag,
                        const char *name, const char *directory)
{
    struct patch patch = {.name = name};
    if (!find_patch(backport, tag, &patch) || !examine_patch(backport, &patch) ||
        !check_is_all_unified(backport, &patch, directory))
        return false;
    struct buffer said = {0};
    /* patch drops a CRLF patch's carriage returns, which is wrong if the source has them too. */
    bool is_binary = patch.has_crlf && run_patch(backport, &patch, directory,
                                                 WORDS("--binary", "--dry-run"), &said) == 0;
    int status = run_patch(backport, &patch, directory,
                           is_binary ? WORDS("--binary") : (struct words){0}, &said);
    bool applied =
        status == 0 || (status < 0 ? report_errno(backport->diagnostics, "run GNU patch", NULL)
                                   : report_failure(backport, tag, &patch, buffer_text(&said)));
    buffer_free(&said);
    return applied;
}

struct copier {
    const char *source;
    char backport[PATH_MAX]; /* these two with links resolved */
    char copy[PATH_MAX];
};

/* Sources may share a file through a link, which would lead nowhere from the copy. */
static enum walk copy_shared_file(void *data, const struct subtree_entry *entry)
{
    const struct copier *copier = data;
    char shared[PATH_MAX];
    if (!entry->is_link || unpack_link_stays_within(copier->copy, entry->relative) ||
        !realpath(path_join(entry->arena, copier->source, entry->relative), shared) ||
        !path_is_within(shared, copier->backport) || path_is_within(copier->copy, shared))
        return WALK_ON;
    return subtree_remove(entry->path) && subtree_copy(shared, entry->path) ? WALK_ON : WALK_FAILED;
}

static bool copy_source(const struct backport *backport, const char *source, const char *copy)
{
    struct copier copier = {.source = source};
    return subtree_copy(source, copy) &&
           subtree_remove(path_join(backport->arena, copy, PATCHES)) &&
           realpath(backport->directory, copier.backport) && realpath(copy, copier.copy) &&
           subtree_walk(copy, copy_shared_file, &copier);
}

static bool make_patched_copy(const struct backport *backport, const struct backport_tag *tag,
                              const char *source, const char *copy)
{
    if (!copy_source(backport, source, copy))
        return report_errno(backport->diagnostics, "copy the source", source);
    FOR_EACH (name, tag->patches)
        if (!apply_patch(backport, tag, *name, copy))
            return false;
    return true;
}

static bool check_output(const struct backport *backport, const char *source, const char *output)
{
    struct arena *arena = backport->arena;
    struct directory_entries entries;
    char real_source[PATH_MAX];
    char real_parent[PATH_MAX];
    if (file_name_is_taken(output) && (!directory_list(arena, output, &entries) || entries.count)) {
        report_error(backport->diagnostics, IN_FILE(output), "it exists already");
        return report_hint(backport->diagnostics, "name a new directory, or an empty one");
    }
    if (!realpath(path_directory(arena, output), real_parent))
        return report_errno(backport->diagnostics, "create", output);
    return !realpath(source, real_source) || !path_is_within(real_parent, real_source) ||
           report_error(backport->diagnostics, IN_FILE(output),
                        "the output cannot be inside the source that it is made from");
}

bool backport_apply(const struct backport *backport, const struct backport_tag *tag,
                    const char *output)
{
    struct arena *arena = backport->arena;
    const char *source = path_join(arena, backport->directory, tag->source);
    output = path_tidy(arena, output);
    if (!file_is_directory(source))
        return report_error(backport->diagnostics, tag->place, "the backport has no directory %s",
                            tag->source);
    if (!check_output(backport, source, output))
        return false;
    char *stage = path_join(arena, path_directory(arena, output), ".backport-XXXXXX");
    if (!mkdtemp(stage))
        return report_errno(backport->diagnostics, "create", output);
    const char *copy = path_join(arena, stage, "source");
    bool made =
        make_patched_copy(backport, tag, source, copy) &&
        (rename(copy, output) == 0 || report_errno(backport->diagnostics, "create", output));
    (void)subtree_remove(stage);
    return made;
}
