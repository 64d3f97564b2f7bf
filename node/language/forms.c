#include "node/language/forms.h"

#include <stdlib.h>

#include "common/memory.h"

Forms *forms_new(void)
{
    return memory_new(1, sizeof(Forms));
}

void forms_destroy(Forms *self)
{
    if (!self)
        return;
    forms_roll_back(self, (FormsCheckpoint){0});
    free(self->forms);
    free((void *)self->imports);
    free(self);
}

FormsCheckpoint forms_checkpoint(const Forms *self)
{
    return (FormsCheckpoint){self->form_count, self->import_count};
}

void forms_roll_back(Forms *self, FormsCheckpoint checkpoint)
{
    while (self->form_count > checkpoint.form_count)
        arena_release(&self->forms[--self->form_count].arena);
    while (self->import_count > checkpoint.import_count)
        free(self->imports[--self->import_count]);
}

void forms_add(Forms *self, Form form)
{
    self->forms =
        memory_reserve(self->forms, &self->form_capacity, self->form_count + 1, sizeof(Form));
    self->forms[self->form_count++] = form;
}

bool forms_note_import(Forms *self, const char *path)
{
    for (size_t i = 0; i < self->import_count; i++)
        if (strcmp(self->imports[i], path) == 0)
            return false;
    self->imports = (char **)memory_reserve((void *)self->imports, &self->import_capacity,
                                            self->import_count + 1, sizeof(char *));
    self->imports[self->import_count++] = memory_copy_string(path);
    return true;
}
