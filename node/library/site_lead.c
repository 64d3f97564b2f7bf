// What only the main machine's group does. Whatever needs every site to have reached one time is
// done by an errand: a round in which each gives an account of itself.
#include <stdlib.h>

#include "common/memory.h"
#include "node/library/saves.h"
#include "node/library/site_hooks.h"
#include "node/library/site_state.h"

enum { CONGESTED_BYTES = 16 << 20 };

static bool main_has_ended(const Sites *self)
{
    MachineState state = sites_main_machine(self)->state;
    return state == MACHINE_DONE || state == MACHINE_LEFT;
}

static SiteErrand last_errand(const Sites *self)
{
    const Machine *machine = sites_main_machine(self);
    SiteErrand done = self->done_errand;
    if (done == ERRAND_FINISH || done == ERRAND_RECALL)
        return ERRAND_NONE;
    // Such a machine is kept after its run, in a context or for more statements.
    if (self->group_count > 1 && !self->model->main && !self->agreed.failed_count)
        return ERRAND_RECALL;
    bool is_sample_due = machine->clock.next_sample <= machine->now && !machine->is_interactive;
    return is_sample_due && done != ERRAND_GAUGES ? ERRAND_GAUGES : ERRAND_FINISH;
}

// What the errand just done has brought is not yet in, so that one is never chosen again.
static SiteErrand next_errand(const Sites *self)
{
    SiteErrand done = self->done_errand;
    if (main_has_ended(self))
        return last_errand(self);
    if (done != ERRAND_NONE)
        return ERRAND_NONE;
    if (self->wants_measures)
        return ERRAND_MEASURES;
    if (self->stage == STAGE_RUNNING && self->round.kind == ROUND_SAMPLE &&
        self->agreed.next.time > sites_main_machine(self)->clock.next_sample)
        return ERRAND_GAUGES;
    if (sites_exceed_memory(self, &self->agreed))
        return ERRAND_COLLECT;
    if (self->wants_recall)
        return ERRAND_RECALL;
    return self->wants_freezing ? ERRAND_FREEZE : ERRAND_NONE;
}

static double timer_time(const Timer *timer, double otherwise)
{
    return timer->entry.position ? timer->entry.rank : otherwise;
}

void lead_prepare(Sites *self)
{
    const Machine *machine = sites_main_machine(self);
    const Clock *clock = &machine->clock;
    self->lead = (Lead){
        .errand = next_errand(self),
        .is_simulating = clock->is_simulating,
        .is_interactive = machine->is_interactive,
        .is_congested = self->output.bytes > CONGESTED_BYTES,
        .now = machine->now,
        .return_time = timer_time(&clock->finish, INFINITY),
        .reset_time = timer_time(&clock->reset, clock->measured_from),
        .next_sample = clock->next_sample,
    };
}

// Failures

static void move_clock(Machine *machine, void *time)
{
    clock_move_to(machine, *(const double *)time);
}

// If the run goes on, the main process must not act in what is the past for another site.
static void end_early(Sites *self, double time)
{
    Member *main = self->members[0];
    if (time < INFINITY && time <= main->turn.rank && !main->has_failed)
        simulation_attempt(member_machine(main), move_clock, &time);
    sites_drop_round(self);
    self->stage = STAGE_ENDED;
    self->wants_measures = false;
}

static void fail_here(Sites *self, double time, const char *message)
{
    end_early(self, time);
    machine_abort(sites_main_machine(self), message);
}

static void fail_with_report(Sites *self, int site, double time, Bytes report)
{
    Machine *machine = sites_main_machine(self);
    end_early(self, time);
    if (machine->state != MACHINE_FAILED)
        machine_abort(machine, "one of the model's sites has failed");
    error_format(machine->error, STATUS_MODEL_FAILED, "%.*s", BYTES_FORMAT(report));
    machine->error->located = true;
    if (site > 0)
        error_append(machine->error, "\n  on site %d", site);
    for (unsigned i = 0; machine->is_interactive && i <= self->count; i++)
        if (self->members[i] && self->members[i]->has_failed)
            member_recover(self->members[i]);
}

bool sites_abort(Sites *self, const char *message)
{
    Member *culprit = self->running;
    double time = fmin(self->agreed.next.time, self->members[0]->turn.rank);
    if (!culprit || culprit->number == 0) {
        end_early(self, time);
        return false;
    }
    simulation_abort(culprit->simulation, message);
    Error error = *simulation_error(culprit->simulation);
    // It has done no wrong, so a run that goes on still has all its processes.
    member_machine(culprit)->state = MACHINE_RUNNING;
    member_review(culprit);
    fail_with_report(self, culprit->number, time, bytes_of_string(error.message));
    return true;
}

// Lets out all that nothing can now come before. Gives false if it needs the host.
static bool release_output(Sites *self, Moment bound)
{
    Mailbox *output = &self->output;
    while (output->count && self->stage != STAGE_ENDED) {
        const Postmark *first = &output->letters[0]->mark;
        if (moment_precedes(bound, (Moment){first->time, first->from}))
            break;
        Bytes report = {0};
        if (!output_replay(self, first, letter_contents(output->letters[0]), &report))
            return false;
        Letter *letter = mailbox_take(output);
        if (report.length)
            fail_with_report(self, letter->mark.from, letter->mark.time, report);
        free(letter);
    }
    return true;
}

// Samples

static void take_sample(Sites *self)
{
    Clock *clock = &sites_main_machine(self)->clock;
    const Host *host = &self->options.host;
    self->is_sampling = true;
    double next = host->sample ? host->sample(host->context, clock->next_sample) : INFINITY;
    self->is_sampling = false;
    clock->next_sample = next > clock->next_sample ? next : INFINITY;
}

void sites_visit_gauges(Sites *self, ReadingVisitor *visit, void *context)
{
    for (size_t i = 0; self->is_sampling && i < self->gathered.count; i++) {
        const Letter *letter = self->gathered.letters[i];
        account_visit_gauges(letter_contents(letter), letter->mark.from, visit, context);
    }
    Buffer account = {0};
    for (unsigned i = 1; !self->is_sampling && i <= self->count; i++) {
        buffer_truncate(&account, 0);
        if (self->members[i])
            account_of_gauges(member_machine(self->members[i]), &account);
        account_visit_gauges(buffer_bytes(&account), (int)i, visit, context);
    }
    buffer_release(&account);
}

// Rounds

// They come in the order of the sites, so the last site's value of a name prevails.
static void take_saves(Machine *machine, void *context)
{
    Mailbox *saves = context;
    mailbox_sort(saves);
    for (size_t i = 0; i < saves->count; i++) {
        Unpacker in = {letter_contents(saves->letters[i]), false};
        Bytes name = unpack_bytes(&in);
        saves_put(machine, name, unpack_bytes(&in));
    }
}

static void finish(Sites *self)
{
    Error error;
    self->stage = STAGE_ENDED;
    simulation_attempt(sites_main_machine(self), take_saves, &self->saves);
    mailbox_release(&self->saves);
    // Statements may still mend a clash, and `measure` tells of it.
    if (!pooling_finish(self, &error) && !sites_main_machine(self)->is_interactive)
        fail_here(self, INFINITY, error.message);
}

static void check_memory(Sites *self)
{
    if (self->agreed.memory_bytes <= self->memory_limit_bytes)
        return;
    Error error;
    error_format(&error, STATUS_MODEL_FAILED,
                 "the sites together need more memory than the model's limit of %.6g MiB; look for "
                 "a line, a vector or an inbox that grows without end, or raise --memory",
                 (double)self->memory_limit_bytes / (1024 * 1024));
    fail_here(self, self->agreed.next.time, error.message);
}

static void take_back_sites(Sites *self)
{
    Error error;
    self->wants_recall = self->wants_freezing = false;
    sites_regroup(self, NULL, 1, (SiteCourier){0});
    for (size_t i = 0; i < self->gathered.count; i++) {
        const Letter *letter = self->gathered.letters[i];
        if (!self->members[letter->mark.from] &&
            !member_thaw(self, letter_contents(letter), &error)) {
            fail_here(self, INFINITY, error.message);
            return;
        }
    }
    self->own.latest = self->agreed.latest;
}

static void conclude_errand(Sites *self, SiteErrand errand)
{
    mailbox_sort(&self->gathered);
    if (errand == ERRAND_MEASURES || errand == ERRAND_FINISH)
        pooling_keep_accounts(self);
    if (errand == ERRAND_GAUGES)
        take_sample(self);
    else if (errand == ERRAND_FINISH)
        finish(self);
    else if (errand == ERRAND_COLLECT)
        check_memory(self);
    else if (errand == ERRAND_RECALL)
        take_back_sites(self);
    if (errand == ERRAND_FREEZE) {
        self->wants_freezing = false;
        self->has_images = true;
    } else {
        mailbox_release(&self->gathered);
    }
}

// A sample is taken only if the run goes on past it.
static void conclude_window(Sites *self)
{
    const Outlook *all = &self->agreed;
    if (all->gauged_count == self->group_count && !outlook_is_exhausted(all) &&
        all->next.time > sites_main_machine(self)->clock.next_sample)
        conclude_errand(self, ERRAND_GAUGES);
    else if (all->gauged_count > 0)
        mailbox_release(&self->gathered);
}

bool lead_conclude(Sites *self)
{
    bool is_last = self->done_errand == ERRAND_FINISH;
    if (!release_output(self, is_last ? (Moment){INFINITY, 0} : self->agreed.next))
        return false;
    if (self->stage == STAGE_ENDED) {
        mailbox_release(&self->gathered);
        return true;
    }
    self->stage = STAGE_PLANNED;
    if (self->done_errand != ERRAND_NONE)
        conclude_errand(self, self->done_errand);
    else
        conclude_window(self);
    return true;
}

void lead_resume(Sites *self)
{
    Member *main = self->members[0];
    if (self->stage == STAGE_ENDED && member_machine(main)->state == MACHINE_RUNNING) {
        self->stage = STAGE_UNPLANNED;
        self->agreed.memory_bytes = 0;
        mailbox_release(&self->gathered);
        pool_destroy(self->whole);
        self->whole = NULL;
        member_recover(main);
    }
    member_review(main);
}

void sites_recall(Sites *self)
{
    self->wants_recall = self->group_count > 1;
}

bool sites_are_together(const Sites *self)
{
    return self->group_count == 1;
}

void sites_prepare_freezing(Sites *self)
{
    self->wants_freezing = !sites_can_freeze(self);
}

bool sites_can_freeze(const Sites *self)
{
    return self->group_count == 1 || self->has_images;
}

void sites_end_freezing(Sites *self)
{
    if (self->has_images)
        mailbox_release(&self->gathered);
    self->has_images = self->wants_freezing = false;
}
