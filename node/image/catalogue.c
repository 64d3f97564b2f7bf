// Numbers a model's permanent objects, and sums them up so that another model's can be told apart.
#include <stdlib.h>

#include "common/version.h"
#include "node/image/operands.h"
#include "node/image/transfer.h"

static uint64_t code_digest(const Code *code)
{
    uint64_t digest = stream_derive(code->name_hash, code->frame_size);
    for (uint32_t i = 0; i < code->length; i++) {
        const Instruction *in = &code->instructions[i];
        const Operands *operands = &OPERANDS[code->opcodes[i]];
        uint64_t fields = (uint64_t)code->opcodes[i] << 48 | (uint64_t)in->a << 32;
        digest = stream_mix(digest + (fields | (operands->wide ? in->wide : in->b)));
    }
    return digest;
}

// A file's name, which is the text that ends in a NUL, does not change what its program is.
static uint64_t object_digest(const Object *object)
{
    if (object->type == OBJECT_CODE)
        return code_digest((const Code *)object);
    if (object->type == OBJECT_BUILTIN)
        return stream_label(bytes_of_string(((const Builtin *)object)->definition->signature));
    Bytes text = object->type == OBJECT_TEXT ? ((const Text *)object)->bytes : (Bytes){0};
    return text.length && text.data[text.length - 1] ? stream_label(text) : object->type;
}

// A permanent object has no use for an epoch, so that holds its number.
void catalogue_open(Catalogue *self)
{
    const Heap *heap = &self->workshop->heap;
    self->fingerprint = stream_derive(stream_label(bytes_of_string(FLEX_VERSION)), RESULTS_VERSION);
    for (size_t i = 0; i < heap->object_count; i++) {
        if (heap->objects[i]->mark != MARK_PERMANENT)
            continue;
        heap->objects[i]->epoch = (uint32_t)i;
        self->fingerprint = stream_derive(self->fingerprint, object_digest(heap->objects[i]) + i);
    }
    self->eval = value_object(record_find_text(self->library, bytes_of_string("eval"))->value);
}

void catalogue_close(Catalogue *self)
{
    for (Transfer *spare; (spare = self->spares);) {
        self->spares = spare->next_spare;
        transfer_release(spare);
        free(spare->out);
        free(spare);
    }
}
