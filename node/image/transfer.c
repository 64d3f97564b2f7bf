// An image's numbers and bytes, and the stages that finish its reading.
#include "node/image/transfer.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"

// Multiplying by this undoes a multiplication by STREAM_STEP.
#define STREAM_STEP_INVERSE UINT64_C(0xF1DE83E19937733D)
_Static_assert(STREAM_STEP *STREAM_STEP_INVERSE == 1, "a stream's draws must be countable");

void transfer_refuse(Transfer *self, const char *fault)
{
    machine_fail(self->machine, "the image is damaged: %s", fault);
}

// Texts that share their bytes in the heap do not in an image, so it could be far larger.
void transfer_make_room(Transfer *self, size_t bytes)
{
    if (self->capacity - self->length >= bytes)
        return;
    if ((self->length + bytes) / 4 > self->machine->heap.limit_bytes)
        heap_exhausted(self->machine);
    self->out = memory_reserve(self->out, &self->capacity, self->length + bytes + 256, 1);
}

static const void *transfer_run(Transfer *self, const void *data, size_t length)
{
    if (self->is_reading) {
        transfer_check(self, length <= (size_t)(self->end - self->at), "it ends too soon");
        self->at += length;
        return self->at - length;
    }
    transfer_make_room(self, length);
    if (length)
        memcpy(self->out + self->length, data, length);
    self->length += length;
    return data;
}

bool transfer_truth(Transfer *self, bool truth)
{
    return transfer_whole(self, truth, 1);
}

size_t transfer_count(Transfer *self, size_t count)
{
    count = transfer_whole(self, count, SIZE_MAX);
    if (self->is_reading)
        transfer_check(self, count <= (size_t)(self->end - self->at), "it ends too soon");
    return count;
}

Bytes transfer_bytes(Transfer *self, Bytes bytes)
{
    size_t length = transfer_count(self, bytes.length);
    return (Bytes){transfer_run(self, bytes.data, length), length};
}

// A NaN's own bits would differ between processors, and could pass for an object.
double transfer_real(Transfer *self, double real)
{
    Value value = transfer_value(self, isnan(real) ? VALUE_NONE : value_of_number(real));
    return value_is_number(value) ? value.number : NAN;
}

double transfer_number(Transfer *self, double number)
{
    number = transfer_real(self, number);
    transfer_check(self, !isnan(number), "a number is missing");
    return number;
}

Stream transfer_stream(Transfer *self, Stream stream)
{
    uint64_t draws = (stream.position - stream.key) * STREAM_STEP_INVERSE;
    uint64_t key = transfer_word(self, stream.key);
    return (Stream){key, key + transfer_whole(self, draws, UINT64_MAX) * STREAM_STEP};
}

void transfer_later(Transfer *self, Stage stage, Finisher *finish, void *subject, Vector *notes)
{
    if (!self->is_reading)
        return;
    Chores *list = &self->stages[stage];
    if (list->count == list->capacity)
        list->chores =
            memory_reserve(list->chores, &list->capacity, list->count + 1, sizeof(Chore));
    list->chores[list->count++] = (Chore){finish, subject, notes};
}

static void clear_marks(Transfer *self)
{
    const Heap *heap = &self->machine->heap;
    for (size_t i = self->first_object; i < heap->object_count; i++) {
        heap->objects[i]->mark = MARK_CLEAR;
        heap->objects[i]->watched = false;
    }
}

void transfer_finish(Transfer *self)
{
    for (Stage stage = 0; stage < STAGE_COUNT; stage++) {
        if (stage == STAGE_NATIVES)
            clear_marks(self);
        const Chores *list = &self->stages[stage];
        for (size_t i = 0; i < list->count; i++)
            list->chores[i].finish(self, list->chores[i].subject, list->chores[i].notes);
    }
}

void transfer_release(Transfer *self)
{
    free(self->pending);
    free(self->sightings);
    free(self->former);
    free((void *)self->mentioned);
    buffer_release(&self->sorted);
    buffer_release(&self->roots);
    for (Stage stage = 0; stage < STAGE_COUNT; stage++)
        free(self->stages[stage].chores);
    *self = (Transfer){.out = self->out, .length = self->length, .capacity = self->capacity};
}
