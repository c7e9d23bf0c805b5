#include <cyg/infra/diag.h>
#include <cyg/infra/testcase.h>
#include <cyg/log/log.h>

#ifdef CYGSEM_LOG_CRC
#define EXPECTED "error: code 7 *15fd6c4b"
#else
#define EXPECTED "error: code 7"
#endif

static char last_line[CYGNUM_LOG_LINE_SIZE];
static int line_count;

static void remember(const char *line)
{
    diag_snprintf(last_line, sizeof last_line, "%s", line);
    line_count++;
}

int main(void)
{
    log_redirect(remember);

    LOG(LOG_ERROR, "code %d", 7);
    CYG_TEST_CHECK(diag_strcmp(last_line, EXPECTED) == 0, "text of a line");

    LOG(LOG_WARNING, "second");
    LOG(LOG_INFO, "third");
    LOG(LOG_DEBUG, "fourth");
    CYG_TEST_CHECK(line_count == LOG_LIMIT + 1, "one line for each level that is kept");

    CYG_TEST_PASS_FINISH("log levels");
}
