// A letter is cut into numbered fragments, of which only so many may be on their way at once. Each
// message also says how many the sender has received, so while two shares take turns to write, as
// groups of sites do, no message is spent on acknowledgements.
#include "scheduler/post.h"

#include <stdlib.h>

#include "common/memory.h"

enum {
    WINDOW_FRAGMENTS = 16,
    CHANNEL_LIMIT = 4096,
    ACKNOWLEDGE_MS = 10,
    REPEAT_LEAST_MS = 60,
    REPEAT_MOST_MS = HEARTBEAT_MS,
};

typedef struct {
    bool is_last; // Of its letter.
    size_t length;
    char bytes[];
} Fragment;

typedef struct {
    PostAddress peer;
    bool is_lost;
    uint64_t heard_ms;
    uint64_t spoke_ms;

    PointerList unacknowledged; // Fragment: those from number `acknowledged` on.
    uint64_t acknowledged;
    uint64_t sent;
    uint64_t repeat_ms; // When the first of them goes again.
    uint64_t repeat_gap_ms;

    uint64_t received; // All before this number.
    uint64_t told;     // What the peer last heard of that.
    uint64_t owed_since_ms;
    Fragment *early[WINDOW_FRAGMENTS];
    Buffer letter;
} Channel;

static Fragment *fragment_new(Bytes bytes, bool is_last)
{
    Fragment *self = memory_resize(NULL, 1, sizeof *self + bytes.length);
    *self = (Fragment){is_last, bytes.length};
    memcpy(self->bytes, bytes.data, bytes.length);
    return self;
}

static void empty(Channel *channel)
{
    EACH (Fragment, fragment, &channel->unacknowledged)
        free(fragment);
    list_release(&channel->unacknowledged);
    for (size_t i = 0; i < WINDOW_FRAGMENTS; i++) {
        free(channel->early[i]);
        channel->early[i] = NULL;
    }
    buffer_release(&channel->letter);
}

// NULL if the share has too many.
static Channel *channel_to(const Scheduler *self, Share *share, const PostAddress *peer)
{
    EACH (Channel, channel, &share->channels)
        if (post_address_equal(&channel->peer, peer))
            return channel;
    if (share->channels.count >= CHANNEL_LIMIT)
        return NULL;
    Channel *channel = memory_new(1, sizeof *channel);
    channel->peer = *peer;
    channel->heard_ms = channel->spoke_ms = now_ms(self);
    list_add(&share->channels, channel);
    return channel;
}

static void deliver(Scheduler *self, const Share *share, Letterhead head, Bytes letter)
{
    head.share = share->id;
    self->host.deliver_letter(self->host.context, (unsigned)share->worker, &head, letter);
}

static void say_gone(Scheduler *self, uint64_t share, const PostAddress *peer)
{
    WirePost message = WIRE(post, .from = share, .to = peer->share, .is_gone = true);
    send_to_node(self, peer->node, "", &message.base);
}

static void lose(Scheduler *self, const Share *share, Channel *channel)
{
    channel->is_lost = true;
    empty(channel);
    deliver(self, share, (Letterhead){.peer = channel->peer, .is_lost = true}, (Bytes){"", 0});
}

// Sending

// With no fragment it only acknowledges.
static void speak(Scheduler *self, const Share *share, Channel *channel, const Fragment *fragment,
                  uint64_t number)
{
    WirePost message = WIRE(post, .from = share->id, .to = channel->peer.share,
                            .received = channel->received, .has_fragment = fragment != NULL);
    if (fragment) {
        message.number = number;
        message.fragment = binary_of_bytes((Bytes){fragment->bytes, fragment->length});
        message.is_last = fragment->is_last;
    }
    send_to_node(self, channel->peer.node, "", &message.base);
    channel->told = channel->received;
    channel->spoke_ms = now_ms(self);
}

static void restart_repeats(const Scheduler *self, Channel *channel)
{
    channel->repeat_gap_ms = REPEAT_LEAST_MS;
    channel->repeat_ms = now_ms(self) + REPEAT_LEAST_MS;
}

static void fill_window(Scheduler *self, const Share *share, Channel *channel)
{
    if (channel->sent == channel->acknowledged)
        restart_repeats(self, channel);
    size_t end = MIN(channel->unacknowledged.count, WINDOW_FRAGMENTS);
    for (size_t i = channel->sent - channel->acknowledged; i < end; i++)
        speak(self, share, channel, channel->unacknowledged.items[i], channel->sent++);
}

void post_send(Scheduler *self, Share *from, const PostAddress *to, Bytes letter)
{
    Channel *channel = channel_to(self, from, to);
    if (!channel) {
        deliver(self, from, (Letterhead){.peer = *to, .is_lost = true}, (Bytes){"", 0});
    } else if (!channel->is_lost && letter.length > LETTER_BYTES_LIMIT) {
        say_gone(self, from->id, to);
        lose(self, from, channel);
    } else if (!channel->is_lost) {
        do {
            Bytes part = {letter.data, MIN(letter.length, FRAGMENT_BYTES_LIMIT)};
            letter = (Bytes){letter.data + part.length, letter.length - part.length};
            list_add(&channel->unacknowledged, fragment_new(part, letter.length == 0));
        } while (letter.length > 0);
        fill_window(self, from, channel);
    }
}

static void take_acknowledgement(Scheduler *self, const Share *share, Channel *channel,
                                 uint64_t received)
{
    if (received <= channel->acknowledged || received > channel->sent)
        return;
    for (; channel->acknowledged < received; channel->acknowledged++) {
        Fragment *first = channel->unacknowledged.items[0];
        list_remove(&channel->unacknowledged, first);
        free(first);
    }
    restart_repeats(self, channel);
    fill_window(self, share, channel);
}

// Receiving

static void take_next(Scheduler *self, const Share *share, Channel *channel, Bytes fragment,
                      bool is_last)
{
    if (channel->received++ == channel->told)
        channel->owed_since_ms = now_ms(self);
    if (channel->letter.length + fragment.length > LETTER_BYTES_LIMIT) {
        lose(self, share, channel);
        return;
    }
    if (!is_last || channel->letter.length > 0) {
        buffer_append(&channel->letter, fragment.data, fragment.length);
        fragment = buffer_bytes(&channel->letter);
    }
    if (is_last) {
        deliver(self, share, (Letterhead){.peer = channel->peer}, fragment);
        buffer_release(&channel->letter);
    }
}

static void take_early(Scheduler *self, const Share *share, Channel *channel)
{
    for (Fragment **slot; *(slot = &channel->early[channel->received % WINDOW_FRAGMENTS]);) {
        Fragment *fragment = *slot;
        *slot = NULL;
        take_next(self, share, channel, (Bytes){fragment->bytes, fragment->length},
                  fragment->is_last);
        free(fragment);
    }
}

static void take_fragment(Scheduler *self, const Share *share, Channel *channel,
                          const WirePost *message)
{
    Bytes fragment = bytes_of_binary(message->fragment);
    Fragment **slot = &channel->early[message->number % WINDOW_FRAGMENTS];
    bool is_repeat = message->number < channel->received;
    if (message->number == channel->received) {
        take_next(self, share, channel, fragment, message->is_last);
        take_early(self, share, channel);
    } else if (!is_repeat && message->number - channel->received < WINDOW_FRAGMENTS && !*slot) {
        *slot = fragment_new(fragment, message->is_last);
    }
    if (!channel->is_lost &&
        (is_repeat || channel->received - channel->told >= WINDOW_FRAGMENTS / 4))
        speak(self, share, channel, NULL, 0);
}

void post_on_message(Scheduler *self, const char *node, const WirePost *message)
{
    PostAddress peer = {.share = message->from};
    memcpy(peer.node, name_of(node).text, sizeof peer.node);
    Share *share = share_with_machine(self, message->to);
    Channel *channel = share ? channel_to(self, share, &peer) : NULL;
    if (!channel || channel->is_lost) {
        if (!message->is_gone)
            say_gone(self, message->to, &peer);
    } else if (message->is_gone) {
        lose(self, share, channel);
    } else {
        channel->heard_ms = now_ms(self);
        if (message->has_fragment)
            take_fragment(self, share, channel, message);
        if (!channel->is_lost)
            take_acknowledgement(self, share, channel, message->received);
    }
}

// Time

// On a slow link a copy of the whole window would only choke it, so just the first goes again.
static void advance_channel(Scheduler *self, const Share *share, Channel *channel)
{
    bool is_owed = channel->told != channel->received &&
                   ms_since(self, channel->owed_since_ms) >= ACKNOWLEDGE_MS;
    if (ms_since(self, channel->heard_ms) >= SILENCE_MS && !is_own_name(self, channel->peer.node)) {
        say_gone(self, share->id, &channel->peer);
        lose(self, share, channel);
    } else if (channel->sent > channel->acknowledged && now_ms(self) >= channel->repeat_ms) {
        speak(self, share, channel, channel->unacknowledged.items[0], channel->acknowledged);
        channel->repeat_gap_ms = MIN(2 * channel->repeat_gap_ms, REPEAT_MOST_MS);
        channel->repeat_ms = now_ms(self) + channel->repeat_gap_ms;
    } else if (is_owed || ms_since(self, channel->spoke_ms) >= HEARTBEAT_MS / 2) {
        speak(self, share, channel, NULL, 0);
    }
}

void post_advance(Scheduler *self, Share *share)
{
    EACH (Channel, channel, &share->channels)
        if (!channel->is_lost)
            advance_channel(self, share, channel);
}

void post_close(Scheduler *self, Share *share)
{
    EACH (Channel, channel, &share->channels)
        if (!channel->is_lost)
            say_gone(self, share->id, &channel->peer);
    post_release(share);
}

void post_release(Share *share)
{
    EACH (Channel, channel, &share->channels) {
        empty(channel);
        free(channel);
    }
    list_release(&share->channels);
}
