#include "node/cli/progress.h"

#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "common/clock.h"

enum { QUIET_MS = 500, REDRAW_MS = 100, BAR_CELLS = 20 };

void progress_start(Progress *self)
{
    const char *terminal = getenv("TERM");
    *self = (Progress){
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .is_enabled = isatty(STDERR_FILENO) && !(terminal && strcmp(terminal, "dumb") == 0),
        .start_ms = clock_now_ms(),
    };
    self->due_ms = self->start_ms + QUIET_MS;
}

bool progress_is_due(Progress *self)
{
    return self->is_enabled && clock_now_ms() >= self->due_ms;
}

static void append_duration(Buffer *line, double seconds)
{
    if (seconds < 90)
        buffer_format(line, "%.0f s", seconds < 1 ? 1 : seconds);
    else if (seconds < 90 * 60)
        buffer_format(line, "%.0f min", seconds / 60);
    else if (seconds < 48 * 3600)
        buffer_format(line, "%.1f h", seconds / 3600);
    else
        buffer_format(line, "%.0f days", seconds / (24 * 3600));
}

static void compose(Buffer *line, double share, const char *detail, double seconds)
{
    if (share <= 0) {
        buffer_format(line, "%s%srunning for ", detail, *detail ? ", " : "");
        append_duration(line, seconds);
        return;
    }
    buffer_append_byte(line, '[');
    for (int cell = 0; cell < BAR_CELLS; cell++)
        buffer_append_byte(line, cell + 1 <= share * BAR_CELLS ? '#' : '.');
    buffer_format(line, "] %2d%%  %s%sabout ", (int)(100 * share), detail, *detail ? ", " : "");
    append_duration(line, seconds * (1 - share) / share);
    buffer_append_string(line, " left");
}

void progress_draw(Progress *self, double share, const char *detail)
{
    uint64_t now_ms = clock_now_ms();
    self->due_ms = now_ms + REDRAW_MS;
    Buffer line = {0};
    compose(&line, share < 1 ? share : 1, detail, (double)(now_ms - self->start_ms) / 1000);
    // A line that wrapped could not be drawn over.
    struct winsize size;
    if (ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0)
        buffer_truncate(&line, size.ws_col - 1U);
    pthread_mutex_lock(&self->lock);
    if (!self->is_paused) {
        fprintf(stderr, "\r%s\033[K", line.data);
        self->is_drawn = true;
    }
    pthread_mutex_unlock(&self->lock);
    buffer_release(&line);
}

static void erase(Progress *self)
{
    if (self->is_drawn)
        fputs("\r\033[K", stderr);
    self->is_drawn = false;
}

void progress_pause(Progress *self, bool is_paused)
{
    pthread_mutex_lock(&self->lock);
    erase(self);
    self->is_paused = is_paused;
    pthread_mutex_unlock(&self->lock);
}

void progress_print(Progress *self, FILE *stream, Bytes text)
{
    pthread_mutex_lock(&self->lock);
    erase(self);
    if (stream == stderr)
        fflush(stdout);
    fwrite(text.data, 1, text.length, stream);
    fputc('\n', stream);
    pthread_mutex_unlock(&self->lock);
}
