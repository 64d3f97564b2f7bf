// A form is a piece of syntax tree, which a later build may lay out otherwise. So it is kept as the
// statement that declared it, and that is parsed again.
#include "node/library/image_preface.h"

#include <stdlib.h>

#include "common/memory.h"
#include "node/language/forms.h"
#include "proto/image.pb-c.h"
#include "proto/packing.h"

// Unpacking takes more than the bytes: a pointer and a length for each statement.
enum { UNPACKED_FACTOR = 32, UNPACKED_EXTRA_BYTES = 4096 };

void image_preface_append(Buffer *out, const Forms *forms)
{
    Flex__Image__Preface preface = FLEX__IMAGE__PREFACE__INIT;
    preface.syntax_statements = memory_new(forms->form_count + 1, sizeof(ProtobufCBinaryData));
    for (size_t i = 0; i < forms->form_count; i++)
        if (forms->forms[i].statement.length)
            preface.syntax_statements[preface.n_syntax_statements++] =
                binary_of_bytes(forms->forms[i].statement);
    preface.imports = forms->imports;
    preface.n_imports = forms->import_count;
    packing_append(out, &preface.base);
    free(preface.syntax_statements);
}

static bool declare_again(Forms *forms, Bytes statement, Error *error)
{
    Arena arena = {0};
    Error fault;
    bool is_declared =
        parse_source(&(ParseRequest){.arena = &arena, .forms = forms}, "syntax", statement, &fault)
            .program;
    arena_release(&arena);
    return is_declared ||
           error_set(error, STATUS_USAGE,
                     "the image is damaged: one of its forms cannot be read: %s", fault.message);
}

Forms *image_preface_read(Bytes preface, Error *error)
{
    Arena arena = {0};
    const Flex__Image__Preface *unpacked =
        packing_unpack(&flex__image__preface__descriptor, preface, &arena,
                       preface.length * UNPACKED_FACTOR + UNPACKED_EXTRA_BYTES);
    Forms *forms = forms_new();
    bool is_read = unpacked || error_set(error, STATUS_USAGE,
                                         "the image is damaged: its preface cannot be read");
    for (size_t i = 0; is_read && i < unpacked->n_syntax_statements; i++)
        is_read = declare_again(forms, bytes_of_binary(unpacked->syntax_statements[i]), error);
    for (size_t i = 0; is_read && i < unpacked->n_imports; i++)
        forms_note_import(forms, unpacked->imports[i]);
    arena_release(&arena);
    if (is_read)
        return forms;
    forms_destroy(forms);
    return NULL;
}
