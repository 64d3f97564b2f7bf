// Random models give the same pieces under random placements. The groups take their turns in a
// random order, and are dealt out, frozen, lost and recalled at random moments.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <stdlib.h>

#include "common/memory.h"
#include "node/experiment/job.h"
#include "node/experiment/task_sites.h"
#include "node/library/simulation_state.h"
#include "node/library/site_hooks.h"

enum { SEEDS = 80, ALTERATIONS = 1000, MOST_SITES = 6, MOST_GROUPS = 4 };

// Whole times make many ties. `desk` is the site's resource, `i` its number and `n` their count.
static const char *const HABITS[] = {
    "every dice(1, 4) do send(dice(0, n), [i, now], after: dice(2, 5))",
    "every exponential(3) do send(dice(0, n), {from: i, at: now}, after: 2 + exponential(1))",
    "every dice(1, 3) do act visitor(desk)",
    "every exponential(0.7) do act visitor(desk)",
    "every 9 do send(dice(0, n), ':x. x + i', after: 2)",
    "act [ for k in 1 to 40 do [ Show <- [i, now, kind(take(inbox))]; count(\"read\") ] ]",
    "act [ for k in 1 to 9 do Show <- take(inbox, ':m. kind(m) = \"vector\"', patience: 4) ]",
    "act [ for k in 1 to 20 do [ take(inbox); send(dice(0, n), k, after: 2) ] ]",
    "when length(inbox) > 2 do [ track(\"backlog\", length(inbox)); take(inbox) ]",
    "when desk.waiting > 1 do send(i mod n + 1, \"help\", after: 3)",
    "shifts(desk, [[0, 1], [7, 3]], repeat: 11); when desk.capacity = 3 do send(0, i, after: 2)",
    "every 5 do emit(\"rows\", {site: i, waited: measure(\"desk.wait.mean\")})",
    "act [ hold dice(1, 30); Show <- table(\"t\" # i mod 2 # \".csv\")[1].x ]",
    "act [ hold dice(1, 30); Show <- join(fork(':x. x * uniform(0, 1)', i)) ]",
    "act [ hold dice(1, 30); save(\"last\", i); result(\"loaded\", load(\"last\")) ]",
    "act [ hold dice(10, 150); if chance(0.3) then fail(\"broken \" # i) ]",
    "for k in 1 to 100 do act visitor(desk) after dice(0, 40)",
};

// With only this, a message on its way is often the next thing to happen anywhere.
static const char RELAY[] = "  if i = 1 then send(1, 0, after: 2)\n"
                            "  act [ hold dice(0, 90); Show <- [i, length(inbox)] ]\n"
                            "  act [ while true do [ Show <- [i, take(inbox), now]\n"
                            "                        send(dice(0, n), i, after: dice(2, 3)) ] ]\n";

static const char *const DRIVES[] = {
    "simulate(dice(0, 30))",
    "simulate(dice(0, 20), warmup: dice(1, 9))",
    "simulate(exponential(20))",
    "hold dice(0, 12)",
    "take(inbox, patience: 6)",
    "send(dice(1, n), \"from the main process\", after: 2)",
    "Show <- [now, measure(\"stay.mean\"), measure(\"site1.desk.utilisation\")]",
};

static uint64_t below(Stream *chance, uint64_t bound)
{
    return stream_next(chance) % bound;
}

static void write_habits(Stream *chance, Buffer *source)
{
    for (uint64_t left = 1 + below(chance, 9); left > 0; left--)
        buffer_format(source, "  if chance(0.8) then [ %s ]\n",
                      HABITS[below(chance, COUNT_OF(HABITS))]);
}

// No message takes less than 2, so any lookahead up to that must give the same results.
static Buffer random_model(uint64_t seed, double lookahead)
{
    Stream chance = stream_of_key(seed);
    Buffer source = {0};
    buffer_format(
        &source,
        "n <- %d\n"
        "to visitor(desk) [ new t <- now; use desk for dice(1, 2); tally(\"stay\", now - t) ]\n"
        "to site(i) [\n  new desk <- resource(\"desk\", 1)\n",
        (int)below(&chance, MOST_SITES) + 1);
    if (seed % 4 == 0)
        buffer_append_string(&source, RELAY);
    else
        write_habits(&chance, &source);
    buffer_format(&source, "]\nsites(site, n, lookahead: %g)\n%s\n", lookahead,
                  below(&chance, 2) ? "site(0)" : "");
    for (uint64_t left = 2 + below(&chance, 6); left > 0; left--)
        buffer_format(&source, "%s\n", DRIVES[below(&chance, COUNT_OF(DRIVES))]);
    buffer_append_string(&source, "simulate(10)\n");
    return source;
}

typedef struct Rig Rig;

typedef struct {
    Rig *rig;
    unsigned number;
    Task *stand_in;
    Sites *sites;
} Group;

struct Rig {
    Stream chance;
    Plan *plan;
    Task *task;
    Group groups[MOST_GROUPS];
    unsigned group_count;
    Buffer pieces;
    uint64_t sequence;
    Buffer checkpoint;
    uint64_t checkpoint_sequence;
    bool is_freezing;
};

static struct {
    unsigned deals, checkpoints, losses, failures;
} seen;

static InputAnswer find_input(void *context, const char *name, Buffer *contents)
{
    Rig *rig = context;
    if (below(&rig->chance, 3) > 0)
        return INPUT_PENDING;
    buffer_format(contents, "x\n%s\n", name);
    return INPUT_READY;
}

static void carry(void *context, unsigned to, Bytes batch)
{
    const Group *from = context;
    Sites *sites = to == 0 ? task_sites(from->rig->task) : from->rig->groups[to].sites;
    assert_true(sites_receive(sites, from->number, batch));
}

static void drop_guests(Rig *self)
{
    for (; self->group_count > 1; self->group_count--) {
        sites_destroy(self->groups[self->group_count - 1].sites);
        task_destroy(self->groups[self->group_count - 1].stand_in);
    }
}

static void deal(Rig *self, Sites *sites)
{
    unsigned count = 2 + (unsigned)below(&self->chance, MOST_GROUPS - 1);
    uint8_t places[MOST_SITES + 1] = {0};
    for (unsigned site = 1; site <= sites_count(sites); site++)
        places[site] = (uint8_t)below(&self->chance, count);
    Buffer hands[MOST_GROUPS] = {0};
    bool is_dealt = sites_deal(sites, places, count, (SiteCourier){&self->groups[0], carry}, hands);
    for (unsigned i = 1; is_dealt && i < count; i++) {
        Group *group = &self->groups[self->group_count++];
        Error error;
        *group = (Group){self, i, task_new_stand_in(self->plan, 0), NULL};
        group->sites = task_take_hand(group->stand_in, buffer_bytes(&hands[i]),
                                      (SiteCourier){group, carry}, &error);
        if (!group->sites)
            fail_msg("%s", error.message);
    }
    for (unsigned i = 0; i < count; i++)
        buffer_release(&hands[i]);
    seen.deals += is_dealt;
}

static void take_checkpoint(Rig *self, Sites *sites)
{
    Buffer checkpoint = {0};
    if (task_freeze(self->task, &checkpoint)) {
        buffer_truncate(&self->checkpoint, 0);
        buffer_append(&self->checkpoint, checkpoint.data, checkpoint.length);
        self->checkpoint_sequence = self->sequence;
        seen.checkpoints += !sites_are_together(sites);
    }
    buffer_release(&checkpoint);
    sites_end_freezing(sites);
    self->is_freezing = false;
}

static void meddle(Rig *self, Sites *sites)
{
    uint64_t whim = below(&self->chance, 200);
    if (sites_are_together(sites))
        drop_guests(self);
    if (self->is_freezing && sites_can_freeze(sites)) {
        take_checkpoint(self, sites);
    } else if (sites_are_together(sites) && whim < 100) {
        deal(self, sites);
    } else if (whim < 2) {
        sites_recall(sites);
    } else if (whim < 6) {
        sites_prepare_freezing(sites);
        self->is_freezing = true;
    } else if (whim == 6 && self->checkpoint.length) {
        drop_guests(self);
        self->task = task_go_back(self->task, buffer_bytes(&self->checkpoint),
                                  self->checkpoint_sequence, self->sequence);
        self->is_freezing = false;
        seen.losses++;
    }
}

// False once the task is over.
static bool run_main(Rig *self, uint64_t budget)
{
    Buffer piece = {0};
    TaskState state = task_run(self->task, budget, &piece);
    if (piece.length)
        buffer_format(&self->pieces, "%zu:", piece.length);
    buffer_append(&self->pieces, piece.data, piece.length);
    buffer_release(&piece);
    self->sequence += state == TASK_PIECE;
    seen.failures += state == TASK_FAILED;
    return state != TASK_DONE && state != TASK_FAILED;
}

static Plan *open_plan(Rig *rig, uint64_t seed, Bytes source)
{
    Job job = {.model = "m.flex",
               .scenarios = &(Scenario){.name = "base"},
               .scenario_count = 1,
               .seed = seed,
               .first_replication = 1,
               .replications = 1,
               .keeps_rows = true,
               .traces = true,
               .sample_interval = seed % 3 ? 0 : 4,
               .charted_scenarios = seed % 5 == 0,
               .charted_replications = 1};
    job_add_file(&job, (JobFile){FILE_SOURCE, "m.flex", source, NULL});
    Buffer description = {0};
    job_pack(&job, &description);
    Error error;
    Plan *plan = plan_open(buffer_bytes(&description), find_input, rig, &error);
    if (!plan)
        fail_msg("%s", error.message);
    buffer_release(&description);
    job_release(&job);
    return plan;
}

static Buffer run(uint64_t seed, double lookahead, bool is_meddled_with)
{
    Buffer source = random_model(seed, lookahead);
    Rig self = {.chance = stream_of_key(~seed), .group_count = 1};
    self.groups[0].rig = &self;
    self.plan = open_plan(&self, seed, buffer_bytes(&source));
    self.task = task_new(self.plan, NULL, 0);
    for (bool goes_on = true; goes_on;) {
        if (is_meddled_with && task_sites(self.task))
            meddle(&self, task_sites(self.task));
        unsigned group = (unsigned)below(&self.chance, self.group_count);
        uint64_t budget = is_meddled_with ? 1 + below(&self.chance, 100) : UINT64_MAX;
        if (group > 0)
            sites_run(self.groups[group].sites, budget);
        else
            goes_on = run_main(&self, budget);
    }
    drop_guests(&self);
    task_destroy(self.task);
    plan_destroy(self.plan);
    buffer_release(&self.checkpoint);
    buffer_release(&source);
    return self.pieces;
}

static void compare_runs(double lookahead, bool is_meddled_with)
{
    for (uint64_t seed = 1; seed <= SEEDS; seed++) {
        Buffer plain = run(seed, 2, false);
        Buffer other = run(seed, lookahead, is_meddled_with);
        if (!bytes_equal(buffer_bytes(&plain), buffer_bytes(&other)))
            fail_msg("seed %d differs, with the model\n%s", (int)seed, random_model(seed, 2).data);
        buffer_release(&plain);
        buffer_release(&other);
    }
}

static void placements_make_no_difference(void **state)
{
    (void)state;
    compare_runs(2, true);
    assert_true(seen.deals > SEEDS && seen.checkpoints > SEEDS && seen.losses > SEEDS / 4);
    assert_in_range(seen.failures, 2, SEEDS / 2);
}

static void the_length_of_windows_makes_no_difference(void **state)
{
    (void)state;
    compare_runs(0.001, false);
}

static bool read_source(void *source, const char *path, Buffer *contents, Error *error)
{
    (void)path;
    (void)error;
    buffer_append_string(contents, source);
    return true;
}

static void ignore_text(void *context, Bytes text)
{
    (void)context;
    (void)text;
}

// The image around them has a checksum, so this is for one that was made to do harm.
static void altered_sites_are_refused_or_harmless(void **state)
{
    (void)state;
    static char source[] = "to site(i) while true do [\n"
                           "  if now = 0 then send(0, sqrt, after: 9)\n"
                           "  send(i mod 3 + 1, {a: [i, \"é\", none], b: true}, after: 9)\n"
                           "  Show <- take(inbox, patience: i / 10)\n"
                           "]\n"
                           "sites(site, 3, lookahead: 9)\n"
                           "hold 5; simulate(15)\n";
    Error error;
    Model *model = model_compile("m.flex", read_source, source, &error);
    const SimulationOptions options = {.replication = 1, .host.show = ignore_text};
    Simulation *original = simulation_new(model, &options);
    while (simulation_clock(original).now == 0)
        simulation_run(original, 100);
    Buffer image = {0};
    Buffer sites = {0};
    assert_true(simulation_freeze(original, IMAGE_FOR_MODEL, &image, &error));
    assert_true(sites_freeze(simulation_sites(original), IMAGE_FOR_MODEL, &sites, &error));
    Stream chance = stream_of_key(1);
    unsigned refused = 0;
    for (unsigned trial = 0; trial < ALTERATIONS; trial++) {
        char *altered = &sites.data[below(&chance, sites.length)];
        char was = *altered;
        *altered = (char)stream_next(&chance);
        Simulation *copy = simulation_thaw_alone(model, &options, buffer_bytes(&image), &error);
        if (sites_thaw(copy, buffer_bytes(&sites), &error))
            simulation_run(copy, 20000);
        else
            refused++;
        simulation_destroy(copy);
        *altered = was;
    }
    assert_in_range(refused, 1, ALTERATIONS - 100);
    simulation_destroy(original);
    model_destroy(model);
    buffer_release(&image);
    buffer_release(&sites);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(placements_make_no_difference),
        cmocka_unit_test(the_length_of_windows_makes_no_difference),
        cmocka_unit_test(altered_sites_are_refused_or_harmless),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
