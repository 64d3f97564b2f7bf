// Blocks, declarations, `if`, loops, `try` and the statements that leave them.
#include "node/language/generator.h"

void generate_statements(Generator *self, const Node *block, Target target)
{
    uint32_t count = block->list.count;
    for (uint32_t i = 0; i < count; i++)
        generate_into(self, block->list.items[i], i + 1 == count ? target : TARGET_NOWHERE);
    if (!count)
        deliver_none(self, block, target);
}

static void generate_block(Generator *self, const Node *block, Target target)
{
    uint32_t first = self->top;
    scope_allot(self, block, block->scope);
    scope_begin(self, block, block->scope);
    generate_statements(self, block, target);
    close_locals(self, first);
}

static void generate_if(Generator *self, const Node *node, Target target)
{
    Jumps if_false = NO_JUMPS;
    Jumps done = NO_JUMPS;
    generate_branch(self, node->condition, false, &if_false);
    generate_into(self, node->body, target);
    if (target >= 0 || (node->otherwise && target == TARGET_NOWHERE))
        emit_jump(self, node, &done);
    land_jumps(self, if_false);
    if (node->otherwise)
        generate_into(self, node->otherwise, target);
    else
        deliver_none(self, node, target);
    land_jumps(self, done);
}

// Gives the jumps of its `break` statements.
static Jumps generate_loop_body(Generator *self, const Node *body, Jumps breaks)
{
    Enclosure loop = {self->enclosure, ENCLOSURE_LOOP, 0, breaks, NO_JUMPS};
    self->enclosure = &loop;
    generate_into(self, body, TARGET_NOWHERE);
    self->enclosure = loop.outer;
    land_jumps(self, loop.continues);
    return loop.breaks;
}

static void generate_while(Generator *self, const Node *node)
{
    uint32_t start = self->length;
    Jumps done = NO_JUMPS;
    generate_branch(self, node->condition, false, &done);
    done = generate_loop_body(self, node->body, done);
    EMIT(self, node, OP_LOOP, .jump = (int32_t)start - (int32_t)self->length);
    land_jumps(self, done);
}

static bool is_range(const Node *source)
{
    return source->value->kind == NODE_RANGE;
}

static uint32_t state_size(const Node *source)
{
    return is_range(source) ? RANGE_REGISTERS : EACH_REGISTERS;
}

static void start_source(Generator *self, const Node *source)
{
    uint16_t state = reserve(self, source, is_range(source) ? RANGE_REGISTERS : 1);
    if (is_range(source))
        generate_range_parts(self, source->value, state);
    else
        generate_into(self, source->value, state);
    reserve(self, source, state + state_size(source) - self->top);
    EMIT(self, source->value, is_range(source) ? OP_RANGE_START : OP_EACH_START, .a = state);
}

// The steps stand after the body, so that a turn of a loop with one source takes one instruction.
static void generate_for(Generator *self, const Node *node)
{
    uint32_t state = self->top;
    for (uint32_t i = 0; i < node->list.count; i++)
        start_source(self, node->list.items[i]);
    scope_allot(self, node, node->scope);
    Jumps steps = NO_JUMPS;
    Jumps done = NO_JUMPS;
    emit_jump(self, node, &steps);

    uint32_t body = self->length;
    scope_begin(self, node, node->scope);
    if (node->condition)
        generate_branch(self, node->condition, false, &done);
    done = generate_loop_body(self, node->body, done);
    close_locals(self, state);
    land_jumps(self, steps);

    for (uint32_t i = 0; i < node->list.count; i++) {
        const Node *source = node->list.items[i];
        bool is_last = i + 1 == node->list.count;
        EMIT(self, source->value, is_range(source) ? OP_RANGE_NEXT : OP_EACH_NEXT,
             .a = (uint16_t)source->target->variable->slot, .d = (uint16_t)state,
             .jump = is_last ? (int32_t)body - (int32_t)self->length : 2);
        if (!is_last)
            emit_jump(self, source, &done);
        state += state_size(source);
    }
    land_jumps(self, done);
}

// Undoes each enclosure up to the first of that kind, and gives it, or NULL if there is none.
static Enclosure *leave_enclosures(Generator *self, const Node *node, EnclosureKind kind)
{
    Enclosure *enclosure = self->enclosure;
    for (; enclosure && enclosure->kind != kind; enclosure = enclosure->outer) {
        if (enclosure->kind == ENCLOSURE_USE)
            EMIT(self, node, OP_RELEASE, .a = enclosure->slot);
        else if (enclosure->kind == ENCLOSURE_WITHIN)
            EMIT(self, node, OP_RESTORE_ORDER, .a = enclosure->slot);
    }
    return enclosure;
}

static void generate_loop_exit(Generator *self, const Node *node)
{
    const char *word = node->kind == NODE_BREAK ? "break" : "continue";
    Enclosure *loop = leave_enclosures(self, node, ENCLOSURE_LOOP);
    if (!loop && self->procedure->role == ROLE_EVERY)
        compilation_fail(self->compilation, node->at,
                         "'%s' cannot leave the body of 'every'; 'return' ends this turn, and "
                         "terminate(current) ends them all",
                         word);
    if (!loop)
        compilation_fail(self->compilation, node->at,
                         "'%s' stands only in a loop of its own procedure or process", word);
    emit_jump(self, node, node->kind == NODE_BREAK ? &loop->breaks : &loop->continues);
}

static void generate_return(Generator *self, const Node *node)
{
    if (self->procedure->role == ROLE_MAIN && self->compilation->unit.kind != UNIT_EVAL)
        compilation_fail(self->compilation, node->at, "'return' stands only in a procedure");
    uint16_t slot = reserve(self, node, 1);
    if (node->value)
        slot = generate_operand(self, node->value, self->enclosure ? node : NULL, slot);
    else
        emit_constant(self, node, slot, VALUE_NONE);
    Enclosure *turn = leave_enclosures(self, node, ENCLOSURE_TURN);
    if (turn)
        emit_jump(self, node, &turn->continues);
    else
        EMIT(self, node, OP_RETURN, .a = slot);
}

// Gives where it starts. Its variable takes the first free register, where the region puts it.
static uint32_t generate_handler(Generator *self, const Node *handler, Target target, Jumps *done)
{
    if (!handler)
        return 0;
    uint32_t top = self->top;
    uint32_t variables_top = self->variables_top;
    emit_jump(self, handler, done);
    uint32_t start = self->length;
    scope_allot(self, handler, handler->scope);
    scope_begin(self, handler, handler->scope);
    generate_into(self, handler->body, target);
    close_locals(self, top);
    self->top = top;
    self->variables_top = variables_top;
    return start;
}

static void generate_try(Generator *self, const Node *node, Target target)
{
    Target result = target == TARGET_RETURN ? reserve(self, node, 1) : target;
    Region region = {.kind = REGION_TRY, .start = self->length, .slot = (uint16_t)self->top};
    generate_into(self, node->body, result);
    region.end = self->length;
    // Regions stand in the order of their ends, so this one goes before any in its handlers.
    uint32_t index = self->region_count;
    add_region(self, region);
    Jumps done = NO_JUMPS;
    region.on_error = generate_handler(self, node->on_error, result, &done);
    region.on_interrupt = generate_handler(self, node->on_interrupt, result, &done);
    self->regions[index] = region;
    land_jumps(self, done);
    if (target == TARGET_RETURN)
        deliver(self, node, (uint16_t)result, target);
}

// These have the value none.
static bool generate_plain_statement(Generator *self, const Node *node)
{
    const Node none = {.kind = NODE_NONE, .at = node->at};
    switch (node->kind) {
    case NODE_NEW:
    case NODE_ASSIGN:
        generate_assignment(self, node->target, node->value ?: &none);
        if (node->kind == NODE_NEW)
            open_local(self, node->target->variable);
        return true;
    case NODE_WHILE:
        generate_while(self, node);
        return true;
    case NODE_FOR:
        generate_for(self, node);
        return true;
    case NODE_DEFINE:
    case NODE_LAYER:
        return true;
    default:
        return false;
    }
}

bool generate_control(Generator *self, const Node *node, Target target)
{
    uint32_t top = self->top;
    switch (node->kind) {
    case NODE_BLOCK:
        generate_block(self, node, target);
        return true;
    case NODE_SEQUENCE:
        generate_statements(self, node, target);
        return true;
    case NODE_IF:
        generate_if(self, node, target);
        return true;
    case NODE_TRY:
        generate_try(self, node, target);
        return true;
    case NODE_BREAK:
    case NODE_CONTINUE:
        generate_loop_exit(self, node);
        return true;
    case NODE_RETURN:
        generate_return(self, node);
        return true;
    default:
        if (!generate_plain_statement(self, node))
            return false;
        self->top = top;
        deliver_none(self, node, target);
        return true;
    }
}
