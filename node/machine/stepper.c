#include "node/machine/stepper.h"

#include <math.h>

#include "node/machine/agenda.h"
#include "node/machine/interpreter.h"
#include "node/machine/watcher.h"

static bool stop(Stepper *self, StepStop cause)
{
    self->stop = cause;
    return false;
}

static void begin_event(Stepper *self)
{
    self->is_in_event = true;
    self->has_floor = false;
    self->instructions = 0;
}

static void end_event(Stepper *self)
{
    self->counts.events += self->is_in_event;
    self->is_in_event = false;
}

static bool is_running(const Machine *machine)
{
    return machine->current && machine->current->state == STATE_ACTIVE;
}

static bool next_was_set_aside(const EventList *events)
{
    for (uint64_t position = events->head; position != events->tail; position++)
        if (events->ring[position & events->ring_mask])
            return events->ring[position & events->ring_mask]->state == STATE_ACTIVE;
    return false;
}

// Whether a writer or a watcher's body still stands at the front of the ring.
static bool event_goes_on(const Stepper *self, const EventList *events)
{
    for (uint64_t position = events->head; (int64_t)(self->floor - position) > 0; position++)
        if (events->ring[position & events->ring_mask])
            return true;
    return false;
}

// Watchers

static Alarm *alarm_at(StepCounts *counts, Site site)
{
    for (Alarm *alarm = counts->alarms; alarm != counts->alarms + counts->alarm_count; alarm++)
        if (alarm->site.code == site.code && alarm->site.instruction == site.instruction)
            return alarm;
    // Code that `eval` has made does not outlast its machine.
    if (counts->alarm_count == ALARM_LIMIT || !site.code ||
        site.code->object.mark != MARK_PERMANENT)
        return NULL;
    counts->alarms[counts->alarm_count] = (Alarm){.site = site};
    return &counts->alarms[counts->alarm_count++];
}

static void settle(Stepper *self, Machine *machine)
{
    const Vector *fired = machine->watchers.fired;
    for (size_t i = 0; !machine->watchers.stale.count && i < fired->count; i++) {
        Alarm *alarm = alarm_at(&self->counts, ((Watcher *)value_object(fired->items[i]))->site);
        if (alarm) {
            alarm->count++;
            alarm->last_time = machine->now;
        }
    }
    watchers_settle(machine);
}

// Instructions

static bool is_on_line(LineSpan line, const Code *code, uint32_t instruction)
{
    CodePlace place = code->places[instruction];
    return place.offset >= line.start && place.offset < line.end &&
           strcmp(value_bytes(code->sources->items[2 * place.source]).data, line.file) == 0;
}

bool line_starts_at(LineSpan line, const Code *code, uint32_t instruction)
{
    if (!is_on_line(line, code, instruction))
        return false;
    while (instruction-- > 0)
        if (is_on_line(line, code, instruction))
            return false;
    return true;
}

static bool reaches_line(Stepper *self, Site site)
{
    for (size_t i = 0; i < self->line_count; i++) {
        if (line_starts_at(self->lines[i], site.code, site.instruction)) {
            self->line_reached = site;
            return true;
        }
    }
    return false;
}

static bool may_execute(Stepper *self, Site site)
{
    if (self->instructions == EVENT_INSTRUCTION_LIMIT) {
        end_event(self);
        return false;
    }
    Moment here = stepper_moment(self);
    if (self->line_count && moment_precedes(self->lines_after, here) && reaches_line(self, site))
        return stop(self, STOP_AT_LINE);
    return moment_precedes(here, self->until) || stop(self, STOP_AT_MOMENT);
}

static void note_read(Stepper *self, const Machine *machine, uint32_t name)
{
    if (name >= self->read_count)
        return;
    if (machine->current == machine->main)
        self->reads[name] |= READ_BY_MAIN;
    else
        self->reads[name] |= machine->now > 0 || machine->observer ? READ_LATER : READ_AT_START;
}

// Processes are told apart by the numbers that a trace would keep, without the cost of one.
static void number_process(Machine *machine, Value started)
{
    Instance *child = value_as(started, OBJECT_INSTANCE);
    if (child && !(child->object.flags & INSTANCE_IS_PROCESS) && instance_code(child)->is_named &&
        !machine->observer)
        instance_extras(machine, child)->trace_number = ++machine->traced_count;
}

// A watcher that the user has typed is meant to last, as it would in the REPL.
static void finish(Machine *machine, Instance *process)
{
    if (process->extras && process->extras->watchers && !process_coroutine(process) &&
        process_is_typed(machine, process))
        watchers_pass_on(machine, process, machine->main);
    if (process->extras && process->object.flags & INSTANCE_IS_UNSEEN &&
        !process_coroutine(process))
        process->extras->trace_number = 0;
    interpreter_run_one(machine);
}

static void execute(Stepper *self, Machine *machine, Site site, bool counts)
{
    const Instruction *in = &site.code->instructions[site.instruction];
    Opcode opcode = site.code->opcodes[site.instruction];
    if (opcode == OP_GET_GLOBAL)
        note_read(self, machine, in->wide);
    else if (opcode == OP_ACT)
        number_process(machine, machine->current->thread.registers[in->a]);
    self->instructions += counts;
    self->is_executing = true;
    interpreter_run_one(machine);
    self->is_executing = false;
    // It will be done again.
    if (machine->state == MACHINE_NEEDS_HOST)
        self->instructions -= counts;
}

static void run_process(Stepper *self, Machine *machine)
{
    Instance *process = machine->current;
    const Thread *thread = &process->thread;
    do {
        if (thread->next == &instance_exit[1]) {
            finish(machine, process);
            continue;
        }
        Code *code = frame_closure(thread->registers)->code;
        Site site = {code, (uint32_t)(thread->next - code->instructions)};
        bool counts = !machine->observer && !code->is_library;
        if (counts && self->only_listens)
            reaches_line(self, site);
        else if (counts && !may_execute(self, site))
            return;
        execute(self, machine, site, counts && !self->only_listens);
    } while (machine->fuel > 0 && process->state == STATE_ACTIVE);
}

// Events

static bool start_event(Stepper *self, Machine *machine)
{
    if (!moment_precedes(stepper_moment(self), self->until))
        return stop(self, STOP_AT_MOMENT);
    if (self->until_time < INFINITY && agenda_next_time(machine) > self->until_time)
        return stop(self, STOP_AT_TIME);
    begin_event(self);
    if (is_running(machine))
        return true;
    // One that the host interrupted at a line must not stop there a second time.
    if (self->line_count && next_was_set_aside(&machine->events))
        self->lines_after = stepper_moment(self);
    clock_next_event(machine);
    return true;
}

bool stepper_proceed(Stepper *self, Machine *machine)
{
    self->stop = STOP_NONE;
    self->is_executing = false;
    if (!self->is_in_event && !self->only_listens)
        return start_event(self, machine);
    if (!self->has_floor) {
        self->floor = machine->events.head;
        self->has_floor = true;
    }
    if (watchers_need_settling(machine))
        settle(self, machine);
    else if (is_running(machine))
        run_process(self, machine);
    else if (self->only_listens || event_goes_on(self, &machine->events))
        clock_next_event(machine);
    else
        end_event(self);
    return self->stop == STOP_NONE;
}

void stepper_note_end(Stepper *self, const Machine *machine)
{
    self->is_executing = false;
    if (machine->state == MACHINE_DONE || machine->state == MACHINE_FAILED)
        end_event(self);
}

void stepper_intrude(Stepper *self, Machine *machine)
{
    if (is_running(machine))
        events_schedule_first(machine, machine->current);
    machine->current = NULL;
    begin_event(self);
    self->floor = machine->events.head;
    self->has_floor = true;
}
