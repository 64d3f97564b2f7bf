// A share's dealings with its job's owner. Its pieces wait in an outbox until the owner has them,
// with one report on its way at a time; a full outbox stops the share.
//
// A late receipt may mean a slow link, which a second copy of the pieces would only choke. So the
// share sends an empty report behind them, and the receipt for that tells whether they were lost.
#include <stdlib.h>

#include "common/memory.h"
#include "scheduler/broods.h"
#include "scheduler/post.h"

enum {
    OUTBOX_BYTES_LIMIT = 2 * TURN_BYTES_LIMIT,
    // Long enough for a new owner to take the job over, and this share with it.
    ORPHAN_MS = 10000,
    HAND_OVER_LIMIT_MS = 20000,
};

void share_new(Scheduler *self, Work *work, const WireLease *lease, bool is_suspect)
{
    Share *share = memory_new(1, sizeof *share);
    *share = (Share){
        .work = work,
        .id = ++self->last_id,
        .lease = lease->id,
        .first_task = lease->task,
        .task_end = lease->task_end,
        .is_suspect = is_suspect,
        .granted_ms = now_ms(self),
        .worker = NO_WORKER,
        .made = {lease->task, 0},
        .received = {lease->task, 0},
        .reported_ms = now_ms(self),
        .heard_ms = now_ms(self),
    };
    list_add(&work->shares, share);
    if (lease->has_checkpoint)
        checkpoints_seek(share, lease->known_sequence);
}

void share_destroy(Share *share)
{
    list_remove(&share->work->shares, share);
    list_release(&share->broods);
    post_release(share);
    checkpoints_release(&share->checkpoints);
    buffer_release(&share->outbox);
    free(share);
}

Share *share_find(const Work *work, uint64_t lease)
{
    EACH (Share, share, &work->shares)
        if (share->lease == lease)
            return share;
    return NULL;
}

Share *share_with_machine(const Scheduler *self, uint64_t id)
{
    EACH (Work, work, &self->works)
        EACH (Share, share, &work->shares)
            if (share->id == id && share->worker != NO_WORKER)
                return share;
    return NULL;
}

static bool is_full(const Share *share)
{
    return share->outbox.length >= OUTBOX_BYTES_LIMIT;
}

bool share_is_active(const Share *share)
{
    if (share->is_closing || share->is_dropped || share->awaited.loan ||
        (share->input && !share->input->is_whole))
        return false;
    return !(share->is_held && is_full(share));
}

bool share_can_run(const Share *share)
{
    return !share->is_running && share_is_active(share) && !is_full(share) &&
           !share->checkpoints.is_seeking;
}

static void free_machine(Scheduler *self, Share *share)
{
    if (share->worker != NO_WORKER)
        self->host.drop_share(self->host.context, (unsigned)share->worker, share->id);
    broods_end(self, share);
    post_close(self, share);
    share->worker = NO_WORKER;
    share->memory_bytes = 0;
    share->progress = 0;
    share->input = NULL;
}

void share_close(Scheduler *self, Share *share)
{
    free_machine(self, share);
    share->is_closing = share->has_news = true;
}

void share_fail(Scheduler *self, Share *share, const char *message)
{
    Buffer piece = {0};
    self->host.make_failure(message, &piece);
    pieces_append(&share->outbox, PIECE_FAILED, buffer_bytes(&piece));
    buffer_release(&piece);
    share->made = cursor_after(share->made, PIECE_FAILED);
    share_close(self, share);
}

void share_drop(Scheduler *self, Share *share)
{
    share->is_dropped = true;
    if (share->is_running)
        return;
    free_machine(self, share);
    share_destroy(share);
}

static void discard_received(Share *share, Cursor next)
{
    Bytes rest = buffer_bytes(&share->outbox);
    pieces_skip(&rest, &share->received, next);
    if (rest.length == share->outbox.length)
        return;
    memmove(share->outbox.data, rest.data, rest.length);
    buffer_truncate(&share->outbox, rest.length);
}

void shares_on_receipt(Scheduler *self, Work *work, const WireReceipt *receipt)
{
    Share *share = share_find(work, receipt->lease);
    if (!share)
        return;
    if (receipt->verdict == VERDICT(DROP)) {
        share_drop(self, share);
        return;
    }
    share->heard_ms = now_ms(self);
    discard_received(share, (Cursor){receipt->task, receipt->sequence});
    if (receipt->serial >= share->awaited_serial)
        share->awaited_serial = 0;
    share->is_held = receipt->verdict == VERDICT(HOLD);
    work->notice.is_drained = receipt->is_drained;
    if (receipt->task == share->made.task)
        share->checkpoints.stored_sequence = receipt->stored_sequence;
}

void shares_on_new_owner(Work *work)
{
    work->claim_due_ms = work->description.pull_due_ms = 0;
    EACH (Share, share, &work->shares) {
        share->is_held = false;
        share->awaited_serial = share->reported_ms = 0;
    }
}

// As much of the outbox as one report may carry.
static Bytes next_pieces(const Share *share)
{
    Bytes all = buffer_bytes(&share->outbox), rest = all, piece;
    PieceKind kind;
    while (all.length - rest.length < TURN_BYTES_LIMIT && pieces_take(&rest, &kind, &piece))
        continue;
    return (Bytes){all.data, all.length - rest.length};
}

static void report(Scheduler *self, Share *share)
{
    Bytes pieces = share->is_held || share->awaited_serial ? (Bytes){"", 0} : next_pieces(share);
    bool closes = share->is_closing && pieces.length == share->outbox.length;
    WireRun run = WIRE(run, .task = share->received.task, .sequence = share->received.sequence,
                       .pieces = binary_of_bytes(pieces));
    WireReport report =
        WIRE(report, .lease = share->lease, .run = &run, .task_end = share->task_end,
             .closes = closes, .crashed = share->has_crashed, .crashed_task = share->crashed_task,
             .progress = share->progress, .serial = ++share->serial,
             .has_checkpoint = share->checkpoints.is_announced);
    send_to_node(self, share->work->notice.owner.text, share->work->id.text, &report.base);
    if (!share->awaited_serial)
        share->awaited_serial = share->serial;
    share->has_news = false;
    share->reported_ms = now_ms(self);
}

static bool has_report_due(const Scheduler *self, const Share *share)
{
    if (ms_since(self, share->reported_ms) >= HEARTBEAT_MS)
        return true;
    return !share->awaited_serial &&
           (share->has_news || (share->outbox.length > 0 && !share->is_held));
}

static void leave(Scheduler *self, Share *share)
{
    if (checkpoints_are_handing_over(self, share) &&
        ms_since(self, self->leaving_since_ms) < HAND_OVER_LIMIT_MS)
        self->handing_over_ms = now_ms(self);
    else if (!share->is_running)
        share_close(self, share);
}

uint64_t shares_ms_since_handing_over(const Scheduler *self)
{
    return ms_since(self, MAX(self->leaving_since_ms, self->handing_over_ms));
}

void shares_advance(Scheduler *self, Work *work)
{
    EACH (Share, share, &work->shares) {
        checkpoints_advance(self, share);
        post_advance(self, share);
        if (is_leaving(self) && !share->is_closing)
            leave(self, share);
        if (ms_since(self, share->heard_ms) >= ORPHAN_MS)
            share_drop(self, share);
        else if (!share->is_dropped && has_report_due(self, share))
            report(self, share);
    }
}
