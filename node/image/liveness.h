// Which registers of a frame can still be read.
//
// The others hold whatever was last put there, which depends on when the collector ran. Leaving
// them out gives equal states equal images, and keeps a copy from taking what it cannot reach.
#pragma once

#include "node/machine/machine.h"

typedef struct {
    const uint64_t *ahead;     // What the instructions to come read. NULL stands for all.
    const uint64_t *jumped_to; // The same, where a loop that waits for a coroutine goes on.
    const uint64_t *unwinding; // What an error or an interrupt would need.
    uint32_t awaited;          // The register that is yet to get a result, or else none of them.
    uint32_t retried;          // Likewise the one that holds what `hold until` waits for.
} LiveRegisters;

// `owner` has the code in its heap. `next` is the instruction to come; with `awaits_result`, the
// one before has not finished.
LiveRegisters live_registers(Machine *owner, Code *code, uint32_t next, bool awaits_result);

static inline bool register_is_live(const LiveRegisters *self, uint32_t number)
{
    if (!self->ahead || number == self->retried)
        return true;
    size_t word = number / 64;
    uint64_t ahead = number == self->awaited ? 0 : self->ahead[word] | self->jumped_to[word];
    return (ahead | self->unwinding[word]) >> number % 64 & 1;
}
