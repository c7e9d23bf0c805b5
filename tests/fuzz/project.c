/* ecos.project. Every line that can be edited must survive being written again, or deleted. */
#include "tests/fuzz/fuzz.h"

#include "cdl/project/project_edit.h"
#include "support/process.h"

static bool have_same_words(const struct project_line *a, const struct project_line *b)
{
    bool same = a->kind == b->kind && a->words.count == b->words.count;
    for (size_t i = 0; same && i < a->words.count; i++)
        same = text_equal(a->words.at[i], b->words.at[i]);
    return same;
}

static void edit(struct project *project)
{
    size_t count = project->lines.count;
    for (size_t i = 0; i < count; i++) {
        struct project_line line = project->lines.at[i];
        if (!line_is_editable(&line) || line.kind == LINE_PROGRAM)
            continue;
        require(
            project_replace_line(project, &line, line_text(project->arena, line.kind, line.words)));
        require(project->lines.count == count && have_same_words(&line, &project->lines.at[i]));
    }
    const char *variant = project->declares_variants ? project->variants.at[0].name : NULL;
    require(project_add_line(project, variant, LINE_ADD, WORDS("CYGPKG_P"), NULL));
    require(project->lines.count == ++count);
    for (size_t i = count; i-- > 0;)
        if (line_is_editable(&project->lines.at[i]) && project->lines.at[i].kind != LINE_PROGRAM)
            require(project_replace_line(project, &project->lines.at[i], NULL) &&
                    project->lines.count == --count);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct arena arena = {0};
    struct diagnostics diagnostics = {0};
    struct script_host *host = script_host_new(&diagnostics, false);
    struct site site = {0};
    struct project project;
    put_file(PROJECT_FILE, data, size);
    bool was_read = project_read(&project, &arena, host, &diagnostics, PROJECT_FILE, &site);
    require(was_read == !diagnostics.errors);
    if (was_read) {
        const char *variant = project.variants.at[0].name;
        project_read_variant_site(&project, variant, &site);
        lines_programs(&arena, project_lines_of(&project, variant));
        /* What Tcl computes may well depend on the text that is edited. */
        if (!script_computations(project.script))
            edit(&project);
    }
    script_host_free(host);
    arena_free(&arena);
    return 0;
}
