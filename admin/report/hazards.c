#include "admin/report/hazards.h"

#include <stdio.h>

#include "support/path.h"

enum { WIDTH = 80, INDENT = 4 };

static void print_paragraph(struct arena *arena, const char *text)
{
    struct words words = words_split(arena, text);
    size_t column = 0;
    FOR_EACH (word, words) {
        if (column && column + 1 + strlen(*word) > WIDTH) {
            putchar('\n');
            column = 0;
        }
        column += (size_t)printf("%*s%s", column ? 1 : INDENT, "", *word);
    }
    putchar('\n');
}

static void add_step(struct arena *arena, struct words *steps, const char *verb, struct words words,
                     const char *where)
{
    if (words.count)
        vector_push(arena, steps,
                    text_concatenate(arena, verb, words_join(arena, words, " "), where));
}

static struct words remedy_steps(struct arena *arena, const struct finding *finding)
{
    const struct fix *fix = finding->fix;
    struct words steps = {0}, edited = {0}, added = {0};
    if (finding->prefix)
        vector_push(arena, &steps,
                    text_concatenate(arena, "use ", compiler_name(arena, finding->prefix)));
    FOR_EACH (path, finding->edited)
        vector_push(arena, &edited, path_name(*path));
    FOR_EACH (file, fix->files)
        vector_push(arena, &added, strchr(file->name, '/') + 1);
    add_step(arena, &steps, "add ", fix->cflags, " to the compiler's flags");
    add_step(arena, &steps, "add ", fix->ldflags, " to the linker's flags");
    add_step(arena, &steps, "drop ", fix->dropped_flags, "");
    add_step(arena, &steps, "build from an edited copy of ", edited, "");
    add_step(arena, &steps, "supply ", added, "");
    return steps;
}

static void print_hazard(struct arena *arena, const struct finding *hazard)
{
    const struct fix *fix = hazard->fix;
    printf("%s: %s\n", fix->name, fix->summary);
    if (hazard->place.file)
        printf("%*s%s:%u\n", INDENT, "", hazard->place.file, hazard->place.line);
    if (hazard->complaint)
        print_paragraph(arena, text_concatenate(arena, "The toolchain says: ", hazard->complaint));
    print_paragraph(arena, text_concatenate(arena, fix->explanation,
                                            fix->is_silent ? " The build would not fail." : ""));
    print_paragraph(arena, fix_has_remedy(fix)
                               ? arena_format(arena, "Fix: %s.",
                                              words_join(arena, remedy_steps(arena, hazard), "; "))
                               : text_concatenate(arena, "There is no fix. ", fix->advice));
    putchar('\n');
}

void hazards_print(struct examination *examination, const char *variant)
{
    const char *where =
        variant ? text_concatenate(&examination->arena, "in the variant ", variant) : "here";
    FOR_EACH (finding, examination->findings)
        if (finding->kind == FINDING_HAZARD)
            print_hazard(&examination->arena, finding);
    FOR_EACH (finding, examination->findings) {
        const struct fix_line *line = finding->line;
        if (finding->kind == FINDING_UNUSED)
            printf("%s:%u: fix %s does nothing %s: its condition does not hold\n", line->place.file,
                   line->place.line, line->name, where);
        else if (finding->kind == FINDING_SKIPPED)
            printf("%s:%u: the hazard %s is skipped\n", line->place.file, line->place.line,
                   line->name);
    }
}

static void put_hazard(json_t *item, struct arena *arena, const struct finding *hazard)
{
    const struct fix *fix = hazard->fix;
    json_put_text(item, "name", fix->name);
    json_put_text(item, "summary", fix->summary);
    json_put_text(item, "explanation", fix->explanation);
    json_put_place(item, hazard->place);
    json_put_text(item, "complaint", hazard->complaint);
    json_put_bool(item, "silent", fix->is_silent);
    json_put_bool(item, "fixable", fix_has_remedy(fix));
    json_put_words(item, "remedy", remedy_steps(arena, hazard));
    json_put_text(item, "advice", fix->advice);
}

void hazards_put(json_t *document, struct examination *examination)
{
    static const char *const states[] = {
        [FINDING_APPLIED] = "applied", [FINDING_UNUSED] = "unused", [FINDING_SKIPPED] = "skipped"};
    json_put_text(document, "compiler", examination->compiler);
    json_t *hazards = json_put_array(document, "hazards");
    json_t *fixes = json_put_array(document, "fixes");
    FOR_EACH (finding, examination->findings) {
        json_t *item = json_add_object(finding->line ? fixes : hazards);
        if (finding->line) {
            json_put_text(item, "name", finding->fix->name);
            json_put_text(item, "state", states[finding->kind]);
            json_put_place(item, finding->line->place);
        } else {
            put_hazard(item, &examination->arena, finding);
        }
    }
}

void hazard_report(const struct finding *hazard, enum severity severity,
                   struct diagnostics *diagnostics)
{
    const struct fix *fix = hazard->fix;
    report(diagnostics, severity, hazard->place, "%s%s",
           fix->is_silent ? "the firmware would link, but not work: " : "", fix->summary);
    if (fix_has_remedy(fix))
        report(
            diagnostics, SEVERITY_HINT, NOWHERE,
            "`ecosconfig doctor --apply` adds `fix %s`; if it is dealt with, write `skip_fix %s`",
            fix->name, fix->name);
    else
        report(diagnostics, SEVERITY_HINT, NOWHERE, "%s", fix->advice);
}

static void hint_at(const struct fix *fix, struct diagnostics *diagnostics)
{
    if (fix_has_remedy(fix))
        report(diagnostics, SEVERITY_HINT, NOWHERE, "`ecosconfig doctor --apply` adds `fix %s`",
               fix->name);
    else
        report(diagnostics, SEVERITY_HINT, NOWHERE, "%s", fix->advice);
}

static void name_cause(struct arena *arena, const struct finding *cause, json_t *causes,
                       struct diagnostics *diagnostics)
{
    report_warning(diagnostics, cause->place, "the likely cause: %s", cause->fix->summary);
    hint_at(cause->fix, diagnostics);
    if (causes)
        put_hazard(json_add_object(causes), arena, cause);
}

bool hazards_explain_failure(struct examination *examination, const char *output, json_t *document,
                             struct diagnostics *diagnostics)
{
    json_t *causes = document ? json_put_array(document, "hazards") : NULL;
    bool is_explained = false;
    FOR_EACH (finding, examination->findings) {
        if (finding->kind == FINDING_HAZARD && fix_explains(finding->fix, output)) {
            name_cause(&examination->arena, finding, causes, diagnostics);
            is_explained = true;
        }
    }
    /* What has no condition shows only in a build, and may follow from one of the above. */
    for (size_t i = 0; !is_explained && i < examination->fixes.count; i++) {
        const struct fix *fix = &examination->fixes.at[i];
        if (!fix->conditions.count && fix_explains(fix, output)) {
            name_cause(&examination->arena, &(struct finding){.fix = fix}, causes, diagnostics);
            is_explained = true;
        }
    }
    return is_explained;
}
