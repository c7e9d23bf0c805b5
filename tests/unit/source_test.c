#include "support/source.h"

#include "tests/unit/unit.h"

/* Takes a literal, so that it can hold NUL bytes. Yields NULL if the text is refused. */
#define normalised(fixture, literal) normalise(fixture, (struct span){literal, sizeof(literal) - 1})

static const char *normalise(struct fixture *fixture, struct span bytes)
{
    struct buffer text = {0};
    buffer_add_bytes(&text, bytes.at, bytes.length);
    bool accepted = source_normalise("a.cdl", &text, &fixture->diagnostics);
    const char *result = buffer_finish(&text, &fixture->arena);
    return accepted ? result : NULL;
}

static void only_line_ends_and_marks_change(void **state)
{
    assert_string_equal(normalised(*state, "a\r\nb\rc\n\r"), "a\nb\nc\n\n");
    assert_string_equal(normalised(*state, "\xef\xbb\xbfx"), "x");
    assert_string_equal(normalised(*state, "x\n\x1a"), "x\n");
    assert_string_equal(normalised(*state, "\xe9 \xc3\xa9 "), "\xe9 \xc3\xa9 ");
    assert_string_equal(normalised(*state, ""), "");
}

static void blanks_after_a_backslash_join_lines_except_in_a_comment(void **state)
{
    static const char *const kept[] = {"# c:\\ \nb", "a ;# c:\\ \nb", "a { # c:\\ \nb }",
                                       "# c \\\nd \\ \nb", "a \\\\ \nb"};
    for (size_t i = 0; i < COUNT_OF(kept); i++)
        assert_string_equal(normalise(*state, span_of(kept[i])), kept[i]);
    assert_string_equal(normalised(*state, "# c\na#b \\ \nc \\\t\nd"), "# c\na#b \\\n c \\\n d");
}

static void utf16_is_named_with_or_without_its_mark(void **state)
{
    struct fixture *fixture = *state;
    assert_null(normalised(fixture, "\xff\xfex\0y\0"));
    assert_reported(fixture, "1: the file is in UTF-16");
    fixture->reported.length = 0;
    assert_null(normalised(fixture, "x\0y\0z\0"));
    assert_reported(fixture, "1: the file is in UTF-16");
}

static void damage_is_reported_at_its_line(void **state)
{
    struct fixture *fixture = *state;
    assert_null(normalised(fixture, "one\ntwo\nthr\0"));
    assert_reported(fixture, "3: the file holds a NUL byte");
    assert_null(normalised(fixture, "one\n<<<<<<< ours\na\n=======\nb\n>>>>>>> theirs\n"));
    assert_reported(fixture, "2: the file holds merge-conflict markers");
    assert_non_null(normalised(fixture, "# <<<<<<< in a comment\n"));
}

static void unreadable_and_huge_files_are_reported(void **state)
{
    struct fixture *fixture = *state;
    struct buffer text = {0};
    assert_false(source_read("a.cdl", &text, &fixture->diagnostics));
    assert_reported(fixture, "No such file");
    assert_true(file_replace("a.cdl", span_of(""), REGENERABLE));
    assert_int_equal(truncate("a.cdl", ((off_t)SOURCE_LIMIT_MIB << 20) + 1), 0);
    assert_false(source_read("a.cdl", &text, &fixture->diagnostics));
    assert_reported(fixture, "over the limit");
    buffer_free(&text);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        fixture_test(only_line_ends_and_marks_change),
        fixture_test(blanks_after_a_backslash_join_lines_except_in_a_comment),
        fixture_test(utf16_is_named_with_or_without_its_mark),
        fixture_test(damage_is_reported_at_its_line),
        fixture_test(unreadable_and_huge_files_are_reported),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
