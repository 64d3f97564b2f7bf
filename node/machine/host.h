// What a machine tells, and asks of, the program that runs it. The machine does no I/O itself.
// Any callback may be NULL. None may change the machine, and what it is given lasts for the call.
#pragma once

#include <stdint.h>

#include "common/buffer.h"

typedef enum {
    TRACE_ARRIVE,  // A named procedure begins to run as a process.
    TRACE_QUEUE,   // It asks for a resource, whether or not it has to wait.
    TRACE_START,   // It is granted a server: one event for each unit.
    TRACE_END,     // It gives a server back, or is displaced from it.
    TRACE_GIVE_UP, // It leaves the line unserved, or is turned away.
    TRACE_DEPART,  // It ends.
} TraceKind;

// A process with no name arrives when it first asks for a resource.
typedef struct {
    TraceKind kind;
    double time;
    uint64_t process; // Counts from 1, in the order of starting.
    Bytes procedure;
    Bytes resource;  // Empty for an arrival or a departure.
    uint32_t server; // The lowest free one, from 1, for a start or an end; otherwise 0.
} TraceEvent;

typedef struct {
    Bytes name;
    bool is_number;
    double number;
    Bytes text; // The shown form of anything but a number; empty for none.
} EmittedField;

typedef struct {
    void *context;

    // One `Show`, without its line end.
    void (*show)(void *context, Bytes text);

    // A `Show` of a picture, which the host may draw: see node/library/picture.h.
    void (*picture)(void *context);

    // Appends the next line typed, or gives false at the end of input.
    bool (*demand)(void *context, Buffer *line);

    void (*emit)(void *context, Bytes table, double time, const EmittedField *fields, size_t count);
    void (*trace)(void *context, const TraceEvent *event);

    // Called for time 0 and then for each later time that it returns, once everything due by that
    // time has happened. Sampling neither prolongs a run nor changes its results.
    double (*sample)(void *context, double time);

    // A whole report, with its place if it has one. Each warning comes once in a run.
    void (*warn)(void *context, const char *report);

    // The host weighs `is_unsettled` over many runs, and wants no warning of a line that grew in
    // one.
    bool weighs_growth;
} Host;
