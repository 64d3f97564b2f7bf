// Calls. A built-in's arguments are put in order here, and the commonest have their own opcodes.
#include "node/language/generator.h"
#include "node/machine/call.h"

static const Node *argument_value(const Node *argument)
{
    return argument->kind == NODE_LABELLED ? argument->value : argument;
}

// A primitive takes `?` as a value.
static bool is_partial(const Node *call)
{
    for (uint32_t i = 0; i < call->list.count && call->callee->kind != NODE_PRIMITIVE; i++)
        if (argument_value(call->list.items[i])->kind == NODE_HOLE)
            return true;
    return false;
}

static void emit_call(Generator *self, const Node *call, Opcode opcode, uint16_t slot)
{
    Machine *machine = self->compilation->unit.machine;
    uint16_t header = scratch_for(self, call, slot);
    generate_next(self, call->callee);
    Vector *names = NULL;
    for (uint32_t i = 0; i < call->list.count; i++) {
        const Node *argument = call->list.items[i];
        generate_next(self, argument_value(argument));
        if (argument->kind != NODE_LABELLED)
            continue;
        names = names ?: vector_new(machine, 0);
        vector_push(machine, names, keep_text(self, argument->text));
    }
    uint32_t names_index = (uint32_t)self->constants->count;
    if (names)
        keep(self, names);
    EMIT(self, call, opcode, .flags = names ? FLAG_NAMED : 0, .a = slot,
         .b = (uint16_t)call->list.count, .index = names ? names_index : 0,
         .frame = header + FRAME_HEADER);
}

// Which argument each parameter gets, or NULL.
typedef struct {
    const Builtin *builtin;
    const Node *arguments[BUILTIN_PARAMETER_LIMIT];
    uint16_t parameter_of[BUILTIN_PARAMETER_LIMIT];
} Binding;

static uint32_t parameter_for(const Builtin *builtin, const Node *argument, uint32_t position)
{
    if (argument->kind != NODE_LABELLED)
        return position;
    uint32_t index = 0;
    while (index < builtin->parameter_count &&
           !bytes_equal(builtin->parameters[index], argument->text))
        index++;
    return index;
}

// A call that does not fit is compiled the general way, which says why when it is reached.
static bool bind(Binding *self, const Node *call)
{
    const Builtin *builtin = self->builtin;
    for (uint32_t i = 0; i < call->list.count; i++) {
        uint32_t index = parameter_for(builtin, call->list.items[i], i);
        if (index >= builtin->parameter_count || self->arguments[index])
            return false;
        self->arguments[index] = argument_value(call->list.items[i]);
        self->parameter_of[i] = (uint16_t)index;
    }
    for (uint32_t i = 0; i < builtin->parameter_count; i++)
        if (!self->arguments[i] && !builtin->optional[i])
            return false;
    return true;
}

static void call_bound(Generator *self, const Node *call, const Binding *binding, uint16_t slot)
{
    uint16_t count = binding->builtin->parameter_count;
    uint16_t first = scratch_for(self, call, slot);
    reserve(self, call, count ? count - 1U : 0);
    for (uint32_t i = 0; i < call->list.count; i++)
        generate_into(self, argument_value(call->list.items[i]), first + binding->parameter_of[i]);
    for (uint16_t i = 0; i < count; i++)
        if (!binding->arguments[i])
            emit_constant(self, call, first + i, VALUE_ABSENT);
    EMIT(self, call, OP_CALL_BUILTIN, .a = slot, .b = first, .c = count,
         .constant = value_of_object(binding->builtin));
}

static bool call_with_any_number(Generator *self, const Node *call, const Builtin *builtin,
                                 uint16_t slot)
{
    uint32_t count = call->list.count;
    if (count && call->list.items[count - 1]->kind == NODE_LABELLED)
        return false;
    uint16_t first = (uint16_t)self->top;
    for (uint32_t i = 0; i < count; i++)
        generate_next(self, call->list.items[i]);
    emit_constant(self, call, reserve(self, call, 1), VALUE_ABSENT);
    EMIT(self, call, OP_CALL_BUILTIN, .a = slot, .b = first, .c = (uint16_t)(count + 1),
         .constant = value_of_object(builtin));
    return true;
}

static bool record_measure(Generator *self, const Node *call, const Binding *binding)
{
    Bytes name = binding->builtin->name;
    Opcode opcode = bytes_are(name, "tally")   ? OP_TALLY
                    : bytes_are(name, "count") ? OP_COUNT
                    : bytes_are(name, "track") ? OP_TRACK
                                               : OPCODE_COUNT;
    if (opcode == OPCODE_COUNT || binding->arguments[0]->kind != NODE_TEXT)
        return false;
    const Node one = {.kind = NODE_NUMBER, .at = call->at, .number = 1};
    uint16_t value = generate_operand(self, binding->arguments[1] ?: &one, NULL, TARGET_NOWHERE);
    EMIT(self, call, opcode, .a = value, .constant = keep_text(self, binding->arguments[0]->text));
    return true;
}

static bool call_builtin_directly(Generator *self, const Node *call, const Builtin *builtin,
                                  uint16_t slot)
{
    Binding binding = {.builtin = builtin};
    if (builtin->takes_any_number)
        return call_with_any_number(self, call, builtin, slot);
    if (!bind(&binding, call))
        return false;
    if (bytes_are(builtin->name, "exponential") && call->list.count == 1) {
        uint16_t mean = generate_operand(self, binding.arguments[0], NULL, slot);
        EMIT(self, call, OP_EXPONENTIAL, .a = slot, .b = mean,
             .constant = value_of_object(builtin));
    } else {
        call_bound(self, call, &binding, slot);
    }
    return true;
}

static void generate_pure(Generator *self, const Node *call, uint16_t slot)
{
    EMIT(self, call, OP_BEGIN_PURE);
    uint32_t start = self->length;
    generate_into(self, call->list.items[0], slot);
    add_region(self, (Region){.kind = REGION_PURE, .start = start, .end = self->length});
    EMIT(self, call, OP_END_PURE);
}

static const Builtin *builtin_called(const Node *call)
{
    const Variable *variable = call->callee->variable;
    bool is_library = variable && variable->kind == VARIABLE_LIBRARY;
    return is_library && !is_partial(call) ? value_as(variable->value, OBJECT_BUILTIN) : NULL;
}

static void check_count(Generator *self, const Node *call)
{
    if (call->list.count > ARGUMENT_LIMIT)
        compilation_fail(self->compilation, call->at,
                         "a call may have at most %d arguments; put them in a vector",
                         ARGUMENT_LIMIT);
}

void generate_call(Generator *self, const Node *call, Target target)
{
    check_count(self, call);
    const Builtin *builtin = builtin_called(call);
    Binding binding = {.builtin = builtin};
    if (builtin && bind(&binding, call) && record_measure(self, call, &binding)) {
        deliver_none(self, call, target);
        return;
    }
    uint16_t slot = target >= 0 ? (uint16_t)target : reserve(self, call, 1);
    if (call_is_pure_form(self->compilation, call))
        generate_pure(self, call, slot);
    else if (!builtin || !call_builtin_directly(self, call, builtin, slot))
        emit_call(self, call, is_partial(call) ? OP_PARTIAL : OP_CALL, slot);
    deliver(self, call, slot, target);
}

void generate_instance(Generator *self, const Node *call, uint16_t slot)
{
    check_count(self, call);
    uint32_t top = self->top;
    emit_call(self, call, OP_INSTANTIATE, slot);
    self->top = top;
}
