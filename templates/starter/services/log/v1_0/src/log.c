#include <cyg/infra/diag.h>
#include <cyg/log/log.h>

#ifdef CYGSEM_LOG_CRC
#include <cyg/checksum/checksum.h>
#define CRC_ROOM (sizeof " *01234567" - 1)
#else
#define CRC_ROOM 0
#endif

static void print_line(const char *line)
{
    diag_printf("%s\n", line);
}

static void (*current_sink)(const char *line) = print_line;

void log_redirect(void (*sink)(const char *line))
{
    current_sink = sink;
}

void log_write(enum log_level level, const char *format, ...)
{
    static const char *const names[] = {"error", "warning", "info", "debug"};
    char line[CYGNUM_LOG_LINE_SIZE];
    size_t length = diag_snprintf(line, sizeof line, "%s: ", names[level]);
    va_list arguments;

    va_start(arguments, format);
    length += diag_vsnprintf(line + length, sizeof line - CRC_ROOM - length, format, arguments);
    va_end(arguments);
#ifdef CYGSEM_LOG_CRC
    diag_snprintf(line + length, CRC_ROOM + 1, " *%08x", (unsigned)checksum_crc32(line, length));
#else
    (void)length;
#endif
    current_sink(line);
}
