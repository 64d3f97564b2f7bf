// One running fork. It is its own simulation's host, and only records what it is told.
#include <stdlib.h>

#include "common/memory.h"
#include "node/library/fork_state.h"
#include "node/library/images.h"
#include "node/library/saves.h"

static void record(Fork *self, Deed deed)
{
    Deed *deeds[] = {&deed};
    ForkOutcome outcome = FORK_MESSAGE(outcome, .n_deeds = 1, .deeds = deeds);
    packing_append(&self->record, &outcome.base);
}

static void on_show(void *context, Bytes text)
{
    record(context, (Deed)FORK_MESSAGE(deed, .kind = DEED(SHOW), .text = binary_of_bytes(text)));
}

static void on_warning(void *context, const char *report)
{
    record(context,
           (Deed)FORK_MESSAGE(deed, .kind = DEED(WARNING), .text = binary_of_string(report)));
}

static void on_emit(void *context, Bytes table, double time, const EmittedField *fields,
                    size_t count)
{
    PackedField *packed = memory_new(count, sizeof *packed);
    PackedField **pointers = memory_new(count, sizeof(PackedField *));
    for (size_t i = 0; i < count; i++) {
        packed[i] = (PackedField)FORK_MESSAGE(
            field, .name = binary_of_bytes(fields[i].name), .is_number = fields[i].is_number,
            .number = fields[i].number, .text = binary_of_bytes(fields[i].text));
        pointers[i] = &packed[i];
    }
    record(context, (Deed)FORK_MESSAGE(deed, .kind = DEED(ROW), .text = binary_of_bytes(table),
                                       .time = time, .n_fields = count, .fields = pointers));
    free(packed);
    free((void *)pointers);
}

// The joiner asks for it again, so that its host hears of the table wherever the fork ran.
static TableAnswer on_table(void *context, const char *name, const Table **table, Error *error)
{
    Fork *self = context;
    TableAnswer answer = self->find_table(self->table_context, name, table, error);
    if (answer == TABLE_READY)
        record(self, (Deed)FORK_MESSAGE(deed, .kind = DEED(TABLE), .text = binary_of_string(name)));
    return answer;
}

static Fork *prepare(const SimulationOptions *parent, SimulationOptions *options)
{
    Fork *self = memory_new(1, sizeof *self);
    const Fork *outer = parent->find_table == on_table ? parent->host.context : NULL;
    self->find_table = outer ? outer->find_table : parent->find_table;
    self->table_context = outer ? outer->table_context : parent->host.context;
    *options = (SimulationOptions){
        .seed = parent->seed,
        .replication = parent->replication,
        .memory_limit_bytes = parent->memory_limit_bytes,
        .host = {.context = self,
                 .show = parent->host.show ? on_show : NULL,
                 .emit = parent->host.emit ? on_emit : NULL,
                 .warn = parent->host.warn ? on_warning : NULL,
                 .weighs_growth = true}, // A search may well try lines that grow.
        .find_table = parent->find_table ? on_table : NULL,
        .beyond = parent->beyond,
    };
    return self;
}

Fork *fork_new(Model *model, const SimulationOptions *parent, const ForkCall *call)
{
    SimulationOptions options;
    Fork *self = prepare(parent, &options);
    CallStart start = {.call = call->call, .addition = call->addition, .key = call->key};
    self->name = call->name;
    self->simulation = simulation_new_call(model, &options, &start);
    simulation_inherit_saves(self->simulation, call->saves);
    return self;
}

Fork *fork_thaw_with(Thawer *thaw, Model *model, const SimulationOptions *parent, Bytes record,
                     Bytes image, Error *error)
{
    SimulationOptions options;
    Fork *self = prepare(parent, &options);
    buffer_append(&self->record, record.data, record.length);
    self->simulation = thaw(model, &options, image, error);
    if (self->simulation)
        return self;
    fork_destroy(self);
    return NULL;
}

Fork *fork_thaw(Model *model, const SimulationOptions *parent, Bytes record, Bytes image,
                Error *error)
{
    return fork_thaw_with(simulation_thaw_with_forks, model, parent, record, image, error);
}

void fork_destroy(Fork *self)
{
    if (!self)
        return;
    simulation_destroy(self->simulation);
    buffer_release(&self->record);
    free(self);
}

Simulation *fork_simulation(const Fork *self)
{
    return self->simulation;
}

Bytes fork_record(const Fork *self)
{
    return buffer_bytes(&self->record);
}

void fork_finish(Fork *self, Buffer *outcome)
{
    Buffer image = {0};
    bool has_succeeded = simulation_outcome(self->simulation, &image);
    if (has_succeeded)
        simulation_visit_saves(self->simulation, saves_pack, &self->record);
    ForkOutcome end = FORK_MESSAGE(outcome, .has_failed = !has_succeeded,
                                   .image = binary_of_bytes(buffer_bytes(&image)));
    packing_append(&self->record, &end.base);
    buffer_release(&image);
    buffer_release(outcome);
    *outcome = self->record;
    self->record = (Buffer){0};
}
