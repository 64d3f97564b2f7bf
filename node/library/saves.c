#include "node/library/saves.h"

#include <unistr.h>

#include "node/library/builtins.h"
#include "node/library/fork_state.h"
#include "node/library/images.h"
#include "node/library/simulation_state.h"

// Both records go from names to parcels. The bequest is made from them when it is first needed.
enum { SAVES_OWN, SAVES_INHERITED, SAVES_BEQUEST, SAVES_DIGEST, SAVES_FIELDS };

static bool holds_images(Value record)
{
    for (Field *field = NULL; (field = record_next(value_object(record), field));)
        if (!value_is(field->key, OBJECT_TEXT) || !value_is(field->value, OBJECT_PARCEL))
            return false;
    return true;
}

static bool check_saves(Machine *machine, Native *self)
{
    (void)machine;
    double digest = self->fields[SAVES_DIGEST].number;
    return holds_images(self->fields[SAVES_OWN]) && holds_images(self->fields[SAVES_INHERITED]) &&
           digest >= 0 && digest < 0x1p53;
}

static const NativeKind SAVES = {.name = "saves", .layout = "RR?pn", .thaw = check_saves};
NATIVE_KIND_REGISTER(SAVES)

static Native *find_saves(const Machine *machine)
{
    return value_as_native(machine->library[SLOT_SAVES], &SAVES);
}

uint64_t saves_digest(const Machine *machine)
{
    const Native *saves = find_saves(machine);
    return saves ? (uint64_t)saves->fields[SAVES_DIGEST].number : 0;
}

static void keep(Machine *machine, size_t record, Bytes name, Bytes image)
{
    if (u8_check((const uint8_t *)name.data, name.length))
        machine_fail(machine, "the name of a saved value is damaged");
    Native *saves = find_saves(machine);
    if (!saves) {
        saves = native_new(machine, &SAVES, SAVES_FIELDS);
        saves->fields[SAVES_OWN] = value_of_object(record_new(machine, 0));
        saves->fields[SAVES_INHERITED] = value_of_object(record_new(machine, 0));
        saves->fields[SAVES_DIGEST] = value_of_number(0);
        machine->library[SLOT_SAVES] = value_of_object(saves);
    }
    uint64_t digest = stream_derive(saves_digest(machine), stream_label(name));
    saves->fields[SAVES_DIGEST] =
        value_of_number((double)(stream_derive(digest, stream_label(image)) >> 11));
    saves->fields[SAVES_BEQUEST] = VALUE_NONE;
    record_set(machine, value_object(saves->fields[record]), value_of_bytes(machine, name),
               value_of_object(parcel_new(machine, image)));
    machine_spend(machine, image.length);
}

void saves_put(Machine *machine, Bytes name, Bytes image)
{
    keep(machine, SAVES_OWN, name, image);
}

static void visit_record(Value record, SaveVisitor *visit, void *context)
{
    for (Field *field = NULL; (field = record_next(value_object(record), field));)
        visit(context, value_bytes(field->key), parcel_bytes(value_object(field->value)));
}

void simulation_visit_saves(Simulation *self, SaveVisitor *visit, void *context)
{
    const Native *saves = find_saves(self->machine);
    if (saves)
        visit_record(saves->fields[SAVES_OWN], visit, context);
}

void simulation_forget_saves(Simulation *self)
{
    self->machine->library[SLOT_SAVES] = VALUE_NONE;
}

void saves_pack(void *packed, Bytes name, Bytes image)
{
    PackedSave save =
        FORK_MESSAGE(save, .name = binary_of_bytes(name), .image = binary_of_bytes(image));
    PackedSave *saves[] = {&save};
    ForkOutcome outcome = FORK_MESSAGE(outcome, .n_saves = 1, .saves = saves);
    packing_append(packed, &outcome.base);
}

Value saves_bequest(Machine *machine)
{
    Native *saves = find_saves(machine);
    if (!saves || !model_may_load(simulation_of(machine)->model))
        return VALUE_NONE;
    if (value_is_none(saves->fields[SAVES_BEQUEST])) {
        buffer_truncate(&machine->scratch, 0);
        visit_record(saves->fields[SAVES_INHERITED], saves_pack, &machine->scratch);
        visit_record(saves->fields[SAVES_OWN], saves_pack, &machine->scratch);
        saves->fields[SAVES_BEQUEST] =
            value_of_object(parcel_new(machine, buffer_bytes(&machine->scratch)));
    }
    return saves->fields[SAVES_BEQUEST];
}

static void inherit(Machine *machine, void *context)
{
    const ForkOutcome *bequest = context;
    if (!bequest)
        machine_fail(machine, "the saved values that came with the call are damaged");
    for (size_t i = 0; i < bequest->n_saves; i++)
        keep(machine, SAVES_INHERITED, bytes_of_binary(bequest->saves[i]->name),
             bytes_of_binary(bequest->saves[i]->image));
}

void simulation_inherit_saves(Simulation *self, Bytes bequest)
{
    if (bequest.length == 0)
        return;
    Arena arena = {0};
    simulation_attempt(self->machine, inherit,
                       packing_unpack(&flex__fork__outcome__descriptor, bequest, &arena, SIZE_MAX));
    arena_release(&arena);
}

// The built-ins

static Bytes argument_name(Machine *machine, const Value *arguments)
{
    Bytes name = argument_text(machine, arguments, 0)->bytes;
    if (name.length == 0 || name.length > SAVE_NAME_LIMIT_BYTES)
        argument_refuse(machine, arguments, 0, "a text of 1 to 256 bytes");
    return name;
}

static Value save(Machine *machine, const Value *arguments)
{
    Bytes name = argument_name(machine, arguments);
    Bytes image = value_freeze(machine, arguments[1], IMAGE_SELF_CONTAINED);
    if (image.length > SAVE_LIMIT_BYTES)
        machine_fail(machine, "a saved value may take %d MiB at most, and this one takes %zu MiB",
                     SAVE_LIMIT_BYTES >> 20, (image.length >> 20) + 1);
    saves_put(machine, name, image);
    return VALUE_NONE;
}

static const Parcel *find_own(Machine *machine, Bytes name)
{
    const Native *saves = find_saves(machine);
    for (size_t record = SAVES_OWN; saves && record <= SAVES_INHERITED; record++) {
        const Field *field = record_find_text(value_object(saves->fields[record]), name);
        if (field)
            return value_object(field->value);
    }
    return NULL;
}

static Value load(Machine *machine, const Value *arguments)
{
    Bytes name = argument_name(machine, arguments);
    const Beyond *beyond = &simulation_of(machine)->options.beyond;
    const Parcel *own = find_own(machine, name);
    Bytes image = own ? parcel_bytes(own) : (Bytes){"", 0};
    Error error;
    TableAnswer answer = own || !beyond->find_saved
                             ? TABLE_READY
                             : beyond->find_saved(beyond->context, name, &image, &error);
    if (answer == TABLE_FAILED)
        machine_halt(machine, "cannot load \"%.*s\": %s", BYTES_FORMAT(name), error.message);
    if (answer == TABLE_PENDING)
        machine_await_host(machine);
    if (answer == TABLE_PENDING || image.length == 0)
        return VALUE_NONE;
    machine_spend(machine, image.length);
    return value_thaw(machine, image);
}

static const BuiltinDefinition BUILTINS[] = {
    {"save(name, value)",
     "Keeps a copy of `value` in the store, under a text. Others see it once the job has "
     "succeeded.",
     save, BUILTIN_ACTS},
    {"load(name)",
     "A copy of what this machine last saved under `name`, or else of what the store had when the "
     "job began, or else `none`.",
     load, BUILTIN_ACTS},
};

const LibrarySubject saves_subject = {"Saved values", BUILTINS, COUNT_OF(BUILTINS), NULL};
