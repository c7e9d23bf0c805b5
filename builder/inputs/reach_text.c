/* The exact test: the preprocessed text, now and with the snapshots. */
#include "builder/inputs/reach.h"

#include <stdlib.h>
#include <unistd.h>

#include "builder/inputs/depfile.h"
#include "support/digest.h"
#include "support/path.h"
#include "support/subtree.h"

/* Its name for #include, or NULL if the file is not where configuration headers are. */
static const char *include_name(const struct job *job, const char *path)
{
    const char *prefix = job->settings.prefix;
    if (!text_starts_with(path, prefix) ||
        !text_starts_with(path + strlen(prefix), "/include/pkgconf/"))
        return NULL;
    return path + strlen(prefix) + strlen("/include/");
}

const char *snapshot_find(struct job *job, const struct file_state *input)
{
    if (!*input->digest || !include_name(job, input->path))
        return NULL;
    const char *path = path_join(&job->arena, SNAPSHOT_DIRECTORY, input->digest);
    return file_exists(path) ? path : NULL;
}

/* A failure only means that a later change recompiles more. */
void snapshot_keep(struct job *job, const struct file_state *input)
{
    if (!include_name(job, input->path) || snapshot_find(job, input))
        return;
    struct buffer content = {0};
    if (file_read(input->path, &content) &&
        strstr(buffer_text(&content), CONFIGURATION_HEADER_NOTICE) &&
        text_equal(digest_bytes(DIGEST_SHA256, buffer_span(&content)).text, input->digest) &&
        directory_make(SNAPSHOT_DIRECTORY))
        file_replace(path_join(&job->arena, SNAPSHOT_DIRECTORY, input->digest),
                     buffer_span(&content), REGENERABLE);
    buffer_free(&content);
}

struct text_reader {
    struct digester digester;
    struct buffer file; /* empty until the first line marker */
    unsigned long line;
};

/* Only lines with text count, each with its place. So directives may come and go. */
static void read_line(void *data, const char *line)
{
    struct text_reader *reader = data;
    char *rest = NULL;
    unsigned long number =
        text_starts_with(line, "# ") && is_digit(line[2]) ? strtoul(line + 2, &rest, 10) : 0;
    if (rest && text_starts_with(rest, " \"")) {
        /* A snapshot goes by the same name as the header that it stands in for. */
        const char *name = strstr(rest, "/pkgconf/") ? strstr(rest, "/pkgconf/") : rest;
        const char *end = strrchr(name, '"');
        reader->file.length = 0;
        buffer_add_bytes(&reader->file, name, end ? (size_t)(end - name) : strlen(name));
        reader->line = number;
        return;
    }
    if (line[strspn(line, " \t")]) {
        digester_add_text(&reader->digester, buffer_text(&reader->file));
        digester_add(&reader->digester,
                     (struct span){(const char *)&reader->line, sizeof reader->line});
        digester_add_text(&reader->digester, line);
    }
    reader->line++;
}

static const char *preprocess(struct job *job, const char *directory, struct words compile,
                              const char *depfile, const char *first_include)
{
    struct arena *arena = &job->arena;
    struct words command = {0};
    for (size_t i = 0; i + 3 < compile.count; i++) {
        bool is_mode = text_equal(compile.at[i], "-c");
        vector_push(arena, &command, is_mode ? "-E" : compile.at[i]);
        if (is_mode && first_include)
            vector_push(arena, &command, arena_format(arena, "-I%s", first_include));
    }
    if (command_records_macros(compile))
        vector_push(arena, &command, "-dD");
    vector_push(arena, &command, arena_format(arena, "-Wp,-MD,%s", depfile));
    vector_push(arena, &command, compile.at[compile.count - 1]);

    struct process process = job_process(job, directory, command);
    process.output = STREAM_PIPED;
    process.errors = STREAM_NULL;
    struct text_reader reader = {.digester = digester_start(DIGEST_SHA256)};
    bool succeeded = process_run_lines(&process, read_line, &reader) == 0 && reader.file.length;
    buffer_free(&reader.file);
    return succeeded ? arena_copy(arena, digester_finish(&reader.digester).text) : "";
}

const char *preprocessed_now(struct job *job, const char *directory, struct words command,
                             const char *depfile)
{
    return preprocess(job, directory, command, depfile, NULL);
}

static bool lay_out_snapshots(struct job *job, const char *overlay, struct changed_headers changed)
{
    FOR_EACH (header, changed) {
        const char *path = path_join(&job->arena, overlay, include_name(job, (*header)->path));
        if (!directory_make(path_directory(&job->arena, path)) ||
            !subtree_copy(snapshot_find(job, *header), path))
            return false;
    }
    return true;
}

/* A header that is included by a relative name, not through the search path, escapes the overlay.
 */
static bool read_only_snapshots(struct job *job, const char *directory, const char *depfile,
                                struct changed_headers changed)
{
    struct words files = {0};
    if (!depfile_read(&job->arena, path_join(&job->arena, directory, depfile), directory, &files))
        return false;
    FOR_EACH (header, changed)
        if (words_contain(files, (*header)->path))
            return false;
    return true;
}

const char *preprocessed_before(struct job *job, const char *directory, struct words command,
                                const char *depfile, struct changed_headers changed)
{
    const char *overlay = arena_format(&job->arena, "%s/" SNAPSHOT_DIRECTORY "/view-%ld",
                                       job->settings.build_tree, (long)getpid());
    const char *digest = "";
    if (subtree_remove(overlay) && lay_out_snapshots(job, overlay, changed))
        digest = preprocess(job, directory, command, depfile, overlay);
    subtree_remove(overlay);
    return read_only_snapshots(job, directory, depfile, changed) ? digest : "";
}
