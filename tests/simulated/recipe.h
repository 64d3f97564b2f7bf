// The simulator's jobs. A recipe is a job's description, and says exactly what each task does.
#pragma once

#include "scheduler/pieces.h"

// Tasks are named from 1 here, so that 0 is none.
typedef struct {
    uint64_t salt;
    uint64_t tasks;
    uint64_t task_us;
    uint64_t spread_us; // Each task takes up to this much longer.
    uint64_t slow_from; // From this task on, each takes `slow_us` instead.
    uint64_t slow_us;
    uint64_t more_pieces; // Before each task's last.
    uint64_t piece_bytes;
    uint64_t fails_from;  // This task fails, and so does every seventh after it.
    uint64_t crashing;    // This task takes its worker down.
    uint64_t input_bytes; // If not 0, each task needs an input of this size.
    uint64_t memory_bytes;
    uint64_t padding_bytes; // Makes the description long.
    uint64_t forks;         // Each task joins this many first.
    uint64_t fork_us;
    uint64_t loan_forks; // If not 0, a loan holds no more than this.
    uint64_t fork_depth; // How many levels of forks lie below those.
} Recipe;

enum { RECIPE_FORK_LIMIT = 32 };

#define RECIPE_INPUT "arrivals.csv"

void recipe_describe(const Recipe *self, Buffer *description);

// False if the description has been altered.
bool recipe_read(Bytes description, Recipe *recipe);

uint64_t recipe_task_us(const Recipe *self, uint64_t task);

// The job that so many of a task's forks make.
Recipe recipe_of_forks(const Recipe *self, uint64_t count);

// How long one fork takes, with all those below it.
uint64_t recipe_whole_fork_us(const Recipe *self);

// Replaces the contents of `piece`. It opens with the edition of the input, or 0.
PieceKind recipe_piece(const Recipe *self, Cursor at, uint64_t edition, Buffer *piece);

// Inputs and pieces both open with the edition.
void recipe_input(const Recipe *self, uint64_t edition, Buffer *contents);
uint64_t recipe_edition(Bytes bytes);
