// Compiled procedures, and the values that can be called.
#pragma once

#include "common/source.h"
#include "node/machine/opcodes.h"
#include "node/machine/place.h"
#include "node/machine/vector.h"

// Sixteen bytes buy constants in place: neither a call nor a switch of process has a table to load.
typedef struct {
    uint8_t handler; // The opcode, or a faster handler that tuning has chosen for it.
    uint8_t flags;
    uint16_t a;
    union {
        struct {
            uint16_t b;
            uint16_t c;
        };
        int32_t jump;
        uint32_t wide;
    };
    union {
        Value constant;
        struct {
            uint32_t index;
            uint16_t d;
            uint16_t frame; // The register at which a callee's frame begins.
        };
    };
} Instruction;

// Below a frame's registers lie the instruction to return to and the procedure itself.
enum { FRAME_RETURN = -2, FRAME_PROCEDURE = -1, FRAME_HEADER = 2 };

// The state of a loop, in consecutive registers.
enum { RANGE_FROM, RANGE_COUNT, RANGE_STEP, RANGE_TURN, RANGE_REGISTERS };
enum { EACH_SUBJECT, EACH_TURN, EACH_REGISTERS };

typedef enum { REGION_TRY, REGION_USE, REGION_WITHIN, REGION_PURE } RegionKind;

// Instructions that an error or an interrupt cannot simply leave.
typedef struct {
    RegionKind kind;
    uint32_t start;
    uint32_t end;
    uint16_t slot;         // The claim, the old order, or where a handler wants its value.
    uint32_t on_error;     // 0 if there is no such handler.
    uint32_t on_interrupt; //
} Region;

typedef struct {
    bool is_local; // A register of the procedure around it, rather than one of its captures.
    uint16_t index;
} Capture;

typedef struct {
    uint32_t source; // Which of the code's sources.
    uint32_t offset;
} CodePlace;

// A variable, and the instructions during which its register is sure to hold it.
typedef struct {
    Text *name;
    uint32_t slot;
    uint32_t start;
    uint32_t end;
} Local;

typedef struct {
    Object object;
    Instruction *instructions;
    uint8_t *opcodes; // As compiled; tuning never changes them.
    CodePlace *places;
    uint32_t length;
    Region *regions; // Inner ones first.
    uint32_t region_count;
    Capture *captures;
    uint16_t capture_count;

    uint16_t parameter_count;
    uint16_t attribute_count; // The first registers: parameters, then the outermost variables.
    uint16_t frame_size;
    Text *name;         // For one without a name: "act", "every", "when", "main" or "procedure".
    uint64_t name_hash; // Seeds the streams of its processes.
    bool is_named;
    bool is_library;    // Errors are reported at its caller.
    bool has_binding;   // It has a BOUND instruction.
    Vector *attributes; // Their names.
    Vector *optional;   // For each parameter, whether it has a default.
    Vector *constants;  // Keeps what the instructions refer to.
    uint64_t *live;     // NULL until an image needs it: see node/image/liveness.h.
    size_t live_bytes;
    Vector *sources; // Each source's name, with its NUL, and then its text.
    // For a person who looks inside a run. Only a model's permanent code has them.
    const Local *locals;
    uint32_t local_count;
} Code;

// An instruction of the program's own, for a message. `code` is NULL if there is none.
typedef struct {
    Code *code;
    uint32_t instruction;
} Site;

enum { ARITY_LAYERED = UINT16_MAX };

typedef struct Closure {
    Object object;
    Code *code;
    Instruction *entry;
    uint16_t arity; // The parameter count, or ARITY_LAYERED if a call must search the layers.
    uint16_t frame_size;
    uint16_t capture_count;
    struct Instance *spare; // Its ended processes that nothing refers to, for reuse.
    struct Measure *census;
    Cell *defines;        // The top-level name that it defines, itself or for a layer.
    struct Layer *layer;  // The layer that it belongs to.
    struct Closure *bare; // If it is layered: the same procedure, called without a search.
    Cell *captures[];
} Closure;

// Arguments come in the order of the parameters, absent where they were not given. Those of a
// built-in that takes any number end at the first absent one.
typedef Value BuiltinFunction(Machine *machine, const Value *arguments);

enum {
    BUILTIN_ACTS = 1, // It waits, draws or changes the machine, which a condition may not do.
};

enum { BUILTIN_PARAMETER_LIMIT = 8 };

typedef struct {
    // As the manual has it: "round(x, digits: 0)". A parameter with a colon is optional, and the
    // function supplies its default. "min(values…)" takes any number.
    const char *signature;
    const char *help;
    BuiltinFunction *function;
    unsigned traits;
} BuiltinDefinition;

typedef struct {
    Object object;
    BuiltinFunction *function;
    const BuiltinDefinition *definition;
    Bytes name;
    bool takes_any_number;
    uint16_t parameter_count;
    Bytes parameters[BUILTIN_PARAMETER_LIMIT];
    bool optional[BUILTIN_PARAMETER_LIMIT];
} Builtin;

// What `f(1, ?)` gives.
typedef struct {
    Object object;
    Value callee;
    Vector *arguments;
    Vector *names; // Of the last arguments, or NULL.
} Partial;

Closure *closure_new(Machine *machine, Code *code);

// The copy shares the original's variables, and belongs to no layer.
Closure *closure_copy(Machine *machine, const Closure *self);

Builtin *builtin_new(Machine *machine, const BuiltinDefinition *definition);

bool value_is_procedure(Value value);

// Where an instruction came from. `source` receives what the position points to.
Position site_position(Site site, Source *source);

void code_release(Machine *machine, Code *self);

// A return address has no tag, so the collector takes it for a small number.
static inline Value value_of_address(const Instruction *instruction)
{
    return (Value){.bits = (uintptr_t)instruction};
}

static inline Instruction *value_address(Value value)
{
    return (Instruction *)(uintptr_t)value.bits; // NOLINT(performance-no-int-to-ptr)
}

static inline Closure *frame_closure(const Value *registers)
{
    return value_object(registers[FRAME_PROCEDURE]);
}

static inline Opcode frame_opcode(const Value *registers, const Instruction *instruction)
{
    const Code *code = frame_closure(registers)->code;
    return code->opcodes[instruction - code->instructions];
}
