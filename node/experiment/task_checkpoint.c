// A task as bytes: its machines, and all of its host's state that shapes the pieces to come.
#include "common/memory.h"
#include "node/experiment/task_state.h"
#include "node/library/fork_messages.h"

typedef Flex__Fork__Task FrozenTask;

static ProtobufCBinaryData *freeze_names(const Names *names, size_t *count, Arena *arena)
{
    ProtobufCBinaryData *frozen = arena_allocate(arena, names->count * sizeof *frozen);
    for (size_t i = 0; i < names->count; i++)
        frozen[i] = binary_of_bytes(names->items[i]);
    *count = names->count;
    return frozen;
}

static void thaw_names(Names *names, const ProtobufCBinaryData *frozen, size_t count)
{
    for (size_t i = 0; i < count; i++)
        names_add(names, bytes_of_binary(frozen[i]));
}

static void freeze_output(const Task *self, FrozenTask *frozen, Arena *arena)
{
    Bytes written = buffer_bytes(&self->writer.bytes);
    frozen->unsent =
        binary_of_bytes((Bytes){written.data + self->sent, written.length - self->sent});
    frozen->names = freeze_names(&self->writer.names, &frozen->n_names, arena);
    frozen->asked_tables = freeze_names(&self->asked_tables, &frozen->n_asked_tables, arena);
    frozen->cut_count = self->cut_count;
    frozen->cuts = arena_allocate(arena, PROMPT_SHOWS * sizeof *frozen->cuts);
    for (size_t i = self->cuts_passed; i < self->cut_count; i++)
        frozen->cuts[frozen->n_cuts++] = self->cuts[i] - self->sent;
}

static bool thaw_output(Task *self, const FrozenTask *frozen)
{
    if (frozen->cut_count > PROMPT_SHOWS || frozen->n_cuts > frozen->cut_count)
        return false;
    buffer_append(&self->writer.bytes, frozen->unsent.data, frozen->unsent.len);
    thaw_names(&self->writer.names, frozen->names, frozen->n_names);
    thaw_names(&self->asked_tables, frozen->asked_tables, frozen->n_asked_tables);
    self->cuts = memory_new(PROMPT_SHOWS, sizeof *self->cuts);
    self->cut_count = self->cuts_passed = frozen->cut_count - frozen->n_cuts;
    for (size_t i = 0; i < frozen->n_cuts; i++) {
        if (frozen->cuts[i] > frozen->unsent.len ||
            (i > 0 && frozen->cuts[i] < frozen->cuts[i - 1]))
            return false;
        self->cuts[self->cut_count++] = frozen->cuts[i];
    }
    return true;
}

static void pack(const Task *self, Bytes chain, Buffer *checkpoint)
{
    Arena arena = {0};
    FrozenTask frozen = FORK_MESSAGE(
        task, .chain = binary_of_bytes(chain), .sample_count = self->sample_count,
        .sample_due = self->sample_due, .profile_due = self->profile_due,
        .pictures_shown = self->snapshots.shown_count, .pictures_kept = self->snapshots.kept_count,
        .picture_bytes = self->snapshots.kept_bytes, .running_ns = self->running_ns);
    if (self->fork)
        frozen.outcome = binary_of_bytes(fork_record(self->fork));
    if (self->profile)
        frozen.profile = profile_freeze(self->profile, &arena);
    freeze_output(self, &frozen, &arena);
    lender_freeze(&self->lender, &frozen, &arena);
    packing_append(checkpoint, &frozen.base);
    arena_release(&arena);
}

bool task_freeze(Task *self, Buffer *checkpoint)
{
    bool is_running = self->state == SIMULATION_PAUSED || self->state == SIMULATION_NEEDS_HOST;
    if (!is_running || self->repeated_pieces > 0)
        return false;
    Buffer chain = {0};
    Error error;
    bool is_frozen = simulation_freeze_with_forks(self->simulation, &chain, &error);
    if (is_frozen)
        pack(self, buffer_bytes(&chain), checkpoint);
    buffer_release(&chain);
    return is_frozen;
}

static bool thaw_machines(Task *self, bool is_lent, const FrozenTask *frozen)
{
    Model *model = plan_model(self->plan);
    SimulationOptions options = task_options(self);
    Bytes chain = bytes_of_binary(frozen->chain);
    Error error;
    if (!is_lent)
        self->simulation = simulation_thaw_with_forks(model, &options, chain, &error);
    else if ((self->fork =
                  fork_thaw(model, &options, bytes_of_binary(frozen->outcome), chain, &error)))
        self->simulation = fork_simulation(self->fork);
    return self->simulation;
}

static bool unpack(Task *self, bool is_lent, const FrozenTask *frozen)
{
    self->sample_count = frozen->sample_count;
    self->sample_due = frozen->sample_due;
    self->profile_due = self->profile ? frozen->profile_due : self->profile_due;
    self->snapshots =
        (Snapshots){frozen->pictures_shown, frozen->pictures_kept, frozen->picture_bytes};
    self->running_ns = frozen->running_ns;
    lender_thaw(&self->lender, frozen);
    return thaw_output(self, frozen) &&
           (!self->profile || profile_thaw(self->profile, frozen->profile)) &&
           thaw_machines(self, is_lent, frozen);
}

Task *task_resume(Plan *plan, const Borrowed *borrowed, uint64_t index, Bytes checkpoint,
                  uint64_t sequence)
{
    Arena arena = {0};
    const FrozenTask *frozen =
        packing_unpack(&flex__fork__task__descriptor, checkpoint, &arena, SIZE_MAX);
    Task *self = task_prepare(plan, borrowed, index);
    bool is_thawed = frozen && unpack(self, borrowed, frozen);
    arena_release(&arena);
    if (is_thawed)
        return self;
    task_destroy(self);
    self = task_new(plan, borrowed, index);
    self->repeated_pieces = sequence;
    return self;
}
