// Whether a model's sites should be on several workers, and which sites go together. Like the rest
// of scheduler/, this only decides: the task that has the main machine tells it how things stand,
// and does as it says. docs/sites.md has the rules.
//
// The sites never wait for a worker. They run together until guests have taken the seats that were
// offered, and are dealt only to those that have come.
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { GUEST_LIMIT = 63 };

// These numbers are stored.
typedef enum { SITES_AUTO = 0, SITES_SPREAD = 1, SITES_TOGETHER = 2 } SitesWish;

typedef struct {
    uint64_t now_us;
    uint64_t rounds;  // It only grows, except after a loss.
    uint64_t work_us; // The time that all groups have spent running, and not waiting.
    unsigned sites;   // Besides site 0.
    bool are_together;
    unsigned near_workers; // The others of this node.
    unsigned far_workers;  // At most.
    bool may_lend;         // The job has no task that waits for a worker.
    bool is_crowded;       // Some group's worker is wanted for other work, or is stopping.
    unsigned seats_taken;
    unsigned guests; // Those of them that are ready.
    unsigned near_guests;
} Situation;

typedef enum {
    MOVE_RUN,
    MOVE_WAIT,    // For guests, without running.
    MOVE_INVITE,  // Offer `count` seats.
    MOVE_DEAL,    // To `count` guests, the near ones first.
    MOVE_RECALL,  // Bring the sites together.
    MOVE_DISMISS, // Withdraw the seats.
} MoveKind;

typedef struct {
    MoveKind kind;
    unsigned count;
} Move;

// Why the sites are together, though there were other workers.
typedef enum { REASON_NONE, REASON_THIN, REASON_SLOWER } Reason;

typedef struct {
    uint64_t now_us;
    uint64_t rounds;
    uint64_t work_us;
} Milepost;

// Start with `{.wish = wish, .is_first = is_first}`.
typedef struct {
    SitesWish wish;
    bool is_first; // The job's first task, whose placement the user is told of.

    enum { PHASE_ALONE, PHASE_INVITING, PHASE_SPREAD, PHASE_REDEALING, PHASE_RECALLING } phase;
    Reason reason;
    double round_us; // Of work, as last measured with the sites together; 0 before that.
    Milepost measured_from;
    bool is_measuring;
    unsigned slow_count; // Measurements in a row.
    unsigned seats;
    unsigned dealt;
    uint64_t invited_us;
    uint64_t rest_until_us; // No seats are offered before this.
    unsigned setbacks;
} Spreading;

// Call it between rounds, at least every few milliseconds.
Move spreading_decide(Spreading *self, const Situation *situation);

// The sites have gone back to a checkpoint, and the seats are withdrawn.
void spreading_note_loss(Spreading *self, uint64_t now_us);

// The run is over. A short one is judged by what little there was of it.
void spreading_finish(Spreading *self, const Situation *situation);

// Shares out sites 1 to `sites` by their `steps`, with site 0 in group 0. Every other group gets
// some, if there are enough.
void spreading_place(const uint64_t *steps, unsigned sites, unsigned group_count, uint8_t *groups);
