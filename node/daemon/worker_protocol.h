// What a daemon and its worker processes say to each other. Both run the very same program, so
// plain structs will do. Each is followed by the bytes that it points to.
#pragma once

#include "scheduler/scheduler.h"

// The descriptors that a worker process starts with.
enum {
    WORKER_SOCKET = 3,
    WORKER_GAUGE_FILE = 4, // Holds a RunnerGauge, for both to map.
};

typedef struct {
    size_t tail_bytes;
    enum { ORDER_TURN, ORDER_DROP_SHARE, ORDER_DROP_PLAN, ORDER_LETTER } kind;
    Turn turn; // A drop uses only its share or its plan.
    Input input;
    Letterhead head;
    Bytes letter;
} WorkerOrder;

// Ends a turn, or in the middle of one sends a letter.
typedef struct {
    size_t tail_bytes;
    bool is_letter;
    TurnOutcome outcome;
    Letterhead head;
    Bytes letter;
} WorkerReport;

void worker_order_write(Buffer *out, WorkerOrder order);
void worker_report_write(Buffer *out, WorkerReport report);

// These make the struct point into its tail. False if the two do not fit.
bool worker_order_attach(WorkerOrder *order, Bytes tail);
bool worker_report_attach(WorkerReport *report, Bytes tail);
