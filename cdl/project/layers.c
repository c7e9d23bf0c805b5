/*
 * Each URL has a bare mirror in .ecos/git/, and each commit a checkout beside it. A checkout gets
 * its name only when it is complete.
 */
#include "cdl/project/layers.h"

#include <errno.h>
#include <stdio.h>

#include "support/digest.h"
#include "support/installation.h"
#include "support/path.h"
#include "support/process.h"
#include "support/subtree.h"

struct git_source {
    const struct project *project;
    struct arena *arena;
    const struct project_line *line;
    const char *url;
    const char *revision;
    const char *folder; /* .ecos/git */
    const char *mirror;
};

const char *project_make_fetched_folder(const struct project *project)
{
    const char *folder = path_join(project->arena, project->directory, FETCHED_FOLDER);
    if (directory_make(folder) &&
        file_replace(path_join(project->arena, folder, ".gitignore"), span_of("*\n"), REGENERABLE))
        return folder;
    report_errno(project->diagnostics, "make the directory", folder);
    return NULL;
}

/* Returns what git printed, or NULL if it failed. That is reported if there is a `purpose`. */
static const char *git(const struct git_source *source, struct words arguments, const char *purpose)
{
    /* Checkouts must have the same bytes for everyone, and run nothing of the user's. */
    struct words common = WORDS("git", "-c", "core.autocrlf=false", "-c", "core.eol=lf", "-c",
                                "core.hooksPath=/dev/null", "-c", "protocol.ext.allow=never", "-c",
                                "gc.auto=0", "-c", "safe.bareRepository=all");
    struct process process = {
        .directory = source->line->directory,
        /* A build that a git hook starts inherits these, and they name another repository. */
        .environment = WORDS("GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_OBJECT_DIRECTORY",
                             "GIT_COMMON_DIR", "GIT_QUARANTINE_PATH"),
        .output = STREAM_PIPED,
        .errors = purpose ? STREAM_PIPED : STREAM_NULL};
    FOR_EACH (word, common)
        vector_push(source->arena, &process.command, *word);
    FOR_EACH (word, arguments)
        vector_push(source->arena, &process.command, *word);
    struct buffer printed = {0};
    int status = process_run(&process, &printed);
    const char *text = status < 0 ? arena_format(source->arena, "git: %s", strerror(errno))
                                  : text_on_one_line(source->arena, buffer_text(&printed));
    buffer_free(&printed);
    if (status && purpose) {
        report_error(source->project->diagnostics, source->line->place, "cannot %s", purpose);
        report_hint(source->project->diagnostics, "%s", text);
    }
    return status ? NULL : text;
}

static const char *find_commit(const struct git_source *source, const char *revision)
{
    return git(source,
               WORDS("--git-dir", source->mirror, "rev-parse", "--quiet", "--verify",
                     "--end-of-options", text_concatenate(source->arena, revision, "^{commit}")),
               NULL);
}

static bool update_mirror(const struct git_source *source)
{
    return git(source, WORDS("init", "--quiet", "--bare", "--", source->mirror),
               "make a mirror of the git repository") &&
           git(source,
               WORDS("--git-dir", source->mirror, "fetch", "--quiet", "--prune", "--", source->url,
                     "+refs/heads/*:refs/heads/*", "+refs/tags/*:refs/tags/*"),
               "fetch the git repository");
}

/* The remote's HEAD, and a commit or a reference that no branch or tag leads to. */
static const char *fetch_one(const struct git_source *source, const char *revision)
{
    const char *refspec = text_concatenate(source->arena, "+", revision, ":refs/wanted");
    return git(source,
               WORDS("--git-dir", source->mirror, "fetch", "--quiet", "--", source->url, refspec),
               NULL)
               ? find_commit(source, "refs/wanted")
               : NULL;
}

static const char *fetch_commit(const struct git_source *source, const struct pin *pin)
{
    const char *wanted = pin ? pin->value : source->revision;
    const char *commit = pin ? find_commit(source, wanted) : NULL;
    if (!commit && !update_mirror(source))
        return NULL;
    if (!commit && !text_equal(wanted, "HEAD"))
        commit = find_commit(source, wanted);
    if (commit || (commit = fetch_one(source, wanted)))
        return commit;
    report_error(source->project->diagnostics, source->line->place,
                 "the git repository has no revision %s", wanted);
    if (pin)
        report_hint(source->project->diagnostics,
                    LOCK_FILE " pins that commit; `ecosconfig update` takes %s as it is now",
                    source->revision);
    return NULL;
}

/* A local clone shares the mirror's objects, those that no branch leads to among them. */
static bool check_out(const struct git_source *source, const char *commit)
{
    const char *path = path_join(source->arena, source->folder, commit);
    const char *partial = text_concatenate(source->arena, path, ".partial");
    if (file_is_directory(path))
        return true;
    if (!subtree_remove(partial))
        return report_errno(source->project->diagnostics, "remove", partial);
    return git(source, WORDS("clone", "--quiet", "--no-checkout", "--", source->mirror, partial),
               "check out the git repository") &&
           git(source, WORDS("-C", partial, "checkout", "--quiet", "--detach", commit),
               "check out the git repository") &&
           (rename(partial, path) == 0 || report_errno(source->project->diagnostics, "make", path));
}

/* Line ends are passed over: .gitattributes can make them differ in a fresh checkout. */
bool project_checkout_is_edited(const struct project *project, const char *directory)
{
    struct git_source source = {.project = project,
                                .arena = project->arena,
                                .line = &(struct project_line){.directory = directory}};
    const char *changed = git(&source,
                              WORDS("-c", "core.fileMode=false", "diff", "--no-ext-diff",
                                    "--numstat", "--ignore-cr-at-eol", "HEAD", "--", "."),
                              NULL);
    const char *added =
        git(&source, WORDS("ls-files", "--others", "--exclude=.*", "--exclude=*~", "--exclude=CVS"),
            NULL);
    return (changed && *changed) || (added && *added);
}

static bool find_git_layer(const struct project *project, const struct project_line *line,
                           const struct lock *lock, bool fetches, struct project_layer *layer)
{
    struct arena *arena = project->arena;
    struct git_source source = {project,
                                arena,
                                line,
                                line->words.at[0],
                                line->words.at[1],
                                .folder = path_join(arena, project->directory, CHECKOUTS_FOLDER)};
    source.mirror =
        arena_format(arena, "%s/%.16s.git", source.folder,
                     digest_bytes(DIGEST_SHA256, span_of(line_public_url(arena, line))).text);
    const struct pin *pin = lock_find_commit(lock, line);
    const char *commit = pin ? pin->value : NULL;
    if (!pin || !file_is_directory(path_join(arena, source.folder, commit))) {
        if (!fetches) {
            report_error(project->diagnostics, line->place, "this repository has not been fetched");
            return report_hint(project->diagnostics, "run `ecosconfig fetch`");
        }
        if (!project_make_fetched_folder(project) || !(commit = fetch_commit(&source, pin)) ||
            !check_out(&source, commit))
            return false;
    }
    layer->root = arena_format(arena, "%s/%s/%s", source.folder, commit, line->words.at[2]);
    layer->pin =
        (struct pin){PIN_GIT, line_public_url(arena, line), source.revision, .value = commit};
    return true;
}

static bool check_layer(const struct project *project, const struct project_line *line,
                        const char *root)
{
    struct arena *arena = project->arena;
    if (strchr(root, ':'))
        return report_error(project->diagnostics, line->place,
                            "a repository's path cannot have a colon in it: %s", root);
    if (file_exists(path_join(arena, root, "ecos.db")))
        return true;
    report_error(project->diagnostics, line->place, "there is no ecos.db in %s", root);
    if (file_exists(path_join(arena, root, "packages/ecos.db")))
        report_hint(project->diagnostics, "it is in packages/ there: add `%s` to this line",
                    line->kind == LINE_GIT ? "-directory packages" : "/packages");
    return false;
}

static bool add_layer(const struct project *project, const struct project_line *line,
                      const struct lock *lock, bool fetches, struct project_layers *layers)
{
    struct arena *arena = project->arena;
    struct project_layer layer = {0};
    if (line->kind == LINE_REPOSITORY)
        layer.root = line_path(arena, line, line->words.at[0]);
    else if (line->kind == LINE_STARTER)
        layer.root = installed_data(arena, "starter", project->diagnostics);
    else if (!find_git_layer(project, line, lock, fetches, &layer))
        return false;
    if (!layer.root)
        return false;
    layer.root = path_absolute(arena, layer.root);
    vector_push(arena, layers, layer);
    return check_layer(project, line, layer.root);
}

bool project_find_layers(const struct project *project, struct project_lines lines,
                         const struct lock *lock, bool fetches, struct project_layers *layers)
{
    *layers = (struct project_layers){0};
    for (int at_top = 0; at_top <= 1; at_top++)
        FOR_EACH (line, lines)
            if (line->kind <= LINE_STARTER && (line->variant == NULL) == at_top &&
                !add_layer(project, line, lock, fetches, layers))
                return false;
    return true;
}
