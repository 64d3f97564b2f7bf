// Tells a host that asked for it of each arrival, wait, service and departure.
#pragma once

#include "node/machine/resource.h"

// Numbers a new process.
void trace_enrol(Machine *machine, Instance *process);

void trace_arrive(Machine *machine, Instance *process);
void trace_depart(Machine *machine, Instance *process);

// `kind` is TRACE_QUEUE or TRACE_GIVE_UP.
void trace_line(Machine *machine, const Claim *claim, TraceKind kind);

// Gives each of the claim's units a server.
void trace_start(Machine *machine, Claim *claim);

// Frees the servers of the claim's last `units`.
void trace_end(Machine *machine, Claim *claim, double units);

// For a claim that may have been made while nobody traced: numbers its process and its servers, and
// tells the host nothing.
void trace_catch_up(Machine *machine, Claim *claim);
