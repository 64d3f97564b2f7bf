// Serves clients. Any node can do any errand through the store; a job's owner is only quicker.
//
// A client has one request open at a time, and repeats it until it is answered. Every errand may
// safely be done twice, here or elsewhere.
#pragma once

#include "scheduler/job.h"

// A request in hand.
typedef struct {
    ClientId client;
    Name user;
    uint64_t serial;
    Errand errand;
    JobRecord record; // At first only its id, and whatever the client has submitted.
    Cursor cursor;
    Parcel description;
    Buffer blobs; // As submitted.
    Waiting waiting;
    uint64_t began_ms;
    uint64_t heard_ms;
    bool expects_pieces; // The store must have those at the cursor.
    bool is_answered;
    bool has_sent_pieces;
} Visit;

// desk.c

void desk_on_request(Scheduler *self, ClientId client, const char *user, const char *job,
                     const WireRequest *request);
void desk_on_pull(Scheduler *self, ClientId client, const char *job, const WirePull *pull);
void desk_on_part(Scheduler *self, ClientId client, const char *job, const char *user,
                  const WirePart *part);
void desk_advance(Scheduler *self);
void visit_destroy(Scheduler *self, Visit *visit);

// A successful answer that says how the visit's job stands.
WireAnswer visit_standing(const Visit *visit);

void visit_answer(Scheduler *self, Visit *visit, WireAnswer *answer);
__attribute__((format(printf, 4, 5))) void visit_refuse(Scheduler *self, Visit *visit,
                                                        Outcome outcome, const char *format, ...);

// Each of these refuses the visit if it gives false.
bool visit_check_store(Scheduler *self, Visit *visit, const StoreReply *reply);
bool visit_check_submitter(Scheduler *self, Visit *visit, const JobRecord *record);
bool visit_check_room(Scheduler *self, Visit *visit, uint64_t description_bytes);
bool visit_read_record(Scheduler *self, Visit *visit, const StoreReply *reply);

// errands.c

void errand_submit(Scheduler *self, Visit *visit); // Again, as each part of the description comes.
void errand_attach(Scheduler *self, Visit *visit);
void errand_end(Scheduler *self, Visit *visit); // To cancel, or to finish early.
void errand_delete(Scheduler *self, Visit *visit);
void errand_list(Scheduler *self, Visit *visit);

// delivery.c

// Call it until the visit is answered, or waits for the store.
void errand_fetch(Scheduler *self, Visit *visit);
