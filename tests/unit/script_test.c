/* The script host, through a small language that notes each call. */
#include "support/tcl/script.h"

#include "tests/unit/unit.h"

/* note WORD...: appends "LINE:WORD|WORD; " */
static void on_note(struct script_call *call)
{
    buffer_format(call->data, "%u", script_place(call).line);
    for (size_t i = 1; i < call->count; i++) {
        struct span word = script_word(call, i);
        buffer_format(call->data, "%c%.*s", i == 1 ? ':' : '|', (int)word.length, word.at);
    }
    buffer_add(call->data, "; ");
}

static void on_block(struct script_call *call)
{
    if (script_expect(call, 1, "BODY"))
        script_run_body(call, 1);
}

static const struct script_command commands[] = {{"note", on_note, 0}, {"block", on_block, 0}};
static const struct script_language language = {commands, COUNT_OF(commands), NULL};

static const char *run_in(struct fixture *fixture, struct script *script, const char *text)
{
    struct buffer notes = {0};
    script_run_text(script, span_of(text), (struct place){"a.cdl", 1}, &language, &notes);
    return buffer_finish(&notes, &fixture->arena);
}

/* Runs a text in a sandbox of its own, and returns its notes. */
static const char *run(struct fixture *fixture, const char *text)
{
    struct script_host *host = script_host_new(&fixture->diagnostics, false);
    const char *notes = run_in(fixture, script_new(host), text);
    script_host_free(host);
    return notes;
}

static void words_and_lines_reach_the_handler(void **state)
{
    assert_string_equal(run(*state, "# comment\nnote a {b c} \"d\\te\"\nblock {\n\n  note f\n}"),
                        "2:a|b c|d\te; 5:f; ");
}

static void tcl_computes_words_and_commands(void **state)
{
    assert_string_equal(run(*state, "foreach n {1 2} {\n  block {\n note [expr {$n * 2}] }\n}"),
                        "3:2; 3:4; ");
}

static void return_ends_only_its_own_body(void **state)
{
    assert_string_equal(run(*state, "block { return; note a }; note b; return; note c"), "1:b; ");
}

static void quoted_text_reads_back_unchanged(void **state)
{
    struct fixture *fixture = *state;
    for (int byte = 1; byte < 256; byte++) {
        const char *text = arena_format(&fixture->arena, "a%c$b", byte);
        struct buffer script = {0};
        buffer_add(&script, "block { note ");
        script_quote(&script, text);
        buffer_add(&script, " }");
        assert_string_equal(run(fixture, buffer_finish(&script, &fixture->arena)),
                            arena_format(&fixture->arena, "1:%s; ", text));
    }
}

static void a_script_keeps_its_variables_to_itself(void **state)
{
    struct fixture *fixture = *state;
    struct script_host *host = script_host_new(&fixture->diagnostics, false);
    struct script *first = script_new(host), *second = script_new(host);
    const char *look = "note [info exists x] [info exists preset] [info procs p]";
    script_set_variable(first, "preset", "1");
    run_in(fixture, first, "set x 1; proc p {} {}");
    assert_string_equal(run_in(fixture, second, look), "1:0|0|; ");
    assert_string_equal(run_in(fixture, first, look), "1:1|1|p; ");
    script_reset(first);
    assert_string_equal(run_in(fixture, first, look), "1:0|1|; ");
    script_host_free(host);
}

static void channels_collect_what_is_put(void **state)
{
    struct fixture *fixture = *state;
    struct script_host *host = script_host_new(&fixture->diagnostics, false);
    struct script *script = script_new(host);
    struct buffer header = {0};
    script_set_channel(script, "header", &header);
    run_in(fixture, script, "puts -nonewline header a; puts header \xe9; flush header; puts shown");
    script_host_free(host);
    assert_string_equal(buffer_finish(&header, &fixture->arena), "a\xe9\n");
    assert_reported(fixture, "shown\n");
}

static void the_script_goes_on_after_an_unknown_command(void **state)
{
    struct fixture *fixture = *state;
    assert_string_equal(run(fixture, "\nnotes a\nblock\nnote b"), "4:b; ");
    assert_reported(fixture, "2: unknown command `notes`\n0: did you mean note?");
    assert_reported(fixture, "3: `block` takes 1 argument, not 0");
}

static void mistakes_in_tcl_end_the_file_and_give_the_line(void **state)
{
    static const char *const cases[][2] = {
        {"\nblock {\n note a", "2: missing close-brace"},
        {"\n\nnote \"a", "3: missing close-quote"},
        {"note {a}b", "1: extra characters after a closing brace"},
        {"\nblock {\n note $absent\n}", "3: can't read \"absent\""},
        {"\nnote \xe2\x80\x9cx\xe2\x80\x9d", "2: a word starts with a typographic quote"},
        {"break", "1: `break` or `continue` outside a loop"},
        {"set b {block $b}; block $b", "nest deeper than the limit"},
    };
    struct fixture *fixture = *state;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const char *text = arena_format(&fixture->arena, "%s\nnote after", cases[i][0]);
        assert_string_equal(run(fixture, text), "");
        assert_reported(fixture, cases[i][1]);
    }
}

static void the_sandbox_lets_a_script_look_but_not_act(void **state)
{
    static const char *const acts[] = {"exec touch made", "open made w",
                                       "file mkdir made", "catch {exec touch made}",
                                       "source absent",   "exit"};
    struct fixture *fixture = *state;
    for (size_t i = 0; i < COUNT_OF(acts); i++) {
        fixture->reported.length = 0;
        run(fixture, acts[i]);
        assert_reported(fixture, "--trust-scripts");
    }
    assert_string_equal(run(fixture, "note [file exists made] [file isdirectory [pwd]]"),
                        "1:0|1; ");
}

static void a_trusted_script_has_all_of_tcl(void **state)
{
    struct fixture *fixture = *state;
    struct script_host *host = script_host_new(&fixture->diagnostics, true);
    run_in(fixture, script_new(host), "close [open made w]");
    script_host_free(host);
    assert_true(file_exists("made"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        fixture_test(words_and_lines_reach_the_handler),
        fixture_test(tcl_computes_words_and_commands),
        fixture_test(return_ends_only_its_own_body),
        fixture_test(quoted_text_reads_back_unchanged),
        fixture_test(a_script_keeps_its_variables_to_itself),
        fixture_test(channels_collect_what_is_put),
        fixture_test(the_script_goes_on_after_an_unknown_command),
        fixture_test(mistakes_in_tcl_end_the_file_and_give_the_line),
        fixture_test(the_sandbox_lets_a_script_look_but_not_act),
        fixture_test(a_trusted_script_has_all_of_tcl),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
