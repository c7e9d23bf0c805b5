#include "support/files.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include "tests/unit/unit.h"

static void put(const char *path, const char *text)
{
    assert_true(file_replace(path, span_of(text), PRECIOUS));
}

static const char *content_of(struct fixture *fixture, const char *path)
{
    struct buffer content = {0};
    assert_true(file_read(path, &content));
    return buffer_finish(&content, &fixture->arena);
}

static struct stat status_of(const char *path)
{
    struct stat status;
    assert_int_equal(lstat(path, &status), 0);
    return status;
}

static enum walk note_entry(void *names, const struct subtree_entry *entry)
{
    buffer_add_all(names, entry->relative,
                   entry->is_link        ? "@ "
                   : entry->is_directory ? "/ "
                                         : " ");
    return WALK_ON;
}

static const char *listing_of(struct fixture *fixture, const char *root)
{
    struct buffer names = {0};
    assert_true(subtree_walk(root, note_entry, &names));
    return buffer_finish(&names, &fixture->arena);
}

static void the_same_content_leaves_a_file_alone(void **state)
{
    put("a", "same");
    assert_int_equal(utimensat(AT_FDCWD, "a", (struct timespec[]){{1, 0}, {1, 0}}, 0), 0);
    put("a", "same");
    assert_int_equal(status_of("a").st_mtime, 1);
    put("a", "some");
    assert_string_equal(content_of(*state, "a"), "some");
}

static void replacing_keeps_the_mode_and_the_link(void **state)
{
    put("a", "old");
    assert_int_equal(chmod("a", 0640), 0);
    assert_int_equal(symlink("a", "link"), 0);
    put("link", "new");
    assert_string_equal(content_of(*state, "a"), "new");
    assert_int_equal(status_of("a").st_mode & 0777, 0640);
    assert_string_equal(listing_of(*state, "."), "a link@ ");
}

static void a_failed_write_loses_nothing(void **state)
{
    put("a", "old");
    struct rlimit usual;
    assert_int_equal(getrlimit(RLIMIT_FSIZE, &usual), 0);
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){4, usual.rlim_max});
    bool replaced = file_replace("a", span_of("more than fits"), PRECIOUS);
    int cause = errno;
    setrlimit(RLIMIT_FSIZE, &usual);

    assert_false(replaced);
    assert_int_equal(cause, EFBIG);
    assert_string_equal(content_of(*state, "a"), "old");
    assert_string_equal(listing_of(*state, "."), "a ");
}

static void a_write_protected_file_is_kept(void **state)
{
    put("a", "old");
    assert_int_equal(chmod("a", 0444) | chmod(".", 0777), 0);
    uid_t usual = geteuid();
    assert_int_equal(seteuid(usual ? usual : 65534), 0); /* nothing is protected from root */
    bool has_it_already = file_replace("a", span_of("old"), PRECIOUS);
    bool replaced = file_replace("a", span_of("new"), PRECIOUS);
    int cause = errno;
    assert_int_equal(seteuid(usual), 0);

    assert_true(has_it_already && !replaced);
    assert_int_equal(cause, EACCES);
    assert_string_equal(content_of(*state, "a"), "old");
}

static void reading_stops_past_the_limit(void **state)
{
    (void)state;
    struct buffer content = {0};
    put("a", "four");
    assert_true(file_read_at_most("a", &content, 4));
    assert_false(file_read_at_most("a", &content, 3));
    assert_int_equal(errno, EFBIG);
    assert_false(file_read_at_most("/dev/zero", &content, 100000));
    assert_int_equal(errno, EFBIG);
    buffer_free(&content);
}

static void directories_are_made_with_their_parents(void **state)
{
    assert_true(directory_make("a/b/c"));
    assert_true(directory_make("a/b"));
    put("a/Z", "");
    assert_false(directory_make("a/Z"));
    assert_false(directory_make("a/Z/d"));
    assert_string_equal(listing_of(*state, "."), "a/ a/Z a/b/ a/b/c/ ");
}

static void trees_are_copied_and_removed_without_following_links(void **state)
{
    assert_true(directory_make("tree/sub") && directory_make("kept"));
    put("tree/sub/run", "text");
    put("kept/file", "");
    assert_int_equal(chmod("tree/sub/run", 0700), 0);
    assert_int_equal(symlink("../kept", "tree/link"), 0);

    assert_true(subtree_copy("tree", "copy"));
    assert_false(subtree_copy("tree", "copy"));
    assert_true(subtree_remove("tree"));
    assert_true(subtree_remove("absent"));

    assert_string_equal(listing_of(*state, "."),
                        "copy/ copy/link@ copy/sub/ copy/sub/run kept/ kept/file ");
    assert_string_equal(content_of(*state, "copy/sub/run"), "text");
    assert_int_equal(status_of("copy/sub/run").st_mode & 0777, 0700);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        fixture_test(the_same_content_leaves_a_file_alone),
        fixture_test(replacing_keeps_the_mode_and_the_link),
        fixture_test(a_failed_write_loses_nothing),
        fixture_test(a_write_protected_file_is_kept),
        fixture_test(reading_stops_past_the_limit),
        fixture_test(directories_are_made_with_their_parents),
        fixture_test(trees_are_copied_and_removed_without_following_links),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
