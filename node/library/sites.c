// `sites`, `send` and `inbox`.
#include <stdlib.h>

#include "common/number.h"
#include "node/library/bags.h"
#include "node/library/builtins.h"
#include "node/library/saves.h"
#include "node/library/site_message.h"
#include "node/library/site_state.h"
#include "node/machine/call.h"

Sites *simulation_sites(const Simulation *simulation)
{
    return simulation->sites;
}

Native *site_inbox(Machine *machine)
{
    Value *slot = &machine->library[SLOT_INBOX];
    if (!value_as_native(*slot, &bag_kind)) {
        // A condition may be the first to ask, and would not watch an object of its own making.
        Native *inbox = bag_new(machine, INFINITY);
        inbox->object.epoch = 0;
        *slot = value_of_object(inbox);
    }
    return value_object(*slot);
}

static Value builtin_inbox(Machine *machine, const Value *arguments)
{
    (void)arguments;
    return value_of_object(site_inbox(machine));
}

typedef struct {
    Machine *machine;
    Vector *parcels;
} Additions;

static void keep_addition(void *context, Bytes addition)
{
    const Additions *additions = context;
    vector_push(additions->machine, additions->parcels,
                value_of_object(parcel_new(additions->machine, addition)));
}

static uint64_t lineage_of(Machine *machine, Value procedure)
{
    while (value_is(procedure, OBJECT_PARTIAL))
        procedure = ((const Partial *)value_object(procedure))->callee;
    const Closure *closure = value_as(procedure, OBJECT_CLOSURE);
    return (closure ? closure : machine->apply)->code->name_hash;
}

// A procedure that cannot take a site's number is refused here, where the error has a place.
static void check_call(Machine *machine, Value procedure)
{
    Call call;
    call_begin(&call, procedure);
    call_add(machine, &call, value_of_number(1), VALUE_ABSENT);
    call_make_instance(machine, &call);
}

// Nothing here may fail, since the sites are not the machine's own objects.
static Sites *make_sites(Simulation *main, Bytes call, const Vector *additions,
                         const uint64_t *keys, const Parcel *saves, double lookahead)
{
    Sites *sites = sites_new(main->model, &main->options, (unsigned)additions->count, lookahead);
    double now = main->machine->now;
    sites->memory_limit_bytes = main->machine->heap.limit_bytes;
    for (unsigned i = 0; i < sites->count; i++) {
        const CallStart start = {call, parcel_bytes(value_object(additions->items[i])), keys[i],
                                 now};
        Simulation *site = simulation_new_call(main->model, &main->options, &start);
        site->machine->clock.measured_from = main->machine->clock.measured_from;
        simulation_inherit_saves(site, saves ? parcel_bytes(saves) : (Bytes){0});
        member_new(sites, (int32_t)i + 1, site);
        if (sites_exceed_memory(sites, &sites->own)) {
            sites_destroy(sites);
            return NULL;
        }
    }
    member_new(sites, 0, main);
    return sites;
}

static Value builtin_sites(Machine *machine, const Value *arguments)
{
    enum { PROCEDURE, COUNT, LOOKAHEAD };
    Simulation *main = simulation_of(machine);
    Value procedure = argument_procedure(machine, arguments, PROCEDURE);
    static const char COUNTS[] = "a whole number from 1 to 10,000";
    double count = argument_whole(machine, arguments, COUNT, 1, COUNTS);
    if (count > SITE_LIMIT)
        argument_refuse(machine, arguments, COUNT, COUNTS);
    double lookahead = argument_number(machine, arguments, LOOKAHEAD);
    if (lookahead <= 0)
        argument_refuse(machine, arguments, LOOKAHEAD,
                        "more than 0: the least time that any message takes");
    if (main->member)
        machine_fail(machine, main->sites ? "the model is already split into sites; call sites "
                                            "once, and let f(i) choose what site i does"
                                          : "a site cannot be split into sites of its own");
    check_call(machine, procedure);

    Vector *numbers = vector_new(machine, (size_t)count);
    while ((double)numbers->count < count)
        vector_push(machine, numbers, value_of_number((double)numbers->count + 1));
    Additions additions = {machine, vector_new(machine, numbers->count)};
    Bytes call = call_freeze_each(machine, procedure, numbers->items, numbers->count, keep_addition,
                                  &additions);
    uint64_t keys[SITE_LIMIT];
    for (size_t i = 0; i < numbers->count; i++)
        keys[i] = process_next_key(machine, lineage_of(machine, procedure));
    const Parcel *saves = value_as(saves_bequest(machine), OBJECT_PARCEL);
    main->sites = make_sites(main, call, additions.parcels, keys, saves, lookahead);
    if (!main->sites)
        heap_exhausted(machine);
    // From here on it is the sites that run this machine.
    machine->clock.sharing.is_at_horizon = true;
    machine->state = MACHINE_NEEDS_HOST;
    machine_alert(machine);
    return VALUE_NONE;
}

static int32_t argument_site(Machine *machine, const Value *arguments, const Sites *sites)
{
    double site = arguments[0].number;
    if (!(site >= 0 && site <= sites->count && site == floor(site)))
        machine_fail(machine,
                     "cannot send to %s: the sites are numbered 1 to %u, and the main machine is 0",
                     value_describe(machine, arguments[0]).text, sites->count);
    return (int32_t)site;
}

static double argument_arrival(Machine *machine, const Value *arguments, size_t index,
                               const Sites *sites)
{
    double delay = argument_number_or(machine, arguments, index, sites->lookahead);
    if (delay < sites->lookahead)
        machine_fail(machine,
                     "this message would take %s, which is less than the lookahead of %s; send it "
                     "later, or give sites a smaller lookahead",
                     number_text(delay).text, number_text(sites->lookahead).text);
    if (machine->now + delay == machine->now)
        machine_fail(machine, "the clock has grown too large to count a delay of %s",
                     number_text(delay).text);
    return machine->now + delay;
}

static Value builtin_send(Machine *machine, const Value *arguments)
{
    enum { SITE, MESSAGE, AFTER };
    Member *sender = simulation_of(machine)->member;
    if (!sender)
        machine_fail(machine,
                     "there is no site to send to: this machine has not called sites(f, n, "
                     "lookahead: d), nor is it one of them");
    const Sites *sites = sender->sites;
    int32_t site = argument_site(machine, arguments, sites);
    double arrival = argument_arrival(machine, arguments, AFTER, sites);
    Bytes message = message_pack(machine, arguments[MESSAGE], sites_form(sites));
    if (arrival < INFINITY)
        sites_post(sender, site, arrival, message);
    return VALUE_NONE;
}

static const BuiltinDefinition BUILTINS[] = {
    {"sites(f, n, lookahead)",
     "Splits the model into `n` more machines on the same clock, which may run on other workers. "
     "Site `i` starts with `f(i)`, on copies as for `fork`. No message may take less time than "
     "`lookahead`.",
     builtin_sites, BUILTIN_ACTS},
    {"send(j, message, after: lookahead)",
     "Puts a copy of the message into the bag `inbox` of site `j`, that much later. The main "
     "machine is site 0.",
     builtin_send, BUILTIN_ACTS},
    {"_inbox()", NULL, builtin_inbox, 0},
};

const LibrarySubject sites_subject = {"Sites", BUILTINS, COUNT_OF(BUILTINS), NULL};
