// Measures as a machine reports them.
#pragma once

#include <stdint.h>

#include "common/buffer.h"

typedef enum {
    SUBJECT_RESOURCE,
    SUBJECT_STOCK,
    SUBJECT_PROCEDURE,
    SUBJECT_TALLY,
    SUBJECT_TRACK,
    SUBJECT_COUNT,
    SUBJECT_RESULT,
} SubjectKind;

typedef struct Sketch Sketch;

// A measure's full name is its subject followed by its suffix: "doctor" and ".wait.mean".
typedef struct {
    SubjectKind kind;
    Bytes subject;
    const char *suffix;   // A static string, empty for a count or a result.
    double value;         // NaN if there is no data.
    bool is_count;        // A replication that lacks this measure has 0 for it.
    bool is_unsettled;    // On ".queue.mean": a long line that grew through the measured period.
    const Sketch *sketch; // On a tally's ".count" and a resource's ".wait.count"; else NULL.
} Reading;

typedef void ReadingVisitor(void *context, const Reading *reading);

// Visits a tally's values in rising order, each rounded by less than 1%, with how often it came.
// The rounded values lie on one fixed grid, so sketches merge by adding counts.
typedef void SketchVisitor(void *context, double value, uint64_t count);
void sketch_visit(const Sketch *self, SketchVisitor *visit, void *context);
