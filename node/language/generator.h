// The code generator's own state, and the parts that its files share.
//
// Registers are handed out as a stack. A procedure's attributes come first, and keep theirs.
#pragma once

#include "node/language/compilation.h"

// A register to receive a value, or one of these. A variable's register is written only once the
// value is complete, since the expression may read it.
typedef int32_t Target;
enum { TARGET_NOWHERE = -1, TARGET_RETURN = -2 };

// Jumps still to be aimed, chained through their own offsets.
typedef int32_t Jumps;
enum { NO_JUMPS = -1 };

typedef enum { ENCLOSURE_LOOP, ENCLOSURE_TURN, ENCLOSURE_USE, ENCLOSURE_WITHIN } EnclosureKind;

// What a `break`, `continue` or `return` has to find, or to undo on its way out.
typedef struct Enclosure {
    struct Enclosure *outer;
    EnclosureKind kind;
    uint16_t slot;
    Jumps breaks;
    Jumps continues;
} Enclosure;

typedef struct {
    Instruction instruction;
    CodePlace place;
} Emitted;

typedef struct {
    Capture capture;
    const Variable *variable;
} Captured;

typedef struct Generator {
    struct Generator *outer;
    Compilation *compilation;
    const Procedure *procedure;
    Vector *constants;
    Enclosure *enclosure;
    uint32_t top;           // The first free register.
    uint32_t variables_top; // No register from here on is a variable's.
    uint32_t frame_size;

    Emitted *emitted;
    uint32_t length;
    uint32_t capacity;
    Region *regions;
    uint32_t region_count;
    uint32_t region_capacity;
    Captured *captures;
    uint32_t capture_count;
    uint32_t capture_capacity;
    Local *locals;
    uint32_t local_count;
    uint32_t local_capacity;
    uint32_t *open_locals; // The indices of those still in scope.
    uint32_t open_count;
    uint32_t open_capacity;
} Generator;

// emit.c

// The fields after the node are those of an Instruction, with the opcode first.
#define EMIT(self, node, ...) emit((self), (node), (Instruction){.handler = __VA_ARGS__})
void emit(Generator *self, const Node *node, Instruction instruction);

// Adds the last instruction emitted to `jumps`.
void chain_jump(Generator *self, Jumps *jumps);
void emit_jump(Generator *self, const Node *node, Jumps *jumps);
void aim_jumps(Generator *self, Jumps jumps, uint32_t destination);
void land_jumps(Generator *self, Jumps jumps);

void emit_constant(Generator *self, const Node *node, uint16_t slot, Value value);
void emit_move(Generator *self, const Node *node, uint16_t to, uint16_t from);

// Keeps an object alive for as long as the code, and gives it back.
Value keep(Generator *self, const void *object);
Value keep_text(Generator *self, Bytes text);

uint16_t reserve(Generator *self, const Node *node, uint32_t count);

// The topmost register, to work in: the target itself if it is that, and no variable's.
uint16_t scratch_for(Generator *self, const Node *node, Target target);

void add_region(Generator *self, Region region);

// From the next instruction on, the variable has a value.
void open_local(Generator *self, const Variable *variable);

// The variables in this register and those above it go out of scope.
void close_locals(Generator *self, uint32_t slot);

// generate_expression.c

void generate_into(Generator *self, const Node *node, Target target);

// Gives a new register that holds the value.
uint16_t generate_next(Generator *self, const Node *node);

// Gives a register that holds the value and will still do so after `later` (which may be NULL): a
// variable's own, `spare` if that is a register, or a new one.
uint16_t generate_operand(Generator *self, const Node *node, const Node *later, Target spare);

// Passes on a value that is in a register, or none.
void deliver(Generator *self, const Node *node, uint16_t slot, Target target);
void deliver_none(Generator *self, const Node *node, Target target);

bool constant_of(Generator *self, const Node *node, Value *value);

// Fills three registers from `first` with a range's from, last and step.
void generate_range_parts(Generator *self, const Node *range, uint16_t first);

// generate_condition.c

// Jumps if the condition is `outcome`, and otherwise falls through.
void generate_branch(Generator *self, const Node *condition, bool outcome, Jumps *jumps);
void generate_truth(Generator *self, const Node *condition, uint16_t slot);

// generate_place.c

void generate_read(Generator *self, const Node *place, uint16_t slot, uint8_t flags);
void generate_assignment(Generator *self, const Node *place, const Node *value);
void generate_store(Generator *self, const Node *node, const Variable *variable, uint16_t slot);
void generate_cell(Generator *self, const Node *name, uint16_t slot);
void generate_reference(Generator *self, const Node *place, uint16_t slot);
uint16_t capture_index(Generator *self, const Node *node, const Variable *variable);

// generate_call.c

void generate_call(Generator *self, const Node *call, Target target);
void generate_instance(Generator *self, const Node *call, uint16_t slot);

// generate_control.c

// These give false for a node that is not theirs.
bool generate_control(Generator *self, const Node *node, Target target);
void generate_statements(Generator *self, const Node *block, Target target);

// generate_process.c

bool generate_process(Generator *self, const Node *node, Target target);

// generate_procedure.c

void generate_closure(Generator *self, const Node *procedure, uint16_t slot);

// Gives a scope's variables their registers. Those that are bound must then be given values.
void scope_allot(Generator *self, const Node *node, const Scope *scope);

// Makes the cells of its captured variables, and defines its procedures.
void scope_begin(Generator *self, const Node *node, const Scope *scope);
