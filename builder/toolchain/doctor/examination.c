#include "builder/toolchain/doctor/examination.h"

#include <fnmatch.h>

#include "support/nearest.h"
#include "support/path.h"

#define PREFIX_OPTION "CYGBLD_GLOBAL_COMMAND_PREFIX"
#define CFLAGS_OPTION "CYGBLD_GLOBAL_CFLAGS"
#define LDFLAGS_OPTION "CYGBLD_GLOBAL_LDFLAGS"

/* Ordered so that `and` is the least, and `or` the greatest. */
enum truth { IS_FALSE, IS_UNKNOWN /* the compiler cannot be asked */, IS_TRUE };

static enum truth truth_of(bool holds)
{
    return holds ? IS_TRUE : IS_FALSE;
}

static struct words option_words(struct examination *examination, const char *name)
{
    const struct entity *option = config_find(examination->fixed, name);
    return words_split(&examination->arena, option ? value_text(entity_setting(option)->data) : "");
}

const char *examination_prefix(struct examination *examination)
{
    return words_join(&examination->arena, option_words(examination, PREFIX_OPTION), " ");
}

static bool any_matches(struct words patterns, struct words words)
{
    FOR_EACH (pattern, patterns)
        FOR_EACH (word, words)
            if (fnmatch(*pattern, *word, 0) == 0)
                return true;
    return false;
}

static const struct probe_result *run_probe(struct examination *examination, const char *compiler,
                                            const struct probe *probe)
{
    struct words flags = option_words(examination, CFLAGS_OPTION);
    return probe_run(&examination->prober, compiler, machine_flags(&examination->arena, flags),
                     probe);
}

/* A probe that fails means something only if the compiler works at all. */
static enum truth test_compiler(struct examination *examination, const char *compiler,
                                const struct condition *condition, struct finding *finding)
{
    static const struct probe trivial = {PROBE_COMPILES, ".c", "int probe;", "", {0}};
    const struct probe_result *works = compiler ? run_probe(examination, compiler, &trivial) : NULL;
    const struct probe_result *result = works;
    if (works && condition->kind == CONDITION_PROBE)
        result = works->holds ? run_probe(examination, compiler, &condition->probe) : NULL;
    if (!result)
        return IS_UNKNOWN;
    if (*result->complaint)
        finding->complaint = result->complaint;
    return truth_of(result->holds == (condition->kind == CONDITION_PROBE));
}

static enum truth test(struct examination *examination, const char *compiler,
                       const struct condition *condition, struct finding *finding)
{
    const char *prefix = examination_prefix(examination);
    switch (condition->kind) {
    case CONDITION_FILE: {
        struct place place = search_find(&examination->files, &condition->search);
        if (place.file && (!finding->place.file || condition->replacement))
            finding->place = place;
        return truth_of(place.file);
    }
    case CONDITION_FLAG:
        return truth_of(any_matches(condition->names, option_words(examination, CFLAGS_OPTION)) ||
                        any_matches(condition->names, option_words(examination, LDFLAGS_OPTION)));
    case CONDITION_PREFIX:
        return truth_of(any_matches(condition->names, (struct words){&prefix, 1, 0}));
    case CONDITION_MISSING:
        return truth_of(compiler_is_missing(&examination->arena, prefix));
    default:
        return test_compiler(examination, compiler, condition, finding);
    }
}

static enum truth test_conditions(struct examination *examination, const char *compiler,
                                  struct finding *finding)
{
    enum truth all = IS_TRUE;
    enum truth any = IS_TRUE; /* of the latest condition and its alternatives */
    FOR_EACH (condition, finding->fix->conditions) {
        if (!condition->is_alternative) {
            all = any < all ? any : all;
            any = IS_FALSE;
        }
        if (all == IS_FALSE || any == IS_TRUE)
            continue;
        enum truth one = test(examination, compiler, condition, finding);
        one = condition->is_negated ? IS_TRUE - one : one;
        any = one > any ? one : any;
    }
    return any < all ? any : all;
}

static bool has_all(struct words present, struct words wanted)
{
    FOR_EACH (word, wanted)
        if (!words_contain(present, *word))
            return false;
    return true;
}

/* Probes see only the machine's flags, and so cannot tell that the user has added these. */
static bool has_flags_already(struct examination *examination, const struct fix *fix)
{
    return (fix->cflags.count || fix->ldflags.count) && !fix->prefixes.count &&
           !fix->dropped_flags.count && !fix_changes_files(fix) &&
           has_all(option_words(examination, CFLAGS_OPTION), fix->cflags) &&
           has_all(option_words(examination, LDFLAGS_OPTION), fix->ldflags);
}

static enum truth test_fix(struct examination *examination, struct finding *finding)
{
    struct arena *arena = &examination->arena;
    const struct fix *fix = finding->fix;
    if (!fix->conditions.count || has_flags_already(examination, fix))
        return IS_FALSE;
    if (!fix->prefixes.count) {
        const char *other = finding->line ? NULL : examination->other_prefix;
        const char *prefix = other ? other : examination_prefix(examination);
        return test_conditions(examination, compiler_locate(arena, prefix), finding);
    }
    FOR_EACH (prefix, fix->prefixes) {
        const char *compiler = compiler_locate(arena, *prefix);
        finding->prefix = *prefix;
        if (compiler && test_conditions(examination, compiler, finding) == IS_TRUE)
            return IS_TRUE;
    }
    finding->prefix = fix->prefixes.at[0];
    return test_conditions(examination, NULL, finding) == IS_FALSE ? IS_FALSE : IS_UNKNOWN;
}

/* CDL may depend on the option, as the choice of ARM's EABI does on the prefix. */
static bool set_option(struct examination *examination, const struct fix *fix, const char *name,
                       const char *text)
{
    struct entity *option = config_find(examination->fixed, name);
    if (!option)
        return report_error(examination->config->diagnostics, IN_FILE(fix->path),
                            "the fix changes %s, which no loaded package defines", name);
    config_store(examination->fixed, option, SOURCE_USER, (struct setting){true, text_value(text)});
    return config_settle(examination->fixed);
}

/* The added flags stand first, like the defaults that they restore, so that others override them.
 */
static bool edit_flags(struct examination *examination, const struct fix *fix, const char *name,
                       struct words added)
{
    struct arena *arena = &examination->arena;
    struct words old = option_words(examination, name);
    struct words fresh = {0};
    FOR_EACH (flag, added)
        if (!words_contain(old, *flag))
            vector_push(arena, &fresh, *flag);
    bool differs = fresh.count;
    FOR_EACH (flag, old) {
        if (any_matches(fix->dropped_flags, (struct words){flag, 1, 0}))
            differs = true;
        else
            vector_push(arena, &fresh, *flag);
    }
    return !differs || set_option(examination, fix, name, words_join(arena, fresh, " "));
}

static bool apply_remedy(struct examination *examination, struct finding *finding)
{
    const struct fix *fix = finding->fix;
    if (examination->fixed == examination->config) {
        struct config *copy = config_copy(examination->config);
        if (!copy)
            return false;
        examination->fixed = copy;
    }
    FOR_EACH (condition, fix->conditions)
        if (condition->replacement)
            search_replace(&examination->files, &condition->search, condition->replacement,
                           &finding->edited);
    FOR_EACH (file, fix->files)
        vector_push(&examination->arena, &examination->added_files, *file);
    return (!finding->prefix || set_option(examination, fix, PREFIX_OPTION, finding->prefix)) &&
           edit_flags(examination, fix, CFLAGS_OPTION, fix->cflags) &&
           edit_flags(examination, fix, LDFLAGS_OPTION, fix->ldflags);
}

static bool examine_fix(struct examination *examination, const struct fix *fix)
{
    struct finding finding = {.kind = FINDING_HAZARD, .fix = fix};
    FOR_EACH (line, examination->site->fixes)
        if (text_equal(line->name, fix->name) && (line->is_skipped || fix_has_remedy(fix)))
            finding.line = line;
    bool is_chosen = finding.line && !finding.line->is_skipped;
    bool is_sought = examination->scope == EXAMINE_ALL ||
                     (examination->scope == EXAMINE_FOR_BUILD && fix->is_silent && !finding.line);
    if (!is_chosen && !is_sought)
        return true;

    /* Where the compiler cannot be asked, a `fix` line is taken at its word. */
    enum truth truth = test_fix(examination, &finding);
    if (is_chosen)
        finding.kind = truth == IS_FALSE ? FINDING_UNUSED : FINDING_APPLIED;
    else if (truth != IS_TRUE)
        return true;
    else if (finding.line)
        finding.kind = FINDING_SKIPPED;
    bool applies = finding.kind == FINDING_APPLIED ||
                   (finding.kind == FINDING_HAZARD && examination->scope == EXAMINE_ALL);
    bool fine = !applies || apply_remedy(examination, &finding);
    vector_push(&examination->arena, &examination->findings, finding);
    return fine;
}

static bool check_lines(struct examination *examination)
{
    struct diagnostics *diagnostics = examination->config->diagnostics;
    bool fine = true;
    FOR_EACH (line, examination->site->fixes) {
        if (fixes_find(examination->fixes, line->name))
            continue;
        struct nearest nearest = {.wanted = line->name};
        FOR_EACH (fix, examination->fixes)
            nearest_offer(&nearest, fix->name);
        fine = report_error(diagnostics, line->place, "there is no fix `%s`", line->name);
        if (!nearest_hint(&nearest, diagnostics))
            (void)report_hint(diagnostics, "`ecosconfig doctor --list` shows all that there are");
    }
    return fine;
}

static void add_inputs(struct examination *examination, struct words files)
{
    FOR_EACH (file, files)
        vector_push(&examination->arena, &examination->inputs, *file);
}

static void note_inputs(struct examination *examination)
{
    FOR_EACH (finding, examination->findings)
        vector_push(&examination->arena, &examination->inputs, finding->fix->path);
    add_inputs(examination, examination->site->fix_directories);
    add_inputs(examination, examination->files.inputs);
    if (examination->compiler)
        add_inputs(examination, compiler_files(&examination->arena, examination->compiler));
}

/* The probes' files go at once, because the build that follows may be interrupted. */
static bool examine_fixes(struct examination *examination)
{
    const struct diagnostics *diagnostics = examination->config->diagnostics;
    unsigned errors = diagnostics->errors;
    const char *directory = examination->directory;
    const char *memo = directory ? path_join(&examination->arena, directory, "probes") : NULL;
    if (memo)
        prober_load(&examination->prober, memo);
    bool fine = true;
    FOR_EACH (fix, examination->fixes)
        fine = fine && examine_fix(examination, fix) && diagnostics->errors == errors;
    if (fine && memo)
        prober_save(&examination->prober, memo);
    prober_free(&examination->prober);
    return fine;
}

bool examination_run(struct examination *examination)
{
    struct arena *arena = &examination->arena;
    struct config *config = examination->config;
    const struct site *site = examination->site;
    examination->fixed = config;
    examination->prober = (struct prober){.arena = arena, .diagnostics = config->diagnostics};
    examination->files = (struct searched_files){.arena = arena, .config = config};
    if (examination->scope == EXAMINE_FIX_LINES && !site->fixes.count)
        return true;
    if (!fixes_load(&examination->fixes, site->fix_directories, arena, config->catalog->host,
                    config->diagnostics) ||
        !check_lines(examination))
        return false;

    if (!examine_fixes(examination))
        return false;
    examination->compiler = compiler_locate(arena, examination_prefix(examination));
    if (site->fixes.count)
        note_inputs(examination);
    return true;
}

size_t examination_count(const struct examination *examination, enum finding_kind kind)
{
    size_t count = 0;
    FOR_EACH (finding, examination->findings)
        count += finding->kind == kind;
    return count;
}

void examination_free(struct examination *examination)
{
    if (examination->fixed != examination->config)
        config_free(examination->fixed);
    arena_free(&examination->arena);
}
