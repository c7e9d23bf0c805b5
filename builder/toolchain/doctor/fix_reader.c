/* The commands of a file NAME.fix. */
#include "builder/toolchain/doctor/fix.h"

#include "builder/toolchain/doctor/pattern.h"
#include "support/path.h"

enum { USUAL_ORDER = 50 };
enum text_kind { SUMMARY, EXPLANATION, ADVICE };
enum list_kind { PREFIXES, CFLAGS, LDFLAGS, DROPPED_FLAGS };
enum conjunction { WHEN, UNLESS, OR };
enum file_kind { SOURCE, HEADER };

struct reader {
    struct fix *fix;
    struct arena *arena;
};

static const char *word(struct script_call *call, size_t index)
{
    const struct reader *reader = call->data;
    return script_copy_word(call, index, reader->arena);
}

static void add_words(struct script_call *call, size_t first, struct words *words)
{
    const struct reader *reader = call->data;
    for (size_t i = first; i < call->count; i++)
        vector_push(reader->arena, words, word(call, i));
}

static bool reject_usage(struct script_call *call, const char *usage)
{
    return script_error(call, "write: %s %s", word(call, 0), usage);
}

static bool take_pattern(struct script_call *call, size_t index, const char **pattern)
{
    const struct reader *reader = call->data;
    *pattern = word(call, index);
    const char *fault = pattern_fault(reader->arena, *pattern);
    return !fault || script_error(call, "the pattern {%s} is not valid: %s", *pattern, fault);
}

static bool take_file_pattern(struct script_call *call, size_t index, struct file_pattern *into)
{
    const struct reader *reader = call->data;
    return script_split_word(call, index, reader->arena, &into->names) &&
           take_pattern(call, index + 1, &into->pattern);
}

static bool take_search_options(struct script_call *call, size_t index, struct search *search)
{
    bool taken = true;
    while (taken && index < call->count) {
        size_t left = call->count - index - 1;
        if (span_is(script_word(call, index), "-unless") && left >= 1) {
            taken = take_pattern(call, index + 1, &search->unless);
            index += 2;
        } else if (span_is(script_word(call, index), "-elsewhere") && left >= 2) {
            taken = take_file_pattern(call, index + 1, &search->elsewhere);
            index += 3;
        } else {
            taken =
                script_error(call, "expected -unless PATTERN or -elsewhere NAMES PATTERN, not `%s`",
                             word(call, index));
        }
    }
    return taken;
}

static bool take_probe(struct script_call *call, struct probe *probe)
{
    const char *language = word(call, 2);
    probe->suffix = text_equal(language, "c")           ? ".c"
                    : text_equal(language, "c++")       ? ".cxx"
                    : text_equal(language, "assembler") ? ".S"
                                                        : NULL;
    if (!probe->suffix)
        return script_error(call, "the language must be c, c++ or assembler, not `%s`", language);
    probe->source = word(call, 3);
    probe->detail = probe->kind == PROBE_COMPILES ? "" : word(call, 4);
    add_words(call, probe->kind == PROBE_COMPILES ? 4 : 5, &probe->flags);
    FOR_EACH (flag, probe->flags)
        if (!flag_suits_probe(*flag))
            return script_error(call,
                                "a probe takes only -m, -O, -fno- and --no- flags, "
                                "-Wl,--no-warn- and -Wl,--fatal-warnings, not `%s`",
                                *flag);
    return probe->kind != PROBE_EMITS || take_pattern(call, 4, &probe->detail);
}

static const struct test {
    const char *name;
    const char *usage;
    size_t arguments; /* at least; one that needs none takes none */
    enum condition_kind kind;
    enum probe_kind probe;
} tests[] = {
    {"file", "file NAMES PATTERN [OPTION...]", 2, .kind = CONDITION_FILE},
    {"flag", "flag FLAG...", 1, .kind = CONDITION_FLAG},
    {"prefix", "prefix PREFIX...", 1, .kind = CONDITION_PREFIX},
    {"missing", "missing", 0, .kind = CONDITION_MISSING},
    {"refused", "refused", 0, .kind = CONDITION_REFUSED},
    {"compiles", "compiles LANGUAGE SOURCE [FLAG...]", 2, CONDITION_PROBE, PROBE_COMPILES},
    {"emits", "emits LANGUAGE SOURCE PATTERN [FLAG...]", 3, CONDITION_PROBE, PROBE_EMITS},
    {"links", "links LANGUAGE SOURCE SCRIPT [FLAG...]", 3, CONDITION_PROBE, PROBE_LINKS},
};

static bool take_test(struct script_call *call, const struct test *test,
                      struct condition *condition)
{
    if (call->count - 2 < test->arguments || (!test->arguments && call->count > 2))
        return reject_usage(call, test->usage);
    condition->kind = test->kind;
    condition->probe.kind = test->probe;
    if (test->kind == CONDITION_PROBE)
        return take_probe(call, &condition->probe);
    if (test->kind == CONDITION_FILE)
        return take_file_pattern(call, 2, &condition->search.wanted) &&
               take_search_options(call, 4, &condition->search);
    add_words(call, 2, &condition->names);
    return true;
}

static void on_condition(struct script_call *call)
{
    struct reader *reader = call->data;
    struct condition condition = {.is_negated = call->tag == UNLESS,
                                  .is_alternative = call->tag == OR};
    const struct test *test = NULL;
    for (size_t i = 0; call->count > 1 && i < COUNT_OF(tests); i++)
        if (span_is(script_word(call, 1), tests[i].name))
            test = &tests[i];
    if (!test)
        reject_usage(call, "file, flag, prefix, missing, refused, compiles, emits or links ...");
    else if (condition.is_alternative && !reader->fix->conditions.count)
        script_error(call, "`or` needs a condition before it");
    else if (take_test(call, test, &condition))
        vector_push(reader->arena, &reader->fix->conditions, condition);
}

/* A substitution is also the condition that its pattern matches, or that the one before it does. */
static void on_substitute(struct script_call *call)
{
    struct reader *reader = call->data;
    size_t count = reader->fix->conditions.count;
    if (call->count < 4) {
        reject_usage(call, "NAMES PATTERN REPLACEMENT [OPTION...]");
        return;
    }
    struct condition condition = {
        .kind = CONDITION_FILE,
        .is_alternative = count && reader->fix->conditions.at[count - 1].replacement,
        .replacement = word(call, 3),
    };
    if (take_file_pattern(call, 1, &condition.search.wanted) &&
        take_search_options(call, 4, &condition.search))
        vector_push(reader->arena, &reader->fix->conditions, condition);
}

static void on_text(struct script_call *call)
{
    struct reader *reader = call->data;
    struct fix *fix = reader->fix;
    const char **texts[] = {&fix->summary, &fix->explanation, &fix->advice};
    if (script_expect(call, 1, "TEXT"))
        *texts[call->tag] = text_on_one_line(reader->arena, word(call, 1));
}

static void on_list(struct script_call *call)
{
    struct fix *fix = ((struct reader *)call->data)->fix;
    struct words *lists[] = {&fix->prefixes, &fix->cflags, &fix->ldflags, &fix->dropped_flags};
    if (call->count < 2)
        reject_usage(call, "WORD...");
    add_words(call, 1, lists[call->tag]);
}

static bool is_plain_path(const char *name)
{
    for (const char *at = name; *at; at++)
        if (!is_name_character(*at) && !strchr("-./", *at))
            return false;
    return is_name_character(*name) && path_stays_below(name);
}

static void on_file(struct script_call *call)
{
    struct reader *reader = call->data;
    struct arena *arena = reader->arena;
    if (!script_expect(call, 2, "NAME TEXT"))
        return;
    const char *name = word(call, 1);
    if (is_plain_path(name))
        vector_push(
            arena, &reader->fix->files,
            (struct fix_file){
                path_tidy(arena, path_join(arena, call->tag == SOURCE ? "src" : "include", name)),
                word(call, 2)});
    else
        script_error(call, "`%s` is not a plain relative file name", name);
}

static void on_symptom(struct script_call *call)
{
    struct reader *reader = call->data;
    const char *pattern;
    if (script_expect(call, 1, "PATTERN") && take_pattern(call, 1, &pattern))
        vector_push(reader->arena, &reader->fix->symptoms, pattern);
}

static void on_order(struct script_call *call)
{
    struct reader *reader = call->data;
    const char *text = call->count == 2 ? word(call, 1) : "";
    if (!text_take_number(&text, &reader->fix->order) || *text)
        reject_usage(call, "NUMBER");
}

static void on_silent(struct script_call *call)
{
    struct reader *reader = call->data;
    reader->fix->is_silent = script_expect(call, 0, "");
}

static const struct script_command commands[] = {
    {"summary", on_text, SUMMARY},   {"explanation", on_text, EXPLANATION},
    {"advice", on_text, ADVICE},     {"order", on_order, 0},
    {"silent", on_silent, 0},        {"symptom", on_symptom, 0},
    {"when", on_condition, WHEN},    {"unless", on_condition, UNLESS},
    {"or", on_condition, OR},        {"substitute", on_substitute, 0},
    {"prefix", on_list, PREFIXES},   {"cflags", on_list, CFLAGS},
    {"ldflags", on_list, LDFLAGS},   {"drop_flags", on_list, DROPPED_FLAGS},
    {"add_source", on_file, SOURCE}, {"add_header", on_file, HEADER},
};

static const struct script_language language = {commands, COUNT_OF(commands), NULL};

static const char *missing_part(const struct fix *fix)
{
    if (!fix->summary || !fix->explanation)
        return "a summary and an explanation";
    if (!fix->conditions.count && (fix_has_remedy(fix) || !fix->symptoms.count))
        return "a condition";
    return fix_has_remedy(fix) || fix->advice ? NULL : "a remedy, or else advice";
}

bool fix_read(struct fix *fix, struct span text, struct arena *arena, struct script_host *host,
              struct diagnostics *diagnostics)
{
    struct reader reader = {fix, arena};
    struct script *script = script_new(host);
    fix->order = USUAL_ORDER;
    bool has_run = script_run_text(script, text, (struct place){fix->path, 1}, &language, &reader);
    script_reset(script);
    if (!has_run)
        return false;
    if (!is_plain_path(fix->name))
        return report_error(diagnostics, IN_FILE(fix->path),
                            "a fix's name may have only letters, digits, `-`, `_` and `.`");
    const char *missing = missing_part(fix);
    return !missing || report_error(diagnostics, IN_FILE(fix->path), "a fix needs %s", missing);
}
