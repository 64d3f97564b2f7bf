// A store node watches over every unfinished job, since no job goes on without one of them anyway.
// Owners tell it that they hold their jobs; when one falls silent, the first live warden in the
// file takes the job over. It also reads the store's list of jobs now and then, to find those that
// a restart has made everyone forget, and to delete the old.
#pragma once

#include "scheduler/state.h"

typedef struct Warden Warden;

Warden *warden_new(void);
void warden_destroy(Warden *warden);

void warden_on_custody(Scheduler *self, const char *node, const char *job,
                       const WireCustody *custody);
void warden_on_reminder(Scheduler *self, const char *job, const WireReminder *reminder);
void warden_forget(Scheduler *self, const char *job);
void warden_tick(Scheduler *self);

bool warden_is_watching(const Warden *warden);

// The job's owner, if this node is a warden and has heard from it lately; otherwise NULL.
const char *warden_find_owner(const Scheduler *self, const char *job, uint64_t *tasks_done);

// This node's place among the wardens, not counting `except`; -1 if it is not one.
int warden_rank(const Scheduler *self, const char *except);
