// A bare event loop, which stands for the practical limit: a binary heap ordered by time and
// sequence, xoshiro256+, exponentials by inversion, pooled customers, and no measure but a mean.
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static inline long size_argument(int argc, char **argv)
{
    long size = argc == 2 ? strtol(argv[1], NULL, 10) : 0;
    if (size < 1) {
        fprintf(stderr, "usage: %s SIZE\n", argv[0]);
        exit(2);
    }
    return size;
}

static inline double uniform(void)
{
    static uint64_t state[4] = {0x910a2dec89025cc1, 0xbeeb8da1658eec67, 0xf893a2eefb32555e,
                                0x71c18690ee42c90b};
    uint64_t bits = state[0] + state[3], shifted = state[1] << 17;
    state[2] ^= state[0];
    state[3] ^= state[1];
    state[1] ^= state[2];
    state[0] ^= state[3];
    state[2] ^= shifted;
    state[3] = state[3] << 45 | state[3] >> 19;
    return (double)(bits >> 11) * 0x1p-53;
}

static inline double exponential(double mean)
{
    return -mean * log(1.0 - uniform());
}

typedef struct {
    double time;
    uint64_t sequence;
    void *subject;
} Event;

static Event *heap;
static size_t pending, heap_capacity;
static uint64_t next_sequence;
static double now;

static inline bool is_before(const Event *left, const Event *right)
{
    return left->time < right->time ||
           (left->time == right->time && left->sequence < right->sequence);
}

static inline void schedule(double delay, void *subject)
{
    if (pending == heap_capacity) {
        heap_capacity = heap_capacity ? 2 * heap_capacity : 64;
        Event *grown = realloc(heap, heap_capacity * sizeof *heap);
        if (!grown)
            abort();
        heap = grown;
    }
    Event event = {now + delay, next_sequence++, subject};
    size_t slot = pending++;
    for (; slot && event.time < heap[(slot - 1) / 2].time; slot = (slot - 1) / 2)
        heap[slot] = heap[(slot - 1) / 2];
    heap[slot] = event;
}

// Moves the clock to the next event and gives its subject.
static inline void *next_event(void)
{
    void *subject = heap[0].subject;
    now = heap[0].time;
    Event last = heap[--pending];
    size_t slot = 0;
    for (size_t child; (child = 2 * slot + 1) < pending; slot = child) {
        if (child + 1 < pending && is_before(&heap[child + 1], &heap[child]))
            child++;
        if (is_before(&last, &heap[child]))
            break;
        heap[slot] = heap[child];
    }
    heap[slot] = last;
    return subject;
}

typedef struct {
    long count;
    double sum;
} Tally;

static inline void tally_add(Tally *tally, double value)
{
    tally->count++;
    tally->sum += value;
}

static inline double tally_mean(const Tally *tally)
{
    return tally->sum / (double)tally->count;
}

typedef struct Customer {
    struct Customer *next;
    struct Station **route; // The present stop, in a list that ends in NULL.
    double arrived;
    double queued;
} Customer;

typedef struct Station {
    const char *name;
    int free_servers;
    double mean_service;
    Customer *head;
    Customer *tail;
    Tally wait;
} Station;

static Customer *spare_customers;

static inline Customer *customer_new(void)
{
    Customer *customer = spare_customers;
    if (customer)
        spare_customers = customer->next;
    else
        customer = malloc(sizeof *customer);
    if (!customer)
        abort();
    return customer;
}

static inline void customer_free(Customer *customer)
{
    customer->next = spare_customers;
    spare_customers = customer;
}

static inline void serve(Station *station, Customer *customer)
{
    tally_add(&station->wait, now - customer->queued);
    schedule(exponential(station->mean_service), customer);
}

static inline void request(Station *station, Customer *customer)
{
    customer->queued = now;
    if (station->free_servers) {
        station->free_servers--;
        serve(station, customer);
        return;
    }
    customer->next = NULL;
    if (station->head)
        station->tail->next = customer;
    else
        station->head = customer;
    station->tail = customer;
}

static inline void release(Station *station)
{
    Customer *customer = station->head;
    if (customer) {
        station->head = customer->next;
        serve(station, customer);
    } else {
        station->free_servers++;
    }
}
