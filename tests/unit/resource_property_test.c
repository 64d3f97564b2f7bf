// Random mixes of use, patience, interrupts, preemption and changes of capacity, checked at the end
// of every instant. Each seed makes a different mix.
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "node/library/simulation_state.h"
#include "node/machine/resource.h"

enum { SEEDS = 150, PROCESS_LIMIT = 4096, DESKS = 3 };

// Times are whole, so that ties are common and the sums below are exact.
static const char MODEL[] =
    "desks <- map([\"0\", \"1\", \"2\"], ':name. resource(name, dice(1, 4),\n"
    "  limit: pick([infinity, 3]), preempt: pick([none, none, \"resume\", \"restart\"]))')\n"
    "plain <- pick([0.3, 0.95])\n"
    "people <- []\n"
    "to visit(r) [\n"
    "  new p <- dice(-1, 2), n <- dice(1, 2), t <- dice(0, 6), wait <- pick([0, 3, infinity])\n"
    "  if chance(plain) then use r for t otherwise none\n"
    "  else if chance(0.4) then use r with priority: p, units: n, patience: wait for t\n"
    "    otherwise none\n"
    "  else if chance(0.5) then use r with priority: p, patience: 9 do [\n"
    "    hold t; if chance(0.2) then fail(\"x\"); if chance(0.3) then visit(pick(desks))\n"
    "  ] otherwise none\n"
    "  else if request(r, priority: p, units: n, patience: wait) then [\n"
    "    hold t; if chance(0.7) then release(r)\n"
    "  ]\n"
    "]\n"
    "to person() for i in 1 to 3 do try visit(pick(desks)) on error e none on interrupt c none\n"
    "every dice(1, 4) do if chance(0.5) then push(people, act person()) else act person()\n"
    "every dice(1, 9) do if length(people) > 0 then [\n"
    "  new p <- people[max(1, length(people) - dice(0, 5))]\n"
    "  if chance(0.7) then interrupt(p, 1) else terminate(p)\n"
    "]\n"
    "every dice(5, 30) do pick(desks).capacity <- dice(0, 5)\n"
    "simulate(300)\n";

typedef struct {
    Simulation *simulation;
    size_t instants;
    double in_line_since[PROCESS_LIMIT][DESKS]; // Plus one, so that 0 is "not in line".
    double time_in_line[DESKS];
    double servers_in_use[DESKS];
    Buffer readings;
} Audit;

static bool read_model(void *context, const char *path, Buffer *contents, Error *error)
{
    (void)context, (void)path, (void)error;
    buffer_append_string(contents, MODEL);
    return true;
}

static Resource *desk(const Audit *audit, size_t index)
{
    char name = (char)('0' + index);
    return measure_find(audit->simulation->machine, SUBJECT_RESOURCE, (Bytes){&name, 1})->resource;
}

static void check_desk(const Audit *audit, const Resource *resource)
{
    const Heap *heap = &audit->simulation->machine->heap;
    double held = 0;
    double waiting = 0;
    for (size_t i = 0; i < heap->object_count; i++) {
        const Claim *claim = (Claim *)heap->objects[i];
        if (claim->object.type != OBJECT_CLAIM || claim->state == CLAIM_OVER ||
            claim->resource != resource)
            continue;
        assert_int_not_equal(claim->process->state, STATE_TERMINATED);
        held += claim->state == CLAIM_HELD || claim->state == CLAIM_SERVING ? claim->units : 0;
        if (claim->state != CLAIM_IN_LINE)
            continue;
        waiting++;
        assert_int_equal(claim->process->state, STATE_IN_LINE);
        assert_false(queue_entry_precedes(&claim->entry, &line_head(&resource->line)->entry));
    }
    assert_true(held == resource->busy.value);
    assert_true(waiting == resource->waiting.value);
    const Claim *head = line_head(&resource->line);
    assert_true(!head || held + head->units > resource->capacity);
}

static double check_instant(void *context, double time)
{
    Audit *audit = context;
    for (size_t i = 0; i < DESKS; i++) {
        check_desk(audit, desk(audit, i));
        if (audit->simulation->machine->host.trace)
            assert_true(audit->servers_in_use[i] == desk(audit, i)->busy.value);
    }
    audit->instants++;
    return time + 1;
}

static void leave_line(Audit *audit, uint64_t process, size_t index, double time)
{
    double *since = &audit->in_line_since[process][index];
    if (*since > 0)
        audit->time_in_line[index] += time - (*since - 1);
    *since = 0;
}

static void follow(void *context, const TraceEvent *event)
{
    Audit *audit = context;
    assert_in_range(event->process, 1, PROCESS_LIMIT - 1);
    if (!event->resource.length)
        return;
    size_t index = (size_t)(event->resource.data[0] - '0');
    if (event->kind == TRACE_QUEUE)
        audit->in_line_since[event->process][index] = event->time + 1;
    else if (event->kind != TRACE_END)
        leave_line(audit, event->process, index, event->time);
    audit->servers_in_use[index] += (event->kind == TRACE_START) - (event->kind == TRACE_END);
}

// The mean line, times the period, is the time that all who stood in it spent there.
static void check_littles_law(Audit *audit)
{
    Machine *machine = audit->simulation->machine;
    for (size_t i = 0; i < DESKS; i++) {
        for (size_t process = 0; process < PROCESS_LIMIT; process++)
            leave_line(audit, process, i, machine->now);
        char name[] = "0.queue.mean";
        name[0] = (char)('0' + i);
        double mean_line = NAN;
        assert_true(measure_read(machine, bytes_of_string(name), &mean_line));
        assert_true(fabs(mean_line * machine->now - audit->time_in_line[i]) < 1e-6);
    }
}

static void note_reading(void *context, const Reading *reading)
{
    buffer_format(context, "%.*s%s=%a\n", BYTES_FORMAT(reading->subject), reading->suffix,
                  reading->value);
}

static void run(Model *model, uint64_t seed, bool is_traced, Audit *audit)
{
    Host host = {.context = audit, .sample = check_instant, .trace = is_traced ? follow : NULL};
    audit->simulation =
        simulation_new(model, &(SimulationOptions){.seed = seed, .replication = 1, .host = host});
    if (simulation_run(audit->simulation, UINT64_MAX) != SIMULATION_DONE)
        fail_msg("seed %lu: %s", (unsigned long)seed, simulation_error(audit->simulation)->message);
    assert_int_equal(audit->instants, 301);
    if (is_traced)
        check_littles_law(audit);
    simulation_readings(audit->simulation, note_reading, &audit->readings);
    simulation_destroy(audit->simulation);
}

// A traced run takes none of the interpreter's short cuts for resources, so the two check each
// other.
static void units_are_conserved_and_nobody_waits_needlessly(void **state)
{
    (void)state;
    Error error;
    Model *model = model_compile("mix.flex", read_model, NULL, &error);
    if (!model)
        fail_msg("%s", error.message);
    static Audit traced;
    static Audit quick;
    for (uint64_t seed = 1; seed <= SEEDS; seed++) {
        memset(&traced, 0, sizeof traced);
        memset(&quick, 0, sizeof quick);
        run(model, seed, true, &traced);
        run(model, seed, false, &quick);
        assert_string_equal(traced.readings.data, quick.readings.data);
        buffer_release(&traced.readings);
        buffer_release(&quick.readings);
    }
    model_destroy(model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(units_are_conserved_and_nobody_waits_needlessly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
