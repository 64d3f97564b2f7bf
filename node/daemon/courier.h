// How a worker's tasks reach those of other workers, and what the groups of a model's sites say to
// each other. The task that has the main machine is the host, and the others are its guests.
#pragma once

#include "scheduler/scheduler.h"
#include "scheduler/spreading.h"

typedef struct {
    void *context;
    void (*send)(void *context, const Letterhead *head, Bytes letter);

    // Gives any letters that have come to `runner_deliver`, waiting up to that long for the first.
    // False if there was none.
    bool (*receive)(void *context, uint64_t wait_ns);

    uint64_t (*now_ns)(void);
} Courier;

// Only nodes of one version work together, so plain structs will do.

// The description of a loan of seats.
typedef struct {
    PostAddress host;
    uint64_t number;
    uint64_t task; // The host's, in the job.
} Invitation;

typedef enum {
    NOTE_HELLO,   // From a guest; `number` is that of its invitation.
    NOTE_HAND,    // To one; `number` counts the deals. Each group's address comes before the hand.
    NOTE_BATCH,   // Between any two groups of that deal.
    NOTE_TROUBLE, // From a guest that cannot go on with that deal.
    NOTE_CROWDED, // From a guest whose worker is wanted for other work, or is stopping.
    NOTE_GOODBYE, // To a guest that is not needed.
} NoteKind;

// Each letter opens with one.
typedef struct {
    uint32_t kind;
    uint32_t group; // A batch's sender; for a hand, how many there are.
    uint64_t number;
    uint64_t
        work_ns; // With a batch for the host: what the sender has spent running since its last one.
} Note;

// One task's end of all this.
typedef struct {
    const Courier *courier;
    uint64_t share;
    uint64_t deal;
    unsigned group;
    unsigned group_count;
    PostAddress addresses[GUEST_LIMIT + 1];
    uint64_t work_ns; // That no batch has yet told of.
    Buffer letter;
} Correspondent;

void correspondent_send(Correspondent *self, const PostAddress *to, Note note, Bytes body);

// The `send` of a SiteCourier.
void correspondent_send_batch(void *correspondent, unsigned group, Bytes batch);

// The group of the present deal that has this address, or `group_count`.
unsigned correspondent_find(const Correspondent *self, const PostAddress *address);

// Takes the note off the letter. False if it is too short.
bool note_take(Bytes *letter, Note *note);

// A zeroed one is ready.
typedef struct {
    uint64_t resumes_ns;
} Vigilance;

// Looks for a letter again and again for a moment before it gives up. Batches often come within
// microseconds, and a processor that has gone to sleep takes tens of them to wake.
bool courier_watch(Vigilance *self, bool (*has_letter)(void *context), void *context,
                   uint64_t wait_ns);
