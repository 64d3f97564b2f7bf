#include "node/daemon/session.h"

#include <stdlib.h>

#include "common/memory.h"
#include "node/daemon/errand.h"

// A caller that always finds a piece waiting must still let messages flow now and then.
enum { ADVANCE_INTERVAL_MS = 2 };

struct Session {
    Errand *errand;
    Client *client;
    uint64_t advanced_ms;
};

static Session *session_new(const SessionOptions *options, Error *error)
{
    Errand *errand = errand_new(options, error);
    if (!errand)
        return NULL;
    Session *self = memory_new(1, sizeof *self);
    *self = (Session){.errand = errand, .client = errand_client(errand)};
    return self;
}

static Session *settle(Session *self, Error *error)
{
    if (errand_settle(self->errand, error))
        return self;
    session_destroy(self);
    return NULL;
}

Session *session_submit(const SessionOptions *options, const JobRequest *request, Error *error)
{
    Session *self = session_new(options, error);
    if (!self)
        return NULL;
    const Submission submission = {
        .description = request->description,
        .task_count = request->task_count,
        .priority = request->priority,
        .title = request->title ? request->title : "",
        .may_end_early = request->may_end_early,
        .may_save = request->may_save,
        .blobs = {(const char *)request->blobs, request->blob_count * sizeof(Hash)}};
    client_submit(self->client, &submission, clock_now_ms());
    return settle(self, error);
}

Session *session_attach(const SessionOptions *options, const char *job_id, Error *error)
{
    Session *self = session_new(options, error);
    if (!self)
        return NULL;
    client_attach(self->client, job_id, clock_now_ms());
    return settle(self, error);
}

void session_destroy(Session *self)
{
    if (!self)
        return;
    errand_destroy(self->errand);
    free(self);
}

const char *session_job_id(const Session *self)
{
    return client_job_id(self->client);
}

Bytes session_description(const Session *self)
{
    return client_description(self->client);
}

static bool take_piece(Session *self, Piece *piece, uint64_t now_ms)
{
    ClientPiece taken;
    if (!client_take_piece(self->client, &taken, now_ms))
        return false;
    *piece = (Piece){taken.task, piece_ends_task(taken.kind), taken.node, taken.bytes};
    return true;
}

static Wakening advance(Session *self, uint64_t deadline_ms, Error *error)
{
    Wakening wakening = errand_advance(self->errand, deadline_ms, error);
    self->advanced_ms = clock_now_ms();
    return wakening;
}

SessionEvent session_next(Session *self, int timeout_ms, Piece *piece, Error *error)
{
    uint64_t now_ms = clock_now_ms();
    uint64_t deadline_ms = timeout_ms < 0 ? UINT64_MAX : now_ms + (uint64_t)timeout_ms;
    Wakening wakening = WAKENING_USUAL;
    if (now_ms - self->advanced_ms >= ADVANCE_INTERVAL_MS)
        wakening = advance(self, 0, error);

    for (bool has_waited = false; wakening != WAKENING_FAILED; has_waited = true) {
        if (take_piece(self, piece, self->advanced_ms))
            return SESSION_PIECE;
        if (client_state(self->client) == CLIENT_DONE)
            return SESSION_ENDED;
        if (client_state(self->client) == CLIENT_FAILED) {
            *error = *client_error(self->client);
            break;
        }
        if (wakening == WAKENING_INTERRUPTED || (has_waited && self->advanced_ms >= deadline_ms))
            return SESSION_WAITING;
        wakening = advance(self, deadline_ms, error);
    }
    return SESSION_FAILED;
}

double session_progress(const Session *self)
{
    return client_progress(self->client);
}

bool session_is_running(const Session *self)
{
    return client_job_state(self->client) == JOB_RUNNING;
}

const char *session_trouble(const Session *self)
{
    return client_trouble(self->client);
}

bool session_finish_early(Session *self, Error *error)
{
    client_finish_early(self->client, clock_now_ms());
    return errand_settle(self->errand, error);
}

bool session_cancel(Session *self, Error *error)
{
    char *job_id = memory_copy_string(session_job_id(self));
    client_cancel(self->client, job_id, clock_now_ms());
    free(job_id);
    return errand_settle(self->errand, error);
}
