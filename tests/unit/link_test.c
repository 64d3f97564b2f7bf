// Real encrypted sockets on loopback: who gets in, who is told what, and what is dropped.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <dlfcn.h>
#include <netdb.h>
#include <netinet/in.h>
#include <stdlib.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/memory.h"
#include "common/version.h"
#include "proto/envelope.pb-c.h"
#include "proto/link.h"
#include "proto/listener.h"
#include "proto/packing.h"

enum { PATIENCE_MS = 20000 };

static const char MOVING_HOST[] = "moving.test";
static const char *_Atomic moving_host_address;

// Stands in for the name server, for that one name.
// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name)
int getaddrinfo(const char *host, const char *port, const struct addrinfo *hints,
                struct addrinfo **found)
{
    if (strcmp(host, MOVING_HOST) == 0 && !(hints->ai_flags & AI_NUMERICHOST))
        host = moving_host_address;
    __typeof__(getaddrinfo) *real = dlsym(RTLD_NEXT, "getaddrinfo");
    return host ? real(host, port, hints, found) : EAI_NONAME;
}

typedef struct {
    Address address;
    KeyPair node_keys;
    KeyPair client_keys;
    bool is_listed;
    bool is_node;
    Network *node;
    Listener *listener;
    Network *client;
    Link *link;
    size_t arrival_count;
} Rig;

static bool find_caller(void *context, const Key *key, Caller *caller)
{
    const Rig *rig = context;
    *caller = (Caller){"ann", rig->is_node};
    return rig->is_listed && key_equal(key, &rig->client_keys.public);
}

static uint16_t free_port(void)
{
    int probe = socket(AF_INET, SOCK_STREAM, 0);
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t length = sizeof address;
    assert_int_equal(bind(probe, (struct sockaddr *)&address, length), 0);
    assert_int_equal(getsockname(probe, (struct sockaddr *)&address, &length), 0);
    close(probe);
    return ntohs(address.sin_port);
}

static void start_node(Rig *rig)
{
    Error error;
    rig->node = network_new("county", &rig->node_keys);
    rig->listener = listener_new(rig->node, &rig->address, find_caller, rig, &error);
    assert_non_null(rig->listener);
}

static void stop_node(Rig *rig)
{
    listener_destroy(rig->listener);
    network_destroy(rig->node);
}

static void start_client(Rig *rig, const char *cluster, const Key *node_key)
{
    link_destroy(rig->link);
    network_destroy(rig->client);
    rig->client = network_new(cluster, &rig->client_keys);
    rig->link = link_new(rig->client, &rig->address, node_key);
}

static int set_up(void **state)
{
    Rig *rig = memory_new(1, sizeof *rig);
    *rig = (Rig){.address = {"localhost", free_port()},
                 .node_keys = key_pair_generate(),
                 .client_keys = key_pair_generate(),
                 .is_listed = true};
    start_node(rig);
    start_client(rig, "county", &rig->node_keys.public);
    *state = rig;
    return 0;
}

static int tear_down(void **state)
{
    Rig *rig = *state;
    link_destroy(rig->link);
    network_destroy(rig->client);
    stop_node(rig);
    free(rig);
    return 0;
}

// The node echoes whatever it admits.
static void serve(Rig *rig)
{
    zmq_pollitem_t items[LISTENER_POLL_ITEMS];
    listener_poll_items(rig->listener, items);
    zmq_poll(items, LISTENER_POLL_ITEMS, 5);
    listener_answer_door(rig->listener, items);
    Arrival arrival;
    while (listener_receive(rig->listener, &arrival)) {
        rig->arrival_count++;
        listener_reply(rig->listener, &arrival.route, arrival.message);
    }
}

// Repeats a message until it is echoed or refused.
static bool is_echoed(Rig *rig, Channel channel)
{
    static uint64_t call;
    call++;
    for (uint64_t end_ms = clock_now_ms() + PATIENCE_MS; clock_now_ms() < end_ms;) {
        link_send(rig->link, (Message){channel, call, bytes_of_string("hello")});
        serve(rig);
        for (Message reply; link_receive(rig->link, &reply);) {
            if (reply.call == call)
                return bytes_are(reply.body, "hello");
        }
        if (link_trouble(rig->link) == LINK_REFUSED)
            return false;
    }
    fail_msg("neither echoed nor refused: %s", link_trouble_text(rig->link));
    return false;
}

static void assert_refused(Rig *rig, Channel channel, const char *reason)
{
    assert_false(is_echoed(rig, channel));
    assert_non_null(strstr(link_trouble_text(rig->link), reason));
}

static void a_listed_key_gets_in_by_host_name(void **state)
{
    assert_true(is_echoed(*state, CHANNEL_JOBS));
}

static void an_unlisted_key_is_told_so(void **state)
{
    Rig *rig = *state;
    rig->is_listed = false;
    assert_refused(rig, CHANNEL_STATUS, "refused this key");
    assert_int_equal(rig->arrival_count, 0);
    assert_true(listener_counts(rig->listener).refused > 0);
}

static void a_removed_key_stops_on_an_open_connection(void **state)
{
    Rig *rig = *state;
    assert_true(is_echoed(rig, CHANNEL_JOBS));
    rig->is_listed = false;
    size_t admitted = rig->arrival_count;
    assert_refused(rig, CHANNEL_JOBS, "key is no longer listed");
    assert_int_equal(rig->arrival_count, admitted);
}

static void a_user_cannot_speak_as_a_node(void **state)
{
    Rig *rig = *state;
    assert_refused(rig, CHANNEL_NODE_SCHEDULER, "cannot speak as a node");
    start_client(rig, "county", &rig->node_keys.public);
    assert_refused(rig, CHANNEL_NODE_STORE, "cannot speak as a node");
    assert_int_equal(rig->arrival_count, 0);
}

static void a_node_cannot_act_as_a_user(void **state)
{
    Rig *rig = *state;
    rig->is_node = true;
    assert_true(is_echoed(rig, CHANNEL_NODE_SCHEDULER));
    assert_refused(rig, CHANNEL_JOBS, "cannot act as a user");
}

static void another_cluster_is_refused_by_name(void **state)
{
    Rig *rig = *state;
    start_client(rig, "city", &rig->node_keys.public);
    assert_refused(rig, CHANNEL_STATUS, "'city' cannot join the cluster 'county'");
}

static void a_node_with_another_key_is_not_trusted(void **state)
{
    Rig *rig = *state;
    KeyPair other = key_pair_generate();
    start_client(rig, "county", &other.public);
    for (uint64_t end_ms = clock_now_ms() + PATIENCE_MS;
         !strstr(link_trouble_text(rig->link), "does not hold the node's key");) {
        assert_true(clock_now_ms() < end_ms);
        link_send(rig->link, (Message){.channel = CHANNEL_STATUS});
        serve(rig);
        assert_false(link_receive(rig->link, &(Message){0}));
    }
    assert_int_equal(rig->arrival_count, 0);
    // A client must outlast it, since a node that is killed during the handshake looks the same.
    assert_int_equal(link_trouble(rig->link), LINK_UNREACHABLE);
}

static void a_link_finds_a_restarted_node(void **state)
{
    Rig *rig = *state;
    assert_true(is_echoed(rig, CHANNEL_JOBS));
    stop_node(rig);
    start_node(rig);
    assert_true(is_echoed(rig, CHANNEL_JOBS));
    assert_true(link_failure_count(rig->link) > 0);
}

static void a_link_follows_a_host_name_to_its_new_address(void **state)
{
    static const char *const ADDRESSES[] = {"127.0.0.2", "127.0.0.3"};
    Rig *rig = *state;
    memcpy(rig->address.host, MOVING_HOST, sizeof MOVING_HOST);
    start_client(rig, "county", &rig->node_keys.public);
    link_send(rig->link, (Message){.channel = CHANNEL_JOBS});
    while (link_is_looking_up(rig->link))
        link_receive(rig->link, &(Message){0});
    assert_non_null(strstr(link_trouble_text(rig->link), "cannot be looked up"));

    for (size_t i = 0; i < COUNT_OF(ADDRESSES); i++) {
        stop_node(rig);
        moving_host_address = ADDRESSES[i];
        start_node(rig);
        assert_true(is_echoed(rig, CHANNEL_JOBS));
    }
}

static void a_port_in_use_is_named(void **state)
{
    Rig *rig = *state;
    Error error;
    assert_null(listener_new(rig->client, &rig->address, find_caller, rig, &error));
    assert_int_equal(error.status, STATUS_USAGE);
    assert_non_null(strstr(error.message, "the port is in use"));
}

static void a_node_that_reads_nothing_costs_bounded_memory(void **state)
{
    Rig *rig = *state;
    assert_true(is_echoed(rig, CHANNEL_JOBS));
    char *body = memory_new(MESSAGE_LIMIT_BYTES, 1);
    size_t accepted = 0;
    while (accepted < 200 &&
           link_send(rig->link, (Message){CHANNEL_JOBS, 0, {body, MESSAGE_LIMIT_BYTES}}))
        accepted++;
    assert_in_range(accepted, 1, 100);
    free(body);
}

static EnvelopeVerdict open_with_versions(uint32_t protocol, uint32_t results, Buffer *contents)
{
    Flex__Envelope envelope = FLEX__ENVELOPE__INIT;
    envelope.cluster = binary_of_string("county");
    envelope.protocol_version = protocol;
    envelope.results_version = results;
    envelope.channel = CHANNEL_STATUS;
    Buffer frame = {0};
    packing_append(&frame, &envelope.base);
    EnvelopeVerdict verdict =
        envelope_open("county", buffer_bytes(&frame), &(Message){0}, contents);
    buffer_release(&frame);
    return verdict;
}

static void other_versions_are_foreign(void **state)
{
    (void)state;
    Buffer reason = {0};
    assert_int_equal(open_with_versions(PROTOCOL_VERSION, RESULTS_VERSION, &reason), ENVELOPE_GOOD);
    assert_int_equal(open_with_versions(PROTOCOL_VERSION + 1, RESULTS_VERSION, &reason),
                     ENVELOPE_FOREIGN);
    assert_non_null(strstr(reason.data, "protocol version"));
    assert_int_equal(open_with_versions(PROTOCOL_VERSION, RESULTS_VERSION + 1, &reason),
                     ENVELOPE_FOREIGN);
    assert_non_null(strstr(reason.data, "results version"));
    buffer_release(&reason);
}

#define WITH_RIG(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_RIG(a_listed_key_gets_in_by_host_name),
        WITH_RIG(an_unlisted_key_is_told_so),
        WITH_RIG(a_removed_key_stops_on_an_open_connection),
        WITH_RIG(a_user_cannot_speak_as_a_node),
        WITH_RIG(a_node_cannot_act_as_a_user),
        WITH_RIG(another_cluster_is_refused_by_name),
        WITH_RIG(a_node_with_another_key_is_not_trusted),
        WITH_RIG(a_link_finds_a_restarted_node),
        WITH_RIG(a_link_follows_a_host_name_to_its_new_address),
        WITH_RIG(a_port_in_use_is_named),
        WITH_RIG(a_node_that_reads_nothing_costs_bounded_memory),
        cmocka_unit_test(other_versions_are_foreign),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
