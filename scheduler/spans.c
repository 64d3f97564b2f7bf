#include "scheduler/spans.h"

#include <stdlib.h>

#include "common/memory.h"

static size_t first_ending_after(const Spans *self, Cursor cursor)
{
    size_t low = 0, high = self->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (cursor_before(cursor, self->items[middle].end))
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

// Puts `count` stretches in place of those from `first` up to `end`.
static void splice(Spans *self, size_t first, size_t end, const Span *spans, size_t count)
{
    self->items = memory_reserve(self->items, &self->capacity, self->count + 1, sizeof(Span));
    memmove(&self->items[first + count], &self->items[end], (self->count - end) * sizeof(Span));
    memcpy(&self->items[first], spans, count * sizeof(Span));
    self->count = self->count - (end - first) + count;
}

void spans_add(Spans *self, Span span)
{
    if (!cursor_before(span.start, span.end))
        return;
    size_t first = first_ending_after(self, span.start);
    if (first > 0 && cursor_equal(self->items[first - 1].end, span.start))
        first--;
    size_t end = first;
    for (; end < self->count && !cursor_before(span.end, self->items[end].start); end++) {
        if (cursor_before(self->items[end].start, span.start))
            span.start = self->items[end].start;
        if (cursor_before(span.end, self->items[end].end))
            span.end = self->items[end].end;
    }
    splice(self, first, end, &span, 1);
}

void spans_remove(Spans *self, Span span)
{
    if (!spans_overlap(self, span))
        return;
    size_t first = first_ending_after(self, span.start);
    size_t end = first + 1;
    while (end < self->count && cursor_before(self->items[end].start, span.end))
        end++;
    Span kept[2];
    size_t count = 0;
    if (cursor_before(self->items[first].start, span.start))
        kept[count++] = (Span){self->items[first].start, span.start};
    if (cursor_before(span.end, self->items[end - 1].end))
        kept[count++] = (Span){span.end, self->items[end - 1].end};
    splice(self, first, end, kept, count);
}

void spans_release(Spans *self)
{
    free(self->items);
    *self = (Spans){0};
}

const Span *spans_next(const Spans *self, Cursor from)
{
    size_t index = first_ending_after(self, from);
    return index < self->count ? &self->items[index] : NULL;
}

Cursor spans_next_gap(const Spans *self, Cursor from)
{
    const Span *span = spans_next(self, from);
    return span && !cursor_before(from, span->start) ? span->end : from;
}

bool spans_cover(const Spans *self, Span span)
{
    return !cursor_before(spans_next_gap(self, span.start), span.end);
}

bool spans_overlap(const Spans *self, Span span)
{
    const Span *next = spans_next(self, span.start);
    return next && cursor_before(span.start, span.end) && cursor_before(next->start, span.end);
}

uint64_t spans_count_tasks(const Spans *self, uint64_t task_end)
{
    uint64_t count = 0;
    for (size_t i = 0; i < self->count && self->items[i].start.task < task_end; i++) {
        uint64_t end = self->items[i].end.task;
        count += (end < task_end ? end : task_end) - self->items[i].start.task;
    }
    return count;
}
