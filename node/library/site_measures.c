// A pool keeps its values in a machine of its own, each tally and count under its whole name and
// every other value as a result. So they are found, computed and checked as any machine's are.
#include "node/library/site_measures.h"

#include <math.h>
#include <stdlib.h>

#include "common/arena.h"
#include "common/memory.h"
#include "node/library/site_packing.h"
#include "node/machine/measures.h"

enum { IS_COUNT = 1, IS_UNSETTLED = 2, HAS_TALLY = 4, FLAG_BITS = 3 };

static const char *const GAUGE_SUFFIXES[] = {".queue", ".busy", ".level"};

typedef struct {
    Reading reading;
    Bytes name;
} Listed;

struct Pool {
    Machine *machine;
    Record *names;
    Listed *listed; // In the order in which they first came.
    size_t listed_count;
    size_t listed_capacity;
    Arena bins; // Of the tally in hand.
    Buffer name;
};

// Accounts

static void pack_bins(Buffer *out, const Bins *bins)
{
    uint64_t start = 0;
    uint64_t end = bins->size;
    while (start < end && !bins->counts[start])
        start++;
    while (start < end && !bins->counts[end - 1])
        end--;
    pack_whole(out, bins->first + start);
    pack_bytes(out, (Bytes){end ? (const char *)(bins->counts + start) : "",
                            (end - start) * sizeof(uint64_t)});
}

static Bins unpack_bins(Unpacker *in, Arena *arena)
{
    uint64_t first = unpack_whole(in);
    Bytes counts = unpack_bytes(in);
    Bins bins = {arena_allocate(arena, counts.length), first, counts.length / sizeof(uint64_t)};
    memcpy(bins.counts, counts.data, counts.length);
    uint64_t end = value_of_number(INFINITY).bits >> SKETCH_SHIFT;
    in->is_damaged |= bins.size && (first < 1 || first > end || bins.size > end - first);
    return bins;
}

static void pack_tally(Buffer *out, const Tally *tally)
{
    buffer_append(out, tally, offsetof(Tally, sketch));
    pack_whole(out, tally->sketch.zeros);
    pack_bins(out, &tally->sketch.positive);
    pack_bins(out, &tally->sketch.negative);
}

static Tally unpack_tally(Unpacker *in, Arena *arena)
{
    Tally tally;
    unpack_into(in, &tally, offsetof(Tally, sketch));
    tally.sketch.zeros = unpack_whole(in);
    tally.sketch.positive = unpack_bins(in, arena);
    tally.sketch.negative = unpack_bins(in, arena);
    return tally;
}

static void pack_reading(void *out, const Reading *reading)
{
    pack_whole(out, (uint64_t)reading->kind << FLAG_BITS | (reading->is_count ? IS_COUNT : 0) |
                        (reading->is_unsettled ? IS_UNSETTLED : 0) |
                        (reading->sketch ? HAS_TALLY : 0));
    pack_bytes(out, reading->subject);
    pack_bytes(out, bytes_of_string(reading->suffix));
    pack_number(out, reading->value);
    if (reading->sketch)
        pack_tally(out, CONTAINER_OF(reading->sketch, const Tally, sketch));
}

typedef struct {
    Bytes wanted;
    const char *found;
} SuffixSearch;

static void match_suffix(void *context, const Reading *reading)
{
    SuffixSearch *search = context;
    if (bytes_are(search->wanted, reading->suffix))
        search->found = reading->suffix;
}

// A reading's suffix is a static string.
static const char *lasting_suffix(SubjectKind kind, Bytes suffix)
{
    for (size_t i = 0; i < COUNT_OF(GAUGE_SUFFIXES); i++)
        if (bytes_are(suffix, GAUGE_SUFFIXES[i]))
            return GAUGE_SUFFIXES[i];
    SuffixSearch search = {suffix, ""};
    measures_visit_empty(kind, suffix, match_suffix, &search);
    return search.found;
}

// Gives whether a tally follows.
static bool unpack_reading(Unpacker *in, Reading *reading)
{
    uint64_t flags = unpack_whole(in);
    in->is_damaged |= flags >> FLAG_BITS > SUBJECT_RESULT;
    *reading = (Reading){.kind = in->is_damaged ? SUBJECT_RESULT : flags >> FLAG_BITS,
                         .is_count = flags & IS_COUNT,
                         .is_unsettled = flags & IS_UNSETTLED};
    reading->subject = unpack_bytes(in);
    reading->suffix = lasting_suffix(reading->kind, unpack_bytes(in));
    reading->value = unpack_number(in);
    return flags & HAS_TALLY;
}

void account_of_measures(Machine *machine, Buffer *account)
{
    measures_visit(machine, pack_reading, account);
}

void account_of_gauges(Machine *machine, Buffer *account)
{
    measures_visit_gauges(machine, pack_reading, account);
}

void site_name_append(Buffer *name, int site, Bytes subject)
{
    if (site)
        buffer_format(name, "site%d.", site);
    buffer_append(name, subject.data, subject.length);
}

void account_visit_gauges(Bytes account, int site, ReadingVisitor *visit, void *context)
{
    Buffer subject = {0};
    for (Unpacker in = {account, false}; unpacker_has_more(&in);) {
        Reading gauge;
        unpack_reading(&in, &gauge);
        buffer_truncate(&subject, 0);
        site_name_append(&subject, site, gauge.subject);
        gauge.subject = buffer_bytes(&subject);
        if (!in.is_damaged)
            visit(context, &gauge);
    }
    buffer_release(&subject);
}

// Pools

Pool *pool_new(void)
{
    Pool *self = memory_new(1, sizeof *self);
    self->machine = machine_new(&(Host){0}, 0, 0);
    self->names = record_new(self->machine, 0);
    return self;
}

void pool_destroy(Pool *self)
{
    if (!self)
        return;
    machine_destroy(self->machine);
    arena_release(&self->bins);
    buffer_release(&self->name);
    free(self->listed);
    free(self);
}

static bool is_of_tally(const Reading *reading)
{
    return reading->kind == SUBJECT_TALLY || strncmp(reading->suffix, ".wait.", 6) == 0;
}

static Measure *keeper_of(Pool *self, SubjectKind kind, Bytes name)
{
    return measure_find(self->machine, kind, name)
               ?: measure_get(self->machine, kind, value_of_bytes(self->machine, name));
}

// Gives the sketch that the value went into, if any. The reading's name is in the pool's `name`.
static const Sketch *keep_value(Pool *self, const Reading *reading, const Tally *tally)
{
    Bytes name = buffer_bytes(&self->name);
    if (tally) {
        name.length -= strlen(".count");
        Tally *pooled = &keeper_of(self, SUBJECT_TALLY, name)->tally;
        tally_merge(self->machine, pooled, tally);
        return &pooled->sketch;
    }
    if (reading->is_count)
        keeper_of(self, SUBJECT_COUNT, name)->amount += reading->value;
    else if (!is_of_tally(reading))
        measure_get(self->machine, SUBJECT_RESULT, value_of_bytes(self->machine, name))->amount =
            reading->value;
    return NULL;
}

// Site 0's names have no prefix, and neither have the pooled ones.
static void add_reading(Pool *self, int site, const Reading *reading, const Tally *tally)
{
    buffer_truncate(&self->name, 0);
    site_name_append(&self->name, site, reading->subject);
    size_t subject_length = self->name.length;
    buffer_append_string(&self->name, reading->suffix);
    bool is_known = record_find_text(self->names, buffer_bytes(&self->name));
    if (is_known && !reading->is_count && !is_of_tally(reading))
        machine_fail(self->machine, "taken");
    const Sketch *sketch = keep_value(self, reading, tally);
    if (is_known)
        return;
    Text *name = text_new(self->machine, buffer_bytes(&self->name));
    record_set(self->machine, self->names, value_of_object(name), VALUE_NONE);
    self->listed = memory_reserve(self->listed, &self->listed_capacity, self->listed_count + 1,
                                  sizeof *self->listed);
    Listed *listed = &self->listed[self->listed_count++];
    *listed = (Listed){*reading, name->bytes};
    listed->reading.subject = (Bytes){name->bytes.data, subject_length};
    listed->reading.sketch = sketch;
}

typedef struct {
    Pool *pool;
    int site;
    Unpacker in;
} Addition;

static void add_next(Addition *addition)
{
    Pool *self = addition->pool;
    Reading reading;
    bool has_tally = unpack_reading(&addition->in, &reading);
    Tally tally = has_tally ? unpack_tally(&addition->in, &self->bins) : (Tally){0};
    addition->in.is_damaged |= has_tally && !strstr(reading.suffix, ".count");
    if (addition->in.is_damaged)
        return;
    bool is_pooled = reading.is_count || is_of_tally(&reading);
    if (is_pooled || addition->site == 0)
        add_reading(self, 0, &reading, has_tally ? &tally : NULL);
    if (addition->site > 0 && reading.kind != SUBJECT_TALLY && reading.kind != SUBJECT_COUNT)
        add_reading(self, addition->site, &reading, has_tally ? &tally : NULL);
    arena_release(&self->bins);
}

static void add_all(Machine *machine, void *context)
{
    (void)machine;
    Addition *addition = context;
    while (unpacker_has_more(&addition->in))
        add_next(addition);
}

bool pool_add(Pool *self, int site, Bytes account, Error *error)
{
    Addition addition = {self, site, {account, false}};
    if (machine_protect(self->machine, add_all, &addition))
        return !addition.in.is_damaged ||
               error_set(error, STATUS_MODEL_FAILED, "the measures of site %d are damaged", site);
    if (self->machine->raised_kind == RAISE_FATAL)
        return error_set(error, STATUS_MODEL_FAILED, "the sites have too many measures to pool");
    return error_set(error, STATUS_MODEL_FAILED,
                     "site %d and an earlier one would both report '%s', for measures of different "
                     "kinds; rename one of them",
                     site, buffer_string(&self->name));
}

Machine *pool_machine(const Pool *self)
{
    return self->machine;
}

void pool_visit(const Pool *self, ReadingVisitor *visit, void *context)
{
    for (size_t i = 0; i < self->listed_count; i++) {
        Reading reading = self->listed[i].reading;
        measure_read(self->machine, self->listed[i].name, &reading.value);
        visit(context, &reading);
    }
}
