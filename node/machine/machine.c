#include "node/machine/machine.h"

#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "node/machine/collector.h"
#include "node/machine/frames.h"
#include "node/machine/interpreter.h"
#include "node/machine/report.h"
#include "node/machine/resource.h"
#include "node/machine/stepper.h"
#include "node/machine/unwind.h"
#include "node/machine/watcher.h"

// Fuel always comes in this amount, so checkpoints fall at the same places whatever the budget.
enum { FUEL_QUANTUM = 4096 };

#define DEFAULT_MEMORY_BYTES ((size_t)4 << 30)

static void set_up(Machine *self, void *context)
{
    (void)context;
    events_initialise(self);
    clock_initialise(self);
    self->measures = vector_new(self, 0);
    self->measures_by_name = record_new(self, 0);
    self->watchers.fired = vector_new(self, 0);
    for (size_t i = 0; i < LIBRARY_SLOT_COUNT; i++)
        self->library[i] = VALUE_NONE;
}

Machine *machine_new(const Host *host, uint64_t key, size_t memory_limit_bytes)
{
    stream_prepare();
    Machine *self = memory_new(1, sizeof *self);
    self->host = *host;
    self->key = key;
    self->fuel = FUEL_QUANTUM;
    heap_initialise(&self->heap, DEFAULT_MEMORY_BYTES);
    if (!machine_protect(self, set_up, NULL))
        abort();
    self->heap.limit_bytes = memory_limit_bytes ? memory_limit_bytes : DEFAULT_MEMORY_BYTES;
    heap_set_threshold(&self->heap);
    return self;
}

void machine_destroy(Machine *self)
{
    if (!self)
        return;
    heap_release(&self->heap);
    buffer_release(&self->message);
    buffer_release(&self->scratch);
    buffer_release(&self->shown);
    buffer_release(&self->walk);
    free(self->error);
    free(self);
}

bool machine_protect(Machine *self, void (*work)(Machine *machine, void *context), void *context)
{
    jmp_buf escape;
    jmp_buf *outer = self->escape;
    self->escape = &escape;
    if (setjmp(escape)) {
        self->escape = outer;
        return false;
    }
    work(self, context);
    self->escape = outer;
    return true;
}

void machine_add_global(Machine *self, Value value)
{
    self->globals = heap_reserve(self, self->globals, &self->global_capacity,
                                 self->global_count + 1, sizeof(Cell *));
    GlobalCell *global = heap_new_object(self, OBJECT_CELL, sizeof *global);
    global->cell.object.flags = CELL_IS_GLOBAL;
    global->cell.value = value;
    global->number = self->global_count;
    self->globals[self->global_count++] = &global->cell;
}

// A `use` that has just been granted its units has not yet entered the region that undoes it.
static void end_newest_use(Machine *self)
{
    Frame frame = frame_innermost(self->main);
    if (!frame.registers)
        return;
    Site site = frame_site(frame);
    Opcode opcode = site.code->opcodes[site.instruction];
    if (opcode == OP_ACQUIRE || opcode == OP_ACQUIRE_WITH || opcode == OP_IF_EQUAL_CONSTANT) {
        Value *slot = &frame.registers[site.code->instructions[site.instruction].a];
        if (self->main->claims && value_same(*slot, value_of_object(self->main->claims)) &&
            !(self->main->claims->object.flags & CLAIM_IS_REQUESTED))
            resource_end_use(self, slot);
    }
}

static void drop_statement(Machine *self)
{
    Instance *process = self->main;
    process_cancel_wait(self, process);
    end_newest_use(self);
    unwind_completely(self, process);
    process->state = STATE_ACTIVE;
    process->thread.order = NULL;
    process->care &= CARE_WATCHED;
    if (process->extras)
        process->extras->interrupts = NULL;
    memset(instance_variables(process), 0,
           (instance_stack_size(process) - FRAME_HEADER) * sizeof(Value));
}

void machine_recover(Machine *self)
{
    if (self->state == MACHINE_FAILED && self->main) {
        if (self->observer && self->current == self->watchers.tester)
            watcher_recover(self);
        self->observer = NULL;
        if (self->current && self->current != self->main && self->current->state == STATE_ACTIVE)
            process_end(self, self->current, VALUE_NONE);
        drop_statement(self);
        // Tests that were still to come are made when the next statement starts.
        self->watchers.is_settling = false;
        self->current = NULL;
        self->state = MACHINE_DONE;
    }
    if (self->heap.bytes > self->heap.limit_bytes)
        collector_run(self);
}

void machine_start(Machine *self, Code *code)
{
    Closure *closure = closure_new(self, code);
    if (!self->main) {
        self->main = instance_new(self, closure);
        process_adopt(self, self->main, self->key, NULL);
    }
    instance_restart(self, self->main, closure);
    self->main->state = STATE_ACTIVE;
    self->current = self->main;
    self->state = MACHINE_RUNNING;
}

// Gives the steps that have been spent if the fuel has run out, and otherwise 0.
static uint64_t refuel(Machine *self)
{
    self->fuel += self->banked_fuel;
    self->banked_fuel = 0;
    if (self->fuel > 0)
        return 0;
    uint64_t spent = (uint64_t)(FUEL_QUANTUM - self->fuel);
    self->fuel = FUEL_QUANTUM;
    clock_check_instant(self);
    return spent;
}

static void collect(Machine *self)
{
    collector_run(self);
    if (self->heap.bytes > self->heap.limit_bytes)
        heap_exhausted(self);
}

// A test gets one more helping of fuel, so that only a runaway condition is ever caught in a pause.
static bool is_time_to_pause(Machine *self, uint64_t *budget)
{
    uint64_t spent = refuel(self);
    bool is_overdrawn = spent > 0 && *budget == 0;
    *budget -= spent < *budget ? spent : *budget;
    return *budget == 0 && (!self->observer || is_overdrawn);
}

static void run_between_failures(Machine *self, void *context)
{
    while (self->state == MACHINE_RUNNING && !is_time_to_pause(self, context)) {
        if (self->heap.bytes > self->heap.threshold_bytes)
            collect(self);
        if (self->stepper) {
            if (!stepper_proceed(self->stepper, self))
                return;
        } else if (watchers_need_settling(self))
            watchers_settle(self);
        else if (!self->current || self->current->state != STATE_ACTIVE)
            clock_next_event(self);
        else if (self->is_plain)
            interpreter_run_plainly(self);
        else if (self->observer)
            interpreter_run_watching(self);
        else
            interpreter_run(self);
    }
}

static void handle_failure(Machine *self, void *context)
{
    (void)context;
    buffer_truncate(&self->walk, 0);
    self->fuel--;
    unwind_raised(self);
}

MachineState machine_run(Machine *self, uint64_t budget)
{
    if (self->state == MACHINE_NEEDS_HOST)
        self->state = MACHINE_RUNNING;
    budget = budget ? budget : 1;
    while (!machine_protect(self, run_between_failures, &budget)) {
        // Handling may raise in turn: an unhandled preemption becomes an error.
        while (!machine_protect(self, handle_failure, NULL))
            continue;
    }
    return self->state;
}

static void keep_current(Machine *self, void *context)
{
    (void)context;
    Instance *process = self->current;
    if (process && process != self->main && !self->observer && process->state == STATE_ACTIVE) {
        self->current = NULL;
        events_schedule_first(self, process);
    }
}

void machine_abort(Machine *self, const char *message)
{
    buffer_truncate(&self->message, 0);
    buffer_append_string(&self->message, message);
    self->raised_kind = RAISE_FATAL;
    // A report names the instruction before `next`. In a process paused at the top of a loop, that
    // one lies outside the loop.
    Instance *paused = self->current && self->current->state == STATE_ACTIVE ? self->current : NULL;
    if (paused)
        paused->thread.next++;
    report_failure(self);
    if (paused)
        paused->thread.next--;
    // The process has done no wrong, so a REPL that goes on still has it.
    machine_protect(self, keep_current, NULL);
}

void machine_await_host(Machine *self)
{
    self->current->thread.next--;
    self->state = MACHINE_NEEDS_HOST;
    machine_alert(self);
}

void machine_raise(Machine *self, RaiseKind kind, Value value)
{
    const Text *text = value_as(value, OBJECT_TEXT);
    if (kind == RAISE_ERROR && text) {
        buffer_truncate(&self->message, 0);
        buffer_append(&self->message, text->bytes.data, text->bytes.length);
    }
    self->raised_kind = kind;
    self->raised = value;
    longjmp(*self->escape, 1);
}

// Formatted aside, so that the old message may be one of the arguments.
static __attribute__((format(printf, 2, 0))) void set_message(Machine *self, const char *format,
                                                              va_list arguments)
{
    Buffer message = {0};
    buffer_format_list(&message, format, arguments);
    buffer_release(&self->message);
    self->message = message;
}

void machine_fail(Machine *self, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    set_message(self, format, arguments);
    va_end(arguments);
    machine_raise(self, RAISE_ERROR, VALUE_ABSENT);
}

void machine_halt(Machine *self, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    set_message(self, format, arguments);
    va_end(arguments);
    machine_raise(self, RAISE_FATAL, VALUE_ABSENT);
}
