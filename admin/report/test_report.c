#include "admin/report/test_report.h"

#include <stdio.h>

static const struct wording {
    const char *label;
    const char *phrase;
    const char *key;
    const char *junit_element;
} wordings[TEST_STATUS_COUNT] = {
    [TEST_PASSED] = {"PASS", "passed", "passed", NULL},
    [TEST_FAILED] = {"FAIL", "failed", "failed", "failure"},
    [TEST_TIMED_OUT] = {"TIMEOUT", "timed out", "timed_out", "failure"},
    [TEST_NOT_BUILT] = {"NOT BUILT", "not built", "not_built", "error"},
    [TEST_NOT_APPLICABLE] = {"N/A", "not applicable", "not_applicable", "skipped"},
    [TEST_NOT_RUN] = {"NOT RUN", "not run", "not_run", "skipped"},
};

struct tally {
    size_t with[TEST_STATUS_COUNT];
    double seconds;
};

static struct tally tally_of(struct test_cases tests)
{
    struct tally tally = {0};
    FOR_EACH (test, tests) {
        tally.with[test->status]++;
        tally.seconds += test->seconds;
    }
    return tally;
}

static bool is_control(char c)
{
    return ((unsigned char)c < ' ' && c != '\n' && c != '\t') || c == '\x7f';
}

/* A program that runs wild must not upset the terminal. */
static void print_line(const char *text)
{
    for (; *text && *text != '\n'; text++)
        putchar(is_control(*text) ? '?' : *text);
    putchar('\n');
}

static void print_last_lines(const char *output)
{
    enum { LINES_SHOWN = 15 };
    size_t left = 0;
    for (const char *end = output; (end = strchr(end, '\n')); end++)
        left++;
    for (const char *line = output; left; line = strchr(line, '\n') + 1) {
        if (left-- <= LINES_SHOWN) {
            fputs("    | ", stdout);
            print_line(line);
        }
    }
}

void test_print(const struct test_case *test, bool with_output)
{
    printf("%-9s %s%s", wordings[test->status].label, test->name, test->reason ? ": " : "");
    print_line(test->reason ? test->reason : "");
    if (with_output && test->output && !test_status_is_good(test->status))
        print_last_lines(test->output);
    fflush(stdout);
}

void test_print_summary(struct test_cases tests)
{
    struct tally tally = tally_of(tests);
    const char *separator = ":";
    printf("%zu test%s", tests.count, plural_ending(tests.count));
    for (size_t status = 0; status < TEST_STATUS_COUNT; status++) {
        if (tally.with[status]) {
            printf("%s %zu %s", separator, tally.with[status], wordings[status].phrase);
            separator = ",";
        }
    }
    putchar('\n');
}

static json_t *test_json(const struct test_case *test)
{
    json_t *object = json_object();
    json_put_text(object, "name", test->name);
    json_put_text(object, "package", test->package);
    json_put_text(object, "program", test->program);
    json_put_text(object, "status", wordings[test->status].key);
    json_put_text(object, "reason", test->reason);
    json_put_number(object, "passes", test->passes);
    json_put_number(object, "failures", test->failures);
    json_put_number(object, "milliseconds", (test->seconds * 1000));
    json_put_text(object, "output", test->output);
    return object;
}

void test_put_json(json_t *object, struct test_cases tests)
{
    json_t *list = json_array();
    FOR_EACH (test, tests)
        json_array_append_new(list, test_json(test));
    json_object_set_new(object, "tests", list);

    struct tally tally = tally_of(tests);
    json_t *summary = json_object();
    for (size_t status = 0; status < TEST_STATUS_COUNT; status++)
        json_put_number(summary, wordings[status].key, tally.with[status]);
    json_object_set_new(object, "summary", summary);
}

/* XML takes only valid UTF-8, and has no way to write control characters, U+FFFE or U+FFFF. */
static void add_xml_text(struct buffer *out, const char *bytes)
{
    json_t *utf8 = json_text(bytes);
    for (const char *c = json_string_value(utf8); *c; c++) {
        if (strchr("<>&\"", *c)) {
            buffer_format(out, "&#%d;", *c);
        } else if (text_starts_with(c, "\xef\xbf\xbe") || text_starts_with(c, "\xef\xbf\xbf")) {
            buffer_add_char(out, '?');
            c += 2;
        } else {
            buffer_add_char(out, is_control(*c) ? '?' : *c);
        }
    }
    json_decref(utf8);
}

static void add_attribute(struct buffer *out, const char *name, const char *value)
{
    buffer_add_all(out, " ", name, "=\"");
    add_xml_text(out, value);
    buffer_add_char(out, '"');
}

static void add_junit_case(struct buffer *out, const struct test_case *test)
{
    const struct wording *wording = &wordings[test->status];
    buffer_add(out, "    <testcase");
    add_attribute(out, "classname", test->package);
    add_attribute(out, "name", test->name);
    buffer_format(out, " time=\"%.3f\">\n", test->seconds);
    if (wording->junit_element) {
        buffer_add_all(out, "      <", wording->junit_element);
        add_attribute(out, "message", test->reason);
        /* GitLab shows only the element's text. */
        buffer_add_char(out, '>');
        add_xml_text(out, test->reason);
        buffer_add_all(out, "</", wording->junit_element, ">\n");
    }
    if (test->output) {
        buffer_add(out, "      <system-out>");
        add_xml_text(out, test->output);
        buffer_add(out, "</system-out>\n");
    }
    buffer_add(out, "    </testcase>\n");
}

static void add_junit_totals(struct buffer *out, struct test_cases tests)
{
    struct tally tally = tally_of(tests);
    buffer_format(out,
                  " tests=\"%zu\" failures=\"%zu\" errors=\"%zu\" skipped=\"%zu\" time=\"%.3f\">\n",
                  tests.count, tally.with[TEST_FAILED] + tally.with[TEST_TIMED_OUT],
                  tally.with[TEST_NOT_BUILT],
                  tally.with[TEST_NOT_APPLICABLE] + tally.with[TEST_NOT_RUN], tally.seconds);
}

void test_print_junit(struct buffer *out, struct test_cases tests)
{
    buffer_add(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites");
    add_junit_totals(out, tests);
    for (size_t next = 0; next < tests.count;) {
        struct test_cases suite = {.at = &tests.at[next]};
        for (; next < tests.count && text_equal(tests.at[next].package, suite.at->package); next++)
            suite.count++;
        buffer_add(out, "  <testsuite");
        add_attribute(out, "name", suite.at->package);
        add_junit_totals(out, suite);
        FOR_EACH (test, suite)
            add_junit_case(out, test);
        buffer_add(out, "  </testsuite>\n");
    }
    buffer_add(out, "</testsuites>\n");
}
