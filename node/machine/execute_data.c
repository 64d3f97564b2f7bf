// Variables, vectors, records and the places in them.
#include "node/machine/call.h"
#include "node/machine/execute.h"
#include "node/machine/layers.h"
#include "node/machine/show.h"
#include "node/machine/watch.h"

EXECUTOR(move)
{
    registers[in->a] = registers[in->b];
}

EXECUTOR(constant)
{
    registers[in->a] = in->constant;
}

EXECUTOR(get_global)
{
    registers[in->a] = cell_read(machine, global_operand(machine, in, registers), in->constant);
}

EXECUTOR(set_global)
{
    cell_assign(machine, global_operand(machine, in, registers), in->constant, registers[in->a]);
}

EXECUTOR(define)
{
    layers_define(machine, global_operand(machine, in, registers),
                  new_closure_operand(machine, registers[in->a]));
}

EXECUTOR(get_cell)
{
    Cell *cell = machine_trust_object(machine, registers[in->b], OBJECT_CELL);
    registers[in->a] = cell_read(machine, cell, in->constant);
}

EXECUTOR(set_cell)
{
    Cell *cell = machine_trust_object(machine, registers[in->b], OBJECT_CELL);
    cell_assign(machine, cell, in->constant, registers[in->a]);
}

EXECUTOR(get_capture)
{
    registers[in->a] = cell_read(machine, frame_closure(registers)->captures[in->b], in->constant);
}

EXECUTOR(set_capture)
{
    cell_assign(machine, frame_closure(registers)->captures[in->b], in->constant, registers[in->a]);
}

EXECUTOR(box)
{
    registers[in->a] = value_of_object(cell_new(machine, registers[in->a]));
}

EXECUTOR(new_cell)
{
    registers[in->a] = value_of_object(cell_new(machine, VALUE_ABSENT));
}

EXECUTOR(global_cell)
{
    registers[in->a] = value_of_object(global_operand(machine, in, registers));
}

EXECUTOR(captured_cell)
{
    registers[in->a] = value_of_object(frame_closure(registers)->captures[in->b]);
}

EXECUTOR(reference)
{
    Value subject = registers[in->b];
    Value key = registers[in->c];
    machine_trust(machine, reference_is_sound(in->flags, subject, key));
    // A place that cannot exist is refused here, where the mistake is.
    if (in->flags == REFERENCE_ELEMENT && !value_is(subject, OBJECT_MAPPING))
        element_read(machine, subject, key);
    else if (in->flags == REFERENCE_ATTRIBUTE && !value_is(subject, OBJECT_RECORD))
        attribute_read(machine, subject, key);
    registers[in->a] = value_of_object(reference_new(machine, in->flags, subject, key));
}

EXECUTOR(vector)
{
    registers[in->a] = value_of_object(vector_of(machine, &registers[in->b], in->c));
}

EXECUTOR(append)
{
    Vector *vector = machine_trust_object(machine, registers[in->a], OBJECT_VECTOR);
    for (size_t i = 0; i < in->c; i++)
        vector_push(machine, vector, registers[in->b + i]);
}

EXECUTOR(splice)
{
    Vector *vector = machine_trust_object(machine, registers[in->a], OBJECT_VECTOR);
    const Value *parts = &registers[in->b];
    double count = range_count(machine, parts);
    if (count > 0x1p53)
        machine_fail(machine, "this range has no end in reach, so only a loop can go through it");
    heap_require(machine, count * sizeof(Value));
    vector_reserve(machine, vector, vector->count + (size_t)count);
    machine_spend(machine, (size_t)count);
    for (size_t i = 0; i < (size_t)count; i++)
        vector_push(machine, vector,
                    value_of_number(parts[0].number + (double)i * parts[2].number));
}

EXECUTOR(record)
{
    registers[in->a] = value_of_object(record_new(machine, in->b));
}

EXECUTOR(add_field)
{
    Record *record = machine_trust_object(machine, registers[in->b], OBJECT_RECORD);
    record_set(machine, record, in->constant, registers[in->a]);
}

// Calls a mapping's reader or, if there is a value to assign, its writer.
static void call_mapping(Machine *machine, Instruction *in, const Mapping *mapping,
                         const Value *indices, size_t count, Value assigned)
{
    Call call;
    call_begin(&call, value_is_absent(assigned) ? mapping->read : mapping->write);
    for (size_t i = 0; i < count; i++)
        call_add(machine, &call, indices[i], VALUE_ABSENT);
    if (!value_is_absent(assigned))
        call_add(machine, &call, assigned, VALUE_ABSENT);
    call_perform(machine, in, &call);
}

// Reads into the instruction's register if `assigned` is absent.
static void access_element(Machine *machine, Instruction *in, Value subject, const Value *indices,
                           size_t count, Value assigned)
{
    if (value_is(subject, OBJECT_MAPPING))
        call_mapping(machine, in, value_object(subject), indices, count, assigned);
    else if (count != 1)
        machine_fail(machine, "only a mapping takes several indices; for %s write [i][j]",
                     value_describe(machine, subject).text);
    else if (value_is_absent(assigned))
        process_deliver(machine->current, element_read(machine, subject, indices[0]));
    else
        element_assign(machine, subject, indices[0], assigned);
}

EXECUTOR(get_index)
{
    access_element(machine, in, registers[in->b], &registers[in->c], in->flags, VALUE_ABSENT);
}

EXECUTOR(set_index)
{
    access_element(machine, in, registers[in->b], &registers[in->c], in->flags, registers[in->d]);
}

// The hint is where the name was last found. Making the key that very text lets the interpreter
// check it by address.
static void update_hint(Machine *machine, Instruction *in, Value subject)
{
    Instance *instance = value_as(subject, OBJECT_INSTANCE);
    for (size_t i = 0; instance && i < instance_code(instance)->attribute_count; i++)
        if (value_same(instance_code(instance)->attributes->items[i], in->constant))
            in->c = (uint16_t)i;
    Bytes name = value_bytes(in->constant);
    if (value_is(subject, OBJECT_RESOURCE) &&
        (bytes_are(name, "waiting") || bytes_are(name, "busy")))
        in->c = bytes_are(name, "busy") ? HINT_BUSY : HINT_WAITING;
    Record *record = value_as(subject, OBJECT_RECORD);
    Field *field = record ? record_find(machine, record, in->constant) : NULL;
    if (!field || field - record->fields >= HINT_BUSY)
        return;
    in->c = (uint16_t)(field - record->fields);
    if (bytes_equal(value_bytes(field->key), name))
        field->key = in->constant;
}

EXECUTOR(get_attribute)
{
    Value subject = registers[in->b];
    machine->watchers.last_gauge = NULL;
    registers[in->a] = attribute_read(machine, subject, in->constant);
    if (!machine->observer)
        update_hint(machine, in, subject);
    else if (in->flags & FLAG_COMPARED)
        watch_expect_comparison(machine, &registers[in->a]);
}

EXECUTOR(set_attribute)
{
    attribute_assign(machine, registers[in->b], in->constant, registers[in->a]);
    update_hint(machine, in, registers[in->b]);
}

// `val` of anything but a reference is an attribute like any other.
static void access_val(Machine *machine, Instruction *in, Value subject, Value name, Value assigned)
{
    const Reference *reference = value_as(subject, OBJECT_REFERENCE);
    ReferenceKind kind = reference ? reference->kind : REFERENCE_ATTRIBUTE;
    if (reference) {
        subject = reference->subject;
        name = reference->key;
    }
    machine_trust(machine, reference_is_sound(kind, subject, name));
    bool reads = value_is_absent(assigned);
    if (kind == REFERENCE_ELEMENT)
        access_element(machine, in, subject, &name, 1, assigned);
    else if (kind == REFERENCE_VARIABLE && reads)
        process_deliver(machine->current, cell_read(machine, value_object(subject), name));
    else if (kind == REFERENCE_VARIABLE)
        cell_assign(machine, value_object(subject), name, assigned);
    else if (reads)
        process_deliver(machine->current, attribute_read(machine, subject, name));
    else
        attribute_assign(machine, subject, name, assigned);
}

EXECUTOR(get_val)
{
    access_val(machine, in, registers[in->b], registers[in->c], VALUE_ABSENT);
}

EXECUTOR(set_val)
{
    access_val(machine, in, registers[in->b], registers[in->c], registers[in->d]);
}
