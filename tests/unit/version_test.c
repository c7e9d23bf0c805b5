#include "repository/database/version.h"

#include "repository/database/version_digest.h"
#include "support/path.h"
#include "tests/unit/unit.h"

static void assert_newer(const char *newer, const char *older)
{
    if (version_compare(newer, older) <= 0 || version_compare(older, newer) >= 0)
        fail_msg("%s should be newer than %s", newer, older);
}

static void every_pair_of_a_history_is_in_order(void **state)
{
    (void)state;
    static const char *const history[] = {"current", "v10",       "v2c",      "v2b",
                                          "v1.3.1",  "v1.3",      "v1.3beta", "v1.2",
                                          "V1.1b",   "v1.1alpha", "V1.0"};
    for (size_t i = 0; i < COUNT_OF(history); i++) {
        assert_int_equal(version_compare(history[i], history[i]), 0);
        for (size_t j = i + 1; j < COUNT_OF(history); j++)
            assert_newer(history[i], history[j]);
    }
}

static void digits_are_decimal_numbers_of_any_length(void **state)
{
    (void)state;
    assert_newer("ss-20001111", "ss-20000316");
    assert_newer("v010", "v9");
    assert_newer("1.10", "1.1");
    assert_newer("v2147483648", "v1");
    assert_newer("v100000000000000000000001", "v100000000000000000000000");
    assert_int_equal(version_compare("v01", "v1"), 0);
}

static void separators_are_alike_and_beat_other_characters(void **state)
{
    (void)state;
    assert_newer("v1.2", "v1_1");
    assert_newer("v1.3-rc1", "v1.3");
    assert_newer("v1.3.", "v1.3");
    assert_newer("v1_0", "v1z");
    assert_int_equal(version_compare("v1_1", "v1-1"), 0);
}

static void a_leading_v_is_dropped_only_from_both(void **state)
{
    (void)state;
    assert_int_equal(version_compare("V1.0", "v1.0"), 0);
    assert_newer("v1", "2");
    assert_newer("v", "v1");
}

static void only_lower_case_current_is_special(void **state)
{
    (void)state;
    assert_newer("current", "zzz");
    assert_newer("v1", "Current");
}

static void put(struct fixture *fixture, const char *path, const char *text)
{
    assert_true(directory_make(path_directory(&fixture->arena, path)));
    assert_true(file_replace(path, span_of(text), REGENERABLE));
}

static bool have_one_digest(const char *a, const char *b)
{
    struct digest first = {0}, second = {0};
    assert_true(version_digest(a, &first) && version_digest(b, &second));
    return text_equal(first.text, second.text);
}

static void only_names_and_bytes_count_in_a_digest(void **state)
{
    put(*state, "plain/src/a.c", "a");
    put(*state, "elsewhere/a.c", "a");
    put(*state, "littered/.git/HEAD", "x");
    put(*state, "littered/CVS/Root", "x");
    put(*state, "littered/a.c~", "x");
    assert_true(directory_make("littered/empty"));
    assert_int_equal(symlink("../elsewhere", "littered/src") | symlink(".", "littered/loop"), 0);
    assert_true(have_one_digest("plain", "littered"));

    put(*state, "elsewhere/a.c", "b");
    assert_false(have_one_digest("plain", "littered"));
    put(*state, "renamed/src/b.c", "a");
    assert_false(have_one_digest("plain", "renamed"));

    struct digest digest;
    assert_false(version_digest("absent", &digest));
    assert_false(version_stamp("plain", &digest)); /* too new */
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_pair_of_a_history_is_in_order),
        cmocka_unit_test(digits_are_decimal_numbers_of_any_length),
        cmocka_unit_test(separators_are_alike_and_beat_other_characters),
        cmocka_unit_test(a_leading_v_is_dropped_only_from_both),
        cmocka_unit_test(only_lower_case_current_is_special),
        fixture_test(only_names_and_bytes_count_in_a_digest),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
