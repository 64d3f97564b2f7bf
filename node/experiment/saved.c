#include "node/experiment/saved.h"

#include <stdlib.h>

#include "common/input_names.h"
#include "common/memory.h"
#include "proto/packing.h"

enum {
    // The names must fit one record of the store, with this much beside each.
    NAMES_LIMIT_BYTES = 1280 * 1024,
    NAME_OVERHEAD_BYTES = 20,
    IMAGES_LIMIT_BYTES = 512 * 1024 * 1024,
};

typedef Flex__Experiment__SavedValue IndexedValue;

static bool open_index(SavedReader *self)
{
    if (self->values)
        return true;
    self->values = packing_unpack(&flex__experiment__saved_values__descriptor, self->index,
                                  &self->arena, SIZE_MAX);
    for (size_t i = 0; self->values && i < self->values->n_values; i++)
        names_add(&self->names, bytes_of_binary(self->values->values[i]->name));
    return self->values;
}

// Each blob is fetched once for all of a plan's tasks.
static TableAnswer find_blob(SavedReader *self, Hash hash, Bytes *blob, Error *error)
{
    size_t index = names_find(&self->blob_names, hash_bytes(&hash));
    if (index == NO_NAME) {
        Buffer name = {0}, contents = {0};
        buffer_format(&name, INPUT_OF_BLOB "%s", hash_text(hash).text);
        InputAnswer answer = self->find_input(self->context, name.data, &contents);
        buffer_release(&name);
        if (answer != INPUT_READY) {
            error_format(error, STATUS_CLUSTER, "%s", buffer_string(&contents));
            buffer_release(&contents);
            return answer == INPUT_PENDING ? TABLE_PENDING : TABLE_FAILED;
        }
        index = names_add(&self->blob_names, hash_bytes(&hash));
        self->blobs = memory_reserve(self->blobs, &self->blob_capacity, index + 1, sizeof(Buffer));
        self->blobs[index] = contents;
    }
    *blob = buffer_bytes(&self->blobs[index]);
    return TABLE_READY;
}

static TableAnswer refuse_damage(Error *error)
{
    error_format(error, STATUS_CLUSTER, "the job's index of saved values is damaged");
    return TABLE_FAILED;
}

TableAnswer saved_reader_find(SavedReader *self, Bytes name, Bytes *image, Error *error)
{
    if (!open_index(self))
        return refuse_damage(error);
    size_t index = names_find(&self->names, name);
    *image = (Bytes){"", 0};
    if (index == NO_NAME)
        return TABLE_READY;
    const IndexedValue *value = self->values->values[index];
    Hash hash;
    Bytes blob;
    if (!hash_from_bytes(bytes_of_binary(value->blob), &hash))
        return refuse_damage(error);
    TableAnswer answer = find_blob(self, hash, &blob, error);
    if (answer != TABLE_READY)
        return answer;
    if (value->offset > blob.length || value->length > blob.length - value->offset)
        return refuse_damage(error);
    *image = (Bytes){blob.data + value->offset, value->length};
    return TABLE_READY;
}

void saved_reader_release(SavedReader *self)
{
    for (size_t i = 0; i < self->blob_names.count; i++)
        buffer_release(&self->blobs[i]);
    free(self->blobs);
    names_release(&self->blob_names);
    names_release(&self->names);
    arena_release(&self->arena);
}

bool gathered_add(Gathered *self, const Entry *save, Error *error)
{
    size_t known = self->names.count;
    size_t index = names_add(&self->names, save->subject);
    if (index == known) {
        self->values =
            memory_reserve(self->values, &self->capacity, known + 1, sizeof *self->values);
        self->values[index] = (GatheredValue){0};
        self->name_bytes += save->subject.length + NAME_OVERHEAD_BYTES;
    }
    GatheredValue *value = &self->values[index];
    if (save->count < value->scenario)
        return true;
    value->scenario = save->count;
    self->image_bytes += save->text.length - value->image.length;
    buffer_release(&value->image);
    buffer_append(&value->image, save->text.data, save->text.length);
    if (self->name_bytes > NAMES_LIMIT_BYTES)
        return error_set(error, STATUS_MODEL_FAILED,
                         "the job saves under more than %zu names; use emit, or save a record",
                         known);
    if (self->image_bytes > IMAGES_LIMIT_BYTES)
        return error_set(error, STATUS_MODEL_FAILED, "the job's saved values come to over %d MiB",
                         IMAGES_LIMIT_BYTES >> 20);
    return true;
}

static bool refuse_piece(Error *error)
{
    return error_set(error, STATUS_CLUSTER, "a task's results are damaged");
}

static bool add_entries(Gathered *self, Bytes body, Error *error)
{
    entry_reader_add(&self->reader, body);
    ReadResult result;
    for (Entry entry; (result = entry_read(&self->reader, &entry)) == READ_ENTRY;)
        if (entry.kind == ENTRY_SAVE && !gathered_add(self, &entry, error))
            return false;
    return result == READ_NEEDS_MORE || refuse_piece(error);
}

bool gathered_add_piece(Gathered *self, Bytes piece, bool is_last, Error *error)
{
    if (piece.length < PIECE_HEADER_BYTES || piece.data[0] != PIECE_FORMAT)
        return refuse_piece(error);
    if (piece.data[1] == PIECE_PLACES)
        return true;
    if (piece.data[1] != PIECE_ENTRIES)
        return refuse_piece(error);
    Bytes body = {piece.data + PIECE_HEADER_BYTES, piece.length - PIECE_HEADER_BYTES};
    return add_entries(self, body, error) &&
           (!is_last || entry_reader_restart(&self->reader) || refuse_piece(error));
}

void gathered_release(Gathered *self)
{
    for (size_t i = 0; i < self->names.count; i++)
        buffer_release(&self->values[i].image);
    free(self->values);
    names_release(&self->names);
    entry_reader_release(&self->reader);
}
