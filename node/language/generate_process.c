// The forms that start processes, wait, watch, use resources and enter layers.
#include "common/memory.h"
#include "common/spelling.h"
#include "node/language/generator.h"

static const char *const USE_OPTIONS[] = {"priority", "units", "patience"};

static void generate_act(Generator *self, const Node *node, Target target)
{
    uint16_t slot = scratch_for(self, node, target);
    bool is_new = node->subject->kind == NODE_CALL && !node->subject->parenthesised;
    if (is_new)
        generate_instance(self, node->subject, slot);
    else
        generate_into(self, node->subject, slot);
    uint16_t delay = node->delay ? generate_operand(self, node->delay, NULL, TARGET_NOWHERE) : 0;
    uint8_t flags =
        (node->delay ? FLAG_DELAYED : 0) | (is_new && target == TARGET_NOWHERE ? FLAG_UNSEEN : 0);
    EMIT(self, node, OP_ACT, .flags = flags, .a = slot, .b = delay);
    deliver(self, node, slot, target);
}

static void generate_hold(Generator *self, const Node *node)
{
    uint16_t process =
        node->subject ? generate_operand(self, node->subject, node->delay, TARGET_NOWHERE) : 0;
    uint16_t delay = generate_operand(self, node->delay, NULL, TARGET_NOWHERE);
    if (node->subject)
        EMIT(self, node, OP_HOLD_PROCESS, .a = process, .b = delay);
    else
        EMIT(self, node, OP_HOLD, .a = delay);
}

static void generate_leave(Generator *self, const Node *node, Target target)
{
    uint16_t slot = scratch_for(self, node, target);
    if (node->value)
        generate_into(self, node->value, slot);
    else
        emit_constant(self, node, slot, VALUE_NONE);
    EMIT(self, node, OP_LEAVE, .a = slot, .b = slot);
    deliver(self, node, slot, target);
}

static void generate_every(Generator *self, const Node *node)
{
    uint32_t start = self->length;
    uint16_t time = generate_next(self, node->subject);
    EMIT(self, node->subject, OP_HOLD, .a = time);
    const NodeList *statements = &node->body->list;
    bool may_wait = statements->count != 1 || statements->items[0]->kind != NODE_ACT;
    if (may_wait)
        EMIT(self, node, OP_NOW, .a = time);

    uint32_t body = self->length;
    Enclosure turn = {NULL, ENCLOSURE_TURN, 0, NO_JUMPS, NO_JUMPS};
    self->enclosure = &turn;
    generate_into(self, node->body, TARGET_NOWHERE);
    self->enclosure = NULL;
    land_jumps(self, turn.continues);
    if (may_wait)
        EMIT(self, node, OP_CHECK_TURN, .a = time, .wide = body); // For turns_warn_at_end.
    EMIT(self, node, OP_LOOP, .jump = (int32_t)start - (int32_t)self->length);
}

static void generate_when(Generator *self, const Node *node, Target target)
{
    uint16_t condition = generate_next(self, node->condition);
    uint16_t body = generate_next(self, node->body);
    EMIT(self, node, OP_WHEN, .a = condition, .b = condition, .c = body);
    deliver(self, node, condition, target);
}

static void generate_formula(Generator *self, const Node *node)
{
    uint16_t cell = reserve(self, node, 1);
    generate_cell(self, node->target, cell);
    uint16_t expression = generate_next(self, node->value);
    uint8_t flags = node->target->variable->kind == VARIABLE_LOCAL ? FLAG_LOCAL : 0;
    EMIT(self, node, OP_FORMULA, .flags = flags, .a = cell, .b = expression,
         .constant = keep_text(self, node->target->text));
    open_local(self, node->target->variable);
}

static uint16_t option_index(Generator *self, const Node *option)
{
    Spelling spelling = {.typed = option->text};
    for (size_t i = 0; i < COUNT_OF(USE_OPTIONS); i++) {
        if (bytes_are(option->text, USE_OPTIONS[i]))
            return (uint16_t)i;
        spelling_offer(&spelling, bytes_of_string(USE_OPTIONS[i]));
    }
    Buffer *hint = &self->compilation->unit.machine->scratch;
    buffer_truncate(hint, 0);
    spelling_suggest(&spelling, hint);
    compilation_fail(self->compilation, option->at,
                     "'use' has no option '%.*s', only priority, units and patience%s",
                     BYTES_FORMAT(option->text), buffer_string(hint));
}

static void generate_acquire(Generator *self, const Node *node, uint16_t claim)
{
    uint8_t flags = (node->kind == NODE_USE_FOR ? FLAG_TIMED_USE : 0) |
                    (node->otherwise ? FLAG_MAY_GIVE_UP : 0);
    if (!node->list.count) {
        uint16_t resource = generate_operand(self, node->subject, NULL, claim);
        EMIT(self, node, OP_ACQUIRE, .flags = flags, .a = claim, .b = resource);
        return;
    }
    generate_into(self, node->subject, claim);
    uint16_t options = reserve(self, node, COUNT_OF(USE_OPTIONS));
    bool is_given[COUNT_OF(USE_OPTIONS)] = {0};
    for (uint32_t i = 0; i < node->list.count; i++) {
        uint16_t index = option_index(self, node->list.items[i]);
        generate_into(self, node->list.items[i]->value, options + index);
        is_given[index] = true;
    }
    for (size_t i = 0; i < COUNT_OF(USE_OPTIONS); i++)
        if (!is_given[i])
            emit_constant(self, node, (uint16_t)(options + i), VALUE_ABSENT);
    EMIT(self, node, OP_ACQUIRE_WITH, .flags = flags, .a = claim, .b = claim);
}

// Generates what stands inside a `use` or a `within`, whose state is in `slot`, and its undoing.
static void generate_enclosed(Generator *self, const Node *node, uint16_t slot, Target target)
{
    bool is_use = node->kind == NODE_USE_FOR || node->kind == NODE_USE_DO;
    Enclosure enclosure = {self->enclosure, is_use ? ENCLOSURE_USE : ENCLOSURE_WITHIN, slot,
                           NO_JUMPS, NO_JUMPS};
    Region region = {
        .kind = is_use ? REGION_USE : REGION_WITHIN, .start = self->length, .slot = slot};
    self->top = slot + 1U;
    self->enclosure = &enclosure;
    if (node->kind == NODE_USE_FOR) {
        uint16_t time = generate_operand(self, node->delay, NULL, TARGET_NOWHERE);
        EMIT(self, node, OP_SERVE, .a = slot, .b = time);
    } else {
        generate_into(self, node->body, target);
    }
    self->enclosure = enclosure.outer;
    region.end = self->length;
    add_region(self, region);
    EMIT(self, node, is_use ? OP_RELEASE : OP_RESTORE_ORDER, .a = slot);
    self->top = slot;
}

// A body's value has to be kept while the enclosure is undone, so it cannot be returned at once.
static Target result_register(Generator *self, const Node *node, Target target)
{
    return target == TARGET_RETURN && node->kind != NODE_USE_FOR ? reserve(self, node, 1) : target;
}

static void generate_use(Generator *self, const Node *node, Target target)
{
    Target result = result_register(self, node, target);
    uint16_t claim = reserve(self, node, 1);
    generate_acquire(self, node, claim);
    Jumps gave_up = NO_JUMPS;
    if (node->otherwise) {
        EMIT(self, node, OP_IF_EQUAL_CONSTANT, .a = claim, .constant = VALUE_NONE);
        chain_jump(self, &gave_up);
    }
    generate_enclosed(self, node, claim, result);
    if (node->kind == NODE_USE_FOR)
        deliver_none(self, node, target);
    else if (target == TARGET_RETURN)
        deliver(self, node, (uint16_t)result, target);
    if (!node->otherwise)
        return;
    Jumps done = NO_JUMPS;
    emit_jump(self, node, &done);
    land_jumps(self, gave_up);
    generate_into(self, node->otherwise, target);
    land_jumps(self, done);
}

static void generate_within(Generator *self, const Node *node, Target target)
{
    Target result = result_register(self, node, target);
    uint16_t order = generate_next(self, node->subject);
    EMIT(self, node->subject, OP_WITHIN, .flags = node->kind == NODE_JUST ? FLAG_JUST : 0,
         .a = order);
    generate_enclosed(self, node, order, result);
    if (target == TARGET_RETURN)
        deliver(self, node, (uint16_t)result, target);
}

// These have the value none.
static bool generate_wait_or_formula(Generator *self, const Node *node)
{
    if (node->kind == NODE_HOLD) {
        generate_hold(self, node);
    } else if (node->kind == NODE_HOLD_UNTIL) {
        uint16_t condition = generate_next(self, node->condition);
        EMIT(self, node, OP_HOLD_UNTIL, .a = condition);
    } else if (node->kind == NODE_EVERY) {
        generate_every(self, node);
    } else if (node->kind == NODE_FORMULA) {
        generate_formula(self, node);
    } else {
        return false;
    }
    return true;
}

bool generate_process(Generator *self, const Node *node, Target target)
{
    uint32_t top = self->top;
    switch (node->kind) {
    case NODE_ACT:
        generate_act(self, node, target);
        return true;
    case NODE_LEAVE:
        generate_leave(self, node, target);
        return true;
    case NODE_WHEN:
        generate_when(self, node, target);
        return true;
    case NODE_USE_FOR:
    case NODE_USE_DO:
        generate_use(self, node, target);
        return true;
    case NODE_WITHIN:
    case NODE_JUST:
        generate_within(self, node, target);
        return true;
    default:
        if (!generate_wait_or_formula(self, node))
            return false;
        self->top = top;
        deliver_none(self, node, target);
        return true;
    }
}
