// The usual backward flow, kept with the code once it is known. Each instruction has two sets: what
// is live before it, and what its regions need.
#include "node/image/liveness.h"

#include "node/image/operands.h"

// Past these, every register counts as live. Only a program made to test limits comes near them.
enum { WORD_LIMIT = 1 << 21, WORK_LIMIT = 1 << 27, FRAME_WORD_LIMIT = UINT16_MAX / 64 + 1 };

typedef struct {
    const Code *code;
    size_t words; // In each set.
    size_t work;
    uint64_t set[FRAME_WORD_LIMIT];
} Flow;

static size_t words_per_set(const Code *code)
{
    return code->frame_size / 64 + 1;
}

static uint64_t *live_before(const Code *code, uint32_t index)
{
    return &code->live[2 * words_per_set(code) * index];
}

static uint64_t *live_in_regions(const Code *code, uint32_t index)
{
    return live_before(code, index) + words_per_set(code);
}

// Gives whether that added any.
static bool add_set(Flow *self, uint64_t *set, const uint64_t *more)
{
    uint64_t added = 0;
    for (size_t i = 0; i < self->words; i++) {
        added |= more[i] & ~set[i];
        set[i] |= more[i];
    }
    self->work += self->words;
    return added;
}

static void add_span(void *context, RegisterSpan span)
{
    Flow *self = context;
    for (uint32_t i = span.first; i < span.first + span.count; i++)
        self->set[i / 64] |= UINT64_C(1) << i % 64;
    self->work += span.count;
}

static void remove_span(Flow *self, RegisterSpan span)
{
    for (uint32_t i = span.first; i < span.first + span.count; i++)
        self->set[i / 64] &= ~(UINT64_C(1) << i % 64);
}

static bool flow_through_region(Flow *self, const Region *region)
{
    memset(self->set, 0, self->words * sizeof(uint64_t));
    if (region->on_error)
        add_set(self, self->set, live_before(self->code, region->on_error));
    if (region->on_interrupt)
        add_set(self, self->set, live_before(self->code, region->on_interrupt));
    if (region->kind == REGION_TRY)
        remove_span(self, (RegisterSpan){region->slot, 1});
    else if (region->kind != REGION_PURE)
        add_span(self, (RegisterSpan){region->slot, 1});
    bool changes = false;
    for (uint32_t i = region->start; i < region->end && self->work < WORK_LIMIT; i++)
        changes |= add_set(self, live_in_regions(self->code, i), self->set);
    return changes;
}

static bool flow_through_instruction(Flow *self, uint32_t index)
{
    const Code *code = self->code;
    Opcode opcode = code->opcodes[index];
    bool jumps = OPERANDS[opcode].wide == WIDE_JUMP;
    memset(self->set, 0, self->words * sizeof(uint64_t));
    if (jumps) {
        add_set(self, self->set, live_before(code, index + code->instructions[index].wide));
        remove_span(self, instruction_writes(code, index));
    }
    if (opcode_goes_on(opcode))
        add_set(self, self->set, live_before(code, index + 1));
    if (!jumps)
        remove_span(self, instruction_writes(code, index));
    add_set(self, self->set, live_in_regions(code, index));
    instruction_visit_reads(code, index, add_span, self);
    return add_set(self, live_before(code, index), self->set);
}

static void find_live_registers(Code *code)
{
    Flow self = {.code = code, .words = words_per_set(code)};
    for (bool changes = true; changes && self.work < WORK_LIMIT;) {
        changes = false;
        for (uint32_t i = code->length; i-- > 0;)
            changes |= flow_through_instruction(&self, i);
        for (uint32_t i = 0; i < code->region_count; i++)
            changes |= flow_through_region(&self, &code->regions[i]);
    }
    if (self.work >= WORK_LIMIT)
        memset(code->live, 0xFF, code->live_bytes);
}

static void prepare(Machine *owner, void *context)
{
    Code *code = context;
    size_t bytes = 2 * words_per_set(code) * code->length * sizeof(uint64_t);
    if (bytes > WORD_LIMIT * sizeof(uint64_t))
        return;
    code->live = memset(heap_allocate(owner, bytes), 0, bytes);
    code->live_bytes = bytes;
    find_live_registers(code);
}

LiveRegisters live_registers(Machine *owner, Code *code, uint32_t next, bool awaits_result)
{
    LiveRegisters live = {.awaited = UINT32_MAX, .retried = UINT32_MAX};
    if (!code->live)
        machine_protect(owner, prepare, code);
    if (!code->live)
        return live;
    uint32_t last = next ? next - 1 : 0;
    const Instruction *in = &code->instructions[last];
    live.ahead = live.jumped_to = live_before(code, next);
    live.unwinding = live_in_regions(code, last);
    if (awaits_result)
        live.awaited = in->a;
    if (awaits_result && code->opcodes[last] == OP_EACH_NEXT)
        live.jumped_to = live_before(code, last + in->wide);
    if (next && code->opcodes[last] == OP_HOLD_UNTIL)
        live.retried = in->a;
    return live;
}
