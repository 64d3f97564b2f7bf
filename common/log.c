#include "common/log.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>
#include <unistr.h>

#include "common/clock.h"
#include "common/hash.h"

enum { LINE_BYTES = 2048, COMPLAINT_LIMIT = 64, COMPLAINT_INTERVAL_MS = 60000 };
enum { REPLACEMENT_CHARACTER = 0xfffd };

const char *const LOG_LEVEL_NAMES[] = {"debug", "info", "warning", "error", NULL};
const char *const LOG_FORMAT_NAMES[] = {"text", "json", NULL};

static const char *log_speaker;
static LogLevel log_least;
static LogFormat log_format;
static bool log_is_journal;
static _Atomic uint64_t line_counts[LOG_ERROR + 1];

static struct {
    Hash message;
    uint64_t quiet_until_ms;
} complaints[COMPLAINT_LIMIT];

// systemd names the stream that it gives a service, as "DEVICE:INODE".
static bool writes_to_journal(void)
{
    const char *stream = getenv("JOURNAL_STREAM");
    struct stat status;
    if (!stream || fstat(STDERR_FILENO, &status) != 0)
        return false;
    char own[48];
    snprintf(own, sizeof own, "%ju:%ju", (uintmax_t)status.st_dev, (uintmax_t)status.st_ino);
    return strcmp(stream, own) == 0;
}

void log_start(const char *speaker, LogLevel least)
{
    log_speaker = speaker;
    log_least = least;
    log_is_journal = writes_to_journal();
}

void log_set_format(LogFormat format)
{
    log_format = format;
}

uint64_t log_line_count(LogLevel level)
{
    return line_counts[level];
}

static void append_time(Buffer *line)
{
    uint64_t now_ms = clock_calendar_ms();
    time_t seconds = (time_t)(now_ms / 1000);
    struct tm calendar;
    char stamp[32];
    strftime(stamp, sizeof stamp, "%FT%T", gmtime_r(&seconds, &calendar));
    buffer_format(line, "%s.%03uZ", stamp, (unsigned)(now_ms % 1000));
}

static void append_text(Buffer *line, const char *text)
{
    for (size_t rest = strlen(text); rest > 0;) {
        ucs4_t character;
        size_t length = (size_t)u8_mbtouc(&character, (const uint8_t *)text, rest);
        if (log_format == LOG_JSON && (character == '"' || character == '\\'))
            buffer_append_byte(line, '\\');
        if (character < ' ' || (character >= 0x7f && character < 0xa0))
            buffer_append_byte(line, ' ');
        else if (character == REPLACEMENT_CHARACTER)
            buffer_append_byte(line, '?');
        else
            buffer_append(line, text, length);
        text += length;
        rest -= length;
    }
}

static void append_as_text(Buffer *line, LogLevel level, const char *message)
{
    append_time(line);
    buffer_append_byte(line, ' ');
    append_text(line, log_speaker);
    buffer_format(line, " %s: ", LOG_LEVEL_NAMES[level]);
    append_text(line, message);
}

static void append_as_json(Buffer *line, LogLevel level, const char *message)
{
    buffer_append_string(line, "{\"time\":\"");
    append_time(line);
    buffer_format(line, "\",\"level\":\"%s\",\"node\":\"", LOG_LEVEL_NAMES[level]);
    append_text(line, log_speaker);
    buffer_append_string(line, "\",\"message\":\"");
    append_text(line, message);
    buffer_append_string(line, "\"}");
}

void log_event(LogLevel level, const char *format, ...)
{
    static const char *const JOURNAL_PRIORITIES[] = {"<7>", "<6>", "<4>", "<3>"};
    if (!log_speaker || level < log_least)
        return;

    char message[LINE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);

    Buffer line = {0};
    if (log_is_journal)
        buffer_append_string(&line, JOURNAL_PRIORITIES[level]);
    (log_format == LOG_JSON ? append_as_json : append_as_text)(&line, level, message);
    buffer_append_byte(&line, '\n');
    fputs(line.data, stderr); // In one write, since nodes may share the stream.
    buffer_release(&line);
    line_counts[level]++;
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
