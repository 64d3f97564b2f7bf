// Putting into bags and taking from them.
//
// C cannot call a pattern procedure. An operation that needs one's answer gives a question in place
// of its result; bags.flex makes the call and hands the answer back, and the operation goes on from
// what the question remembers. An item moves only when all the answers about it are in, and the
// watchers are told only at the end.
#include "node/library/bags.h"

#include <math.h>

#include "node/library/builtins.h"
#include "node/library/stocks.h"

typedef enum {
    ASKED_TO_SEARCH, // A taker tries its own procedure on each item.
    ASKED_TO_PUT,    // A new item is tried on the waiting takers' procedures.
    ASKED_TO_ADMIT,  // Likewise the item of the first putter in line, after a take has made room.
    ASKED_TO_FAIL,   // A taker repeats a call that failed while it waited, to get the error itself.
} Purpose;

enum {
    QUESTION_PURPOSE,
    QUESTION_PATTERN,
    QUESTION_ITEM,
    QUESTION_BAG,
    QUESTION_VERSION, // Of the bag. A watcher may change that between a question and its answer.
    QUESTION_CURSOR,  // The link of the item, or the ticket of the pattern.

    QUESTION_REMOVES, // For a search.
    QUESTION_PATIENCE,

    QUESTION_RIVAL,  // The first taker that needs no procedure. Nobody behind it is asked.
    QUESTION_GRANTS, // A ticket and its result for each procedure that has not said no.
    QUESTION_RESULT, // Of the take that made room.
    QUESTION_FIELDS,
};

static Value question_attribute(Machine *machine, Native *self, Value name)
{
    Bytes wanted = value_bytes(name);
    if (bytes_are(wanted, "pattern"))
        return self->fields[QUESTION_PATTERN];
    if (bytes_are(wanted, "item"))
        return self->fields[QUESTION_ITEM];
    if (bytes_are(wanted, "is_in_condition"))
        return value_of_truth(machine->observer != NULL);
    Purpose purpose = (Purpose)self->fields[QUESTION_PURPOSE].number;
    return value_of_truth(purpose == ASKED_TO_SEARCH || purpose == ASKED_TO_FAIL);
}

static Value bag_attribute(Machine *machine, Native *self, Value name)
{
    (void)machine;
    bool is_capacity = bytes_are(value_bytes(name), "capacity");
    return is_capacity ? self->fields[BAG_CAPACITY] : VALUE_ABSENT;
}

static bool are_sound_grants(Value value)
{
    const Vector *grants = value_as(value, OBJECT_VECTOR);
    for (size_t i = 0; grants && i < grants->count; i += 2)
        if (i + 1 == grants->count || !value_as_native(grants->items[i], &bag_taker_kind))
            return false;
    return grants;
}

static bool is_sound_question(Machine *machine, Native *self)
{
    (void)machine;
    const Value *fields = self->fields;
    double purpose = fields[QUESTION_PURPOSE].number;
    if (!value_as_native(fields[QUESTION_BAG], &bag_kind))
        return false;
    if (purpose == ASKED_TO_SEARCH)
        return value_as_native(fields[QUESTION_CURSOR], &link_kind) &&
               fields[QUESTION_PATIENCE].number >= 0;
    if (purpose != ASKED_TO_PUT && purpose != ASKED_TO_ADMIT)
        return purpose == ASKED_TO_FAIL;
    return value_as_native(fields[QUESTION_CURSOR], &bag_taker_kind) &&
           (value_is_none(fields[QUESTION_RIVAL]) ||
            value_as_native(fields[QUESTION_RIVAL], &bag_taker_kind)) &&
           are_sound_grants(fields[QUESTION_GRANTS]);
}

static bool is_sound_bag(Machine *machine, Native *self)
{
    (void)machine;
    if (!chain_is_sound(self->fields[BAG_ITEMS], &link_kind, NULL))
        return false;
    double count = 0;
    for (Native *link = value_object(self->fields[BAG_ITEMS]); (link = chain_next(link));)
        count++;
    return count == self->fields[BAG_COUNT].number && value_is_none(self->fields[BAG_INDEXES]) &&
           bag_lines_are_sound(self);
}

static const NativeKind question_kind = {
    .name = "question",
    .attribute = question_attribute,
    .layout = "n..xn?x.?n?x?V.",
    .thaw = is_sound_question,
};
NATIVE_KIND_REGISTER(question_kind)

const NativeKind bag_kind = {
    .name = "bag",
    .attribute = bag_attribute,
    .layout = "nnxxn..nxxR",
    .freeze = bag_forget_indexes,
    .thaw = is_sound_bag,
};
NATIVE_KIND_REGISTER(bag_kind)

Value bag_length(Machine *machine, Native *self)
{
    watch_read(machine, self);
    return self->fields[BAG_COUNT];
}

static Native *first_in(const Native *self, size_t chain)
{
    return chain_next(value_object(self->fields[chain]));
}

static bool has_room(const Native *self)
{
    return self->fields[BAG_COUNT].number < self->fields[BAG_CAPACITY].number;
}

static Native *question_new(Machine *machine, Purpose purpose, Native *bag, Value pattern,
                            Value item)
{
    Native *question = native_new(machine, &question_kind, QUESTION_FIELDS);
    question->fields[QUESTION_PURPOSE] = value_of_number(purpose);
    question->fields[QUESTION_BAG] = value_of_object(bag);
    question->fields[QUESTION_VERSION] = bag->fields[BAG_VERSION];
    question->fields[QUESTION_PATTERN] = pattern;
    question->fields[QUESTION_ITEM] = item;
    return question;
}

// Gives NULL if no procedure has a say in where the item goes.
static Native *ask_takers(Machine *machine, Native *self, Purpose purpose, Value item)
{
    Native *ticket = first_in(self, BAG_TAKERS_WITH_PROCEDURES);
    if (!ticket)
        return NULL;
    const Native *rival = bag_first_taker(machine, self, item, false);
    if (!ticket_precedes(ticket, rival))
        return NULL;
    Native *question = question_new(machine, purpose, self, ticket->fields[LINK_VALUE], item);
    question->fields[QUESTION_CURSOR] = value_of_object(ticket);
    question->fields[QUESTION_RIVAL] = value_of_optional(rival);
    question->fields[QUESTION_GRANTS] = value_of_object(vector_new(machine, 0));
    return question;
}

// Shows the item to those that it matches, longest-waiting first, until one removes it. Gives false
// if none does, and then it is stored. `grants` may be NULL.
static bool hand_over(Machine *machine, Native *self, Value item, const Vector *grants)
{
    Native *plain = bag_first_taker(machine, self, item, true);
    for (size_t next = 0;;) {
        Native *asked = grants && next < grants->count ? value_object(grants->items[next]) : NULL;
        if (asked && ticket_precedes(asked, plain)) {
            Value result = grants->items[next + 1];
            next += 2;
            bag_grant(machine, asked, result);
            if (ticket_removes(asked) && value_same(result, item))
                return true;
        } else if (plain) {
            bag_grant(machine, plain, item);
            if (ticket_removes(plain))
                return true;
            plain = bag_first_taker(machine, self, item, true);
        } else {
            bag_store(machine, self, item);
            return false;
        }
    }
}

static Value finish_put(Machine *machine, Native *self, Value item, const Vector *grants,
                        bool is_claimed)
{
    bool may_enter = has_room(self) && !first_in(self, BAG_PUTTERS);
    if (!may_enter && !is_claimed && !bag_first_taker(machine, self, item, false))
        bag_await_room(machine, self, item);
    else if (!hand_over(machine, self, item, grants))
        watch_write(machine, self);
    return VALUE_NONE;
}

static Value put_item(Machine *machine, Native *self, Value item)
{
    const Native *question = ask_takers(machine, self, ASKED_TO_PUT, item);
    return question ? value_of_object(question) : finish_put(machine, self, item, NULL, false);
}

bool bag_put_unasked(Machine *machine, Native *self, Value item)
{
    if (first_in(self, BAG_TAKERS_WITH_PROCEDURES))
        return false;
    finish_put(machine, self, item, NULL, false);
    return true;
}

static void admit_first_putter(Machine *machine, Native *self, const Vector *grants)
{
    Native *putter = first_in(self, BAG_PUTTERS);
    bag_grant(machine, putter, VALUE_NONE);
    hand_over(machine, self, putter->fields[LINK_VALUE], grants);
}

// Ends a take that will give `result`.
static Value admit_putters(Machine *machine, Native *self, Value result)
{
    for (const Native *putter; has_room(self) && (putter = first_in(self, BAG_PUTTERS));) {
        Native *question = ask_takers(machine, self, ASKED_TO_ADMIT, putter->fields[LINK_VALUE]);
        if (question) {
            question->fields[QUESTION_RESULT] = result;
            return value_of_object(question);
        }
        admit_first_putter(machine, self, NULL);
    }
    watch_write(machine, self);
    return result;
}

// `link` is the match, or NULL if there is none.
static Value finish_search(Machine *machine, Native *self, Native *link, Value pattern,
                           bool removes, double patience)
{
    if (!link) {
        if (patience > 0)
            bag_await_item(machine, self, pattern, removes, patience);
        return VALUE_NONE;
    }
    if (!removes)
        return link->fields[LINK_VALUE];
    bag_remove(machine, self, link);
    return admit_putters(machine, self, link->fields[LINK_VALUE]);
}

static Value search(Machine *machine, Native *self, Value pattern, bool removes, double patience)
{
    bool is_procedure = value_is_procedure(pattern);
    Native *link = bag_find(machine, self, is_procedure ? VALUE_HOLE : pattern);
    if (!link || !is_procedure)
        return finish_search(machine, self, link, pattern, removes, patience);
    Native *question =
        question_new(machine, ASKED_TO_SEARCH, self, pattern, link->fields[LINK_VALUE]);
    question->fields[QUESTION_CURSOR] = value_of_object(link);
    question->fields[QUESTION_REMOVES] = value_of_truth(removes);
    question->fields[QUESTION_PATIENCE] = value_of_number(patience);
    return value_of_object(question);
}

static bool is_outdated(const Native *question, const Native *bag)
{
    return !value_same(question->fields[QUESTION_VERSION], bag->fields[BAG_VERSION]);
}

static Value continue_search(Machine *machine, Native *self, Native *question, bool matches)
{
    Value *fields = question->fields;
    bool removes = value_same(fields[QUESTION_REMOVES], VALUE_TRUE);
    double patience = fields[QUESTION_PATIENCE].number;
    if (is_outdated(question, self))
        return search(machine, self, fields[QUESTION_PATTERN], removes, patience);
    Native *link = value_object(fields[QUESTION_CURSOR]);
    if (!matches)
        link = chain_next(link);
    if (matches || !link)
        return finish_search(machine, self, link, fields[QUESTION_PATTERN], removes, patience);
    fields[QUESTION_CURSOR] = value_of_object(link);
    fields[QUESTION_ITEM] = link->fields[LINK_VALUE];
    return value_of_object(question);
}

// Anything but true or false means that the procedure failed.
static void note_answer(Machine *machine, Native *self, const Native *question, Value answer)
{
    if (value_same(answer, VALUE_FALSE))
        return;
    Value result = question->fields[QUESTION_ITEM];
    if (!value_is_truth(answer))
        result = value_of_object(
            question_new(machine, ASKED_TO_FAIL, self, question->fields[QUESTION_PATTERN], result));
    Vector *grants = value_object(question->fields[QUESTION_GRANTS]);
    vector_push(machine, grants, question->fields[QUESTION_CURSOR]);
    vector_push(machine, grants, result);
}

static Value continue_offer(Machine *machine, Native *self, Native *question, Value answer)
{
    Value *fields = question->fields;
    bool is_put = fields[QUESTION_PURPOSE].number == ASKED_TO_PUT;
    if (is_outdated(question, self))
        return is_put ? put_item(machine, self, fields[QUESTION_ITEM])
                      : admit_putters(machine, self, fields[QUESTION_RESULT]);

    note_answer(machine, self, question, answer);
    const Native *ticket = value_object(fields[QUESTION_CURSOR]);
    bool is_claimed = value_same(answer, VALUE_TRUE) && ticket_removes(ticket);
    const Native *next = is_claimed ? NULL : chain_next(ticket);
    if (ticket_precedes(next, value_as(fields[QUESTION_RIVAL], OBJECT_NATIVE))) {
        fields[QUESTION_CURSOR] = value_of_object(next);
        fields[QUESTION_PATTERN] = next->fields[LINK_VALUE];
        return value_of_object(question);
    }
    const Vector *grants = value_object(fields[QUESTION_GRANTS]);
    if (is_put)
        return finish_put(machine, self, fields[QUESTION_ITEM], grants, is_claimed);
    admit_first_putter(machine, self, grants);
    return admit_putters(machine, self, fields[QUESTION_RESULT]);
}

static Value answer_question(Machine *machine, const Value *arguments)
{
    Native *question = value_as_native(arguments[0], &question_kind);
    machine_trust(machine, question);
    Value answer = arguments[1];
    Native *bag = value_object(question->fields[QUESTION_BAG]);
    Purpose purpose = (Purpose)question->fields[QUESTION_PURPOSE].number;
    if (purpose == ASKED_TO_PUT || purpose == ASKED_TO_ADMIT)
        return continue_offer(machine, bag, question, answer);
    if (!value_is_truth(answer))
        machine_fail(machine, "a pattern procedure must give true or false, not %s",
                     value_describe(machine, answer).text);
    if (purpose == ASKED_TO_FAIL)
        machine_fail(machine, "the pattern procedure failed when %s was put into the bag",
                     value_describe(machine, question->fields[QUESTION_ITEM]).text);
    return continue_search(machine, bag, question, value_same(answer, VALUE_TRUE));
}

Native *bag_new(Machine *machine, double capacity)
{
    Native *bag = native_new(machine, &bag_kind, BAG_FIELDS);
    Value *fields = bag->fields;
    fields[BAG_CAPACITY] = value_of_number(capacity);
    fields[BAG_VERSION] = fields[BAG_COUNT] = fields[BAG_SCANNED] = value_of_number(0);
    fields[BAG_PUTTERS] = value_of_object(chain_new(machine));
    fields[BAG_ITEMS] = value_of_object(chain_new(machine));
    fields[BAG_TAKERS_OF_ANY] = value_of_object(chain_new(machine));
    fields[BAG_TAKERS_WITH_PROCEDURES] = value_of_object(chain_new(machine));
    fields[BAG_TAKERS_BY_SHAPE] = value_of_object(record_new(machine, 0));
    return bag;
}

static Value builtin_bag(Machine *machine, const Value *arguments)
{
    double capacity = INFINITY;
    if (argument_given(arguments, 0) && arguments[0].number != INFINITY)
        capacity = argument_whole(machine, arguments, 0, 1, "a whole number from 1 up");
    return value_of_object(bag_new(machine, capacity));
}

static Native *argument_bag(Machine *machine, const Value *arguments, size_t index,
                            const char *expected)
{
    Native *bag = value_as_native(arguments[index], &bag_kind);
    if (!bag)
        argument_refuse(machine, arguments, index, expected);
    return bag;
}

static double argument_patience(Machine *machine, const Value *arguments, size_t index)
{
    if (!argument_given(arguments, index))
        return INFINITY;
    if (!(arguments[index].number >= 0))
        argument_refuse(machine, arguments, index, "a time, 0 or more");
    return arguments[index].number;
}

static Value put(Machine *machine, const Value *arguments)
{
    enum { BAG, ITEM, STOCK, AMOUNT };
    watch_forbid(machine, "put into a bag or a stock");
    size_t place = argument_either(machine, arguments, BAG, STOCK);
    Value what = arguments[argument_either(machine, arguments, ITEM, AMOUNT)];
    Native *stock = value_as_native(arguments[place], &stock_kind);
    if (stock)
        return stock_put(machine, stock, what);
    Native *bag = argument_bag(machine, arguments, place, "a bag or a stock");
    if (value_same(what, VALUE_HOLE))
        machine_fail(machine, "put needs an item to put into the bag: put(b, x)");
    return put_item(machine, bag, what);
}

static Value take(Machine *machine, const Value *arguments)
{
    enum { BAG, PATTERN, PATIENCE, STOCK, AMOUNT };
    watch_forbid(machine, "take from a bag or a stock");
    size_t place = argument_either(machine, arguments, BAG, STOCK);
    double patience = argument_patience(machine, arguments, PATIENCE);
    Native *stock = value_as_native(arguments[place], &stock_kind);
    if (stock)
        return stock_take(machine, stock,
                          arguments[argument_either(machine, arguments, PATTERN, AMOUNT)],
                          patience);
    Native *bag = argument_bag(machine, arguments, place, "a bag or a stock");
    if (argument_given(arguments, AMOUNT))
        machine_fail(machine, "a bag gives one item at a time; only a stock has an amount 'n'");
    return search(machine, bag, arguments[PATTERN], true, patience);
}

static Value peek(Machine *machine, const Value *arguments)
{
    Native *bag = argument_bag(machine, arguments, 0, "a bag");
    double patience = argument_patience(machine, arguments, 2);
    if (patience > 0)
        watch_forbid(machine, "wait, as peek does unless it is given patience: 0");
    watch_read(machine, bag);
    return search(machine, bag, arguments[1], false, patience);
}

static Value is_question(Machine *machine, const Value *arguments)
{
    (void)machine;
    return value_of_truth(value_as_native(arguments[0], &question_kind) != NULL);
}

// The default of an argument for which none is a value like any other.
static Value hole(Machine *machine, const Value *arguments)
{
    (void)machine;
    (void)arguments;
    return VALUE_HOLE;
}

static const BuiltinDefinition BUILTINS[] = {
    {"bag(capacity: infinity)",
     "A new store through which processes pass items to each other, with `put`, `take` and `peek`. "
     "`length(b)` counts its items.",
     builtin_bag, 0},
    {"stock(name, level, capacity: infinity)",
     "A new store of an amount, such as blood or fuel, for `put` and `take`. Its attributes are "
     "`name`, `level` and `capacity`, and it is measured as the track `NAME.level`.",
     builtin_stock, BUILTIN_ACTS},
    {"_put(b, x, s, n)", NULL, put, 0},
    {"_take(b, pattern, patience, s, n)", NULL, take, 0},
    {"_peek(b, pattern, patience)", NULL, peek, 0},
    {"_answer(question, answer)", NULL, answer_question, 0},
    {"_is_question(x)", NULL, is_question, 0},
    {"_hole()", NULL, hole, 0},
};

EMBED_TEXT(bags_prelude, "node/library/bags.flex");

const LibrarySubject bags_subject = {"Bags and stocks", BUILTINS, COUNT_OF(BUILTINS), bags_prelude};
