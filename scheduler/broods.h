// A brood is the job that a loan becomes: tasks that a running task has lent to other workers. The
// lender's node owns it and posts its notices like any other job's, but nothing of it is stored and
// nobody takes it over. Its pieces go back to the lender, and it ends when the lender's task does.
#pragma once

#include "scheduler/job.h"
#include "scheduler/work.h"

// Whether more work might find an idle worker: all that the share's job and its kin have offered
// here has been taken.
bool broods_are_wanted(const Scheduler *self, const Share *share);

void brood_start(Scheduler *self, Share *lender, const Loan *loan);

// Ends all that the share has lent.
void broods_end(Scheduler *self, Share *lender);

void broods_end_seats(Scheduler *self, Share *lender);
unsigned broods_count_seats_taken(const Share *lender);

// Stops the share until something comes back of that task, or it can lend more.
void broods_await(Scheduler *self, Share *lender, LentTask awaited);

// Appends what has come back since the lender's last turn, as in scheduler/returns.h.
void broods_collect(Scheduler *self, Share *lender, Buffer *returns);

// A brood's tasks have the inputs of the job at the root. NULL until this one is here.
const Parcel *brood_input(const Job *brood, const char *name);

// Tells a node that still asks after a brood that it has ended.
void brood_disown(Scheduler *self, const char *node, const WireMessage *message);

void brood_advance(Scheduler *self, Job *brood);
