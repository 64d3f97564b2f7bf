#include "scheduler/broods.h"

#include <inttypes.h>
#include <stdio.h>

#include "scheduler/returns.h"

enum {
    BROOD_LIMIT = 128,
    // Every worker may be stuck in a lent task that nobody will ever wait for. So a task that the
    // lender has needed for this long, and that nobody has taken, goes back to it.
    RECALL_MS = 500,
    WAKING_BYTES = 1024 * 1024, // Of pieces other than the awaited ones.
};

bool broods_are_wanted(const Scheduler *self, const Share *share)
{
    const Work *work = share->work;
    bool is_alone = self->cluster->node_count == 1 && workers_count(self->workers) == 1;
    if (is_alone || is_leaving(self) || !(work->notice.is_spent || work->notice.is_drained))
        return false;
    unsigned count = 0;
    EACH (Job, job, &self->jobs) {
        if (!job->lender)
            continue;
        if (job->waiting.count > 0 && works_are_kin(job->lender->work, work) &&
            !job_id_is_seats(job->record.id.text))
            return false;
        count++;
    }
    return count < BROOD_LIMIT;
}

void brood_start(Scheduler *self, Share *lender, const Loan *loan)
{
    JobRecord record = {.task_count = loan->task_count,
                        .task_end = loan->task_count,
                        .priority = lender->work->notice.priority};
    snprintf(record.id.text, sizeof record.id.text, "%s%016" PRIx64,
             loan->is_seats ? SEATS_PREFIX : BROOD_PREFIX, ++self->last_id);
    Parcel description = {0};
    parcel_fill(&description, loan->description, false);
    Job *brood = job_start(self, &record, &description);
    brood->root = lender->work->root;
    brood->lender = lender;
    brood->loan = loan->number;
    list_add(&lender->broods, brood);
    self->counts.tasks_lent += loan->is_seats ? 0 : loan->task_count;
}

static void end(Scheduler *self, Job *brood)
{
    leases_revoke_from(self, brood, 0);
    storing_discard_checkpoints(self, brood, span_of_tasks(0, brood->record.task_count));
    list_remove(&brood->lender->broods, brood);
    brood->lender = NULL;
    brood->is_gone = true;
}

void broods_end(Scheduler *self, Share *lender)
{
    EACH (Job, brood, &lender->broods)
        end(self, brood);
    lender->awaited = (LentTask){0};
}

void broods_end_seats(Scheduler *self, Share *lender)
{
    EACH (Job, brood, &lender->broods)
        if (job_id_is_seats(brood->record.id.text))
            end(self, brood);
}

unsigned broods_count_seats_taken(const Share *lender)
{
    size_t count = 0;
    EACH (Job, brood, &lender->broods)
        count += job_id_is_seats(brood->record.id.text) ? brood->leases.count : 0;
    return (unsigned)count;
}

void broods_await(Scheduler *self, Share *lender, LentTask awaited)
{
    EACH (Job, brood, &lender->broods) {
        if (brood->loan == awaited.loan && awaited.task < brood->record.task_count) {
            lender->awaited = awaited;
            lender->awaited_ms = now_ms(self);
        }
    }
}

static void recall(Job *brood, uint64_t first, uint64_t end, Buffer *returns)
{
    returns_append(returns, &(Return){.loan = brood->loan, .task = first, .recalled_end = end});
    spans_remove(&brood->waiting, span_of_tasks(first, end));
    harvest_mark_stored(&brood->harvest, span_of_tasks(first, end));
}

// To a brood, a piece is stored once the lender has it. A task that another node has given up on
// is the lender's to try, with all that the failure has cut off.
static void collect(Scheduler *self, Job *brood, Buffer *returns)
{
    Harvest *harvest = &brood->harvest;
    EACH (Run, run, &harvest->runs) {
        returns_append(returns, &(Return){.loan = brood->loan,
                                          .task = run->span.start.task,
                                          .pieces = {run->pieces, run->length}});
        harvest_mark_stored(harvest, run->span);
        storing_discard_checkpoints(self, brood,
                                    span_of_tasks(run->span.start.task, run->span.end.task));
    }
    if (harvest->failed_task < brood->recalled_from) {
        recall(brood, harvest->failed_task, brood->record.task_count, returns);
        brood->recalled_from = harvest->failed_task;
    }
    if (brood->overdue_task != NO_TASK)
        recall(brood, brood->overdue_task, brood->overdue_task + 1, returns);
    brood->overdue_task = NO_TASK;
    harvest_forget(harvest, FAR_END, 0);
}

void broods_collect(Scheduler *self, Share *lender, Buffer *returns)
{
    EACH (Job, brood, &lender->broods) {
        size_t length = returns->length;
        collect(self, brood, returns);
        if (job_id_is_seats(brood->record.id.text))
            buffer_truncate(returns, length);
        if (job_is_all_stored(brood))
            end(self, brood);
    }
}

const Parcel *brood_input(const Job *brood, const char *name)
{
    const Parcel *input = work_input(brood->lender->work, name);
    return input && input->is_whole ? input : NULL;
}

void brood_disown(Scheduler *self, const char *node, const WireMessage *message)
{
    if (message->body_case == BODY(REPORT)) {
        WireReceipt receipt =
            WIRE(receipt, .lease = message->report->lease, .verdict = VERDICT(DROP));
        send_to_node(self, node, message->job, &receipt.base);
    } else if (message->body_case == BODY(CLAIM) || message->body_case == BODY(PULL)) {
        WireGrant grant = WIRE(grant, .spent_posting = UINT64_MAX);
        send_to_node(self, node, message->job, &grant.base);
    }
}

static bool has_news_of(const Job *brood, uint64_t task)
{
    return task >= brood->harvest.failed_task || task == brood->overdue_task ||
           spans_cover(&brood->harvest.known, span_of_tasks(task, task + 1));
}

void brood_advance(Scheduler *self, Job *brood)
{
    leases_advance(self, brood);
    Share *lender = brood->lender;
    uint64_t task = lender->awaited.task;
    bool is_awaited = lender->awaited.loan == brood->loan;
    if (is_awaited && ms_since(self, lender->awaited_ms) >= RECALL_MS &&
        spans_cover(&brood->waiting, span_of_tasks(task, task + 1))) {
        spans_remove(&brood->waiting, span_of_tasks(task, task + 1));
        brood->overdue_task = task;
    }
    bool has_cause = is_awaited && (has_news_of(brood, task) ||
                                    (lender->would_lend && broods_are_wanted(self, lender)));
    if (has_cause || brood->harvest.bytes >= WAKING_BYTES)
        lender->awaited = (LentTask){0};
}
