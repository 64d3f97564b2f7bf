// The inside of an image: a stream of numbers and values, in which objects follow their first
// mention. docs/formats.md has the bytes.
//
// One function serves both ways for each kind of object, so that the two cannot disagree. Each
// `transfer_` call is given what to write and gives that back, or ignores it and gives what it
// read. An object that has been read may refer to others that are still empty, so whatever must
// look inside them is put off to a later stage.
#pragma once

#include <endian.h>

#include "node/image/image.h"
#include "node/machine/measures.h"

// Each stage may rely on what the earlier ones have checked.
typedef enum {
    STAGE_CODE,
    STAGE_DATA,
    STAGE_STACKS,
    STAGE_PROCESSES,
    STAGE_RESOURCES,
    STAGE_RELATIONS,
    STAGE_NATIVES, // From here on objects bear no marks, and the machine's own functions may run.
    STAGE_SETTLING,
    STAGE_WATCHING,
    STAGE_COUNT,
} Stage;

typedef void Finisher(Transfer *self, void *subject, Vector *notes);

typedef struct {
    Finisher *finish;
    void *subject;
    Vector *notes;
} Chore;

typedef struct {
    Chore *chores;
    size_t count;
    size_t capacity;
} Chores;

// An object, or one past it for the copy of a library procedure that a frame runs.
typedef uintptr_t ObjectKey;

typedef struct {
    ObjectKey key;
    uint64_t mention; // The last one, from 1. It is 0 once that has been taken back.
} Sighting;

// An object whose contents are still to come.
typedef struct {
    ObjectKey key;
    bool is_model_code;
    const GlobalCell *through; // The top-level name that led to it, for messages.
} Pending;

enum { TRANSFER_KIND_LIMIT = 128 };

struct Transfer {
    Machine *machine;
    Catalogue *catalogue;
    ImageScope scope;
    bool is_self_contained;
    bool is_reading;

    uint64_t mention_count;
    uint64_t far_mention; // The last one that was referred to from afar.
    const NativeKind *kinds[TRANSFER_KIND_LIMIT];
    size_t kind_count;
    Pending *pending;
    size_t pending_count;
    size_t pending_capacity;
    Buffer sorted; // Working space for one object,
    Buffer roots;  // and for the machine's own lists.

    // Writing.
    uint8_t *out;
    size_t length;
    size_t capacity;
    Sighting *sightings; // A hash table.
    size_t sighting_count;
    size_t sighting_capacity;
    Sighting *former; // What the sightings were, while there is a bookmark to go back to.
    size_t former_count;
    size_t former_capacity;
    size_t bookmark_count;
    const GlobalCell *through;
    bool reaches_eval;

    // Reading.
    const uint8_t *at;
    const uint8_t *end;
    Object **mentioned;
    size_t mentioned_capacity;
    size_t first_object; // The index in the heap of the first one that was read.
    Chores stages[STAGE_COUNT];
    Vector *own_objects; // Those that the condition in progress made.
    struct Watcher *observer;
    Vector *watchers; // Those that have not ended.

    Transfer *next_spare;
};

// ---- transfer.c: numbers and bytes

_Noreturn void transfer_refuse(Transfer *self, const char *fault);

// Refuses an image that is being read, unless the condition holds.
static inline void transfer_check(Transfer *self, bool holds, const char *fault)
{
    if (UNLIKELY(!holds) && self->is_reading)
        transfer_refuse(self, fault);
}

void transfer_make_room(Transfer *self, size_t bytes);

static inline uint8_t transfer_byte(Transfer *self, uint8_t byte)
{
    if (self->is_reading) {
        transfer_check(self, self->at < self->end, "it ends too soon");
        return *self->at++;
    }
    if (UNLIKELY(self->length == self->capacity))
        transfer_make_room(self, 1);
    return self->out[self->length++] = byte;
}

// Seven bits to a byte, the least first.
enum { WHOLE_GOES_ON = 0x80, WHOLE_BITS = 7, WHOLE_LONGEST_BYTES = 10 };

static inline uint64_t read_whole(Transfer *self)
{
    const uint8_t *at = self->at;
    uint64_t number = 0;
    for (unsigned shift = 0; shift < 64 && at < self->end; shift += WHOLE_BITS) {
        number |= (uint64_t)(*at & ~WHOLE_GOES_ON) << shift;
        if (!(*at++ & WHOLE_GOES_ON)) {
            self->at = at;
            return number;
        }
    }
    transfer_refuse(self, "a number has no end");
}

static inline void write_whole(Transfer *self, uint64_t number)
{
    if (UNLIKELY(self->capacity - self->length < WHOLE_LONGEST_BYTES))
        transfer_make_room(self, WHOLE_LONGEST_BYTES);
    uint8_t *at = self->out + self->length;
    for (; number >= WHOLE_GOES_ON; number >>= WHOLE_BITS)
        *at++ = (uint8_t)(number | WHOLE_GOES_ON);
    *at++ = (uint8_t)number;
    self->length = (size_t)(at - self->out);
}

static inline uint64_t transfer_whole(Transfer *self, uint64_t number, uint64_t greatest)
{
    if (self->is_reading)
        number = read_whole(self);
    else
        write_whole(self, number);
    transfer_check(self, number <= greatest, "a number is out of its range");
    return number;
}

static inline int64_t transfer_signed(Transfer *self, int64_t number)
{
    uint64_t folded = number < 0 ? ~((uint64_t)number << 1) : (uint64_t)number << 1;
    folded = transfer_whole(self, folded, UINT64_MAX);
    return (int64_t)(folded & 1 ? ~(folded >> 1) : folded >> 1);
}

static inline uint64_t transfer_word(Transfer *self, uint64_t word)
{
    if (self->is_reading) {
        transfer_check(self, (size_t)(self->end - self->at) >= sizeof word, "it ends too soon");
        memcpy(&word, self->at, sizeof word);
        self->at += sizeof word;
        return le64toh(word);
    }
    if (UNLIKELY(self->capacity - self->length < sizeof word))
        transfer_make_room(self, sizeof word);
    memcpy(self->out + self->length, &(uint64_t){htole64(word)}, sizeof word);
    self->length += sizeof word;
    return word;
}

bool transfer_truth(Transfer *self, bool truth);

// How many things follow, each of at least a byte, so that a false count cannot take much memory.
size_t transfer_count(Transfer *self, size_t count);

// What it reads lies in the image.
Bytes transfer_bytes(Transfer *self, Bytes bytes);

// A real may be NaN; a number may not.
double transfer_real(Transfer *self, double real);
double transfer_number(Transfer *self, double number);

Stream transfer_stream(Transfer *self, Stream stream);

// Does nothing when writing.
void transfer_later(Transfer *self, Stage stage, Finisher *finish, void *subject, Vector *notes);

// Frees its working space, though not what it has written.
void transfer_release(Transfer *self);

// Runs every stage.
void transfer_finish(Transfer *self);

static inline bool transfer_is_whole_machine(const Transfer *self)
{
    return self->scope == IMAGE_OF_MACHINE;
}

// ---- mentions.c: values and objects

Value transfer_value(Transfer *self, Value value);

// The same for many, and quicker for numbers.
void transfer_values(Transfer *self, Value *values, size_t count);

// Also allows VALUE_ABSENT.
Value transfer_slot(Transfer *self, Value value);

// Also allows a claim.
Value transfer_register(Transfer *self, Value value);

void *transfer_object(Transfer *self, const void *object, ObjectType type);
void *transfer_optional(Transfer *self, const void *object, ObjectType type);

// The procedure that a frame runs, whose code must stay exactly as it is.
Closure *transfer_running_closure(Transfer *self, Closure *closure);

// A vector that belongs to one object, and so has no identity of its own. NULL counts as empty.
Vector *transfer_row(Transfer *self, Vector *row);

// Transfers the contents of everything that has been mentioned so far.
void transfer_pending(Transfer *self);

// Whether the object has been written.
bool transfer_has_seen(Transfer *self, const void *object);

// Fails the copying of a value. `reason` completes "cannot be copied, since ...".
_Noreturn void transfer_forbid(Transfer *self, const void *object, const char *reason);

// ---- sightings.c: what has been written

// The entry's mention is 0 for an object that has not been written. Equal texts share one.
Sighting *sighting_of(Transfer *self, ObjectKey key);

// Gives the object the next mention.
void sighting_renew(Transfer *self, Sighting *sighting);

void sightings_reset(Transfer *self, size_t expected);

typedef struct {
    size_t length;
    uint64_t mention_count;
    uint64_t far_mention;
    size_t kind_count;
    size_t former_count;
    bool reaches_eval;
} Bookmark;

// Each bookmark is either returned to or dropped. Nothing may be pending when one is made.
Bookmark bookmark_make(Transfer *self);
void bookmark_return(Transfer *self, Bookmark bookmark);
void bookmark_drop(Transfer *self);

static inline Object *key_object(ObjectKey key)
{
    return (Object *)(key & ~(ObjectKey)1); // NOLINT(performance-no-int-to-ptr)
}

// ---- The contents of each kind of object

void transfer_vector(Transfer *self, void *object);
void transfer_record(Transfer *self, void *object);
void transfer_cell(Transfer *self, void *object);
void transfer_reference(Transfer *self, void *object);
void transfer_mapping(Transfer *self, void *object);
void transfer_native(Transfer *self, void *object);
void transfer_closure(Transfer *self, void *object);
void transfer_partial(Transfer *self, void *object);
void transfer_named_stream(Transfer *self, void *object);
void transfer_layer(Transfer *self, void *object);
void transfer_order(Transfer *self, void *object);
void transfer_code(Transfer *self, void *object);
void transfer_instance(Transfer *self, void *object);
void transfer_resource(Transfer *self, void *object);
void transfer_claim(Transfer *self, void *object);
void transfer_measure(Transfer *self, void *object);
void transfer_watcher(Transfer *self, void *object);

// The model's own code in a copy: only the names that it uses, and the code inside it.
void transfer_model_code(Transfer *self, Code *code);

// What a copy that brings its own names runs in place of the model's code.
Code *code_for_copy(Machine *machine, Code *code);

// Only a whole machine keeps sites, since one would bring all of the program with it.
void transfer_site(Transfer *self, Site *site);

// The names of a call's last arguments, or NULL.
Vector *transfer_argument_names(Transfer *self, Vector *names, size_t argument_count);

void transfer_claims_of(Transfer *self, Instance *process);

// Checks and completes the claims that were read for a process.
void claims_adopt(Transfer *self, Instance *process);

void transfer_tally(Transfer *self, Tally *tally);
void transfer_track(Transfer *self, Track *track);
void transfer_timer(Transfer *self, Timer *timer, TimerKind kind);

// Everything that the machine itself holds, and all that this reaches.
void transfer_machine(Transfer *self);

// The parts of that which are the watchers, and the clock with the event list.
void transfer_watchers(Transfer *self, bool is_observed);
void transfer_time(Transfer *self);

// While an image is read, a mark on a vector or a record says that it was mentioned again; on an
// instance, that it is on the event list; on a measure or a claim, that it is listed.
static inline bool object_is_marked(const void *object)
{
    return ((const Object *)object)->mark == MARK_REACHED;
}

// Refuses an object that has its mark already.
static inline void transfer_mark_once(Transfer *self, void *object, const char *fault)
{
    if (!self->is_reading)
        return;
    transfer_check(self, !object_is_marked(object), fault);
    ((Object *)object)->mark = MARK_REACHED;
}
