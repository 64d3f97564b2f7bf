// A daemon's log: one line for each event, on standard error. Nothing is written until `log_start`,
// so code that a daemon shares with other commands may log freely.
#pragma once

#include <stdint.h>

typedef enum { LOG_DEBUG, LOG_INFO, LOG_WARNING, LOG_ERROR } LogLevel;

typedef enum { LOG_TEXT, LOG_JSON } LogFormat;

// Call it before starting threads. `speaker` is the node's name, and must last.
void log_start(const char *speaker, LogLevel least);

// Likewise. Without it, lines are text.
void log_set_format(LogFormat format);

// In the order of their enums, and ending in NULL.
extern const char *const LOG_LEVEL_NAMES[];
extern const char *const LOG_FORMAT_NAMES[];

// How many lines of that level have been written.
uint64_t log_line_count(LogLevel level);

// Control characters and broken UTF-8 are replaced, so text from a peer cannot forge a line.
__attribute__((format(printf, 2, 3))) void log_event(LogLevel level, const char *format, ...);

// For complaints that others can provoke without end. Writes the same line once a minute at most,
// and a bounded number of different ones. Only one thread may use it.
__attribute__((format(printf, 2, 3))) void log_sparingly(LogLevel level, const char *format, ...);
