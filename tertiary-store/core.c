#include "tertiary-store/core.h"

// SplitMix64.
uint64_t core_random(Store *self)
{
    uint64_t bits = self->random_state += 0x9e3779b97f4a7c15;
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
    bits ^= bits >> 31;
    return bits ? bits : 1;
}

uint64_t core_wall_ms(const Store *self)
{
    return self->options.wall_ms + (self->now_ms - self->options.now_ms);
}

void core_set_view(Store *self, const View *view)
{
    if (view_equal(&self->view, view))
        return;
    self->view = *view;
    self->view_serial++;
}

bool core_merge_view(Store *self, const View *view)
{
    if (view_equal(&self->view, view))
        return true;
    View merged = self->view;
    if (!view_merge(&merged, view))
        return false;
    core_set_view(self, &merged);
    return true;
}

void core_pack(const Store *self, uint64_t call, const Reply *reply, Buffer *out)
{
    WireView wire;
    Message message = FLEX__STORE__MESSAGE__INIT;
    message.call = call;
    message.view = view_to_wire(&self->view, &wire);
    message.reply = (Reply *)reply;
    packing_append(out, &message.base);
}

void core_send(Store *self, const char *node, Bytes message)
{
    if (strcmp(node, self->name.text) != 0) {
        self->options.send(self->options.context, node, message);
        return;
    }
    wire_append_number(&self->loopback, message.length, LOOPBACK_LENGTH_BYTES);
    buffer_append(&self->loopback, message.data, message.length);
}

void core_log(const Store *self, const char *format, ...)
{
    if (!self->options.log)
        return;
    Buffer line = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_format_list(&line, format, arguments);
    va_end(arguments);
    self->options.log(self->options.context, buffer_string(&line));
    buffer_release(&line);
}

void core_answer(StoreCallback *done, void *context, StoreStatus status, const char *reason)
{
    if (done)
        done(context, &(StoreReply){.status = status, .reason = reason});
}
