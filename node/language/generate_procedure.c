// Procedures and scopes: what happens on entry, and the finished code.
#include "node/language/generator.h"
#include "node/machine/call.h"
#include "node/machine/interpreter.h"

static Code *generate_code(Compilation *compilation, Generator *outer, const Node *node);

void generate_closure(Generator *self, const Node *procedure, uint16_t slot)
{
    Code *code = generate_code(self->compilation, self, procedure);
    EMIT(self, procedure, OP_CLOSURE, .a = slot, .constant = keep(self, code));
}

void scope_allot(Generator *self, const Node *node, const Scope *scope)
{
    for (Variable *variable = scope->first; variable; variable = variable->next)
        variable->slot = reserve(self, node, 1);
    if (scope->first)
        self->variables_top = self->top;
}

static void define_procedure(Generator *self, const Node *definition)
{
    const Variable *variable = definition->target->variable;
    uint16_t closure = generate_next(self, definition->value);
    if (variable->kind == VARIABLE_GLOBAL)
        EMIT(self, definition, OP_DEFINE, .a = closure, .wide = variable->slot);
    else
        generate_store(self, definition, variable, closure);
}

static void define_layer(Generator *self, const Node *node)
{
    const Node none = {.kind = NODE_NONE, .at = node->at};
    uint16_t layer = generate_next(self, node->value ?: &none);
    EMIT(self, node->value ?: node, OP_LAYER, .a = layer,
         .constant = keep_text(self, node->target->text));
    for (uint32_t i = 0; i < node->list.count; i++) {
        const Node *definition = node->list.items[i];
        generate_next(self, definition->value);
        EMIT(self, definition->target, OP_REDEFINE, .a = layer,
             .wide = definition->target->variable->slot);
        self->top--;
    }
    generate_store(self, node, node->target->variable, layer);
}

static void define_hoisted(Generator *self, const Scope *scope, NodeKind kind)
{
    uint32_t top = self->top;
    for (uint32_t i = 0; i < scope->hoisted.count; i++) {
        const Node *node = scope->hoisted.items[i];
        if (node->kind == kind)
            (kind == NODE_DEFINE ? define_procedure : define_layer)(self, node);
        self->top = top;
    }
}

static void make_cell(Generator *self, const Node *node, const Variable *variable)
{
    if (variable->is_captured)
        EMIT(self, node, variable->is_bound ? OP_BOX : OP_NEW_CELL, .a = (uint16_t)variable->slot);
}

void scope_begin(Generator *self, const Node *node, const Scope *scope)
{
    for (const Variable *variable = scope->first; variable; variable = variable->next) {
        make_cell(self, node, variable);
        if (variable->is_bound)
            open_local(self, variable);
    }
    define_hoisted(self, scope, NODE_DEFINE);
}

// Gives whether there are any defaults.
static bool generate_parameters(Generator *self, const Node *node)
{
    bool has_defaults = false;
    for (uint32_t i = 0; i < node->list.count; i++) {
        const Node *formal = node->list.items[i];
        if (formal->value) {
            Jumps given = NO_JUMPS;
            EMIT(self, formal, OP_IF_GIVEN, .a = (uint16_t)i);
            chain_jump(self, &given);
            generate_into(self, formal->value, (Target)i);
            land_jumps(self, given);
            has_defaults = true;
        }
        make_cell(self, formal, formal->target->variable);
    }
    return has_defaults;
}

static void initialise_with(Generator *self, const Node *node, const Variable *variable,
                            Opcode opcode)
{
    if (!variable || !variable->is_used)
        return;
    uint16_t slot = reserve(self, node, 1);
    EMIT(self, node, opcode, .a = slot);
    generate_store(self, node, variable, slot);
    self->top--;
}

// Gives whether it has a BOUND instruction, which it needs if an instance that has not yet run
// should already have its defaults and methods.
static bool generate_entry(Generator *self, const Node *node)
{
    const Scope *scope = node->scope;
    scope_allot(self, node, scope);
    for (uint32_t i = 0; i < node->list.count; i++)
        open_local(self, node->list.items[i]->target->variable);
    for (const Variable *variable = scope->first; variable; variable = variable->next)
        if (!variable->is_bound)
            make_cell(self, node, variable);
    bool has_binding = generate_parameters(self, node) || scope->hoisted.count;
    has_binding &= self->procedure->role != ROLE_MAIN;
    for (const Variable *variable = scope->first; has_binding && variable;
         variable = variable->next)
        if (!variable->is_bound && !variable->is_captured)
            emit_constant(self, node, (uint16_t)variable->slot, VALUE_NONE);
    define_hoisted(self, scope, NODE_DEFINE);
    define_hoisted(self, scope, NODE_LAYER);
    initialise_with(self, node, self->procedure->pass, OP_NEXT_DEFINITION);
    if (has_binding)
        EMIT(self, node, OP_BOUND, .a = (uint16_t)scope->count);
    initialise_with(self, node, self->procedure->self, OP_SELF);
    return has_binding;
}

// A run's own layer goes on once the layers exist, before the first statement.
static void generate_layer_entry(Generator *self, const Node *node)
{
    const Field *enter =
        record_find_text(self->compilation->unit.library, bytes_of_string("_enter_layer"));
    uint16_t slot = reserve(self, node, 1);
    EMIT(self, node, OP_CALL_BUILTIN, .a = slot, .b = slot, .constant = enter->value);
    self->top--;
}

static void generate_body(Generator *self, const Node *node)
{
    Role role = self->procedure->role;
    bool is_model = role == ROLE_MAIN && self->compilation->unit.kind == UNIT_MODEL;
    if (is_model)
        generate_layer_entry(self, node);
    if (role == ROLE_CONDITION) {
        uint16_t slot = reserve(self, node, 1);
        generate_truth(self, node->body->list.items[0], slot);
        deliver(self, node, slot, TARGET_RETURN);
    } else {
        generate_statements(self, node->body,
                            is_model || role == ROLE_WHEN ? TARGET_NOWHERE : TARGET_RETURN);
    }
    // Even where it cannot be reached, this gives the code a last instruction at its own place.
    deliver_none(self, node, TARGET_RETURN);
}

static void describe_attributes(Code *code, Machine *machine, const Node *node)
{
    const Procedure *procedure = node->scope->procedure;
    code->parameter_count = (uint16_t)node->list.count;
    code->attribute_count = (uint16_t)node->scope->count;
    code->attributes = vector_new(machine, code->attribute_count);
    for (const Variable *variable = node->scope->first; variable; variable = variable->next) {
        bool is_hidden = !variable->is_bound && (variable->mark || variable == procedure->self ||
                                                 variable == procedure->pass);
        vector_push(machine, code->attributes,
                    is_hidden ? VALUE_NONE : value_of_object(variable->name));
    }
    code->optional = vector_new(machine, code->parameter_count);
    for (uint32_t i = 0; i < node->list.count; i++)
        vector_push(machine, code->optional, value_of_truth(node->list.items[i]->value));
}

// The counts are set last, so that code cut short by the memory limit can still be freed.
static void copy_arrays(Code *code, const Generator *self)
{
    Machine *machine = self->compilation->unit.machine;
    Instruction *instructions = heap_allocate(machine, self->length * sizeof(Instruction));
    uint8_t *opcodes = heap_allocate(machine, self->length);
    CodePlace *places = heap_allocate(machine, self->length * sizeof(CodePlace));
    Region *regions = heap_allocate(machine, self->region_count * sizeof(Region));
    Capture *captures = heap_allocate(machine, self->capture_count * sizeof(Capture));
    for (uint32_t i = 0; i < self->length; i++) {
        instructions[i] = self->emitted[i].instruction;
        opcodes[i] = instructions[i].handler;
        places[i] = self->emitted[i].place;
    }
    for (uint32_t i = 0; i < self->region_count; i++)
        regions[i] = self->regions[i];
    for (uint32_t i = 0; i < self->capture_count; i++)
        captures[i] = self->captures[i].capture;
    code->instructions = instructions;
    code->opcodes = opcodes;
    code->places = places;
    code->regions = regions;
    code->captures = captures;
    code->length = self->length;
    code->region_count = self->region_count;
    code->capture_count = (uint16_t)self->capture_count;
}

// Permanent code goes only with its whole heap, so nothing frees them.
static void copy_locals(Code *code, const Generator *self)
{
    size_t bytes = self->local_count * sizeof(Local);
    if (bytes)
        code->locals =
            memcpy(heap_allocate(self->compilation->unit.machine, bytes), self->locals, bytes);
    code->local_count = self->local_count;
}

static Code *generate_code(Compilation *compilation, Generator *outer, const Node *node)
{
    Machine *machine = compilation->unit.machine;
    if (node->list.count > ARGUMENT_LIMIT)
        compilation_fail(compilation, node->at, "a procedure may have at most %d parameters",
                         ARGUMENT_LIMIT);
    Generator self = {.outer = outer,
                      .compilation = compilation,
                      .procedure = node->scope->procedure,
                      .constants = vector_new(machine, 0)};
    bool has_binding = generate_entry(&self, node);
    generate_body(&self, node);
    close_locals(&self, 0);

    Code *code = heap_new_object(machine, OBJECT_CODE, sizeof *code);
    code->is_named = node->text.length > 0;
    code->name = compilation_text(
        compilation, code->is_named ? node->text : bytes_of_string(self.procedure->label));
    code->name_hash = stream_label(code->name->bytes);
    code->is_library =
        compilation->unit.kind == UNIT_LIBRARY || compilation->unit.kind == UNIT_EVAL;
    code->has_binding = has_binding;
    code->frame_size = (uint16_t)self.frame_size;
    code->constants = self.constants;
    code->sources = compilation->sources;
    describe_attributes(code, machine, node);
    copy_arrays(code, &self);
    copy_locals(code, &self);
    interpreter_tune(code);
    return code;
}

Code *generate(Compilation *compilation, const Node *procedure)
{
    return generate_code(compilation, NULL, procedure);
}
