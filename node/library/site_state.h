// The inside of a group of sites.
//
//   sites.c         the built-ins
//   site_member.c   one site: running it, and its deliveries
//   site_rounds.c   what every group does: planning a round, and running it
//   site_batches.c  letters, and the batches that groups trade
//   site_lead.c     what only group 0 does: output, samples, failures and the run's end
//   site_pooling.c  the measures of all sites together
//   site_output.c   what the sites show, emit and trace, as letters
//   site_stepping.c an instant at a time, for the workbench
//   site_image.c    freezing groups, and dealing sites out
#pragma once

#include "node/library/images.h"
#include "node/library/simulation_state.h"
#include "node/library/site_mail.h"
#include "node/library/site_measures.h"
#include "node/library/sites.h"

typedef struct Member {
    QueueEntry turn; // Its rank is when the site next has something to do.
    Sites *sites;
    Simulation *simulation;
    int32_t number;
    Mailbox mail;
    Letter *delivering;
    uint64_t letters_sent;
    bool has_failed; // It stays where it is until the others have caught up.
    uint64_t steps;

    // As its machine stood when it last ran.
    double own_next;
    bool is_lively;
    size_t memory_bytes;
    size_t threshold_bytes; // Of its next collection.
} Member;

// A moment in the order of the run: by time, then by site.
typedef struct {
    double time;
    int64_t site;
} Moment;

// What some sites have ahead of them, the messages that they have just sent included.
typedef struct {
    Moment next;
    double main_next;      // For site 0 alone.
    double latest;         // The furthest that any clock has gone.
    uint64_t lively_count; // Of sites and messages that keep the run going.
    uint64_t failed_count;
    uint64_t gauged_count; // Of groups that have sent their gauges unasked.
    uint64_t memory_bytes;
} Outlook;

// A round in which no site runs, and each does this instead.
typedef enum {
    ERRAND_NONE,
    ERRAND_GAUGES,
    ERRAND_MEASURES,
    ERRAND_FINISH, // As the last, with the warnings of a run's end and the saves.
    ERRAND_COLLECT,
    ERRAND_FREEZE,
    ERRAND_RECALL,
    ERRAND_COUNT,
} SiteErrand;

// What group 0 tells the others of the main machine.
typedef struct {
    uint64_t errand;
    uint64_t is_simulating;
    uint64_t is_interactive;
    uint64_t is_congested; // Much output waits for the hindmost site, so only that one may run.
    double now;
    double return_time;
    double reset_time; // The next reset of the measures, or else the last.
    double next_sample;
} Lead;

typedef enum {
    ROUND_WINDOW,    // Every site runs up to the horizon.
    ROUND_SOLO,      // Site 0 runs one instant, which the others have reached.
    ROUND_EXHAUSTED, // Likewise, to learn that nothing is left to happen.
    ROUND_SAMPLE,    // Nothing runs, since a sample is due.
    ROUND_ERRAND,
} RoundKind;

typedef struct {
    RoundKind kind;
    double horizon;
    double idle_horizon;
    double next_sample;
    uint64_t steps_left;
} Round;

typedef enum {
    STAGE_UNPLANNED, // What has been planned may be out of date.
    STAGE_PLANNED,
    STAGE_RUNNING,
    STAGE_WAITING,
    STAGE_CONCLUDING,
    STAGE_ENDED,
} Stage;

// Another group. It may be one round ahead, but no more.
typedef struct {
    Buffer outgoing;
    Buffer incoming[2];
    uint64_t received_count;
} Fellow;

struct Sites {
    Model *model;
    SimulationOptions options;
    unsigned count;
    double lookahead;
    bool goes_by_instants;
    size_t memory_limit_bytes;
    Member **members; // By number; NULL for those of other groups.
    PriorityQueue turns;
    Member **aside; // Out of that queue for the rest of this round.
    size_t aside_count;
    Member *running;

    Stage stage;
    Round round;
    Lead lead;
    Outlook agreed;         // Of all groups, from which the round was planned.
    Outlook own;            // The totals for this group's sites.
    Outlook sent;           // Of the messages for other groups in this round.
    SiteErrand done_errand; // In the round that has just ended.
    uint64_t round_count;
    Buffer scratch;

    unsigned group;
    unsigned group_count;
    uint8_t *groups; // By site.
    Fellow *fellows;
    SiteCourier courier;
    uint64_t batch_count; // Sent to each fellow.

    // The rest is for group 0.
    Mailbox output;
    Mailbox gathered;
    Mailbox saves;
    Buffer warned;     // The warnings given, each after its length.
    Mailbox accounts;  // The other sites' measures.
    Pool *whole;       // Of those and the main machine's.
    Pool *others;      // Of those accounts, once `measure` has needed it.
    bool has_accounts; // No other site has run since they were given, at `accounts_time`.
    double accounts_time;
    bool is_sampling;
    bool wants_measures;
    bool wants_freezing;
    bool wants_recall;
    bool has_images; // They are what is gathered.
};

static inline Machine *member_machine(const Member *self)
{
    return self->simulation->machine;
}

static inline Machine *sites_main_machine(const Sites *self)
{
    return member_machine(self->members[0]);
}

static inline bool moment_precedes(Moment left, Moment right)
{
    return left.time < right.time || (left.time == right.time && left.site < right.site);
}

static inline bool outlook_is_exhausted(const Outlook *self)
{
    return self->lively_count == 0 && self->next.time > self->latest;
}

static inline double just_after(double time)
{
    return nextafter(time, INFINITY);
}

static inline void outlook_add(Outlook *self, const Outlook *other)
{
    if (moment_precedes(other->next, self->next))
        self->next = other->next;
    self->main_next = fmin(self->main_next, other->main_next);
    self->latest = fmax(self->latest, other->latest);
    self->lively_count += other->lively_count;
    self->gauged_count += other->gauged_count;
    self->failed_count += other->failed_count;
    self->memory_bytes += other->memory_bytes;
}

// An interactive model's code is in no source, so its images must hold it.
static inline ImageForm sites_form(const Sites *self)
{
    return self->model->main ? IMAGE_FOR_MODEL : IMAGE_SELF_CONTAINED;
}

// Garbage counts until it is collected, and one site that runs away should be stopped by its own
// limit, at its own line. So the sites together get some more.
static inline bool sites_exceed_memory(const Sites *self, const Outlook *outlook)
{
    return outlook->memory_bytes > self->memory_limit_bytes + self->memory_limit_bytes / 4;
}

// sites.c

Native *site_inbox(Machine *machine);

// site_member.c

// Takes the simulation into the group, which then owns it unless it is site 0's.
Member *member_new(Sites *sites, int32_t number, Simulation *simulation);
void member_destroy(Member *self);

// Takes a letter for the site.
void member_accept(Member *self, const Postmark *mark, const char *contents);

// Notes how its machine stands, after anything but a run has changed it.
void member_review(Member *self);

// Sets its machine for the round in hand.
void member_prepare(Member *self);

// Runs it for a moment, and takes that from the budget. Gives SIMULATION_DONE once it has done all
// that it can in this round.
SimulationState member_run(Member *self, uint64_t *budget);

// Does an errand that sends something to be gathered.
void member_do_errand(Member *self, SiteErrand errand);

// For a run that goes on after a failure: ends the process that failed.
void member_recover(Member *self);

// site_rounds.c

Sites *sites_new(Model *model, const SimulationOptions *options, unsigned count, double lookahead);

// Puts down the round in hand, so that the next is planned afresh.
void sites_drop_round(Sites *self);

// `groups` is NULL for one group.
void sites_regroup(Sites *self, const uint8_t *groups, unsigned group_count, SiteCourier courier);

// site_batches.c

// Sends a letter from a site of this group.
void sites_post(Member *sender, int32_t to, double time, Bytes contents);

// Takes in a letter for this group. False if it is for no site that is here.
bool sites_accept(Sites *self, const Postmark *mark, const char *contents);

// Tells every other group of `agreed` and `lead`, with the letters for it.
void batches_send(Sites *self);

// Once they have all come: adds them to `agreed`, and takes in their letters.
void batches_read(Sites *self);

// site_lead.c

// Sets `lead` from the main machine, and chooses the next round's errand.
void lead_prepare(Sites *self);

// Sees to all that a round has brought. Gives false if it needs the host, and must be called again.
bool lead_conclude(Sites *self);

// On being run again: deals with whatever the host has done to the main machine meanwhile.
void lead_resume(Sites *self);

// site_pooling.c

// Takes the gathered letters as the other sites' accounts of their measures.
void pooling_keep_accounts(Sites *self);

// Makes `whole` from them.
bool pooling_finish(Sites *self, Error *error);

// site_output.c

// Images of sites hold these, so they are only ever added to.
typedef enum {
    OUTPUT_SHOW,
    OUTPUT_WARNING,
    OUTPUT_ROW,
    OUTPUT_EVENT,
    OUTPUT_FAILURE,
    OUTPUT_TABLE,
} OutputKind;

// Becomes the host of the site's simulation.
void output_connect(Member *member);
void output_post_failure(Member *member);

// Gives the letter to the run's host, or if it is a failure gives the report. False if the host
// does not yet have the table that it names.
bool output_replay(Sites *sites, const Postmark *mark, Bytes contents, Bytes *report);

// site_image.c

bool member_freeze(Member *self, ImageForm form, Buffer *frozen, Error *error);
bool member_thaw(Sites *sites, Bytes frozen, Error *error);
