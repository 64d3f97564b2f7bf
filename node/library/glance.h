// A paused machine's values and processes in a few words each, for a person who is looking on.
// However large a value is, this takes little time and room, and it changes nothing.
#pragma once

#include "node/machine/frames.h"
#include "node/machine/machine.h"

// Appends the shown form, with "…" for what lies too deep, or much past so many bytes.
void glance_value(Machine *machine, Value value, size_t limit_bytes, Buffer *out);

// Appends "main", "patient 17" or "every, line 3".
void glance_process(Machine *machine, Instance *process, Buffer *out);

// Appends what a suspended process waits for: a resource's name, "an item from a bag", "patient 3".
void glance_wait(Machine *machine, Instance *process, Buffer *out);

// The instruction of the program's own that a process waits in, or that it is about to carry out.
Site glance_site(Machine *machine, Instance *process);

// Visits the variables that a call has in scope, and those that it uses of the procedures around
// it. `goes_on` is as for `frame_holds`.
typedef void VariableVisitor(void *context, Bytes name, Value value);
void glance_variables(Frame frame, bool goes_on, VariableVisitor *visit, void *context);
