// What comes back to a task that has lent work to other workers. A turn is handed these packed end
// to end; they never leave the host.
#pragma once

#include "scheduler/pieces.h"

// Either the next pieces of a loan from `task` on, or word that the tasks from `task` up to
// `recalled_end` will get no further, so that the lender should do them itself.
typedef struct {
    uint64_t loan;
    uint64_t task;
    uint64_t recalled_end; // 0 unless this is a recall.
    Bytes pieces;
} Return;

void returns_append(Buffer *returns, const Return *added);

// Takes the first off `returns`. False if there is none.
bool returns_take(Bytes *returns, Return *taken);
