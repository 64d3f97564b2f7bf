#include "node/library/steering.h"

#include "node/library/builtins.h"
#include "node/library/simulation_state.h"
#include "node/library/sites.h"
#include "node/machine/interpreter.h"
#include "node/machine/unwind.h"
#include "node/machine/watcher.h"

enum { QUESTION_INSTRUCTION_LIMIT = 20000000, QUESTION_LIMIT_BYTES = 256 << 20 };

typedef struct {
    Bytes source;
    Setting setting;
    PointerState pointer;
    Error *error;
    bool is_done;
} Errand;

static bool run_errand(Simulation *simulation, void (*work)(Machine *machine, void *errand),
                       Errand *errand)
{
    Machine *machine = simulation->machine;
    if (machine_protect(machine, work, errand))
        return errand->is_done;
    return error_set(errand->error, STATUS_MODEL_FAILED, "%s", buffer_string(&machine->message));
}

static void let_host_in(const Simulation *simulation)
{
    if (simulation_sites(simulation))
        sites_let_host_in(simulation_sites(simulation));
}

static void intrude(Machine *machine)
{
    let_host_in(simulation_of(machine));
    stepper_intrude(machine->stepper, machine);
}

static Closure *compile(Machine *machine, Errand *errand)
{
    bool is_incomplete = false;
    Code *code = simulation_compile(simulation_of(machine), UNIT_EVAL, "typed", errand->source,
                                    &is_incomplete, errand->error);
    errand->is_done = code;
    return code ? closure_new(machine, code) : NULL;
}

// Questions

static void pose(Machine *machine, void *errand)
{
    machine->library[SLOT_STEERING] = value_of_optional(compile(machine, errand));
}

bool steering_pose(Simulation *simulation, Bytes source, Error *error)
{
    return run_errand(simulation, pose, &(Errand){.source = source, .error = error});
}

typedef struct {
    Instance *process; // What `current` gives.
    Instance *asker;
    uint64_t instructions;
    size_t limit_bytes;
} Inquiry;

static void begin_inquiry(Machine *machine, void *context)
{
    Inquiry *inquiry = context;
    machine->observer = NULL;
    inquiry->asker = instance_new(machine, value_object(machine->library[SLOT_STEERING]));
    inquiry->asker->state = STATE_ACTIVE;
    inquiry->asker->thread.order = inquiry->process->thread.order;
    machine->current = machine->watchers.tester = inquiry->asker;
    watchers_begin_pure(machine);
    machine->observer->process = inquiry->process;
}

// Nothing is collected meanwhile. The clock stands still, so `now` may be used freely.
static void pursue(Machine *machine, void *context)
{
    Inquiry *inquiry = context;
    Thread *thread = &inquiry->asker->thread;
    while (thread->next != &instance_exit[1] || process_coroutine(inquiry->asker)) {
        if (inquiry->instructions++ > QUESTION_INSTRUCTION_LIMIT ||
            machine->heap.bytes > inquiry->limit_bytes)
            machine_halt(machine, "this takes too long to work out");
        if (thread->next != &instance_exit[1] &&
            frame_opcode(thread->registers, thread->next) == OP_NOW)
            thread->registers[thread->next++->a] = value_of_number(machine->now);
        else
            interpreter_run_one(machine);
    }
}

static void handle(Machine *machine, void *context)
{
    (void)context;
    unwind_raised(machine);
}

static bool inquire(Machine *machine, Inquiry *inquiry)
{
    if (!machine_protect(machine, begin_inquiry, inquiry))
        return false;
    while (!machine_protect(machine, pursue, inquiry)) {
        buffer_truncate(&machine->walk, 0);
        if (!unwind_would_catch(inquiry->asker, machine->raised_kind) ||
            !machine_protect(machine, handle, NULL))
            return false;
    }
    return true;
}

bool steering_ask(Simulation *simulation, Value *answer, Error *error)
{
    Machine *machine = simulation->machine;
    let_host_in(simulation);
    size_t name_count = machine->global_count;
    Instance *current = machine->current;
    Instance *tester = machine->watchers.tester;
    Watcher *observer = machine->observer;
    MachineState state = machine->state;
    Inquiry inquiry = {.process = current && current != tester ? current : machine->main,
                       .limit_bytes = machine->heap.bytes + QUESTION_LIMIT_BYTES};
    machine->state = MACHINE_RUNNING;
    bool is_answered = inquire(machine, &inquiry);
    machine->current = current;
    machine->watchers.tester = tester;
    machine->observer = observer;
    machine->state = state;
    if (machine->watchers.pure)
        machine->watchers.pure->process = NULL;
    if (!is_answered)
        return error_set(error, STATUS_MODEL_FAILED, "%s", buffer_string(&machine->message));
    if (machine->global_count != name_count)
        return error_set(error, STATUS_MODEL_FAILED, "a condition may not declare names");
    *answer = instance_stack(inquiry.asker)[0];
    return true;
}

// Changes

static void enter(Machine *machine, void *errand)
{
    Closure *closure = compile(machine, errand);
    if (!closure)
        return;
    intrude(machine);
    Instance *process = instance_new(machine, closure);
    uint64_t key = stream_derive(machine->key, stream_label(bytes_of_string("typed statement")));
    process_adopt(machine, process, stream_derive(key, machine->stepper->counts.events),
                  machine->main->thread.order);
    process->state = STATE_STARTING;
    events_schedule_first(machine, process);
    machine->library[SLOT_STEERING] = value_of_object(process);
}

bool steering_enter(Simulation *simulation, Bytes source, Error *error)
{
    return run_errand(simulation, enter, &(Errand){.source = source, .error = error});
}

Value steering_outcome(const Simulation *simulation)
{
    Instance *process = value_as(simulation->machine->library[SLOT_STEERING], OBJECT_INSTANCE);
    return process && process->state == STATE_TERMINATED ? instance_stack(process)[0]
                                                         : VALUE_ABSENT;
}

size_t steering_name_number(const Simulation *simulation, const char *name)
{
    const Field *field = record_find_text(simulation_globals(simulation), bytes_of_string(name));
    return field ? (size_t)field->value.number : SIZE_MAX;
}

static void set(Machine *machine, void *context)
{
    Errand *errand = context;
    const Simulation *simulation = simulation_of(machine);
    const Model *model = simulation->model;
    const char *name = errand->setting.name;
    for (size_t i = 0; i < model->parameter_count; i++) {
        if (strcmp(model->parameters[i].described.name, name) != 0)
            continue;
        Value value = parameter_read_setting(machine, &model->parameters[i].rule, errand->setting);
        intrude(machine);
        cell_assign(machine, machine->globals[steering_name_number(simulation, name)],
                    value_of_string(machine, name), value);
        errand->is_done = true;
        return;
    }
    machine_fail(machine, "the model has no param '%s'", name);
}

bool steering_set(Simulation *simulation, Setting setting, Error *error)
{
    return run_errand(simulation, set, &(Errand){.setting = setting, .error = error});
}

static void point(Machine *machine, void *context)
{
    Errand *errand = context;
    intrude(machine);
    picture_point(simulation_of(machine), errand->pointer);
    errand->is_done = true;
}

bool steering_point(Simulation *simulation, PointerState pointer, Error *error)
{
    return run_errand(simulation, point, &(Errand){.pointer = pointer, .error = error});
}
