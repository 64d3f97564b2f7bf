// Each kind of image from start to end.
//
// A transfer is kept for the next, so that a small image costs no allocation. One may begin while
// another is under way, for a native that holds machines of its own.
#include <stdlib.h>

#include "common/memory.h"
#include "node/image/seal.h"
#include "node/machine/call.h"
#include "node/machine/layers.h"

// Past these, working space is given back rather than kept.
enum { KEPT_MENTIONS = 4096, KEPT_BYTES = 1 << 20 };

typedef struct Task Task;

struct Task {
    void (*work)(Transfer *self, Task *task);
    Transfer *transfer;
    ImageScope scope;
    ImageCover cover;
    Bytes image;
    Bytes addition;
    Value value;
    const ImageCall *call;
    Order *order;
};

static Transfer *take_transfer(Catalogue *catalogue, Machine *machine)
{
    Transfer *self = catalogue->spares ?: memory_new(1, sizeof *self);
    catalogue->spares = self->next_spare;
    self->machine = machine;
    self->catalogue = catalogue;
    self->mention_count = self->far_mention = self->kind_count = self->pending_count = 0;
    self->through = NULL;
    return self;
}

static void work_protected(Machine *machine, void *context)
{
    (void)machine;
    Task *task = context;
    task->work(task->transfer, task);
}

static void perform(Catalogue *catalogue, Machine *machine, Task task[static 1])
{
    Transfer *self = task->transfer = take_transfer(catalogue, machine);
    bool is_done = machine_protect(machine, work_protected, task);
    if (self->mentioned_capacity > KEPT_MENTIONS || self->sighting_capacity > KEPT_MENTIONS)
        transfer_release(self);
    self->next_spare = catalogue->spares;
    catalogue->spares = self;
    if (!is_done)
        machine_raise(machine, machine->raised_kind, VALUE_ABSENT);
}

static void begin_writing(Transfer *self, const Task *task, size_t expected_objects)
{
    if (self->capacity > KEPT_BYTES) {
        free(self->out);
        self->out = NULL;
        self->capacity = 0;
    }
    self->is_reading = self->reaches_eval = false;
    self->scope = task->scope;
    self->is_self_contained = task->cover.is_self_contained;
    self->length = 0;
    sightings_reset(self, expected_objects);
    seal_write_start(self, task->cover.preface);
}

static Bytes written_from(const Transfer *self, size_t start)
{
    return (Bytes){(const char *)self->out + start, self->length - start};
}

static void end_writing(Transfer *self, Task *task)
{
    seal_write_end(self, 0, (Bytes){0});
    task->image = written_from(self, 0);
}

static void begin_reading(Transfer *self, Task *task)
{
    static const char *const NOUNS[] = {"a whole machine", "a value", "a value", "a call"};
    self->is_reading = true;
    self->first_object = self->machine->heap.object_count;
    self->own_objects = NULL;
    self->observer = NULL;
    for (Stage stage = 0; stage < STAGE_COUNT; stage++)
        self->stages[stage].count = 0;
    task->cover.preface = seal_open(self, task->image);
    task->cover.is_self_contained = self->is_self_contained;
    transfer_check(self, self->scope < COUNT_OF(NOUNS), "it holds an unknown kind of thing");
    ImageScope found = self->scope == IMAGE_OF_NAMELESS_VALUE ? IMAGE_OF_VALUE : self->scope;
    if (found != task->scope)
        machine_fail(self->machine, "the image holds %s, not %s", NOUNS[found], NOUNS[task->scope]);
}

static void check_all_read(Transfer *self)
{
    transfer_check(self, self->at == self->end, "it goes on after its end");
}

// ---- Machines

static void write_machine(Transfer *self, Task *task)
{
    begin_writing(self, task, self->machine->heap.object_count);
    transfer_machine(self);
    end_writing(self, task);
}

static void read_machine(Transfer *self, Task *task)
{
    begin_reading(self, task);
    transfer_machine(self);
    check_all_read(self);
    transfer_finish(self);
}

Bytes image_write_machine(Catalogue *catalogue, Machine *machine, ImageCover cover)
{
    Task task = {.work = write_machine, .scope = IMAGE_OF_MACHINE, .cover = cover};
    perform(catalogue, machine, &task);
    return task.image;
}

ImageCover image_read_machine(Catalogue *catalogue, Machine *machine, Bytes image)
{
    Task task = {.work = read_machine, .scope = IMAGE_OF_MACHINE, .image = image};
    perform(catalogue, machine, &task);
    return task.cover;
}

// ---- Values

static void write_value(Transfer *self, Task *task)
{
    begin_writing(self, task, 0);
    transfer_value(self, task->value);
    transfer_pending(self);
    end_writing(self, task);
    machine_spend(self->machine, self->length);
}

static void read_value(Transfer *self, Task *task)
{
    begin_reading(self, task);
    task->value = transfer_value(self, VALUE_NONE);
    transfer_pending(self);
    check_all_read(self);
    transfer_finish(self);
    machine_spend(self->machine, task->image.length);
}

Bytes image_write_value(Catalogue *catalogue, Machine *machine, Value value, ImageScope scope,
                        bool is_self_contained)
{
    Task task = {.work = write_value,
                 .scope = scope,
                 .cover.is_self_contained = is_self_contained,
                 .value = value};
    perform(catalogue, machine, &task);
    return task.image;
}

Value image_read_value(Catalogue *catalogue, Machine *machine, Bytes image)
{
    Task task = {.work = read_value, .scope = IMAGE_OF_VALUE, .image = image};
    perform(catalogue, machine, &task);
    return task.value;
}

// ---- Calls

typedef struct {
    Transfer *transfer;
    const Cell *name;
} NameTrial;

static void write_name(Machine *machine, void *context)
{
    (void)machine;
    const NameTrial *trial = context;
    transfer_object(trial->transfer, trial->name, OBJECT_CELL);
    transfer_pending(trial->transfer);
}

// Any name may turn up in the text given to `eval`. One that cannot be copied is left with no
// value.
static void write_names_for_eval(Transfer *self)
{
    Machine *machine = self->machine;
    for (size_t i = 0; i < machine->global_count; i++) {
        if (transfer_has_seen(self, machine->globals[i]))
            continue;
        Bookmark before = bookmark_make(self);
        if (machine_protect(machine, write_name, &(NameTrial){self, machine->globals[i]}))
            bookmark_drop(self);
        else if (machine->raised_kind == RAISE_ERROR)
            bookmark_return(self, before);
        else
            machine_raise(machine, machine->raised_kind, VALUE_ABSENT);
    }
}

static void write_arguments(Transfer *self, const Value *arguments, size_t count, bool had_eval)
{
    transfer_count(self, count);
    for (size_t i = 0; i < count; i++)
        transfer_value(self, arguments[i]);
    transfer_pending(self);
    if (self->reaches_eval && !had_eval)
        write_names_for_eval(self);
    transfer_optional(self, NULL, OBJECT_CELL);
}

static void read_arguments(Transfer *self, Vector *arguments)
{
    for (size_t left = transfer_whole(self, 0, ARGUMENT_LIMIT - arguments->count); left > 0; left--)
        vector_push(self->machine, arguments, transfer_value(self, VALUE_NONE));
    do
        transfer_pending(self);
    while (transfer_optional(self, NULL, OBJECT_CELL));
    check_all_read(self);
}

static void write_additions(Transfer *self, const ImageCall *call)
{
    for (size_t i = 0; i < call->count; i++) {
        Bookmark base = bookmark_make(self);
        write_arguments(self, &call->arguments[i], 1, base.reaches_eval);
        seal_write_end(self, base.length, (Bytes){(const char *)self->out, base.length});
        machine_spend(self->machine, self->length - base.length);
        call->visit_addition(call->context, written_from(self, base.length));
        bookmark_return(self, base);
    }
}

static void write_call(Transfer *self, Task *task)
{
    const ImageCall *call = task->call;
    begin_writing(self, task, 0);
    transfer_value(self, call->procedure);
    transfer_optional(self, call->order, OBJECT_ORDER);
    write_arguments(self, call->arguments, call->visit_addition ? 0 : call->count, false);
    seal_write_end(self, 0, (Bytes){0});
    machine_spend(self->machine, self->length);
    if (call->visit_addition)
        write_additions(self, call);
    task->image = written_from(self, 0);
}

static void read_call(Transfer *self, Task *task)
{
    begin_reading(self, task);
    Partial *call = heap_new_object(self->machine, OBJECT_PARTIAL, sizeof *call);
    task->value = value_of_object(call);
    call->arguments = vector_new(self->machine, 0);
    call->callee = transfer_value(self, VALUE_NONE);
    task->order = transfer_optional(self, NULL, OBJECT_ORDER);
    read_arguments(self, call->arguments);
    if (task->addition.length) {
        seal_open_addition(self, task->addition, task->image);
        read_arguments(self, call->arguments);
    }
    transfer_finish(self);
}

Bytes image_write_call(Catalogue *catalogue, Machine *machine, const ImageCall *call)
{
    Task task = {.work = write_call,
                 .scope = IMAGE_OF_CALL,
                 .cover.is_self_contained = call->is_self_contained,
                 .call = call};
    perform(catalogue, machine, &task);
    return task.image;
}

Partial *image_read_call(Catalogue *catalogue, Machine *machine, Bytes image, Bytes addition,
                         Order **order)
{
    Task task = {.work = read_call, .scope = IMAGE_OF_CALL, .image = image, .addition = addition};
    perform(catalogue, machine, &task);
    *order = task.order;
    return value_object(task.value);
}
