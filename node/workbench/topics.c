#include "node/workbench/topics.h"

#include <pthread.h>
#include <stdlib.h>
#include <time.h>

#include "common/memory.h"
#include "node/workbench/request_state.h"

// Only a write shows that a page has gone, so a quiet stream gets a comment now and then.
enum { QUIET_SECONDS = 3, STREAM_LIMIT = 32, BLOCK_BYTES = 32 << 10 };

typedef struct {
    char *name;
    Buffer event;
    uint64_t edition;
} Topic;

struct Topics {
    pthread_mutex_t lock;
    pthread_cond_t changed;
    Topic *topics;
    size_t count;
    size_t capacity;
    uint64_t edition; // Counts every publication.
    size_t stream_count;
    bool is_closed;
};

typedef struct {
    Topics *topics;
    uint64_t edition; // All up to this is in `unsent`, or has gone.
    Buffer unsent;
    size_t offset;
} Stream;

Topics *topics_new(void)
{
    Topics *self = memory_new(1, sizeof *self);
    pthread_mutex_init(&self->lock, NULL);
    pthread_cond_init(&self->changed, NULL);
    return self;
}

void topics_close(Topics *self)
{
    pthread_mutex_lock(&self->lock);
    self->is_closed = true;
    pthread_cond_broadcast(&self->changed);
    pthread_mutex_unlock(&self->lock);
}

void topics_destroy(Topics *self)
{
    for (size_t i = 0; i < self->count; i++) {
        free(self->topics[i].name);
        buffer_release(&self->topics[i].event);
    }
    free(self->topics);
    pthread_cond_destroy(&self->changed);
    pthread_mutex_destroy(&self->lock);
    free(self);
}

static Topic *topic_named(Topics *self, const char *name)
{
    for (size_t i = 0; i < self->count; i++) {
        if (strcmp(self->topics[i].name, name) == 0)
            return &self->topics[i];
    }
    self->topics = memory_reserve(self->topics, &self->capacity, self->count + 1, sizeof(Topic));
    self->topics[self->count] = (Topic){.name = memory_copy_string(name)};
    return &self->topics[self->count++];
}

void topics_publish(Topics *self, const char *name, const json_t *value)
{
    Buffer event = {0};
    buffer_format(&event, "data: {\"topic\":\"%s\",\"state\":", name);
    json_append(&event, value);
    buffer_append_string(&event, "}\n\n");

    pthread_mutex_lock(&self->lock);
    Topic *topic = topic_named(self, name);
    buffer_release(&topic->event);
    topic->event = event;
    topic->edition = ++self->edition;
    pthread_cond_broadcast(&self->changed);
    pthread_mutex_unlock(&self->lock);
}

bool topics_are_watched(Topics *self)
{
    pthread_mutex_lock(&self->lock);
    bool are_watched = self->stream_count > 0;
    pthread_mutex_unlock(&self->lock);
    return are_watched;
}

// Waits for something to send. False once the topics are closed.
static bool refill(Stream *stream)
{
    Topics *self = stream->topics;
    struct timespec deadline;
    clock_gettime(CLOCK_MONOTONIC, &deadline);
    deadline.tv_sec += QUIET_SECONDS;
    buffer_truncate(&stream->unsent, 0);
    stream->offset = 0;

    pthread_mutex_lock(&self->lock);
    while (!self->is_closed && self->edition == stream->edition &&
           pthread_cond_clockwait(&self->changed, &self->lock, CLOCK_MONOTONIC, &deadline) == 0)
        continue;
    for (const Topic *topic = self->topics; topic != self->topics + self->count; topic++) {
        if (topic->edition > stream->edition)
            buffer_append(&stream->unsent, topic->event.data, topic->event.length);
    }
    stream->edition = self->edition;
    bool is_open = !self->is_closed;
    pthread_mutex_unlock(&self->lock);

    if (stream->unsent.length == 0)
        buffer_append_string(&stream->unsent, ":\n\n");
    return is_open;
}

static ssize_t read_stream(void *context, uint64_t position, char *out, size_t room)
{
    (void)position;
    Stream *stream = context;
    if (stream->offset == stream->unsent.length && !refill(stream))
        return MHD_CONTENT_READER_END_OF_STREAM;
    size_t left = stream->unsent.length - stream->offset;
    size_t length = left < room ? left : room;
    memcpy(out, stream->unsent.data + stream->offset, length);
    stream->offset += length;
    return (ssize_t)length;
}

static void end_stream(void *context)
{
    Stream *stream = context;
    pthread_mutex_lock(&stream->topics->lock);
    stream->topics->stream_count--;
    pthread_mutex_unlock(&stream->topics->lock);
    buffer_release(&stream->unsent);
    free(stream);
}

void topics_stream(Topics *self, Request *request)
{
    pthread_mutex_lock(&self->lock);
    bool has_room = self->stream_count < STREAM_LIMIT;
    self->stream_count += has_room;
    pthread_mutex_unlock(&self->lock);
    if (!has_room) {
        request_refuse(request, HTTP_UNAVAILABLE, "%d pages are open already", STREAM_LIMIT);
        return;
    }
    Stream *stream = memory_new(1, sizeof *stream);
    stream->topics = self;
    buffer_append_string(&stream->unsent, "retry: 1000\n\n");
    struct MHD_Response *response = MHD_create_response_from_callback(
        MHD_SIZE_UNKNOWN, BLOCK_BYTES, read_stream, stream, end_stream);
    if (!response)
        end_stream(stream);
    request_send(request, HTTP_OK, response, "text/event-stream", false);
}
