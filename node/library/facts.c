// The store of facts, behind `make`, `erase` and `is`.
//
// A fact is a vector of attribute, object and value, and a question is the same with `?` in some
// places. A question's shape has a bit for each place that is not `?`. Each shape gets its index
// when it is first asked, and keeps it. To the watchers each question is a part of the store, so
// a change reaches only those who asked something that the fact answers.
#include "node/library/builtins.h"
#include "node/library/chain.h"
#include "node/library/copy.h"

enum { PLACES = 3, SHAPE_OPEN = 0, SHAPE_EXACT = 7, SHAPES = 8 };

// The store has a field for each shape. SHAPE_OPEN has the chain of all facts, oldest first;
// SHAPE_EXACT a record of their links; and each other one an index of twins, or none.
static bool is_sound_store(Machine *machine, Native *store);

static const NativeKind store_kind = {
    .name = "facts",
    .layout = "x?r?r?r?r?r?rR",
    .thaw = is_sound_store,
};
NATIVE_KIND_REGISTER(store_kind)

static bool holds_fact(const Native *link)
{
    const Vector *fact = link ? value_as(link->fields[LINK_VALUE], OBJECT_VECTOR) : NULL;
    return fact && fact->count == PLACES;
}

static bool is_twin_of_fact(const Native *twin)
{
    return holds_fact(value_as_native(twin->fields[LINK_VALUE], &link_kind));
}

static bool is_sound_store(Machine *machine, Native *store)
{
    (void)machine;
    const Record *links = value_object(store->fields[SHAPE_EXACT]);
    for (Field *field = NULL; (field = record_next(links, field));)
        if (!holds_fact(value_as_native(field->value, &link_kind)))
            return false;
    for (unsigned shape = SHAPE_OPEN + 1; shape < SHAPE_EXACT; shape++)
        if (!value_is_none(store->fields[shape]) &&
            !index_is_sound(store->fields[shape], &link_kind, is_twin_of_fact))
            return false;
    return chain_is_sound(store->fields[SHAPE_OPEN], &link_kind, holds_fact);
}

static Native *store_of(Machine *machine)
{
    if (!value_as_native(machine->library[SLOT_FACTS], &store_kind)) {
        Native *store = native_new(machine, &store_kind, SHAPES);
        // Even if a condition is the first to ask, the store is not that condition's own.
        store->object.epoch = 0;
        store->fields[SHAPE_OPEN] = value_of_object(chain_new(machine));
        store->fields[SHAPE_EXACT] = value_of_object(record_new(machine, 0));
        machine->library[SLOT_FACTS] = value_of_object(store);
    }
    return value_object(machine->library[SLOT_FACTS]);
}

static const Vector *fact_in(const Native *link)
{
    return value_object(link->fields[LINK_VALUE]);
}

static bool shape_has(unsigned shape, size_t place)
{
    return (shape >> place & 1) != 0;
}

static unsigned shape_of(const Vector *question)
{
    unsigned shape = SHAPE_OPEN;
    for (size_t place = 0; place < PLACES; place++)
        shape |= (unsigned)!value_same(question->items[place], VALUE_HOLE) << place;
    return shape;
}

// The places that a shape has: one by itself, and several in a vector.
static Value select_places(Machine *machine, const Vector *fact, unsigned shape)
{
    Value parts[PLACES];
    size_t count = 0;
    for (size_t place = 0; place < PLACES; place++)
        if (shape_has(shape, place))
            parts[count++] = fact->items[place];
    return count == 1 ? parts[0] : value_of_object(vector_of(machine, parts, count));
}

static void announce(Machine *machine, Native *store, const Vector *fact)
{
    for (unsigned shape = 0; store->object.watched && shape < SHAPES; shape++) {
        if (value_is_none(store->fields[shape]))
            continue;
        Vector *question = vector_new(machine, PLACES);
        for (size_t place = 0; place < PLACES; place++)
            vector_push(machine, question,
                        shape_has(shape, place) ? fact->items[place] : VALUE_HOLE);
        watch_write_part(machine, store, value_of_object(question));
    }
}

static void add_to_index(Machine *machine, Native *store, unsigned shape, Native *link)
{
    index_append_twin(machine, value_object(store->fields[shape]),
                      select_places(machine, fact_in(link), shape), link);
}

static void build_index(Machine *machine, Native *store, unsigned shape)
{
    store->fields[shape] = value_of_object(record_new(machine, 0));
    for (Native *link = value_object(store->fields[SHAPE_OPEN]); (link = chain_next(link));) {
        add_to_index(machine, store, shape, link);
        machine_spend(machine, 16);
    }
}

// The links of the facts that answer a question, oldest first.
static Vector *find_links(Machine *machine, Native *store, const Vector *question)
{
    Vector *links = vector_new(machine, 0);
    unsigned shape = shape_of(question);
    if (value_is_none(store->fields[shape]))
        build_index(machine, store, shape);
    void *index = value_object(store->fields[shape]);
    if (shape == SHAPE_EXACT) {
        Value link = record_get(machine, index, value_of_object(question));
        if (!value_is_absent(link))
            vector_push(machine, links, link);
    } else if (shape == SHAPE_OPEN) {
        for (const Native *link = chain_next(index); link; link = chain_next(link))
            vector_push(machine, links, value_of_object(link));
    } else {
        const Native *twin = index_first(machine, index, select_places(machine, question, shape));
        for (; twin; twin = chain_next(twin))
            vector_push(machine, links, twin->fields[LINK_VALUE]);
    }
    machine_spend(machine, links->count * 16);
    return links;
}

// Vectors are copied on the way in and on the way out, since keys must never change.
static Vector *triple_of(Machine *machine, const Value *arguments)
{
    Vector *triple = vector_new(machine, PLACES);
    for (size_t place = 0; place < PLACES; place++) {
        const Vector *vector = value_as(arguments[place], OBJECT_VECTOR);
        for (size_t i = 0; vector && i < vector->count; i++)
            if (value_same(vector->items[i], VALUE_HOLE))
                machine_fail(machine, "in a fact, ? stands for a whole attribute, object or value, "
                                      "not for an element of a vector");
        vector_push(machine, triple, value_snapshot(machine, arguments[place]));
    }
    return triple;
}

static Value make_fact(Machine *machine, const Value *arguments)
{
    watch_forbid(machine, "make a fact");
    const Vector *fact = triple_of(machine, arguments);
    if (shape_of(fact) != SHAPE_EXACT)
        machine_fail(machine, "make needs a whole fact, with no ? in it");
    Native *store = store_of(machine);
    Record *links = value_object(store->fields[SHAPE_EXACT]);
    if (record_find(machine, links, value_of_object(fact)))
        return VALUE_NONE;

    Native *link = chain_link_new(machine, value_of_object(fact));
    chain_append(value_object(store->fields[SHAPE_OPEN]), link);
    record_set(machine, links, value_of_object(fact), value_of_object(link));
    for (unsigned shape = SHAPE_OPEN + 1; shape < SHAPE_EXACT; shape++)
        if (!value_is_none(store->fields[shape]))
            add_to_index(machine, store, shape, link);
    announce(machine, store, fact);
    return VALUE_NONE;
}

static Value erase_facts(Machine *machine, const Value *arguments)
{
    watch_forbid(machine, "erase a fact");
    Native *store = store_of(machine);
    const Vector *links = find_links(machine, store, triple_of(machine, arguments));
    for (size_t i = 0; i < links->count; i++) {
        Native *link = value_object(links->items[i]);
        chain_remove(machine, link);
        record_remove(machine, value_object(store->fields[SHAPE_EXACT]), link->fields[LINK_VALUE]);
        announce(machine, store, fact_in(link));
    }
    return VALUE_NONE;
}

static Value match_facts(Machine *machine, const Value *arguments)
{
    Native *store = store_of(machine);
    const Vector *question = triple_of(machine, arguments);
    watch_read_part(machine, store, value_of_object(question));
    Vector *answers = find_links(machine, store, question);
    unsigned missing = SHAPE_EXACT - shape_of(question);
    if (!missing)
        return value_of_truth(answers->count > 0);
    for (size_t i = 0; i < answers->count; i++) {
        const Vector *fact = fact_in(value_object(answers->items[i]));
        answers->items[i] = value_snapshot(machine, select_places(machine, fact, missing));
    }
    return value_of_object(answers);
}

static const BuiltinDefinition BUILTINS[] = {
    {"_make_fact(attribute, object, value)", NULL, make_fact, 0},
    {"_erase_facts(attribute, object, value)", NULL, erase_facts, 0},
    {"_match_facts(attribute, object, value)", NULL, match_facts, 0},
};

const LibrarySubject facts_subject = {"Facts", BUILTINS, COUNT_OF(BUILTINS), NULL};
