#include "repository/patch/patch_file.h"

#include "repository/patch/patch_names.h"
#include "support/path.h"
#include "support/process.h"
#include "support/source.h"
#include "support/subtree.h"

struct patch {
    struct patch_file file;
    struct arena *arena;
    struct diagnostics *diagnostics;
    const char *directory;
    const char *input;   /* the file that GNU patch reads */
    const char *scratch; /* holds that, if it is not the patch as written */
    int strip;           /* how many leading components of each file name to drop */
    bool has_crlf;
};

static bool reject_format(const struct patch *patch)
{
    report_error(patch->diagnostics, IN_FILE(patch->file.path),
                 "the patch %s is not a unified diff throughout", patch->file.name);
    return report_hint(patch->diagnostics, "make it with `diff -u` or `git diff`");
}

/* diff only mentions a binary file, and patch passes over that line in silence. */
static void warn_of_binary_files(const struct patch *patch, const char *text)
{
    struct place place = {patch->file.path, 1};
    for (const char *line = text; *line; line = text_next_line(line), place.line++) {
        if (!text_starts_with(line, "Binary files "))
            continue;
        report_warning(patch->diagnostics, place, "the patch cannot carry this change: %.*s",
                       (int)strcspn(line, "\r\n"), line);
    }
}

static bool use_copy(struct patch *patch, struct span text)
{
    patch->scratch = subtree_make_temporary(patch->arena, patch->diagnostics);
    if (!patch->scratch)
        return false;
    patch->input = path_join(patch->arena, patch->scratch, "patch");
    return file_replace(patch->input, text, REGENERABLE) ||
           report_errno(patch->diagnostics, "make a temporary copy", patch->file.path);
}

static bool examine_patch(struct patch *patch)
{
    struct buffer written = {0};
    bool read = file_read_at_most(patch->file.path, &written, (size_t)SOURCE_LIMIT_MIB << 20) ||
                report_errno(patch->diagnostics, "read the patch", patch->file.path);
    const char *start = buffer_text(&written);
    size_t mark = text_starts_with(start, BYTE_ORDER_MARK) ? strlen(BYTE_ORDER_MARK) : 0;
    struct span text =
        patch_names_complete(patch->arena, (struct span){start + mark, written.length - mark});
    read = read && ((!mark && text.length == written.length) || use_copy(patch, text));
    buffer_free(&written);
    patch->strip = patch_names_strip(patch->arena, text.at, patch->directory, patch->file.top);
    patch->has_crlf = strstr(text.at, "\r\n") != NULL;
    warn_of_binary_files(patch, text.at);
    return read && (patch->strip >= 0 || reject_format(patch));
}

/* Gives patch's status, or -1. `modes` are further flags. */
static int run_patch(const struct patch *patch, struct words modes, struct buffer *said)
{
    struct arena *arena = patch->arena;
    /* --force asks nothing, and never takes a patch for a reversed one. */
    struct words command =
        words_split(arena, "patch --unified --force --fuzz=0 --get=0 --no-backup-if-mismatch "
                           "--reject-file=- --input");
    vector_push(arena, &command, path_absolute(arena, patch->input));
    vector_push(arena, &command, arena_format(arena, "-p%d", patch->strip));
    FOR_EACH (mode, modes)
        vector_push(arena, &command, *mode);
    struct process process = {
        .command = command,
        .directory = patch->directory,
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
static bool check_is_all_unified(const struct patch *patch)
{
    static const char verdict[] = "Hmm...  The next patch looks like ";
    struct buffer said = {0};
    bool fine = true;
    run_patch(patch, WORDS("--dry-run", "--verbose"), &said);
    for (const char *line = buffer_text(&said); *line; line = text_next_line(line))
        if (text_starts_with(line, verdict))
            fine &= text_starts_with(line + strlen(verdict), "a unified diff");
    buffer_free(&said);
    return fine || reject_format(patch);
}

/* Passes on what patch said of its trouble, and the file that it was in. */
static bool report_failure(const struct patch *patch, const char *said)
{
    report_error(patch->diagnostics, IN_FILE(patch->file.path), "the patch %s does not apply%s",
                 patch->file.name, patch->file.purpose);
    const char *file = NULL;
    for (const char *at = said; *at; at = text_next_line(at)) {
        const char *line = arena_copy_part(patch->arena, at, strcspn(at, "\n"));
        if (text_starts_with(line, "patching file "))
            file = line + strlen("patching file ");
        else if (text_starts_with(line, "Hunk #") && !strstr(line, " succeeded at "))
            report_hint(patch->diagnostics, "%s: %s", file ? file : "?", line);
        else if (*line && !text_starts_with(line, "Hunk #") && !text_starts_with(line, "---"))
            report_hint(patch->diagnostics, "%s", line);
    }
    return false;
}

static bool apply(const struct patch *patch)
{
    struct buffer said = {0};
    /* patch drops a CRLF patch's carriage returns, which is wrong if the source has them too. */
    bool is_binary =
        patch->has_crlf && run_patch(patch, WORDS("--binary", "--dry-run"), &said) == 0;
    int status = run_patch(patch, is_binary ? WORDS("--binary") : (struct words){0}, &said);
    bool applied =
        status == 0 || (status < 0 ? report_errno(patch->diagnostics, "run GNU patch", NULL)
                                   : report_failure(patch, buffer_text(&said)));
    buffer_free(&said);
    return applied;
}

bool patch_file_apply(struct patch_file file, const char *directory, struct arena *arena,
                      struct diagnostics *diagnostics)
{
    struct patch patch = {file, arena, diagnostics, directory, .input = file.path};
    bool applied = examine_patch(&patch) && check_is_all_unified(&patch) && apply(&patch);
    if (patch.scratch)
        (void)subtree_remove(patch.scratch);
    return applied;
}
