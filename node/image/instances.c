// Instances and processes in an image.
//
// A process brings the stacks of the coroutines that it is in. When it is next to run is the event
// list's to say, and hints for reusing it are left out.
#include "node/image/operands.h"
#include "node/image/stacks.h"
#include "node/machine/coroutine.h"
#include "node/machine/joining.h"
#include "node/machine/resource.h"
#include "node/machine/watcher.h"

// Which of the rarer parts follow. These numbers are stored.
enum {
    PART_CENSUS = 1 << 0,
    PART_CLAIMS = 1 << 1,
    PART_LINEAGES = 1 << 2,
    PART_TICKET = 1 << 3,
    PART_COROUTINES = 1 << 4,
    PART_INTERRUPTS = 1 << 5,
    PART_JOINERS = 1 << 6,
    PART_ORIGIN = 1 << 7,
    PART_TRACE_NUMBER = 1 << 8,
    PART_END = 1 << 9, // It has no frames.
    ALL_PARTS = (1 << 10) - 1,

    PARTS_OF_COPY = PART_LINEAGES | PART_INTERRUPTS | PART_END,
    PARTS_OF_LIVE_PROCESS = PART_CLAIMS | PART_TICKET | PART_COROUTINES,
};

enum {
    STORED_CARE = CARE_PATIENCE | CARE_RAISE | CARE_WATCHED | CARE_ARRIVING | CARE_LAST,
    STORED_FLAGS = INSTANCE_IS_PROCESS | INSTANCE_HAS_WAITED | INSTANCE_HAS_ARRIVED,
};

static bool is_between_statements(const Machine *machine, const Instance *instance)
{
    return instance == machine->main && machine->is_interactive && machine->state == MACHINE_DONE;
}

static unsigned parts_of(const Machine *machine, const Instance *instance)
{
    const Extras *extras = instance->extras ?: &(const Extras){0};
    unsigned parts = (extras->origin.code ? PART_ORIGIN : 0);
    if (instance->state == STATE_TERMINATED)
        return parts | PART_END;
    return parts | (instance->census ? PART_CENSUS : 0) | (instance->claims ? PART_CLAIMS : 0) |
           (extras->recent.name_hash ? PART_LINEAGES : 0) | (extras->ticket ? PART_TICKET : 0) |
           (extras->link && instance->state != STATE_CALLED ? PART_COROUTINES : 0) |
           (instance->care & CARE_INTERRUPTED ? PART_INTERRUPTS : 0) |
           (extras->joiners ? PART_JOINERS : 0) | (extras->trace_number ? PART_TRACE_NUMBER : 0) |
           (is_between_statements(machine, instance) ? PART_END : 0);
}

// ---- Parts

static void transfer_lineage(Transfer *self, Lineage *lineage)
{
    lineage->name_hash = transfer_word(self, lineage->name_hash);
    lineage->keys = transfer_stream(self, lineage->keys);
}

static void transfer_lineages(Transfer *self, Extras *extras)
{
    transfer_lineage(self, &extras->recent);
    size_t count = transfer_count(self, extras->lineage_count);
    extras->lineages = heap_reserve(self->machine, extras->lineages, &extras->lineage_capacity,
                                    count, sizeof(Lineage));
    for (; extras->lineage_count < count; extras->lineage_count++)
        extras->lineages[extras->lineage_count] = (Lineage){0};
    for (size_t i = 0; i < count; i++)
        transfer_lineage(self, &extras->lineages[i]);
}

static void transfer_interrupts(Transfer *self, Instance *instance)
{
    Vector *pending = instance->extras->interrupts =
        transfer_row(self, instance->extras->interrupts);
    transfer_check(self, pending->count && pending->count % 2 == 0, "an interrupt has no cause");
    instance->care |= CARE_INTERRUPTED;
}

static void transfer_ticket(Transfer *self, Extras *extras)
{
    Value ticket = transfer_value(self, value_of_optional(extras->ticket));
    transfer_check(self, value_is(ticket, OBJECT_NATIVE) || value_is(ticket, OBJECT_WATCHER),
                   "a process waits for what cannot be awaited");
    extras->ticket = value_object(ticket);
}

static void transfer_extras(Transfer *self, Instance *instance, unsigned parts)
{
    if (!(parts & ~(PART_CENSUS | PART_CLAIMS | PART_END)))
        return;
    Extras *extras = instance_extras(self->machine, instance);
    if (parts & PART_LINEAGES)
        transfer_lineages(self, extras);
    if (parts & PART_TICKET)
        transfer_ticket(self, extras);
    if (parts & PART_INTERRUPTS)
        transfer_interrupts(self, instance);
    if (parts & PART_JOINERS)
        extras->joiners = transfer_object(self, extras->joiners, OBJECT_NATIVE);
    if (parts & PART_ORIGIN)
        transfer_site(self, &extras->origin);
    if (parts & PART_TRACE_NUMBER)
        extras->trace_number = transfer_whole(self, extras->trace_number, UINT64_MAX);
}

// ---- Stacks

static bool awaits_result(const Instance *process)
{
    if (process->state == STATE_WAITING)
        return true;
    Opcode opcode = process->state == STATE_IN_LINE ? thread_last_opcode(&process->thread) : 0;
    return opcode == OP_CALL || opcode == OP_CALL_BUILTIN;
}

// `chain` has the innermost first.
static void enter_coroutines(Transfer *self, void *subject, Vector *chain)
{
    Instance *process = subject;
    for (size_t i = chain->count; i-- > 0;) {
        Instance *coroutine = value_object(chain->items[i]);
        Opcode call = thread_last_opcode(&process->thread);
        transfer_check(self,
                       coroutine->state == STATE_CALLED && coroutine->extras->host == process &&
                           call < OPCODE_COUNT &&
                           (call == OP_EACH_NEXT || OPERANDS[call].frame != FRAME_UNUSED),
                       "a coroutine runs without having been called");
        coroutine_attach(self->machine, process, coroutine);
    }
}

static void read_coroutines(Transfer *self, Instance *process)
{
    Vector *chain = vector_new(self->machine, 0);
    for (Instance *coroutine; (coroutine = transfer_optional(self, NULL, OBJECT_INSTANCE));) {
        transfer_stack(self, coroutine, &coroutine->thread, true);
        vector_push(self->machine, chain, value_of_object(coroutine));
    }
    transfer_stack(self, process, &process->thread, true);
    transfer_later(self, STAGE_STACKS, enter_coroutines, process, chain);
}

// Each coroutine keeps the thread of its caller.
static void write_coroutines(Transfer *self, Instance *process)
{
    const Instance *keeper = process;
    for (Instance *coroutine; (coroutine = process_coroutine(keeper)); keeper = coroutine) {
        transfer_object(self, coroutine, OBJECT_INSTANCE);
        transfer_stack(self, coroutine, &keeper->thread,
                       keeper != process || awaits_result(process));
    }
    transfer_optional(self, NULL, OBJECT_INSTANCE);
    transfer_stack(self, process, &keeper->thread, true);
}

// A statement that failed has left no value.
static void transfer_end(Transfer *self, Instance *instance)
{
    bool has_value =
        instance->state == STATE_TERMINATED || thread_phase(&instance->thread) == STACK_ENDED;
    transfer_ended_stack(self, instance, has_value ? instance_stack(instance)[0] : VALUE_NONE);
    if (instance->state != STATE_TERMINATED)
        instance->thread.order = transfer_optional(self, instance->thread.order, OBJECT_ORDER);
}

static void transfer_stacks(Transfer *self, Instance *instance, unsigned parts)
{
    if (instance->state == STATE_CALLED) {
        Extras *extras = instance_extras(self->machine, instance);
        extras->host = transfer_object(self, extras->host, OBJECT_INSTANCE);
    } else if (parts & PART_END) {
        transfer_end(self, instance);
    } else if (!(parts & PART_COROUTINES)) {
        transfer_stack(self, instance, &instance->thread,
                       !self->is_reading && awaits_result(instance));
    } else if (self->is_reading) {
        read_coroutines(self, instance);
    } else {
        write_coroutines(self, instance);
    }
}

// ---- Checks

static bool may_be_on_event_list(const Machine *machine, const Instance *process)
{
    switch (process->state) {
    case STATE_ACTIVE:
        return process != machine->current && thread_phase(&process->thread) != STACK_ENDED;
    case STATE_STARTING:
    case STATE_HOLDING:
    case STATE_GRANTED:
        return true;
    case STATE_TERMINATED:
        return process->care & CARE_LAST;
    default:
        return process->care & CARE_PATIENCE;
    }
}

static bool stack_fits_state(const Machine *machine, const Instance *instance)
{
    StackPhase phase = thread_phase(&instance->thread);
    switch (instance->state) {
    case STATE_ACTIVE:
        return phase != STACK_ENDED || is_between_statements(machine, instance);
    case STATE_TERMINATED:
        return phase == STACK_ENDED;
    case STATE_FRESH:
    case STATE_STARTING:
    case STATE_HOLDING:
    case STATE_GRANTED:
        return phase == STACK_RUNNING;
    default:
        return thread_last_opcode(&instance->thread) != OPCODE_COUNT;
    }
}

static bool ticket_fits_state(const Instance *process)
{
    const Object *ticket = process->extras ? process->extras->ticket : NULL;
    if (!ticket)
        return process->state != STATE_WAITING && process->state != STATE_UNTIL;
    if (ticket->type == OBJECT_NATIVE)
        return process->state == STATE_WAITING;
    const Watcher *watcher = (const Watcher *)ticket;
    return watcher->kind == WATCHER_UNTIL && watcher->process == process &&
           process->state != STATE_WAITING;
}

static bool care_fits_state(const Machine *machine, const Instance *process)
{
    bool may_lose_patience = process->state == STATE_IN_LINE || process->state == STATE_WAITING;
    bool has_ended_run = process == machine->main && process->state == STATE_TERMINATED;
    bool is_numbered = process->extras && process->extras->trace_number;
    return (may_lose_patience || !(process->care & CARE_PATIENCE)) &&
           (has_ended_run || !(process->care & CARE_LAST)) &&
           (process->care & CARE_INTERRUPTED || !(process->care & CARE_RAISE)) &&
           (is_numbered ||
            !(process->care & CARE_ARRIVING || process->object.flags & INSTANCE_HAS_ARRIVED));
}

static bool role_fits_state(const Machine *machine, const Instance *instance)
{
    if (instance == machine->watchers.tester)
        return instance->state == STATE_ACTIVE && !(instance->object.flags & INSTANCE_IS_PROCESS);
    if (instance->object.flags & INSTANCE_IS_PROCESS)
        return instance->state != STATE_CALLED &&
               (instance->state != STATE_SIMULATING || instance == machine->main);
    bool is_idle = instance->state == STATE_FRESH || instance->state == STATE_PASSIVE ||
                   instance->state == STATE_TERMINATED;
    return !instance->claims && !(instance->extras && instance->extras->ticket) &&
           (is_idle ? !process_coroutine(instance) : instance->state == STATE_CALLED);
}

static void check_instance(Transfer *self, void *subject, Vector *notes)
{
    (void)notes;
    Machine *machine = self->machine;
    Instance *instance = subject;
    transfer_check(self, instance->thread.next && stack_fits_state(machine, instance),
                   "an instance's stack does not fit its state");
    transfer_check(self,
                   role_fits_state(machine, instance) && ticket_fits_state(instance) &&
                       care_fits_state(machine, instance),
                   "a process is in no possible state");
    transfer_check(self, !object_is_marked(instance) || may_be_on_event_list(machine, instance),
                   "a process has no business on the event list");
    const Measure *census = instance->census;
    transfer_check(self, !census || (census->kind == SUBJECT_PROCEDURE && object_is_marked(census)),
                   "a process is counted by the wrong measure");
    Native *joiners = instance->extras ? instance->extras->joiners : NULL;
    transfer_check(self, !joiners || joining_is_ring(joiners), "a process has false joiners");
    claims_adopt(self, instance);
    if (!machine->host.trace) {
        instance->care &= ~CARE_ARRIVING;
        instance->object.flags &= ~INSTANCE_HAS_ARRIVED;
    }
}

// ---- The whole

static void check_copyable(Transfer *self, const Instance *instance, ProcessState state)
{
    if (state == STATE_ACTIVE || state == STATE_CALLED)
        transfer_forbid(self, instance, "it is running");
    if (state == STATE_STARTING || state == STATE_HOLDING || state == STATE_GRANTED)
        transfer_forbid(self, instance, "it is scheduled");
    if (state != STATE_FRESH && state != STATE_PASSIVE && state != STATE_TERMINATED)
        transfer_forbid(self, instance, "it is waiting");
    if (instance->claims)
        transfer_forbid(self, instance->claims->resource, "it is in use");
    if (process_coroutine(instance))
        transfer_forbid(self, instance, "it is inside a coroutine");
}

// Only the maker of a watcher keeps a true account of having waited.
static unsigned flags_of(const Instance *instance)
{
    unsigned flags = instance->object.flags & STORED_FLAGS;
    if (instance->state == STATE_TERMINATED)
        return flags & INSTANCE_IS_PROCESS;
    return instance->extras && instance->extras->watchers ? flags : flags & ~INSTANCE_HAS_WAITED;
}

static unsigned transfer_bits(Transfer *self, unsigned bits, unsigned allowed)
{
    bits = (unsigned)transfer_whole(self, bits & allowed, allowed);
    transfer_check(self, !(bits & ~allowed), "a process is in no possible state");
    return bits;
}

void transfer_instance(Transfer *self, void *object)
{
    Instance *instance = object;
    bool is_whole = transfer_is_whole_machine(self);
    ProcessState state = (ProcessState)transfer_whole(self, instance->state, STATE_TERMINATED);
    if (!is_whole)
        check_copyable(self, instance, state);
    instance->state = (uint8_t)state;
    instance->object.flags |=
        transfer_bits(self, flags_of(instance), is_whole ? STORED_FLAGS : INSTANCE_IS_PROCESS);
    instance->care |= transfer_bits(self, instance->care, is_whole ? STORED_CARE : 0);
    unsigned allowed = is_whole ? ALL_PARTS : PARTS_OF_COPY;
    if (state == STATE_TERMINATED || state == STATE_CALLED)
        allowed &= ~PARTS_OF_LIVE_PROCESS;
    unsigned parts = transfer_bits(self, parts_of(self->machine, instance), allowed);

    if (instance->object.flags & INSTANCE_IS_PROCESS && state != STATE_TERMINATED)
        instance->stream = transfer_stream(self, instance->stream);
    if (parts & PART_CENSUS)
        instance->census = transfer_object(self, instance->census, OBJECT_MEASURE);
    if (parts & PART_CLAIMS)
        transfer_claims_of(self, instance);
    transfer_extras(self, instance, parts);
    transfer_stacks(self, instance, parts);
    transfer_later(self, STAGE_PROCESSES, check_instance, instance, NULL);
}
