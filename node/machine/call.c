#include "node/machine/call.h"

#include "common/spelling.h"
#include "node/machine/coroutine.h"
#include "node/machine/execute.h"
#include "node/machine/frames.h"
#include "node/machine/layers.h"
#include "node/machine/show.h"
#include "node/machine/watcher.h"

// The parameters of a closure's code or of a built-in; the other is NULL.
typedef struct {
    const Code *code;
    const Builtin *builtin;
    size_t count;
} Parameters;

static Bytes parameter_name(Parameters self, size_t index)
{
    return self.code ? value_bytes(self.code->attributes->items[index])
                     : self.builtin->parameters[index];
}

static bool is_optional(Parameters self, size_t index)
{
    return self.code ? value_same(self.code->optional->items[index], VALUE_TRUE)
                     : self.builtin->optional[index];
}

// Such as "round(x, digits)", in the machine's scratch buffer.
static const char *signature_of(Machine *machine, Parameters self)
{
    Buffer *out = &machine->scratch;
    buffer_truncate(out, 0);
    if (self.builtin)
        return self.builtin->definition->signature;
    Bytes name = self.code->is_named ? self.code->name->bytes : bytes_of_string("the procedure ");
    buffer_format(out, "%.*s(", BYTES_FORMAT(name));
    for (size_t i = 0; i < self.count; i++)
        buffer_format(out, "%s%.*s", i ? ", " : "", BYTES_FORMAT(parameter_name(self, i)));
    buffer_append_byte(out, ')');
    return out->data;
}

static size_t find_parameter(Machine *machine, Parameters self, Bytes name)
{
    for (size_t i = 0; i < self.count; i++)
        if (bytes_equal(parameter_name(self, i), name))
            return i;
    Spelling spelling = {.typed = name};
    for (size_t i = 0; i < self.count; i++)
        spelling_offer(&spelling, parameter_name(self, i));
    buffer_truncate(&machine->shown, 0);
    spelling_suggest(&spelling, &machine->shown);
    machine_fail(machine, "%s has no parameter '%.*s'%s", signature_of(machine, self),
                 BYTES_FORMAT(name), buffer_string(&machine->shown));
}

static void bind(Machine *machine, const Call *call, Parameters self, Value *bound)
{
    for (size_t i = 0; i < self.count; i++)
        bound[i] = VALUE_ABSENT;
    for (size_t i = 0; i < call->count; i++) {
        bool is_named = !value_is_absent(call->names[i]);
        size_t index = is_named ? find_parameter(machine, self, value_bytes(call->names[i])) : i;
        if (index >= self.count)
            machine_fail(machine, "%s takes %zu argument%s, but is given %zu",
                         signature_of(machine, self), self.count, self.count == 1 ? "" : "s",
                         call->count);
        if (!value_is_absent(bound[index]))
            machine_fail(machine, "%s is given its argument '%.*s' twice",
                         signature_of(machine, self), BYTES_FORMAT(parameter_name(self, index)));
        bound[index] = call->values[i];
    }
    for (size_t i = 0; i < self.count; i++)
        if (value_is_absent(bound[i]) && !is_optional(self, i))
            machine_fail(machine, "%s is missing its argument '%.*s'", signature_of(machine, self),
                         BYTES_FORMAT(parameter_name(self, i)));
}

static Parameters parameters_of(const Closure *closure)
{
    return (Parameters){.code = closure->code, .count = closure->code->parameter_count};
}

void call_add(Machine *machine, Call *self, Value value, Value name)
{
    if (self->count == ARGUMENT_LIMIT)
        machine_fail(machine, "a call may have at most %d arguments", ARGUMENT_LIMIT);
    self->values[self->count] = value;
    self->names[self->count++] = name;
}

static Value name_at(const Vector *names, size_t count, size_t index)
{
    size_t first_named = count - (names ? names->count : 0);
    return names && index >= first_named ? names->items[index - first_named] : VALUE_ABSENT;
}

// Positional arguments fill the holes in order, and any left over follow the partial's own.
static void unwrap_partial(Machine *machine, Call *call)
{
    const Partial *partial = value_object(call->callee);
    const Vector *held = partial->arguments;
    Call rest = *call;
    size_t taken = 0;
    call_begin(call, partial->callee);
    for (size_t i = 0; i < held->count; i++) {
        Value value = held->items[i];
        bool has_positional = taken < rest.count && value_is_absent(rest.names[taken]);
        if (value_same(value, VALUE_HOLE))
            value = has_positional ? rest.values[taken++] : VALUE_ABSENT;
        call_add(machine, call, value, name_at(partial->names, held->count, i));
    }
    for (; taken < rest.count; taken++) {
        call_add(machine, call, rest.values[taken], rest.names[taken]);
        // A positional argument moves ahead of the named ones.
        for (size_t i = call->count - 1;
             i > 0 && value_is_absent(call->names[i]) && !value_is_absent(call->names[i - 1]);
             i--) {
            call->values[i] = call->values[i - 1];
            call->names[i] = call->names[i - 1];
            call->values[i - 1] = rest.values[taken];
            call->names[i - 1] = VALUE_ABSENT;
        }
    }
}

// Leaves a closure that is not layered, a built-in or an instance.
static void resolve_callee(Machine *machine, Call *call)
{
    while (value_is(call->callee, OBJECT_PARTIAL))
        unwrap_partial(machine, call);
    Closure *closure = value_as(call->callee, OBJECT_CLOSURE);
    if (closure && closure->arity == ARITY_LAYERED)
        call->callee = value_of_object(layers_resolve(machine, closure));
    if (!value_is_procedure(call->callee) && !value_is(call->callee, OBJECT_INSTANCE))
        machine_fail(machine, "%s is not a procedure, so it cannot be called%s",
                     value_describe(machine, call->callee).text,
                     value_is(call->callee, OBJECT_VECTOR) ? "; index it with [ ]" : "");
}

void call_check_depth(Machine *machine, uint32_t depth)
{
    if (depth > CALL_DEPTH_LIMIT)
        machine_fail(machine, "calls are nested more than 200,000 deep; some procedure calls "
                              "itself without end");
}

static void enter_closure(Machine *machine, Instruction *in, const Call *call)
{
    Instance *process = machine->current;
    Closure *closure = value_object(call->callee);
    call_check_depth(machine, process->depth + 1);
    Value *frame =
        process_reserve_stack(machine, process->thread.registers + in->frame, closure->frame_size);
    bind(machine, call, parameters_of(closure), frame);
    frame[FRAME_RETURN] = value_of_address(in + 1);
    frame[FRAME_PROCEDURE] = call->callee;
    process->thread.next = closure->entry;
    process->thread.registers = frame;
    process->depth++;
    machine->fuel--;
}

void call_builtin(Machine *machine, const Builtin *builtin, const Value *arguments)
{
    if (machine->observer && builtin->definition->traits & BUILTIN_ACTS) {
        buffer_truncate(&machine->scratch, 0);
        buffer_format(&machine->scratch, "call %.*s, which waits, draws or changes something",
                      BYTES_FORMAT(builtin->name));
        watch_forbid(machine, machine->scratch.data);
    }
    Instance *process = machine->current;
    const Instruction *next = process->thread.next;
    machine->builtin = builtin;
    Value result = builtin->function(machine, arguments);
    if (process->state == STATE_ACTIVE && process->thread.next == next)
        process_deliver(process, result);
}

static void perform_builtin(Machine *machine, Call *call)
{
    const Builtin *builtin = value_object(call->callee);
    Parameters parameters = {.builtin = builtin, .count = builtin->parameter_count};
    bool is_positional = !call->count || value_is_absent(call->names[call->count - 1]);
    if (builtin->takes_any_number && is_positional) {
        call->values[call->count] = VALUE_ABSENT;
        call_builtin(machine, builtin, call->values);
        return;
    }
    Value bound[BUILTIN_PARAMETER_LIMIT + 1];
    bind(machine, call, parameters, bound);
    bound[parameters.count] = VALUE_ABSENT;
    call_builtin(machine, builtin, bound);
}

void call_perform(Machine *machine, Instruction *in, Call *call)
{
    resolve_callee(machine, call);
    if (value_is(call->callee, OBJECT_CLOSURE)) {
        enter_closure(machine, in, call);
    } else if (value_is(call->callee, OBJECT_BUILTIN)) {
        perform_builtin(machine, call);
    } else {
        if (call->count > 1 || (call->count == 1 && !value_is_absent(call->names[0])))
            machine_fail(machine,
                         "an instance takes at most one argument, the value of its 'leave'");
        machine->fuel--;
        coroutine_call(machine, value_object(call->callee),
                       call->count ? call->values[0] : VALUE_NONE);
    }
}

static Value partial_of(Machine *machine, const Call *call)
{
    Partial *partial = heap_new_object(machine, OBJECT_PARTIAL, sizeof *partial);
    partial->callee = call->callee;
    partial->arguments = vector_of(machine, call->values, call->count);
    size_t first_named = call->count;
    while (first_named > 0 && !value_is_absent(call->names[first_named - 1]))
        first_named--;
    if (first_named < call->count)
        partial->names = vector_of(machine, call->names + first_named, call->count - first_named);
    return value_of_object(partial);
}

static Instance *instance_for(Machine *machine, Closure *closure)
{
    Instance *instance = instance_new(machine, closure);
    if (closure->code->is_library)
        instance_extras(machine, instance)->origin = process_site(machine->current);
    return instance;
}

Instance *call_make_instance(Machine *machine, Call *call)
{
    resolve_callee(machine, call);
    Closure *closure = value_as(call->callee, OBJECT_CLOSURE);
    Instance *instance = instance_for(machine, closure ? closure : machine->apply);
    if (closure)
        bind(machine, call, parameters_of(closure), instance_variables(instance));
    else
        instance_variables(instance)[0] = partial_of(machine, call);
    return instance;
}

static void gather(Call *call, const Instruction *in, const Value *registers)
{
    const Vector *names = NULL;
    if (in->flags & FLAG_NAMED)
        names = value_object(frame_closure(registers)->code->constants->items[in->index]);
    const Value *frame = registers + in->frame;
    call->callee = frame[FRAME_PROCEDURE];
    call->count = in->b;
    for (size_t i = 0; i < call->count; i++) {
        call->values[i] = frame[i];
        call->names[i] = name_at(names, call->count, i);
    }
}

EXECUTOR(call)
{
    Call call;
    gather(&call, in, registers);
    call_perform(machine, in, &call);
}

EXECUTOR(call_builtin)
{
    const Value *arguments = &registers[in->b];
    Value completed[BUILTIN_PARAMETER_LIMIT];
    if (call_lacks_arguments(in)) {
        for (size_t i = 0; i < BUILTIN_PARAMETER_LIMIT; i++)
            completed[i] = i < in->c ? arguments[i] : VALUE_ABSENT;
        arguments = completed;
    }
    call_builtin(machine, value_object(in->constant), arguments);
}

EXECUTOR(partial)
{
    Call call;
    gather(&call, in, registers);
    if (!value_is_procedure(call.callee))
        resolve_callee(machine, &call);
    registers[in->a] = partial_of(machine, &call);
}

// Defaults are evaluated now and by the caller, so such a procedure is called as far as its BOUND.
EXECUTOR(instantiate)
{
    Call call;
    gather(&call, in, registers);
    resolve_callee(machine, &call);
    const Closure *closure = value_as(call.callee, OBJECT_CLOSURE);
    if (closure && closure->code->has_binding)
        enter_closure(machine, in, &call);
    else
        registers[in->a] = value_of_object(call_make_instance(machine, &call));
}

static void return_to_caller(Machine *machine, Value *registers, Value result)
{
    Instance *process = machine->current;
    process->thread.next = value_address(registers[FRAME_RETURN]);
    process->thread.registers = registers - process->thread.next[-1].frame;
    process->depth--;
    process_deliver(process, result);
}

static bool is_outermost(Value *registers)
{
    return frame_is_outermost_of_stack((Frame){.registers = registers});
}

EXECUTOR(bound)
{
    const Instruction *call = value_address(registers[FRAME_RETURN]) - 1;
    if (is_outermost(registers) || frame_opcode(registers - call->frame, call) != OP_INSTANTIATE)
        return;
    Instance *instance = instance_for(machine, frame_closure(registers));
    memcpy(instance_variables(instance), registers, in->a * sizeof(Value));
    instance->thread.next = in + 1;
    return_to_caller(machine, registers, value_of_object(instance));
}

EXECUTOR(return )
{
    return_to_caller(machine, registers, registers[in->a]);
}

EXECUTOR(finish)
{
    Instance *process = machine->current;
    Value result = registers[0];
    process->depth++;
    if (process_coroutine(process)) {
        coroutine_finish(machine, result);
    } else if (process == machine->watchers.tester) {
        watcher_tested(machine, result);
    } else if (process == machine->main && machine->is_interactive) {
        machine->state = MACHINE_DONE;
        machine_alert(machine);
    } else {
        process_end(machine, process, result);
    }
}

EXECUTOR(closure)
{
    Code *code = value_object(in->constant);
    Closure *closure = closure_new(machine, code);
    for (size_t i = 0; i < code->capture_count; i++) {
        Capture capture = code->captures[i];
        closure->captures[i] =
            capture.is_local ? machine_trust_object(machine, registers[capture.index], OBJECT_CELL)
                             : frame_closure(registers)->captures[capture.index];
    }
    registers[in->a] = value_of_object(closure);
}

// A plain call has no instance, so one is made that shares its variables, which are all cells.
EXECUTOR(self)
{
    Instance *instance = process_coroutine(machine->current) ?: machine->current;
    if (!is_outermost(registers)) {
        Closure *closure = frame_closure(registers);
        instance = instance_new(machine, closure);
        memcpy(instance_variables(instance), registers,
               closure->code->attribute_count * sizeof(Value));
        instance->state = STATE_TERMINATED;
        instance_stack(instance)[0] = VALUE_NONE;
    }
    instance->object.flags &= ~INSTANCE_IS_UNSEEN;
    registers[in->a] = value_of_object(instance);
}
