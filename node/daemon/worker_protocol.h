// What a daemon and its worker processes say to each other. Both run the very same program, so
// plain structs will do.
#pragma once

#include <stdbool.h>
#include <stdint.h>

// The descriptors that a worker process starts with.
enum {
    WORKER_SOCKET = 3,
    WORKER_GAUGE_FILE = 4, // Holds a RunnerGauge, for both to map.
};

// A turn is followed by its description, unless the worker has the plan, and by its input's name
// and contents.
typedef struct {
    enum { ORDER_TURN, ORDER_DROP_SHARE, ORDER_DROP_PLAN } kind;
    uint32_t slice_ms;
    uint64_t share;
    uint64_t plan;
    uint64_t task;
    uint64_t task_end;
    uint64_t description_bytes;
    uint64_t input_name_bytes;
    uint64_t input_bytes;
    uint32_t has_input;
    uint32_t is_input_refused;
} WorkerOrder;

// Ends a turn. It is followed by the pieces, and by the name of an input that is needed.
typedef struct {
    uint64_t elapsed_us;
    double progress;
    uint64_t memory_bytes;
    uint64_t pieces_bytes;
    uint64_t input_name_bytes; // With the NUL; 0 if none is needed.
} WorkerReport;
