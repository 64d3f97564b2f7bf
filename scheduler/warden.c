#include "scheduler/warden.h"

#include <stdlib.h>

#include "common/log.h"
#include "common/memory.h"
#include "scheduler/job.h"
#include "scheduler/vicinity.h"

enum {
    WARD_LIMIT = 16384,
    FRESH_MS = 3 * HEARTBEAT_MS,
    RANK_MS = HEARTBEAT_MS + 100, // Each warden gives the one before it this long to act.
    SURVEY_LEAST_MS = 1000,
    SURVEY_MOST_MS = 60000,
    DAY_MS = 24 * 60 * 60 * 1000,
};

typedef struct {
    JobId id;
    Name owner; // Empty if none is known.
    uint64_t term;
    uint64_t tasks_done;
    uint64_t heard_ms;
} Ward;

struct Warden {
    PointerList wards;
    Waiting surveying;
    JobId surveyed; // The last job that the survey in hand has dealt with.
    uint64_t survey_due_ms;
};

Warden *warden_new(void)
{
    return memory_new(1, sizeof(Warden));
}

void warden_destroy(Warden *warden)
{
    archive_forget(&warden->surveying);
    EACH (Ward, ward, &warden->wards)
        free(ward);
    list_release(&warden->wards);
    free(warden);
}

bool warden_is_watching(const Warden *warden)
{
    return warden->wards.count > 0;
}

int warden_rank(const Scheduler *self, const char *except)
{
    int rank = 0;
    EACH (char, name, vicinity_wardens(self->vicinity)) {
        if (is_own_name(self, name))
            return rank;
        rank += !text_equal(name, except);
    }
    return -1;
}

static Ward *find(const Scheduler *self, const char *job)
{
    EACH (Ward, ward, &self->warden->wards)
        if (text_equal(ward->id.text, job))
            return ward;
    return NULL;
}

static Ward *watch(Scheduler *self, const char *job)
{
    Ward *ward = find(self, job);
    if (ward || self->warden->wards.count >= WARD_LIMIT || warden_rank(self, "") < 0)
        return ward;
    ward = memory_new(1, sizeof *ward);
    *ward = (Ward){.id = job_id_of(job), .heard_ms = now_ms(self)};
    list_add(&self->warden->wards, ward);
    return ward;
}

void warden_forget(Scheduler *self, const char *job)
{
    Ward *ward = find(self, job);
    if (ward)
        list_remove(&self->warden->wards, ward);
    free(ward);
}

static bool has_owner(const Scheduler *self, const Ward *ward)
{
    return ward && *ward->owner.text && ms_since(self, ward->heard_ms) < FRESH_MS;
}

const char *warden_find_owner(const Scheduler *self, const char *job, uint64_t *tasks_done)
{
    const Ward *ward = find(self, job);
    *tasks_done = ward ? ward->tasks_done : 0;
    return has_owner(self, ward) && ward->term != 0 ? ward->owner.text : NULL;
}

void warden_on_custody(Scheduler *self, const char *node, const char *job,
                       const WireCustody *custody)
{
    if (custody->stage == CUSTODY(ENDED)) {
        warden_forget(self, job);
        return;
    }
    Ward *ward = watch(self, job);
    if (!ward)
        return;
    if (has_owner(self, ward) && !text_equal(ward->owner.text, node) &&
        !outranks(custody->term, node, ward->term, ward->owner.text)) {
        // Two that are both still reading may each be told to yield, so neither is.
        WireYield yield = WIRE(yield, .term = custody->term);
        if (ward->term != 0)
            send_to_node(self, node, job, &yield.base);
        return;
    }
    ward->owner = name_of(node);
    ward->term = custody->term;
    ward->tasks_done = MAX(ward->tasks_done, custody->tasks_done);
    ward->heard_ms = now_ms(self) - (custody->stage == CUSTODY(RELEASED) ? SILENCE_MS : 0);
}

void warden_on_reminder(Scheduler *self, const char *job, const WireReminder *reminder)
{
    const Ward *ward = reminder->ended ? find(self, job) : watch(self, job);
    if (!reminder->ended || reminder->relayed || !has_owner(self, ward))
        return;
    WireReminder relayed = WIRE(reminder, .ended = true, .relayed = true);
    send_to_node(self, ward->owner.text, job, &relayed.base);
}

static double keep_ms(const Scheduler *self)
{
    return self->cluster->keep_jobs_days * DAY_MS;
}

// The survey goes on at the next tick, from wherever this leaves it.
static void on_job_deleted(Scheduler *self, void *asker, const StoreReply *reply)
{
    const Warden *warden = asker;
    if (reply->status == STORE_OK)
        log_event(LOG_INFO, "deleted job %s, which ended over %g days ago", warden->surveyed.text,
                  self->cluster->keep_jobs_days);
}

static void on_work_deleted(Scheduler *self, void *asker, const StoreReply *reply)
{
    Warden *warden = asker;
    if (reply->status == STORE_OK)
        archive_delete_job(self, warden->surveyed.text,
                           (Then){&warden->surveying, on_job_deleted, warden});
}

static void on_page(Scheduler *self, void *asker, const StoreReply *reply)
{
    Warden *warden = asker;
    if (reply->status != STORE_OK) {
        warden->survey_due_ms = now_ms(self) + HEARTBEAT_MS;
        return;
    }
    for (size_t index = 0, end = archive_page_end(reply); index < end;) {
        JobRecord record;
        RecordReading reading = archive_take_job(reply, &index, &record);
        warden->surveyed = record.id;
        if (reading != RECORD_READ)
            continue;
        if (record.state == JOB_RUNNING) {
            watch(self, record.id.text);
        } else if ((double)record.ended_ms + keep_ms(self) < (double)calendar_ms(self)) {
            archive_delete_work(self, record.id.text,
                                (Then){&warden->surveying, on_work_deleted, warden});
            return;
        }
    }
    if (reply->has_more)
        return;
    warden->surveyed = (JobId){0};
    warden->survey_due_ms =
        now_ms(self) + (uint64_t)MAX(MIN(keep_ms(self) / 2, SURVEY_MOST_MS), SURVEY_LEAST_MS);
}

void warden_tick(Scheduler *self)
{
    Warden *warden = self->warden;
    if (warden_rank(self, "") < 0) {
        EACH (Ward, ward, &warden->wards)
            warden_forget(self, ward->id.text);
        return;
    }
    if (is_leaving(self))
        return;
    EACH (Ward, ward, &warden->wards) {
        uint64_t rank = (uint64_t)warden_rank(self, ward->owner.text);
        if (ms_since(self, ward->heard_ms) >= SILENCE_MS + rank * RANK_MS)
            job_take_over(self, ward->id.text, ward->term);
    }
    if (!warden->surveying.open && now_ms(self) >= warden->survey_due_ms)
        archive_list_jobs(self, warden->surveyed.text, (Then){&warden->surveying, on_page, warden});
}
