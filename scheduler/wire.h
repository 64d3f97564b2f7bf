// The messages of proto/scheduler.proto: short names for them, and packing and checking.
#pragma once

#include "common/arena.h"
#include "proto/packing.h"
#include "proto/scheduler.pb-c.h"
#include "scheduler/scheduler.h"

typedef Flex__Scheduler__Message WireMessage;
typedef Flex__Scheduler__Ping WirePing;
typedef Flex__Scheduler__IdleName WireIdleName;
typedef Flex__Scheduler__Notice WireNotice;
typedef Flex__Scheduler__Claim WireClaim;
typedef Flex__Scheduler__Lease WireLease;
typedef Flex__Scheduler__Grant WireGrant;
typedef Flex__Scheduler__Run WireRun;
typedef Flex__Scheduler__Report WireReport;
typedef Flex__Scheduler__Receipt WireReceipt;
typedef Flex__Scheduler__Post WirePost;
typedef Flex__Scheduler__Custody WireCustody;
typedef Flex__Scheduler__Yield WireYield;
typedef Flex__Scheduler__Reminder WireReminder;
typedef Flex__Scheduler__Pull WirePull;
typedef Flex__Scheduler__Part WirePart;
typedef Flex__Scheduler__Request WireRequest;
typedef Flex__Scheduler__Summary WireSummary;
typedef Flex__Scheduler__Answer WireAnswer;
typedef Flex__Scheduler__About WireAbout;
typedef Flex__Scheduler__Ending WireEnding;
typedef Flex__Scheduler__Segment WireSegment;
typedef Flex__Scheduler__Pin WirePin;
typedef Flex__Scheduler__Checkpoint WireCheckpoint;

typedef Flex__Scheduler__Receipt__Verdict Verdict;
typedef Flex__Scheduler__Custody__Stage CustodyStage;
typedef Flex__Scheduler__Request__Errand Errand;
typedef Flex__Scheduler__Answer__Outcome Outcome;

#define BODY(NAME) FLEX__SCHEDULER__MESSAGE__BODY_##NAME
#define VERDICT(NAME) FLEX__SCHEDULER__RECEIPT__VERDICT__##NAME
#define CUSTODY(NAME) FLEX__SCHEDULER__CUSTODY__STAGE__##NAME
#define ERRAND(NAME) FLEX__SCHEDULER__REQUEST__ERRAND__##NAME
#define OUTCOME(NAME) FLEX__SCHEDULER__ANSWER__OUTCOME__##NAME

// Initialises a message: `WireClaim claim = WIRE(claim, .shares = 2);`
#define WIRE(name, ...)                                                                      \
    {                                                                                        \
        .base = PROTOBUF_C_MESSAGE_INIT(&flex__scheduler__##name##__descriptor), __VA_ARGS__ \
    }

enum {
    PATH_NODE_LIMIT = 32,
    TITLE_BYTES_LIMIT = 200,
    INPUT_NAME_BYTES_LIMIT = 4096,
    FRAGMENT_BYTES_LIMIT = 64 * 1024,
    PART_BYTES_LIMIT = 256 * 1024,
    RUN_BYTES_LIMIT = TURN_BYTES_LIMIT + PIECE_BYTES_LIMIT + 8,
    GRANT_LEASE_LIMIT = 256,
};

#define TASK_COUNT_LIMIT (UINT64_C(1) << 53)

typedef struct {
    char text[JOB_ID_LIMIT + 1];
} JobId;

// A node's or a user's.
typedef struct {
    char text[CLUSTER_NAME_LIMIT + 1];
} Name;

// Both cut off what does not fit.
JobId job_id_of(const char *text);
Name name_of(const char *text);

bool job_id_is_valid(const char *text);

// No client's job has an id that starts so.
#define BROOD_PREFIX "lent-"

static inline bool job_id_is_brood(const char *text)
{
    return strncmp(text, BROOD_PREFIX, strlen(BROOD_PREFIX)) == 0;
}

// A brood of seats; see `Loan`.
#define SEATS_PREFIX BROOD_PREFIX "seats-"

static inline bool job_id_is_seats(const char *text)
{
    return strncmp(text, SEATS_PREFIX, strlen(SEATS_PREFIX)) == 0;
}

static inline bool text_equal(const char *left, const char *right)
{
    return strcmp(left, right) == 0;
}

static inline Cursor wire_run_start(const WireRun *run)
{
    return (Cursor){run->task, run->sequence};
}

// Replaces the contents of `out` with a Message that holds `body`.
void wire_write(Buffer *out, const char *job, const ProtobufCMessage *body);

// Gives NULL unless the message is well formed and within every limit. Whether it makes sense just
// now is for its receiver to judge.
const WireMessage *wire_read(Arena *arena, Bytes bytes);

// Unpacks anything, within a bound on memory. NULL if it is malformed.
void *wire_read_as(const ProtobufCMessageDescriptor *type, Arena *arena, Bytes bytes);

bool wire_about_is_valid(const WireAbout *about);

// Checks that runs are well formed and that each begins where the last one ended.
bool wire_runs_are_valid(WireRun *const *runs, size_t count);
