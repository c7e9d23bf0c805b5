#include "support/path.h"

#include "tests/unit/unit.h"

static void joining_and_splitting(void **state)
{
    struct arena *arena = &((struct fixture *)*state)->arena;
    assert_string_equal(path_join(arena, "a", "b"), "a/b");
    assert_string_equal(path_join(arena, "/", "b"), "/b");
    assert_string_equal(path_join(arena, "", "b"), "b");
    assert_string_equal(path_name("a/b/c.h"), "c.h");
    assert_string_equal(path_name("c.h"), "c.h");
    assert_string_equal(path_directory(arena, "a/b/c.h"), "a/b");
    assert_string_equal(path_directory(arena, "/c.h"), "/");
    assert_string_equal(path_directory(arena, "c.h"), ".");
}

static void tidying_keeps_the_meaning(void **state)
{
    struct arena *arena = &((struct fixture *)*state)->arena;
    assert_string_equal(path_tidy(arena, "./a//b/./.c/"), "a/b/.c");
    assert_string_equal(path_tidy(arena, "a/../b"), "a/../b");
    assert_string_equal(path_tidy(arena, "//."), "/");
    assert_string_equal(path_tidy(arena, ""), ".");
    assert_int_equal(chdir("/"), 0);
    assert_string_equal(path_absolute(arena, "./a/"), "/a");
    assert_string_equal(path_absolute(arena, "/b//c"), "/b/c");
}

static void containment_goes_by_whole_components(void **state)
{
    (void)state;
    assert_true(path_is_within("io/serial", "io") && path_is_within("io", "io"));
    assert_true(path_is_within("/io", "/"));
    assert_false(path_is_within("iota", "io") || path_is_within("io", "io/serial"));
    assert_true(path_stays_below("a/..b/c.."));
    static const char *const escapes[] = {"/a", "..", "../a", "a/../b", "a/.."};
    for (size_t i = 0; i < COUNT_OF(escapes); i++)
        assert_false(path_stays_below(escapes[i]));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        fixture_test(joining_and_splitting),
        fixture_test(tidying_keeps_the_meaning),
        fixture_test(containment_goes_by_whole_components),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
