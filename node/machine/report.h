// The errors and warnings of a run, as the user reads them.
#pragma once

#include "node/machine/machine.h"

// Fails the machine with its `message`, at the place of the current process.
void report_failure(Machine *machine);

// As `machine_halt`, for a failure that belongs to a place rather than to a process.
__attribute__((format(printf, 3, 4))) _Noreturn void report_halt_at(Machine *machine, Site site,
                                                                    const char *format, ...);

// Warns once for each kind and `subject`, or for each kind and site if the subject is NULL.
__attribute__((format(printf, 5, 6))) void report_warning(Machine *machine, WarningKind kind,
                                                          Site site, const void *subject,
                                                          const char *format, ...);

// Appends "the main process", "patient" or "the 'act' of line 3".
void report_process_name(Machine *machine, Buffer *out, Instance *process);
