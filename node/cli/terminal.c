#include "node/cli/terminal.h"

#include <errno.h>
#include <poll.h>
#include <unistd.h>

enum { CHUNK_BYTES = 4096, WAKE_MS = 50, LONGEST_LINE_BYTES = 16 << 20 };

void terminal_show(void *context, Bytes text)
{
    Terminal *self = context;
    self->has_shown = true;
    progress_print(&self->progress, self->shown_to, text);
}

void terminal_warn(void *context, Bytes report)
{
    Terminal *self = context;
    if (report.length > 0 && report.data[report.length - 1] == '\n')
        report.length--;
    progress_print(&self->progress, stderr, report);
}

// Not through stdio, whose blocking read would keep a worker from being stopped.
static void read_more(Terminal *self)
{
    struct pollfd input = {.fd = STDIN_FILENO, .events = POLLIN};
    if (poll(&input, 1, WAKE_MS) <= 0)
        return;
    char chunk[CHUNK_BYTES];
    ssize_t count = read(STDIN_FILENO, chunk, sizeof chunk);
    if (count > 0)
        buffer_append(&self->typed, chunk, (size_t)count);
    else
        self->input_has_ended = count == 0 || (errno != EINTR && errno != EAGAIN);
}

// Moves what has been typed to `line`, and gives true if that completed it.
static bool take_typed(Terminal *self, Buffer *line)
{
    const char *start = buffer_string(&self->typed) + self->typed_offset;
    size_t unread = self->typed.length - self->typed_offset;
    const char *end = memchr(start, '\n', unread);
    buffer_append(line, start, end ? (size_t)(end - start) : unread);
    self->typed_offset = end ? (size_t)(end + 1 - self->typed.data) : 0;
    if (!end)
        buffer_truncate(&self->typed, 0);
    return end || line->length >= LONGEST_LINE_BYTES;
}

static bool demand(void *context, Buffer *line)
{
    Terminal *self = context;
    size_t start = line->length;
    bool is_whole = take_typed(self, line);
    if (!is_whole) {
        progress_pause(&self->progress, true);
        fflush(self->shown_to);
        while (!is_whole && !self->input_has_ended && !self->is_closing) {
            read_more(self);
            is_whole = take_typed(self, line);
        }
        progress_pause(&self->progress, self->is_closing);
    }
    if (line->length > start && line->data[line->length - 1] == '\r')
        buffer_truncate(line, line->length - 1);
    return is_whole || line->length > start;
}

static void show_unless_closing(void *context, Bytes text)
{
    if (!((Terminal *)context)->is_closing)
        terminal_show(context, text);
}

void terminal_start(Terminal *self, FILE *shown_to)
{
    *self = (Terminal){.shown_to = shown_to, .console = {self, show_unless_closing, demand}};
    progress_start(&self->progress);
}

void terminal_release(Terminal *self)
{
    buffer_release(&self->typed);
}
