#include "common/log.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "common/clock.h"
#include "common/hash.h"

enum { LINE_BYTES = 2048, COMPLAINT_LIMIT = 64, COMPLAINT_INTERVAL_MS = 60000 };

const char *const LOG_LEVEL_NAMES[] = {"debug", "info", "warning", "error", NULL};

static const char *log_speaker;
static LogLevel log_least;

static struct {
    Hash message;
    uint64_t quiet_until_ms;
} complaints[COMPLAINT_LIMIT];

void log_start(const char *speaker, LogLevel least)
{
    log_speaker = speaker;
    log_least = least;
}

void log_event(LogLevel level, const char *format, ...)
{
    if (!log_speaker || level < log_least)
        return;

    char message[LINE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    for (char *next = message; *next; next++) {
        if ((unsigned char)*next < ' ' || *next == '\x7f')
            *next = ' ';
    }

    uint64_t now_ms = clock_calendar_ms();
    time_t seconds = (time_t)(now_ms / 1000);
    struct tm calendar;
    char stamp[32];
    strftime(stamp, sizeof stamp, "%FT%T", gmtime_r(&seconds, &calendar));
    fprintf(stderr, "%s.%03uZ %s %s: %s\n", stamp, (unsigned)(now_ms % 1000), log_speaker,
            LOG_LEVEL_NAMES[level], message);
}

static bool may_complain(Hash message)
{
    uint64_t now_ms = clock_now_ms();
    size_t free_slot = COMPLAINT_LIMIT;
    for (size_t i = 0; i < COMPLAINT_LIMIT; i++) {
        if (complaints[i].quiet_until_ms <= now_ms)
            free_slot = i;
        else if (hash_equal(complaints[i].message, message))
            return false;
    }
    if (free_slot == COMPLAINT_LIMIT)
        return false;
    complaints[free_slot].message = message;
    complaints[free_slot].quiet_until_ms = now_ms + COMPLAINT_INTERVAL_MS;
    return true;
}

void log_sparingly(LogLevel level, const char *format, ...)
{
    if (!log_speaker || level < log_least)
        return;
    char message[LINE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    if (may_complain(hash_of(bytes_of_string(message))))
        log_event(level, "%s", message);
}
