#include "scheduler/spreading.h"

#include <stdlib.h>
#include <sys/param.h>

#include "common/memory.h"

enum {
    FIRST_MEASURE_US = 20 * 1000,
    MEASURE_US = 250 * 1000,
    MEASURE_ROUNDS = 4,
    SLOW_MEASURE_LIMIT = 3,
    // The work that each group needs in a round, to be worth the wait for a batch.
    NEAR_GROUP_US = 40,
    FAR_GROUP_US = 250,
    // How long guests are waited for: while others may still claim a seat, and at most.
    CLAIMS_US = 300 * 1000,
    GUESTS_US = 5 * 1000 * 1000,
    AUTO_CLAIMS_US = 20 * 1000,
    REST_LEAST_US = 1000 * 1000,
    SLOWNESS_SETBACKS = 2,
    REST_DOUBLING_LIMIT = 9,
};

// Gives false until enough has happened to judge by.
static bool measure(Spreading *self, const Situation *now, uint64_t least_us, Milepost *change)
{
    Milepost from = self->measured_from;
    *change = (Milepost){now->now_us - from.now_us, now->rounds - from.rounds,
                         now->work_us - from.work_us};
    bool was_measuring = self->is_measuring;
    if (was_measuring && (change->now_us < least_us || change->rounds < MEASURE_ROUNDS))
        return false;
    self->measured_from = (Milepost){now->now_us, now->rounds, now->work_us};
    self->is_measuring = true;
    return was_measuring;
}

static void measure_together(Spreading *self, const Situation *now, uint64_t least_us)
{
    Milepost change;
    if (measure(self, now, least_us, &change))
        self->round_us = (double)MAX(change.work_us, 1) / (double)change.rounds;
}

static unsigned guests_affordable(const Spreading *self, double group_us)
{
    return (unsigned)MIN(MAX(self->round_us / group_us - 1, 0), GUEST_LIMIT);
}

// One guest on another node slows every round, so near ones alone may be better.
static unsigned guests_worth_having(const Spreading *self, const Situation *now, unsigned near,
                                    unsigned far)
{
    unsigned most = MIN(now->sites, GUEST_LIMIT);
    if (self->wish == SITES_SPREAD)
        return MIN(near + far, most);
    return MIN(MAX(MIN(near, guests_affordable(self, NEAR_GROUP_US)),
                   MIN(near + far, guests_affordable(self, FAR_GROUP_US))),
               most);
}

static Move enter(Spreading *self, int phase, Move move)
{
    self->phase = phase;
    self->is_measuring = false;
    self->slow_count = 0;
    return move;
}

// Whatever went wrong may well go wrong again, so each setback doubles the time together.
static void rest(Spreading *self, uint64_t now_us)
{
    self->rest_until_us =
        now_us + ((uint64_t)REST_LEAST_US << MIN(self->setbacks, REST_DOUBLING_LIMIT));
    self->setbacks++;
}

static unsigned judge_thickness(Spreading *self, const Situation *now)
{
    if (!now->may_lend || now->near_workers + now->far_workers == 0 || self->round_us == 0)
        return 0;
    unsigned seats = guests_worth_having(self, now, now->near_workers, now->far_workers);
    if (seats == 0)
        self->reason = REASON_THIN;
    else if (self->reason == REASON_THIN)
        self->reason = REASON_NONE;
    return seats;
}

static Move decide_alone(Spreading *self, const Situation *now)
{
    measure_together(self, now, self->round_us == 0 ? FIRST_MEASURE_US : MEASURE_US);
    if (self->wish == SITES_AUTO)
        self->seats = judge_thickness(self, now);
    else if (self->wish == SITES_SPREAD && (now->may_lend || self->is_first))
        self->seats = guests_worth_having(self, now, now->near_workers, now->far_workers);
    else
        self->seats = 0;
    if (self->seats == 0 || now->is_crowded || now->now_us < self->rest_until_us)
        return (Move){MOVE_RUN, 0};
    self->phase = PHASE_INVITING;
    self->invited_us = now->now_us;
    return (Move){MOVE_INVITE, self->seats};
}

static unsigned guests_to_deal_to(const Spreading *self, const Situation *now)
{
    return guests_worth_having(self, now, now->near_guests, now->guests - now->near_guests);
}

static bool more_may_come(const Spreading *self, const Situation *now)
{
    uint64_t waited_us = now->now_us - self->invited_us;
    uint64_t claims_us = self->wish == SITES_SPREAD ? CLAIMS_US : AUTO_CLAIMS_US;
    return now->guests < self->seats && waited_us < GUESTS_US &&
           (waited_us < claims_us || now->guests < now->seats_taken);
}

static Move decide_inviting(Spreading *self, const Situation *now)
{
    measure_together(self, now, MEASURE_US);
    if (more_may_come(self, now)) {
        // A brief run would otherwise be over before the spreading that the user asked for.
        bool holds = self->wish == SITES_SPREAD && self->is_first && self->setbacks == 0;
        return (Move){holds ? MOVE_WAIT : MOVE_RUN, 0};
    }
    self->dealt = guests_to_deal_to(self, now);
    if (self->dealt > 0 && !now->is_crowded) {
        self->reason = REASON_NONE;
        return enter(self, PHASE_SPREAD, (Move){MOVE_DEAL, self->dealt});
    }
    if (now->guests == 0)
        return (Move){MOVE_RUN, 0};
    self->reason = self->dealt == 0 ? REASON_THIN : self->reason;
    rest(self, now->now_us);
    return enter(self, PHASE_ALONE, (Move){MOVE_DISMISS, 0});
}

// Windows that are thick enough may still have all their work in one group. One worker would do a
// second's work in a second, so the groups together must do more.
static bool is_slower(Spreading *self, const Situation *now)
{
    Milepost change;
    if (self->wish == SITES_AUTO && measure(self, now, MEASURE_US, &change)) {
        bool is_slow = change.work_us < change.now_us;
        self->slow_count = is_slow ? self->slow_count + 1 : 0;
    }
    return self->slow_count >= SLOW_MEASURE_LIMIT;
}

static Move decide_spread(Spreading *self, const Situation *now)
{
    bool has_slowed = is_slower(self, now);
    if (has_slowed || now->is_crowded) {
        self->reason = now->is_crowded ? REASON_NONE : REASON_SLOWER;
        self->setbacks += has_slowed ? SLOWNESS_SETBACKS : 0;
        rest(self, now->now_us);
        return enter(self, PHASE_RECALLING, (Move){MOVE_RECALL, 0});
    }
    // Dealing again moves every site, so it takes a quarter more workers to be worth it.
    unsigned could = guests_to_deal_to(self, now);
    if (could > self->dealt && 4 * (could - self->dealt) > self->dealt)
        return enter(self, PHASE_REDEALING, (Move){MOVE_RECALL, 0});
    return (Move){MOVE_RUN, 0};
}

Move spreading_decide(Spreading *self, const Situation *situation)
{
    if (self->phase == PHASE_ALONE)
        return decide_alone(self, situation);
    if (self->phase == PHASE_INVITING)
        return decide_inviting(self, situation);
    if (!situation->are_together)
        return self->phase == PHASE_SPREAD ? decide_spread(self, situation) : (Move){MOVE_RUN, 0};
    if (self->phase == PHASE_REDEALING)
        return enter(self, PHASE_INVITING, (Move){MOVE_RUN, 0});
    // They may also be together because they could not be dealt.
    if (self->phase == PHASE_SPREAD)
        rest(self, situation->now_us);
    return enter(self, PHASE_ALONE, (Move){MOVE_DISMISS, 0});
}

void spreading_note_loss(Spreading *self, uint64_t now_us)
{
    rest(self, now_us);
    enter(self, PHASE_ALONE, (Move){MOVE_RUN, 0});
}

void spreading_finish(Spreading *self, const Situation *situation)
{
    if (self->wish != SITES_AUTO || self->phase != PHASE_ALONE || self->round_us > 0)
        return;
    measure_together(self, situation, 0);
    judge_thickness(self, situation);
}

// Placing

typedef struct {
    uint64_t steps;
    unsigned site;
} Load;

static int compare_loads(const void *left, const void *right)
{
    const Load *a = left;
    const Load *b = right;
    if (a->steps != b->steps)
        return a->steps > b->steps ? -1 : 1;
    return (a->site > b->site) - (a->site < b->site);
}

// The heaviest site goes first, each to the group that has least so far.
void spreading_place(const uint64_t *steps, unsigned sites, unsigned group_count, uint8_t *groups)
{
    Load *loads = memory_new(sites, sizeof *loads);
    for (unsigned i = 0; i < sites; i++)
        loads[i] = (Load){steps[i + 1], i + 1};
    qsort(loads, sites, sizeof *loads, compare_loads);
    uint64_t totals[GUEST_LIMIT + 1] = {steps[0] + 1};
    groups[0] = 0;
    for (unsigned i = 0; i < sites; i++) {
        unsigned least = 0;
        for (unsigned group = 1; group < group_count; group++)
            least = totals[group] < totals[least] ? group : least;
        groups[loads[i].site] = (uint8_t)least;
        totals[least] += loads[i].steps + 1;
    }
    free(loads);
}
