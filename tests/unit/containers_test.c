/* Arenas, vectors, buffers and tables. */
#include "support/table.h"
#include "tests/unit/unit.h"

enum { MANY = 5000 };

static void arena_pieces_are_zeroed_aligned_and_apart(void **state)
{
    struct fixture *fixture = *state;
    static const char zeros[MANY];
    char *pieces[64];
    for (size_t i = 0; i < COUNT_OF(pieces); i++) {
        pieces[i] = arena_allocate(&fixture->arena, i * i + 1);
        assert_int_equal((uintptr_t)pieces[i] % sizeof(double), 0);
        assert_memory_equal(pieces[i], zeros, i * i + 1);
        memset(pieces[i], (int)i, i * i + 1);
    }
    for (size_t i = 0; i < COUNT_OF(pieces); i++)
        assert_true(pieces[i][0] == (char)i && pieces[i][i * i] == (char)i);
}

static void arenas_copy_text(void **state)
{
    struct fixture *fixture = *state;
    assert_string_equal(arena_copy_part(&fixture->arena, "lamp post", 4), "lamp");
    assert_string_equal(arena_copy_part(&fixture->arena, NULL, 0), "");
    assert_memory_equal(arena_copy_bytes(&fixture->arena, "a\0b", 3), "a\0b", 3);
}

static void formatting_works_at_every_length(void **state)
{
    struct fixture *fixture = *state;
    for (int width = 1; width < 600; width++) {
        struct buffer buffer = {0};
        buffer_format(&buffer, "%*d", width, 7);
        const char *text = arena_format(&fixture->arena, "%*d", width, 7);
        assert_int_equal(strlen(text), width);
        assert_int_equal(text[width - 1], '7');
        assert_string_equal(buffer_finish(&buffer, &fixture->arena), text);
    }
}

static void buffers_keep_what_is_added_in_order(void **state)
{
    struct fixture *fixture = *state;
    struct buffer buffer = {0};
    assert_string_equal(buffer_text(&buffer), "");
    for (int i = 0; i < MANY; i++) {
        buffer_add_all(&buffer, "a", "", "bc");
        buffer_add_char(&buffer, '\n');
    }
    assert_int_equal(buffer.length, 4 * MANY);
    const char *text = buffer_finish(&buffer, &fixture->arena);
    assert_true(text_starts_with(text, "abc\nabc") && text_ends_with(text, "c\nabc\n"));
    assert_null(buffer.bytes);
}

static void vectors_grow_and_shrink_in_order(void **state)
{
    struct fixture *fixture = *state;
    VECTOR(int) numbers = {0};
    FOR_EACH (number, numbers)
        fail_msg("an empty vector holds %d", *number);
    for (int i = 0; i < MANY; i++)
        vector_push(&fixture->arena, &numbers, i);
    vector_remove(&numbers, MANY - 1);
    vector_remove(&numbers, 0);
    int expected = 1;
    FOR_EACH (number, numbers)
        assert_int_equal(*number, expected++);
    assert_int_equal(expected, MANY - 1);
}

static void tables_find_every_key_and_no_other(void **state)
{
    struct fixture *fixture = *state;
    struct arena *arena = &fixture->arena;
    struct table table = {0};
    assert_null(table_get(&table, "CYGNUM_0"));
    for (int i = 0; i < MANY; i += 2)
        assert_true(table_add(arena, &table, arena_format(arena, "CYGNUM_%d", i)));
    for (int i = 0; i < MANY; i++) {
        const char *key = arena_format(arena, "CYGNUM_%d", i);
        if (i % 2)
            assert_null(table_get(&table, key));
        else
            assert_string_equal(table_get(&table, key), key);
    }
}

static void a_key_has_one_value(void **state)
{
    struct fixture *fixture = *state;
    struct table table = {0};
    table_put(&fixture->arena, &table, "lamp", "off");
    table_put(&fixture->arena, &table, "lamp", "on");
    assert_false(table_add(&fixture->arena, &table, "lamp"));
    assert_int_equal(table.count, 1);
    assert_string_equal(table_get_span(&table, (struct span){"lamp post", 4}), "on");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        fixture_test(arena_pieces_are_zeroed_aligned_and_apart),
        fixture_test(arenas_copy_text),
        fixture_test(formatting_works_at_every_length),
        fixture_test(buffers_keep_what_is_added_in_order),
        fixture_test(vectors_grow_and_shrink_in_order),
        fixture_test(tables_find_every_key_and_no_other),
        fixture_test(a_key_has_one_value),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
