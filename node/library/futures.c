// `fork` and `spread`, and the futures that they give.
//
// A future holds its call as an image until it is joined, and from then on its result as one. A
// fork has no effect before that, so nothing in the machine shows where or when it ran.
#include <endian.h>
#include <sodium/crypto_shorthash.h>

#include "node/library/builtins.h"
#include "node/library/fork_state.h"
#include "node/library/images.h"
#include "node/library/saves.h"
#include "node/library/simulation_state.h"
#include "node/machine/call.h"

EMBED_TEXT(futures_prelude, "node/library/futures.flex");

// FUTURE_OWN is a Label and then the addition. It, the call and the saves become none at the join.
enum {
    FUTURE_NUMBER,
    FUTURE_CALL,
    FUTURE_OWN,
    FUTURE_SAVES,
    FUTURE_RESULT,
    FUTURE_FAILURE,
    FUTURE_FIELDS,
};

// Both have their least byte first.
typedef struct {
    uint64_t name;
    uint64_t key;
} Label;

// The machine's futures that might be lent, in the order of their numbers.
enum { LEDGER_MADE, LEDGER_FUTURES, LEDGER_JOINS, LEDGER_FIELDS };
enum { CROWDED_LEDGER_FUTURES = 64 };

static Bytes parcel_field(const Native *self, size_t field)
{
    const Parcel *parcel = value_as(self->fields[field], OBJECT_PARCEL);
    return parcel ? parcel_bytes(parcel) : (Bytes){"", 0};
}

bool future_is_joined(const Native *future)
{
    return value_is_none(future->fields[FUTURE_CALL]);
}

static bool is_count(Value value)
{
    return value.number >= 0 && value.number < 0x1p53;
}

static bool check_future(Machine *machine, Native *self)
{
    (void)machine;
    return is_count(self->fields[FUTURE_NUMBER]) &&
           (future_is_joined(self) || parcel_field(self, FUTURE_OWN).length >= sizeof(Label));
}

static const NativeKind FUTURE = {.name = "future", .layout = "n?p?p?p?p?p", .thaw = check_future};
NATIVE_KIND_REGISTER(FUTURE)

static bool check_ledger(Machine *machine, Native *self)
{
    (void)machine;
    const Vector *futures = value_object(self->fields[LEDGER_FUTURES]);
    for (size_t i = 0; i < futures->count; i++)
        if (!value_as_native(futures->items[i], &FUTURE))
            return false;
    return is_count(self->fields[LEDGER_MADE]);
}

static const NativeKind LEDGER = {.name = "forks", .layout = "nVn", .thaw = check_ledger};
NATIVE_KIND_REGISTER(LEDGER)

ForkCall future_call(const Native *future)
{
    Bytes own = parcel_field(future, FUTURE_OWN);
    Label label;
    memcpy(&label, own.data, sizeof label);
    return (ForkCall){.name = le64toh(label.name),
                      .key = le64toh(label.key),
                      .call = parcel_field(future, FUTURE_CALL),
                      .addition = {own.data + sizeof label, own.length - sizeof label},
                      .saves = parcel_field(future, FUTURE_SAVES)};
}

Native *future_of(Value value)
{
    return value_as_native(value, &FUTURE);
}

bool future_has_failed(const Native *future)
{
    return !value_is_none(future->fields[FUTURE_FAILURE]);
}

Bytes future_image(const Native *future)
{
    return parcel_field(future, future_has_failed(future) ? FUTURE_FAILURE : FUTURE_RESULT);
}

// The ledger

static Native *find_ledger(const Machine *machine)
{
    return value_as_native(machine->library[SLOT_FORKS], &LEDGER);
}

// The ledger alone keeps a future that will never be joined, so it lets go when memory is short.
static Native *open_ledger(Machine *machine)
{
    Native *ledger = find_ledger(machine);
    if (!ledger) {
        ledger = native_new(machine, &LEDGER, LEDGER_FIELDS);
        ledger->fields[LEDGER_MADE] = ledger->fields[LEDGER_JOINS] = value_of_number(0);
        ledger->fields[LEDGER_FUTURES] = value_of_object(vector_new(machine, 0));
        machine->library[SLOT_FORKS] = value_of_object(ledger);
    }
    Vector *futures = value_object(ledger->fields[LEDGER_FUTURES]);
    while (futures->count > CROWDED_LEDGER_FUTURES &&
           machine->heap.bytes > machine->heap.limit_bytes / 4)
        vector_remove(futures, 0);
    return ledger;
}

static void count_join(Machine *machine)
{
    Native *ledger = open_ledger(machine);
    Vector *futures = value_object(ledger->fields[LEDGER_FUTURES]);
    if (++ledger->fields[LEDGER_JOINS].number * 2 < (double)futures->count)
        return;
    size_t kept = 0;
    for (size_t i = 0; i < futures->count; i++)
        if (!future_is_joined(value_object(futures->items[i])))
            futures->items[kept++] = futures->items[i];
    futures->count = kept;
    ledger->fields[LEDGER_JOINS] = value_of_number(0);
}

void future_settle(Machine *machine, Native *future, bool has_failed, Bytes image)
{
    future->fields[has_failed ? FUTURE_FAILURE : FUTURE_RESULT] =
        value_of_object(parcel_new(machine, image));
    future->fields[FUTURE_CALL] = future->fields[FUTURE_OWN] = VALUE_NONE;
    future->fields[FUTURE_SAVES] = VALUE_NONE;
    count_join(machine);
}

uint64_t futures_count(const Machine *machine)
{
    const Native *ledger = find_ledger(machine);
    return ledger ? (uint64_t)ledger->fields[LEDGER_MADE].number : 0;
}

static uint64_t number_of(Value future)
{
    return (uint64_t)((Native *)value_object(future))->fields[FUTURE_NUMBER].number;
}

uint64_t futures_visit(const Machine *machine, uint64_t first, uint64_t end, ForkBorrower *visit,
                       void *context)
{
    if (first >= end)
        return first;
    const Vector *futures = value_object(find_ledger(machine)->fields[LEDGER_FUTURES]);
    size_t low = 0;
    for (size_t high = futures->count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (number_of(futures->items[middle]) < first)
            low = middle + 1;
        else
            high = middle;
    }
    for (size_t i = low; i < futures->count && number_of(futures->items[i]) < end; i++) {
        const Native *future = value_object(futures->items[i]);
        if (future_is_joined(future))
            continue;
        ForkCall call = future_call(future);
        if (!visit(context, &call))
            return number_of(futures->items[i]);
    }
    return end;
}

// Forking

static uint64_t digest_of(Bytes bytes)
{
    static const unsigned char KEY[crypto_shorthash_KEYBYTES] = {0};
    uint64_t digest;
    crypto_shorthash((unsigned char *)&digest, (const unsigned char *)bytes.data, bytes.length,
                     KEY);
    return digest;
}

// What the forks of one call of `fork` or `spread` have in common.
typedef struct {
    Machine *machine;
    uint64_t name_hash;
    Value call;
    Value saves;
    uint64_t digest;
} Litter;

static Litter litter_of(Machine *machine, Value procedure, Bytes call)
{
    for (const Partial *partial; (partial = value_as(procedure, OBJECT_PARTIAL));)
        procedure = partial->callee;
    const Closure *closure = value_as(procedure, OBJECT_CLOSURE);
    Litter litter = {.machine = machine,
                     .name_hash = (closure ?: machine->apply)->code->name_hash,
                     .call = value_of_object(parcel_new(machine, call)),
                     .digest = stream_derive(digest_of(call), saves_digest(machine))};
    machine_spend(machine, call.length);
    litter.saves = saves_bequest(machine);
    return litter;
}

static Value future_new(const Litter *litter, Bytes addition)
{
    Machine *machine = litter->machine;
    uint64_t key = process_next_key(machine, litter->name_hash);
    uint64_t name = stream_derive(stream_derive(litter->digest, digest_of(addition)), key);
    Label label = {htole64(name), htole64(key)};
    buffer_truncate(&machine->scratch, 0);
    buffer_append(&machine->scratch, &label, sizeof label);
    buffer_append(&machine->scratch, addition.data, addition.length);

    Native *ledger = find_ledger(machine);
    Native *future = native_new(machine, &FUTURE, FUTURE_FIELDS);
    future->fields[FUTURE_NUMBER] = value_of_number(ledger->fields[LEDGER_MADE].number++);
    future->fields[FUTURE_OWN] =
        value_of_object(parcel_new(machine, buffer_bytes(&machine->scratch)));
    future->fields[FUTURE_CALL] = litter->call;
    future->fields[FUTURE_SAVES] = litter->saves;
    vector_push(machine, value_object(ledger->fields[LEDGER_FUTURES]), value_of_object(future));
    machine_spend(machine, 256 + addition.length);
    return value_of_object(future);
}

static Value builtin_fork(Machine *machine, const Value *arguments)
{
    if (!value_is_procedure(arguments[0]))
        machine_fail(machine, "fork takes a procedure and then its arguments, as in fork(f, 3)%s%s",
                     value_is_absent(arguments[0]) ? "" : ", not ",
                     value_is_absent(arguments[0]) ? ""
                                                   : value_describe(machine, arguments[0]).text);
    size_t count = 0;
    while (!value_is_absent(arguments[1 + count]))
        count++;
    open_ledger(machine);
    Litter litter =
        litter_of(machine, arguments[0], call_freeze(machine, arguments[0], arguments + 1, count));
    return future_new(&litter, (Bytes){"", 0});
}

typedef struct {
    Machine *machine;
    Vector *additions;
} Gathering;

static void gather_addition(void *context, Bytes addition)
{
    const Gathering *gathering = context;
    vector_push(gathering->machine, gathering->additions,
                value_of_object(parcel_new(gathering->machine, addition)));
}

static Value fork_each(Machine *machine, const Value *arguments)
{
    Value procedure = argument_procedure(machine, arguments, 0);
    const Vector *elements = argument_vector(machine, arguments, 1);
    Vector *futures = vector_new(machine, elements->count);
    Bytes call = call_freeze_each(machine, procedure, elements->items, elements->count,
                                  gather_addition, &(Gathering){machine, futures});
    open_ledger(machine);
    Litter litter = litter_of(machine, procedure, call);
    for (size_t i = 0; i < futures->count; i++)
        futures->items[i] = future_new(&litter, parcel_bytes(value_object(futures->items[i])));
    return value_of_object(futures);
}

static const BuiltinDefinition BUILTINS[] = {
    {"fork(arguments…)",
     "`fork(f, x, y)` has `f(x, y)` run in a new machine, on any free worker, with copies of all "
     "that it can reach. It gives a future at once, whose result `join` gives.",
     builtin_fork, BUILTIN_ACTS},
    {"_spread(f, v)", NULL, fork_each, BUILTIN_ACTS},
};

const LibrarySubject futures_subject = {"Forks", BUILTINS, COUNT_OF(BUILTINS), futures_prelude};
