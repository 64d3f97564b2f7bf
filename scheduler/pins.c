// Inputs that tasks ask for by name. The owner asks the job's client once, and pins the answer in
// the store before any task sees it, so that every task and every later owner sees the same.
#include <stdlib.h>

#include "common/memory.h"
#include "scheduler/job.h"

enum { PIN_LIMIT = 4096, PINNED_BYTES_LIMIT = 4 * PARCEL_BYTES_LIMIT };

typedef enum { PIN_NEW, PIN_LOOKING, PIN_ASKING, PIN_READY } PinStage;

typedef struct {
    Parcel parcel; // First, for parcel_find.
    Job *job;
    PinStage stage;
    Waiting waiting;
    uint64_t retry_ms;
} Pin;

const Parcel *pins_find(Job *job, const char *name)
{
    Pin *pin = parcel_find(&job->pins, name);
    if (!pin && job->pins.count < PIN_LIMIT) {
        pin = memory_new(1, sizeof *pin);
        pin->parcel.input_name = memory_copy_string(name);
        pin->job = job;
        list_add(&job->pins, pin);
    }
    return pin && pin->stage == PIN_READY ? &pin->parcel : NULL;
}

void pins_release(Job *job)
{
    EACH (Pin, pin, &job->pins) {
        archive_forget(&pin->waiting);
        parcel_release(&pin->parcel);
        free(pin);
    }
    list_release(&job->pins);
}

void pins_on_part(Job *job, const WirePart *part)
{
    Pin *pin = parcel_find(&job->pins, part->name);
    if (!pin || pin->stage != PIN_ASKING || !parcel_take(&pin->parcel, part))
        return;
    uint64_t bytes = 0;
    EACH (Pin, other, &job->pins)
        bytes += other->parcel.total;
    if (bytes > PINNED_BYTES_LIMIT)
        parcel_fill(&pin->parcel, bytes_of_string("the job's files come to over 512 MiB"), true);
}

static void on_contents(Scheduler *self, void *asker, const StoreReply *reply)
{
    Pin *pin = asker;
    pin->retry_ms = now_ms(self) + STORE_RETRY_MS;
    if (reply->status != STORE_OK)
        return;
    parcel_fill(&pin->parcel, reply->blob, pin->parcel.refused);
    pin->stage = PIN_READY;
}

// A blob cannot change, and so needs no pin. If this store lacks it, the client's may have it.
static void on_blob(Scheduler *self, void *asker, const StoreReply *reply)
{
    Pin *pin = asker;
    if (reply->status == STORE_MISSING || reply->status == STORE_DAMAGED)
        pin->stage = PIN_LOOKING;
    else
        on_contents(self, pin, reply);
}

// The pin in the store may be another owner's, so the contents are always read from there.
static void on_pin(Scheduler *self, void *asker, const StoreReply *reply)
{
    Pin *pin = asker;
    Hash contents;
    if (reply->status == STORE_MISSING) {
        pin->stage = PIN_ASKING;
    } else if (reply->status == STORE_OK &&
               archive_read_pin(reply, &pin->parcel.refused, &contents)) {
        pin->stage = PIN_LOOKING;
        archive_get_blob(self, contents, (Then){&pin->waiting, on_contents, pin});
    } else {
        pin->retry_ms = now_ms(self) + STORE_RETRY_MS;
    }
}

static void on_contents_stored(Scheduler *self, void *asker, const StoreReply *reply)
{
    Pin *pin = asker;
    if (reply->status == STORE_OK)
        archive_claim_pin(self, pin->job->record.id.text, pin->parcel.input_name,
                          pin->parcel.refused, reply->hash, (Then){&pin->waiting, on_pin, pin});
    else
        pin->retry_ms = now_ms(self) + STORE_RETRY_MS;
}

static void ask_client(Scheduler *self, Pin *pin)
{
    Job *job = pin->job;
    if (ms_since(self, job->follower_ms) >= SILENCE_MS ||
        !parcel_wants_pull(&pin->parcel, now_ms(self)))
        return;
    WirePull pull = parcel_pull(&pin->parcel, now_ms(self));
    send_to_client(self, job->follower, job->record.id.text, &pull.base);
}

static void advance(Scheduler *self, Pin *pin)
{
    Hash blob = {0};
    if (pin->stage == PIN_NEW && !self->store)
        pin->stage = PIN_ASKING;
    else if (pin->stage == PIN_NEW && !input_names_blob(pin->parcel.input_name, &blob))
        pin->stage = PIN_LOOKING;

    if (pin->stage == PIN_NEW)
        archive_get_blob(self, blob, (Then){&pin->waiting, on_blob, pin});
    else if (pin->stage == PIN_LOOKING)
        archive_get_pin(self, pin->job->record.id.text, pin->parcel.input_name,
                        (Then){&pin->waiting, on_pin, pin});
    else if (!pin->parcel.is_whole)
        ask_client(self, pin);
    else if (self->store)
        archive_put_blob(self, buffer_bytes(&pin->parcel.contents),
                         (Then){&pin->waiting, on_contents_stored, pin});
    else
        pin->stage = PIN_READY;
}

void pins_advance(Scheduler *self, Job *job)
{
    EACH (Pin, pin, &job->pins)
        if (pin->stage != PIN_READY && !pin->waiting.open && now_ms(self) >= pin->retry_ms)
            advance(self, pin);
}
