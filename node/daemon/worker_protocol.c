#include "node/daemon/worker_protocol.h"

#include "common/memory.h"

// All that each message points to, beside one string, which comes last.
#define ORDER_PARTS(order)                                                             \
    {                                                                                  \
        &(order)->turn.description, &(order)->turn.returns, &(order)->turn.checkpoint, \
            &(order)->input.contents, &(order)->letter                                 \
    }
#define REPORT_PARTS(report)                                            \
    {                                                                   \
        &(report)->outcome.pieces, &(report)->outcome.loan.description, \
            &(report)->outcome.checkpoint, &(report)->letter            \
    }

// The header opens with the length of its tail.
static void write_message(Buffer *out, const void *header, size_t header_bytes, Bytes **parts,
                          size_t count, const char *string)
{
    size_t start = out->length;
    buffer_append(out, header, header_bytes);
    for (size_t i = 0; i < count; i++)
        buffer_append(out, parts[i]->data, parts[i]->length);
    if (string)
        buffer_append(out, string, strlen(string) + 1);
    size_t tail_bytes = out->length - start - header_bytes;
    memcpy(out->data + start, &tail_bytes, sizeof tail_bytes);
}

static bool attach(Bytes tail, Bytes **parts, size_t count, const char **string)
{
    for (size_t i = 0; i < count; i++) {
        size_t length = parts[i]->length;
        if (length > tail.length)
            return false;
        parts[i]->data = tail.data;
        tail = (Bytes){tail.data + length, tail.length - length};
    }
    *string = tail.length > 0 ? tail.data : NULL;
    return tail.length == 0 || tail.data[tail.length - 1] == '\0';
}

void worker_order_write(Buffer *out, WorkerOrder order)
{
    order.input = order.turn.input ? *order.turn.input : (Input){0};
    Bytes *parts[] = ORDER_PARTS(&order);
    write_message(out, &order, sizeof order, parts, COUNT_OF(parts), order.input.name);
}

bool worker_order_attach(WorkerOrder *order, Bytes tail)
{
    Bytes *parts[] = ORDER_PARTS(order);
    bool is_sound = attach(tail, parts, COUNT_OF(parts), &order->input.name);
    order->turn.input = order->input.name ? &order->input : NULL;
    return is_sound;
}

void worker_report_write(Buffer *out, WorkerReport report)
{
    Bytes *parts[] = REPORT_PARTS(&report);
    write_message(out, &report, sizeof report, parts, COUNT_OF(parts), report.outcome.needs_input);
}

bool worker_report_attach(WorkerReport *report, Bytes tail)
{
    Bytes *parts[] = REPORT_PARTS(report);
    return attach(tail, parts, COUNT_OF(parts), &report->outcome.needs_input);
}
