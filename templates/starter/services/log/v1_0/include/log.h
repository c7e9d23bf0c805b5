/* Messages with a level: LOG(LOG_WARNING, "battery at %d%%", charge). */
#ifndef CYGONCE_LOG_LOG_H
#define CYGONCE_LOG_LOG_H

#include <pkgconf/log.h>

enum log_level { LOG_ERROR, LOG_WARNING, LOG_INFO, LOG_DEBUG };

/* An option with the value INFO also defines a macro whose name ends in _INFO. */
#if defined CYGNUM_LOG_LEVEL_ERROR
#define LOG_LIMIT LOG_ERROR
#elif defined CYGNUM_LOG_LEVEL_WARNING
#define LOG_LIMIT LOG_WARNING
#elif defined CYGNUM_LOG_LEVEL_INFO
#define LOG_LIMIT LOG_INFO
#else
#define LOG_LIMIT LOG_DEBUG
#endif

#define LOG(level, ...) ((level) <= LOG_LIMIT ? log_write(level, __VA_ARGS__) : (void)0)

/* Writes a message of any level. */
__attribute__((format(printf, 2, 3))) void log_write(enum log_level level, const char *format, ...);

/* From now on `sink` gets each line, with no newline, in place of the console. */
void log_redirect(void (*sink)(const char *line));

#endif
