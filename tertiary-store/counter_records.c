#include <sys/param.h>

#include "tertiary-store/claims.h"
#include "tertiary-store/counter.h"
#include "tertiary-store/rights.h"

static const char *keep_key(Order *order, ProtobufCBinaryData key)
{
    return arena_copy(&order->arena, bytes_of_binary(key)).data;
}

// Anyone may list all grants, but sees only those made by or for them.
static bool lists_all_grants(const CounterRequest *request)
{
    return request->verb == FLEX__COUNTER__VERB__LIST &&
           bytes_are(bytes_of_binary(request->prefix), GRANTS_AREA "/");
}

static bool may_see(const Order *order, Bytes key)
{
    Grant grant;
    return !lists_all_grants(order->request) || rights_is_own(key, order->user) ||
           (grant_read(key, &grant) && grant_is_for(&grant, order->user));
}

static void listed(void *context, const StoreReply *page)
{
    Order *order = context;
    CounterReply *reply = &order->reply;
    order_note(order, page->status, page->reason);
    reply->records = arena_allocate(&order->arena, page->count * sizeof(CounterRecord *));
    for (const StoreRecord *found = page->records; found < page->records + page->count; found++) {
        if (!may_see(order, bytes_of_string(found->key)))
            continue;
        CounterRecord *record = arena_allocate(&order->arena, sizeof *record);
        flex__counter__record__init(record);
        record->key = binary_of_string(found->key);
        record->value = binary_of_bytes(found->value);
        record->reach = binary_of_bytes(record_reach(found));
        reply->records[reply->n_records++] = record;
    }
    if (page->has_more)
        reply->next = binary_of_string(page->records[page->count - 1].key);
    order_finish(order);
}

static void carry_out(Order *order)
{
    const CounterRequest *request = order->request;
    if (request->verb == FLEX__COUNTER__VERB__LIST) {
        StoreListing listing = {.prefix = keep_key(order, request->prefix),
                                .after = keep_key(order, request->after)};
        store_list(order->store, &listing, listed, order);
        return;
    }
    order->open_steps = request->n_records;
    for (size_t i = 0; i < request->n_records; i++) {
        const CounterRecord *given = request->records[i];
        StoreRecord record = {keep_key(order, given->key), bytes_of_binary(given->value),
                              (const Hash *)given->reach.data, given->reach.len / HASH_BYTES};
        if (request->verb == FLEX__COUNTER__VERB__PUT)
            store_put(order->store, &record, order_end_step, order);
        else
            store_delete(order->store, record.key, order_end_step, order);
    }
}

static void forbid(Order *order, const char *cause)
{
    Buffer reason = {0};
    buffer_format(&reason, "%s the user '%s'", cause, order->user);
    order_refuse(order, STORE_FORBIDDEN, reason.data);
    buffer_release(&reason);
}

static void grants_listed(void *context, const StoreReply *page)
{
    Order *order = context;
    Right right = RIGHT_NONE;
    for (size_t i = 0; i < page->count; i++) {
        Grant grant;
        if (grant_read(bytes_of_string(page->records[i].key), &grant) &&
            grant_is_for(&grant, order->user))
            right = MAX(right, grant.right);
    }
    if (page->status != STORE_OK)
        order_refuse(order, page->status, page->reason);
    else if (right == RIGHT_NONE)
        forbid(order, "no such context is shared with");
    else if (right == RIGHT_READ && order->request->verb != FLEX__COUNTER__VERB__LIST)
        forbid(order, "it is shared only for reading with");
    else
        carry_out(order);
}

static bool is_all_own(const Order *order)
{
    const CounterRequest *request = order->request;
    if (request->verb == FLEX__COUNTER__VERB__LIST)
        return rights_is_own(bytes_of_binary(request->prefix), order->user);
    for (size_t i = 0; i < request->n_records; i++)
        if (!rights_is_own(bytes_of_binary(request->records[i]->key), order->user))
            return false;
    return true;
}

// A grant lets another user list a context, and perhaps add one record at a time.
static bool find_grants(const CounterRequest *request, Buffer *prefix)
{
    if (request->verb == FLEX__COUNTER__VERB__LIST)
        return rights_find_grants(bytes_of_binary(request->prefix), prefix);
    return request->verb == FLEX__COUNTER__VERB__PUT && request->n_records == 1 &&
           rights_find_grants(bytes_of_binary(request->records[0]->key), prefix);
}

// A NUL in a key would make the store see less of it than the check of rights did.
static bool is_well_formed(const CounterRequest *request)
{
    if (request->verb == FLEX__COUNTER__VERB__LIST)
        return path_is_valid(bytes_of_binary(request->prefix));
    for (size_t i = 0; i < request->n_records; i++) {
        Bytes key = bytes_of_binary(request->records[i]->key);
        // Deleting "values/USER/" itself would leave that user unable ever to save again.
        if (!path_is_valid(key) || key.data[key.length - 1] == '/' ||
            request->records[i]->reach.len % HASH_BYTES != 0)
            return false;
    }
    return request->n_records > 0 && request->n_records <= COUNTER_BATCH_LIMIT;
}

bool counter_serve_records(Order *order)
{
    if (!is_well_formed(order->request))
        return false;
    Buffer grants = {0};
    if (is_all_own(order) || lists_all_grants(order->request))
        carry_out(order);
    else if (find_grants(order->request, &grants))
        store_list(order->store, &(StoreListing){.prefix = grants.data}, grants_listed, order);
    else
        forbid(order, "it does not belong to");
    buffer_release(&grants);
    return true;
}
