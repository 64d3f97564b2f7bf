// What a worker keeps compiled between turns: each job's plan with the inputs that it has been
// given, and each loan. A job's loans share its plan.
#pragma once

#include "node/experiment/task.h"
#include "scheduler/scheduler.h"

// Start with the first two fields set. With no `find_input`, an input that no turn has brought is
// pending, and `needed_input` names it.
typedef struct {
    InputFinder *find_input;
    void *context;
    struct KeptPlan *kept;
    Buffer needed_input;
} Plans;

// What a turn's tasks are made from. With neither a plan nor a failure, an input is needed first.
typedef struct {
    Plan *plan;
    const Borrowed *borrowed; // NULL unless the tasks are lent.
    Bytes invitation;         // If they are seats.
    const char *failure;
} TurnPlan;

// Takes in the turn's input too. The description is read only if the plan is new.
TurnPlan plans_open(Plans *self, const Turn *turn);

// Destroy their tasks first.
void plans_drop(Plans *self, uint64_t plan);
void plans_release(Plans *self);
