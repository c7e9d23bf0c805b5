#include "support/text.h"

#include "support/nearest.h"
#include "tests/unit/unit.h"

static void starts_ends_and_abbreviations(void **state)
{
    (void)state;
    assert_true(text_starts_with("lamp.cdl", "lamp") && text_ends_with("lamp.cdl", ".cdl"));
    assert_false(text_starts_with("la", "lamp") || text_ends_with("dl", ".cdl"));
    assert_true(text_abbreviates("BOOL", "booldata") && text_abbreviates("bool", "bool"));
    assert_false(text_abbreviates("", "bool") || text_abbreviates("booldata", "bool"));
}

static void identifiers_are_those_of_c(void **state)
{
    (void)state;
    assert_true(text_is_identifier("_CYGPKG_x9"));
    static const char *const others[] = {"", "9x", "a-b", "a b", "caf\xc3\xa9"};
    for (size_t i = 0; i < COUNT_OF(others); i++)
        assert_false(text_is_identifier(others[i]));
}

static void words_split_at_any_space_and_sort_by_byte(void **state)
{
    struct fixture *fixture = *state;
    struct words words = words_split(&fixture->arena, " b\t\"a c\"\r\nZ ");
    assert_string_equal(words_join(&fixture->arena, words, "|"), "b|\"a|c\"|Z");
    assert_true(words_contain(words, "Z"));
    assert_false(words_contain(words, "z"));
    words_sort(&words);
    assert_string_equal(words_join(&fixture->arena, words, ""), "\"aZbc\"");
    assert_int_equal(words_split(&fixture->arena, " \n").count, 0);
}

static void a_separated_list_keeps_its_empty_parts(void **state)
{
    struct fixture *fixture = *state;
    struct words parts = words_split_at(&fixture->arena, ":a b::c:", ':');
    assert_string_equal(words_join(&fixture->arena, parts, "|"), "|a b||c|");
    assert_int_equal(words_split_at(&fixture->arena, "", ':').count, 1);
}

static void names_have_punctuation_only_after_their_start(void **state)
{
    (void)state;
    assert_true(text_is_name("9mkfs.jffs-2", ".-"));
    assert_false(text_is_name("", ".-") || text_is_name("-f", ".-") || text_is_name("a/b", ".-"));
    assert_true(text_is_hex("09af", 4));
    assert_false(text_is_hex("09AF", 4) || text_is_hex("09a", 4) || text_is_hex("09afx", 4));
}

static void words_serve_as_ordered_sets(void **state)
{
    struct arena *arena = &((struct fixture *)*state)->arena;
    struct words words = words_split(arena, "b a");
    words_add(arena, &words, "b");
    words_add(arena, &words, "c");
    assert_string_equal(words_join(arena, words, " "), "b a c");
    words = words_without(arena, words, words_split(arena, "a x"));
    assert_string_equal(words_join(arena, words, " "), "b c");
}

static void the_nearest_name_is_suggested(void **state)
{
    struct fixture *fixture = *state;
    struct nearest nearest = {.wanted = "cygnum_lamp_wats"};
    nearest_offer(&nearest, "CYGPKG_KERNEL");
    assert_false(nearest_hint(&nearest, &fixture->diagnostics));
    nearest_offer(&nearest, "CYGNUM_LAMP_VOLTS");
    nearest_offer(&nearest, "CYGNUM_LAMP_WATTS");
    nearest_offer(&nearest, "CYGNUM_RAMP_WATTS");
    assert_true(nearest_hint(&nearest, &fixture->diagnostics));
    assert_string_equal(buffer_text(&fixture->reported), "0: did you mean CYGNUM_LAMP_WATTS?\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        fixture_test(starts_ends_and_abbreviations),
        fixture_test(identifiers_are_those_of_c),
        fixture_test(words_split_at_any_space_and_sort_by_byte),
        fixture_test(a_separated_list_keeps_its_empty_parts),
        fixture_test(names_have_punctuation_only_after_their_start),
        fixture_test(words_serve_as_ordered_sets),
        fixture_test(the_nearest_name_is_suggested),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
