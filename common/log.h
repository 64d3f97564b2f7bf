// A daemon's log: one line for each event, on standard error. Nothing is written until `log_start`,
// so code that a daemon shares with other commands may log freely.
#pragma once

typedef enum { LOG_DEBUG, LOG_INFO, LOG_WARNING, LOG_ERROR } LogLevel;

// Call it before starting threads. `speaker` is the node's name, and must last.
void log_start(const char *speaker, LogLevel least);

// In the order of the levels, and ending in NULL.
extern const char *const LOG_LEVEL_NAMES[];

// Control characters are replaced, so text from a peer cannot forge a line.
__attribute__((format(printf, 2, 3))) void log_event(LogLevel level, const char *format, ...);

// For complaints that others can provoke without end. Writes the same line once a minute at most,
// and a bounded number of different ones. Only one thread may use it.
__attribute__((format(printf, 2, 3))) void log_sparingly(LogLevel level, const char *format, ...);
