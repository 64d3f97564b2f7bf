#include "proto/envelope.h"

#include "common/version.h"
#include "proto/envelope.pb-c.h"
#include "proto/packing.h"

enum { QUOTED_NAME_LIMIT = 80 };

void envelope_seal(const char *cluster, Message message, Buffer *frame)
{
    Flex__Envelope envelope = FLEX__ENVELOPE__INIT;
    envelope.cluster = binary_of_string(cluster);
    envelope.protocol_version = PROTOCOL_VERSION;
    envelope.results_version = RESULTS_VERSION;
    envelope.channel = message.channel;
    envelope.call = message.call;
    envelope.body = binary_of_bytes(message.body);
    buffer_truncate(frame, 0);
    packing_append(frame, &envelope.base);
}

static bool describe_difference(const char *cluster, const Flex__Envelope *envelope, Buffer *out)
{
    Bytes theirs = bytes_of_binary(envelope->cluster);
    if (envelope->protocol_version != PROTOCOL_VERSION) {
        buffer_format(out, "protocol version %u cannot talk to version %d; run one release on both",
                      envelope->protocol_version, PROTOCOL_VERSION);
    } else if (envelope->results_version != RESULTS_VERSION) {
        buffer_format(out,
                      "results version %u would give other results than version %d; "
                      "run one release on both",
                      envelope->results_version, RESULTS_VERSION);
    } else if (!bytes_are(theirs, cluster)) {
        if (theirs.length > QUOTED_NAME_LIMIT)
            theirs.length = QUOTED_NAME_LIMIT;
        buffer_format(out, "a member of the cluster '%.*s' cannot join the cluster '%s'",
                      BYTES_FORMAT(theirs), cluster);
    }
    return out->length > 0;
}

static EnvelopeVerdict judge(const char *cluster, const Flex__Envelope *envelope, Buffer *contents)
{
    if (envelope->protocol_version == 0)
        return ENVELOPE_MALFORMED;
    if (envelope->channel != CHANNEL_REFUSAL && describe_difference(cluster, envelope, contents))
        return ENVELOPE_FOREIGN;
    if (envelope->channel < CHANNEL_REFUSAL || envelope->channel > CHANNEL_USER_STORE)
        return ENVELOPE_MALFORMED;
    return envelope->body.len > MESSAGE_LIMIT_BYTES ? ENVELOPE_OVERSIZED : ENVELOPE_GOOD;
}

EnvelopeVerdict envelope_open(const char *cluster, Bytes frame, Message *message, Buffer *contents)
{
    buffer_truncate(contents, 0);
    if (frame.length > ENVELOPE_LIMIT_BYTES)
        return ENVELOPE_OVERSIZED;
    Flex__Envelope *envelope =
        flex__envelope__unpack(NULL, frame.length, (const uint8_t *)frame.data);
    if (!envelope)
        return ENVELOPE_MALFORMED;
    EnvelopeVerdict verdict = judge(cluster, envelope, contents);
    if (verdict == ENVELOPE_GOOD) {
        buffer_append(contents, envelope->body.data, envelope->body.len);
        *message = (Message){(Channel)envelope->channel, envelope->call, buffer_bytes(contents)};
    }
    flex__envelope__free_unpacked(envelope, NULL);
    return verdict;
}

bool channel_is_open_to(Channel channel, bool is_node)
{
    switch (channel) {
    case CHANNEL_NODE_SCHEDULER:
    case CHANNEL_NODE_STORE:
        return is_node;
    case CHANNEL_JOBS:
    case CHANNEL_STORE:
    case CHANNEL_USER_STORE:
        return !is_node;
    case CHANNEL_STATUS:
        return true;
    case CHANNEL_REFUSAL:
        break;
    }
    return false;
}
