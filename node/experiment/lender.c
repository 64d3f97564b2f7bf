#include "node/experiment/lender.h"

#include <stdlib.h>
#include <sys/param.h>

#include "common/memory.h"
#include "common/version.h"
#include "node/library/fork_messages.h"

enum {
    LOAN_FORK_LIMIT = 65536,
    // Of a loan's description. A fork that would pass this alone is run where it was made.
    LOAN_LIMIT_BYTES = 120 * 1024 * 1024,
    LOAN_AMPLE_BYTES = 8 * 1024 * 1024, // Every borrower gets the whole, so later forks can wait.
    FORK_OVERHEAD_BYTES = 64,
    SWEEP_LEAST_FORKS = 64,
};

typedef Flex__Fork__Loan PackedLoan;
typedef Flex__Fork__LentFork PackedFork;
typedef Flex__Fork__Returned Returned;

static Bytes bytes_of_name(const uint64_t *name)
{
    return (Bytes){(const char *)name, sizeof *name};
}

void lender_release(Lender *self)
{
    for (size_t i = 0; i < self->names.count; i++)
        buffer_release(&self->forks[i].outcome);
    free(self->forks);
    names_release(&self->names);
}

size_t lender_memory_bytes(const Lender *self)
{
    return self->outcome_bytes + self->open_count * (sizeof(LentFork) + FORK_OVERHEAD_BYTES);
}

// NULL if it is known already.
static LentFork *add(Lender *self, uint64_t name, LoanPlace place)
{
    size_t count = self->names.count;
    if (names_add(&self->names, bytes_of_name(&name)) != count)
        return NULL;
    self->forks = memory_reserve(self->forks, &self->fork_capacity, count + 1, sizeof(LentFork));
    self->forks[count] = (LentFork){.name = name, .place = place, .whereabouts = FORK_IS_AWAY};
    self->open_count++;
    return &self->forks[count];
}

// Drops the forks that are closed, once they are the greater part.
static void sweep(Lender *self)
{
    if (self->names.count < 2 * self->open_count + SWEEP_LEAST_FORKS)
        return;
    size_t count = self->names.count;
    names_release(&self->names);
    self->names = (Names){0};
    for (size_t i = 0; i < count; i++)
        if (self->forks[i].whereabouts != FORK_IS_HERE)
            self->forks[names_add(&self->names, bytes_of_name(&self->forks[i].name))] =
                self->forks[i];
}

// Lending. Packed messages that are joined read as one, so a loan is written a part at a time.

typedef struct {
    Lender *lender;
    Buffer *description;
    LoanPlace next;
    uint32_t part_count;
    Bytes call; // The last of each that was written, and its number.
    Bytes saves;
    uint32_t call_part;
    uint32_t saves_part;
} LoanWriter;

static bool is_written(Bytes part, Bytes last)
{
    return part.data == last.data && part.length == last.length;
}

static void write_part(LoanWriter *writer, Bytes part, Bytes *last, uint32_t *number)
{
    if (is_written(part, *last))
        return;
    ProtobufCBinaryData binary = binary_of_bytes(part);
    PackedLoan loan = FORK_MESSAGE(loan, .n_parts = 1, .parts = &binary);
    packing_append(writer->description, &loan.base);
    *last = part;
    *number = writer->part_count++;
}

static bool write_fork(void *context, const ForkCall *call)
{
    LoanWriter *writer = context;
    size_t added = FORK_OVERHEAD_BYTES + call->addition.length +
                   (is_written(call->call, writer->call) ? 0 : call->call.length) +
                   (is_written(call->saves, writer->saves) ? 0 : call->saves.length);
    size_t total = writer->description->length + added;
    if (total > LOAN_LIMIT_BYTES)
        return writer->next.index == 0;
    // What the forks so far share may be far more than ample, and should not be sent again.
    if (writer->next.index == LOAN_FORK_LIMIT ||
        (writer->next.index > 0 &&
         total > LOAN_AMPLE_BYTES + writer->call.length + writer->saves.length))
        return false;
    if (!add(writer->lender, call->name, writer->next))
        return true;
    writer->next.index++;
    write_part(writer, call->call, &writer->call, &writer->call_part);
    write_part(writer, call->saves, &writer->saves, &writer->saves_part);
    PackedFork fork =
        FORK_MESSAGE(lent_fork, .key = call->key, .call = writer->call_part,
                     .saves = writer->saves_part, .addition = binary_of_bytes(call->addition));
    PackedFork *forks[] = {&fork};
    PackedLoan loan = FORK_MESSAGE(loan, .n_forks = 1, .forks = forks);
    packing_append(writer->description, &loan.base);
    return true;
}

LoanPlace lender_lend(Lender *self, Simulation *simulation, uint64_t task, Buffer *description)
{
    sweep(self);
    LoanWriter writer = {self, description, .next.loan = ++self->loan_count};
    PackedLoan loan = FORK_MESSAGE(loan, .task = task, .version = binary_of_string(FLEX_VERSION));
    packing_append(description, &loan.base);
    simulation_lend_forks(simulation, write_fork, &writer);
    return writer.next;
}

// What comes back

static int compare_places(const void *key, const void *fork)
{
    const LoanPlace *left = key, *right = &((const LentFork *)fork)->place;
    if (left->loan != right->loan)
        return left->loan < right->loan ? -1 : 1;
    return (left->index > right->index) - (left->index < right->index);
}

// NULL if there is no such fork, or it is not away.
static LentFork *find_away(const Lender *self, LoanPlace place)
{
    if (self->open_count == 0)
        return NULL;
    LentFork *fork =
        bsearch(&place, self->forks, self->names.count, sizeof(LentFork), compare_places);
    return fork && fork->whereabouts == FORK_IS_AWAY ? fork : NULL;
}

static void add_to_outcome(Lender *self, LentFork *fork, Bytes part, bool is_last)
{
    buffer_append(&fork->outcome, part.data, part.length);
    self->outcome_bytes += part.length;
    if (is_last)
        fork->whereabouts = FORK_IS_BACK;
}

void lender_take_back(Lender *self, LoanPlace place, Bytes part, bool is_last)
{
    LentFork *fork = find_away(self, place);
    if (fork)
        add_to_outcome(self, fork, part, is_last);
}

// Gives what has come of its outcome.
static Buffer close_fork(Lender *self, LentFork *fork)
{
    Buffer outcome = fork->outcome;
    fork->outcome = (Buffer){0};
    fork->whereabouts = FORK_IS_HERE;
    self->outcome_bytes -= outcome.length;
    self->open_count--;
    return outcome;
}

static void forget(Lender *self, LentFork *fork)
{
    Buffer outcome = close_fork(self, fork);
    buffer_release(&outcome);
}

void lender_recall(Lender *self, LoanPlace first, uint64_t end)
{
    for (LoanPlace place = first; place.index < end; place.index++) {
        LentFork *fork = find_away(self, place);
        if (fork)
            forget(self, fork);
    }
}

void lender_bound_memory(Lender *self, size_t limit_bytes)
{
    if (lender_memory_bytes(self) <= limit_bytes)
        return;
    for (size_t i = 0; i < self->names.count && lender_memory_bytes(self) > limit_bytes / 2; i++) {
        LentFork *fork = &self->forks[i];
        bool is_awaited = self->awaited.loan && compare_places(&self->awaited, fork) == 0;
        if (fork->outcome.length > 0 && !is_awaited)
            forget(self, fork);
    }
}

ForkPlace lender_find_outcome(Lender *self, uint64_t name, Buffer *outcome)
{
    size_t index = names_find(&self->names, bytes_of_name(&name));
    if (index == NO_NAME)
        return FORK_IS_HERE;
    LentFork *fork = &self->forks[index];
    ForkPlace whereabouts = fork->whereabouts;
    if (whereabouts == FORK_IS_AWAY) {
        self->awaited = fork->place;
    } else if (whereabouts == FORK_IS_BACK) {
        buffer_release(outcome);
        *outcome = close_fork(self, fork);
    }
    return whereabouts;
}

void lender_freeze(const Lender *self, Flex__Fork__Task *frozen, Arena *arena)
{
    frozen->returned = (Returned **)arena_allocate(arena, self->open_count * sizeof(Returned *));
    for (size_t i = 0; i < self->names.count; i++) {
        if (self->forks[i].whereabouts != FORK_IS_BACK)
            continue;
        Returned *returned = arena_allocate(arena, sizeof *returned);
        *returned = (Returned)FORK_MESSAGE(
            returned, .name = self->forks[i].name,
            .outcome = binary_of_bytes(buffer_bytes(&self->forks[i].outcome)));
        frozen->returned[frozen->n_returned++] = returned;
    }
}

void lender_thaw(Lender *self, const Flex__Fork__Task *frozen)
{
    for (size_t i = 0; i < frozen->n_returned; i++) {
        LentFork *fork = add(self, frozen->returned[i]->name, (LoanPlace){0});
        if (fork)
            add_to_outcome(self, fork, bytes_of_binary(frozen->returned[i]->outcome), true);
    }
}

// Borrowing

struct Borrowed {
    Arena arena;
    const PackedLoan *loan;
};

Borrowed *borrowed_open(Bytes description, Error *error)
{
    Borrowed *self = memory_new(1, sizeof *self);
    self->loan = packing_unpack(&flex__fork__loan__descriptor, description, &self->arena,
                                (size_t)4 * LOAN_LIMIT_BYTES);
    if (self->loan && bytes_are(bytes_of_binary(self->loan->version), FLEX_VERSION))
        return self;
    borrowed_destroy(self);
    error_format(error, STATUS_CLUSTER, "the forks are damaged, or from another version of flexm");
    return NULL;
}

void borrowed_destroy(Borrowed *self)
{
    if (self)
        arena_release(&self->arena);
    free(self);
}

uint64_t borrowed_task(const Borrowed *self)
{
    return self->loan->task;
}

ForkCall borrowed_fork(const Borrowed *self, uint64_t index)
{
    const PackedLoan *loan = self->loan;
    const PackedFork *fork = index < loan->n_forks ? loan->forks[index] : NULL;
    if (!fork || MAX(fork->call, fork->saves) >= loan->n_parts)
        return (ForkCall){0};
    return (ForkCall){.key = fork->key,
                      .call = bytes_of_binary(loan->parts[fork->call]),
                      .addition = bytes_of_binary(fork->addition),
                      .saves = bytes_of_binary(loan->parts[fork->saves])};
}
