#include "node/cli/keeper.h"

#include <stdio.h>

#include "node/context/rescue.h"

bool keeper_open(Keeper *self, const char *name, ContextUse use, Error *error)
{
    Context *context = self->context = context_open(self->client, name, use, error);
    if (!context)
        return false;
    fputs(context_news(context), stderr);
    if (use == CONTEXT_TO_SAVE &&
        context_version(context) != history_latest(context_history(context)))
        fprintf(stderr,
                "flexm: note: a change to this old version will become the latest of '%s'; "
                "--from only looks\n",
                context_short_title(context).text);
    return (use == CONTEXT_TO_SAVE && !context_has(context, MACHINE_PART)) ||
           context_read(context, MACHINE_PART, &self->image, error);
}

void keeper_release(Keeper *self)
{
    context_destroy(self->context);
    store_client_destroy(self->client);
    buffer_release(&self->image);
    *self = (Keeper){0};
}

void keeper_explain(const Keeper *self, Error *error)
{
    Error cause = *error;
    error_format(error, cause.status, "cannot open '%s': %s",
                 context_full_title(self->context).text, cause.message);
}

void keeper_warn_of_seed(const Keeper *self, uint64_t seed)
{
    if (self->image.length > 0 && seed != 1)
        fprintf(stderr, "flexm: note: --seed is not used, as the streams of '%s' go on\n",
                context_short_title(self->context).text);
}

bool keeper_save(Keeper *self, Bytes note, Error *error)
{
    const ContextPart machine = {MACHINE_PART, buffer_bytes(&self->image)};
    return context_save(self->context, &machine, 1, note, error);
}

Status keeper_finish(Keeper *self, bool is_saved, Error *error)
{
    if (!is_saved) {
        if (self->image.length > 0)
            rescue_machine(self->context, buffer_bytes(&self->image), error);
        return error_print(error);
    }
    if (!self->context)
        return STATUS_DONE;
    context_look_again(self->context);
    fflush(stdout);
    fputs(context_news(self->context), stderr);
    return STATUS_DONE;
}
