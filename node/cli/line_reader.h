// Lines from standard input: edited, with history and completion, if it is a terminal.
#pragma once

#include "common/buffer.h"

typedef struct LineReader LineReader;

// Calls `offer` with each word that may be completed.
typedef void WordLister(void *context, void (*offer)(void *offer_context, Bytes word),
                        void *offer_context);

LineReader *line_reader_new(WordLister *list_words, void *context);
void line_reader_destroy(LineReader *self);

bool line_reader_is_terminal(const LineReader *self);

typedef enum { LINE_READ, LINE_INTERRUPTED, LINE_END } LineOutcome;

// Appends a line without its line end. A signal that is caught interrupts it.
LineOutcome line_reader_read(LineReader *self, const char *prompt, Buffer *line);

// Piped input that has already arrived but not been read. It never waits.
Bytes line_reader_peek(LineReader *self);

// Adds to the history, which is kept from one run to the next.
void line_reader_remember(LineReader *self, const char *entry);
