// The inside of a sheet, for the built-ins that only its engine has.
#pragma once

#include "node/library/builtins.h"
#include "node/library/simulation.h"
#include "node/sheets/sheet.h"

typedef struct {
    double steps;
    double seconds;
} Work;

struct Sheet {
    Model *model;
    Simulation *simulation;
    json_t *request;  // The one in hand,
    json_t *reply;    // and its answer.
    json_t *document; // As last written out, to start again from if the machine fails.
    long long version;
    long long document_version;
    Buffer svg;         // Working space that a failure cannot leak.
    Work spent;         // On the request in hand.
    bool was_cut_short; // Some formulas were left untested for lack of time.
};

// The errors of such formulas, and of those that are stopped alone.
extern const char SHEET_OVERDUE[], SHEET_RUNAWAY[], SHEET_TOO_LARGE[];

// Whether the request in hand has taken so long that its waves and events must stop.
bool sheet_is_out_of_time(const Sheet *self);

extern const LibrarySubject sheet_natives;

// `compile(source, gives_value)`, in code.c.
Value sheet_compile(Machine *machine, const Value *arguments);

// The form in which names are compared: in lower case, with `_` for each run of anything but
// letters and digits, and none at either end.
Text *sheet_fold_name(Machine *machine, Bytes name);
