// The frame of the interpreter's short cuts. Only the interpreter includes the steps.
//
// A step does the common case of one instruction and then calls `then` for the next, or else hands
// the untouched instruction to `in_full`. Each such call is a tail call that compiles to a jump,
// with the three arguments staying in the processor's registers.
#pragma once

#include "node/machine/execute.h"

typedef void Handler(Machine *machine, Instruction *in, Value *registers);

// For each handler's number: the executor and the opcode of the first instruction that it does.
extern Executor *const interpreter_executors[];
extern const uint8_t interpreter_first_opcodes[];

#define ALWAYS_INLINE static inline __attribute__((always_inline))

#define STEP(name)                                                                      \
    ALWAYS_INLINE void step_##name(Machine *machine, Instruction *in, Value *registers, \
                                   __attribute__((unused)) Handler *then)

#define REQUIRE(condition)                          \
    do {                                            \
        if (UNLIKELY(!(condition)))                 \
            return in_full(machine, in, registers); \
    } while (0)

#define NEXT() return then(machine, in + 1, registers)

ALWAYS_INLINE void dispatch(Machine *machine, Instruction *in, Value *registers);
static __attribute__((noinline)) void in_full(Machine *machine, Instruction *in, Value *registers);

ALWAYS_INLINE void save_thread(Instance *process, Instruction *next, Value *registers)
{
    process->thread.next = next;
    process->thread.registers = registers;
}

// Goes on at `next` at the cost of a unit of fuel.
ALWAYS_INLINE void spend_and_go(Machine *machine, Instruction *next, Value *registers)
{
    if (LIKELY(--machine->fuel > 0))
        return dispatch(machine, next, registers);
    save_thread(machine->current, next, registers);
}

// The current process has stopped. Anything unusual is left for the checkpoint.
ALWAYS_INLINE void switch_process(Machine *machine)
{
    EventList *events = &machine->events;
    Instance *next = NULL;
    if (UNLIKELY(--machine->fuel <= 0))
        return;
    if (events->head != events->tail) {
        next = events->ring[events->head & events->ring_mask];
        if (UNLIKELY(!next || next->care))
            return;
        events->head++;
    } else {
        Event *event = events->soonest;
        next = event->process;
        if (UNLIKELY(event->time >= machine->clock.next_stop || event[-1].time <= event->time ||
                     next->care))
            return;
        machine->now = event->time;
        events->soonest = event - 1;
    }
    machine->current = next;
    next->state = STATE_ACTIVE;
    return dispatch(machine, next->thread.next, next->thread.registers);
}
