// The chain of forks that a simulation is joining: each machine waits for the next, and only the
// last one runs. It is a loop and not a recursion, so only memory bounds its length.
#include <stdlib.h>
#include <sys/param.h>

#include "common/memory.h"
#include "node/library/fork_state.h"
#include "node/library/images.h"
#include "node/library/simulation_state.h"

enum {
    STRIDE_STEPS = 4096,
    SWITCH_STEPS = 128,        // What it costs to start a machine, or to end one.
    MACHINE_BYTES = 32 * 1024, // What one takes beside its heap's objects.
    REPORT_BYTES = 3000,
};

typedef Flex__Fork__Level Level;
typedef Flex__Fork__Chain Chain;

Forks *forks_of(Simulation *self)
{
    if (!self->forks)
        self->forks = memory_new(1, sizeof *self->forks);
    return self->forks;
}

static size_t chain_length(const Simulation *self)
{
    return self->forks ? self->forks->chain_count : 0;
}

// The simulation itself is at depth 0.
static Simulation *at_depth(Simulation *self, size_t depth)
{
    return depth > 0 ? self->forks->chain[depth - 1]->simulation : self;
}

static size_t fork_bytes(const Fork *fork)
{
    return MACHINE_BYTES + fork->record.capacity + simulation_memory_bytes(fork->simulation);
}

size_t forks_memory_bytes(const Simulation *self)
{
    size_t length = chain_length(self);
    const Fork *last = length > 0 ? self->forks->chain[length - 1] : NULL;
    return last ? last->outer_bytes + fork_bytes(last) : 0;
}

static void push(Simulation *self, Fork *fork)
{
    Forks *forks = forks_of(self);
    fork->outer_bytes = forks_memory_bytes(self);
    forks->chain = memory_reserve((void *)forks->chain, &forks->chain_capacity,
                                  forks->chain_count + 1, sizeof(Fork *));
    forks->chain[forks->chain_count++] = fork;
}

static void pop(Simulation *self)
{
    Fork *fork = self->forks->chain[--self->forks->chain_count];
    Forks *joiner = forks_of(at_depth(self, chain_length(self)));
    joiner->awaited_name = fork->name;
    fork_finish(fork, &joiner->outcome);
    fork_destroy(fork);
}

void forks_abandon(Simulation *self)
{
    if (!self->forks)
        return;
    fork_destroy(self->forks->started);
    self->forks->started = NULL;
    self->forks->joined_count = 0;
    while (chain_length(self) > 0)
        fork_destroy(self->forks->chain[--self->forks->chain_count]);
}

bool simulation_abort_fork(Simulation *self, const char *message)
{
    size_t length = chain_length(self);
    if (length > 0)
        simulation_abort(at_depth(self, length), message);
    return length > 0;
}

void forks_release(Simulation *self)
{
    Forks *forks = self->forks;
    if (!forks)
        return;
    forks_abandon(self);
    free((void *)forks->chain);
    buffer_release(&forks->outcome);
    buffer_release(&forks->far_report);
    arena_release(&forks->arena);
    free(forks);
}

// Running

// The user wants the place where the fork went wrong first, and then where it was joined.
static void report_far_failure(Simulation *self)
{
    Error *error = self->machine->error;
    const char *end = strstr(error->message, ": error: ");
    if (!self->forks || !end || !futures_have_raised(self->machine))
        return;
    Buffer *report = &self->forks->far_report;
    Buffer line = {0};
    buffer_format(&line, "\n  in a fork joined at %.*s", (int)(end - error->message),
                  error->message);
    if (report->length < REPORT_BYTES && !strstr(buffer_string(report), line.data))
        buffer_append(report, line.data, line.length);
    error_format(error, STATUS_MODEL_FAILED, "%s", buffer_string(report));
    error->located = true;
    buffer_release(&line);
    buffer_release(report);
}

static int64_t fuel_of(const Simulation *self)
{
    return self->machine->fuel + self->machine->banked_fuel;
}

size_t simulation_memory_limit_bytes(const Simulation *self)
{
    return self->machine->heap.limit_bytes;
}

// Each machine has the memory limit to itself. Those that wait for it share one more such, and so
// does what it has shown.
static SimulationState bound_memory(const Fork *fork, SimulationState state)
{
    size_t limit_bytes = simulation_memory_limit_bytes(fork->simulation);
    if (state == SIMULATION_FAILED || state == SIMULATION_DONE ||
        fork->outer_bytes + fork->record.length <= limit_bytes)
        return state;
    simulation_abort(fork->simulation,
                     fork->outer_bytes > fork->record.length
                         ? "out of memory: too many forks are waiting, each for the next"
                         : "out of memory: the fork has shown too much");
    return SIMULATION_FAILED;
}

SimulationState fork_run(Fork *self, uint64_t budget)
{
    return bound_memory(self, forks_run(self->simulation, budget));
}

static SimulationState run_innermost(Simulation *self, uint64_t *budget)
{
    Simulation *inner = at_depth(self, chain_length(self));
    uint64_t stride = self->forks ? MIN(*budget, STRIDE_STEPS) : *budget;
    int64_t fuel = fuel_of(inner);
    SimulationState state = simulation_run_alone(inner, stride);
    uint64_t spent = state == SIMULATION_PAUSED
                         ? stride
                         : SWITCH_STEPS + (uint64_t)MAX(fuel - fuel_of(inner), 0);
    *budget -= MIN(*budget, spent);
    if (state == SIMULATION_FAILED)
        report_far_failure(inner);
    return inner == self ? state : bound_memory(self->forks->chain[chain_length(self) - 1], state);
}

SimulationState forks_run(Simulation *self, uint64_t budget)
{
    for (;;) {
        Simulation *inner = at_depth(self, chain_length(self));
        SimulationState state = run_innermost(self, &budget);
        if (inner->forks && inner->forks->started) {
            push(self, inner->forks->started);
            inner->forks->started = NULL;
        } else if (state == SIMULATION_NEEDS_HOST ||
                   (inner == self && state != SIMULATION_PAUSED)) {
            return state;
        } else if (state != SIMULATION_PAUSED) {
            pop(self);
            continue; // An outcome is in no image, so the joiner takes it before any pause.
        }
        if (budget == 0)
            return SIMULATION_PAUSED;
    }
}

// Lending

typedef struct {
    const Forks *forks;
    ForkBorrower *borrow;
    void *context;
} Offer;

static bool offer_unless_awaited(void *context, const ForkCall *fork)
{
    const Offer *offer = context;
    return fork->name == offer->forks->awaited_name || offer->borrow(offer->context, fork);
}

static uint64_t offer_ripe(Simulation *self, ForkBorrower *borrow, void *context)
{
    const Forks *forks = self->forks;
    Offer offer = {forks, borrow, context};
    return futures_visit(self->machine, forks->lent_end, forks->ripe_end, offer_unless_awaited,
                         &offer);
}

static bool refuse(void *context, const ForkCall *fork)
{
    (void)context;
    (void)fork;
    return false;
}

bool simulation_ripen_forks(Simulation *self)
{
    bool has_any = false;
    for (size_t depth = 0; depth <= chain_length(self); depth++) {
        Simulation *level = at_depth(self, depth);
        uint64_t count = futures_count(level->machine);
        if (count == 0)
            continue;
        Forks *forks = forks_of(level);
        forks->ripe_end = forks->seen_end;
        forks->seen_end = count;
        forks->lent_end = offer_ripe(level, refuse, NULL);
        has_any |= forks->lent_end < forks->ripe_end;
    }
    return has_any;
}

void simulation_lend_forks(Simulation *self, ForkBorrower *borrow, void *context)
{
    for (size_t depth = 0; depth <= chain_length(self); depth++) {
        Simulation *level = at_depth(self, depth);
        if (!level->forks)
            continue;
        level->forks->lent_end = offer_ripe(level, borrow, context);
        if (level->forks->lent_end < level->forks->ripe_end)
            return;
    }
}

// Freezing. Like an outcome, a chain is written a part at a time.

bool simulation_freeze_with_forks(Simulation *self, Buffer *image, Error *error)
{
    Buffer frozen = {0};
    bool is_frozen = true;
    for (size_t depth = 0; depth <= chain_length(self) && is_frozen; depth++) {
        buffer_truncate(&frozen, 0);
        is_frozen = simulation_freeze(at_depth(self, depth), IMAGE_FOR_MODEL, &frozen, error);
        Chain chain = FORK_MESSAGE(chain, .image = binary_of_bytes(buffer_bytes(&frozen)));
        Level level = FORK_MESSAGE(level, .image = chain.image), *levels[] = {&level};
        if (depth > 0) {
            level.name = self->forks->chain[depth - 1]->name;
            level.outcome = binary_of_bytes(fork_record(self->forks->chain[depth - 1]));
            chain = (Chain)FORK_MESSAGE(chain, .n_levels = 1, .levels = levels);
        }
        packing_append(image, &chain.base);
    }
    buffer_release(&frozen);
    return is_frozen;
}

static bool thaw_level(Simulation *self, const Level *level, Error *error)
{
    Simulation *joiner = at_depth(self, chain_length(self));
    Fork *fork =
        fork_thaw_with(simulation_thaw, self->model, &joiner->options,
                       bytes_of_binary(level->outcome), bytes_of_binary(level->image), error);
    if (!fork)
        return false;
    forks_of(joiner)->awaited_name = fork->name = level->name;
    push(self, fork);
    return true;
}

Simulation *simulation_thaw_with_forks(Model *model, const SimulationOptions *options, Bytes image,
                                       Error *error)
{
    Arena arena = {0};
    const Chain *chain = packing_unpack(&flex__fork__chain__descriptor, image, &arena, SIZE_MAX);
    Simulation *self =
        simulation_thaw(model, options, chain ? bytes_of_binary(chain->image) : image, error);
    for (size_t i = 0; self && chain && i < chain->n_levels; i++) {
        if (!thaw_level(self, chain->levels[i], error)) {
            simulation_destroy(self);
            self = NULL;
        }
    }
    arena_release(&arena);
    return self;
}
