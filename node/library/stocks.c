#include "node/library/stocks.h"

#include <math.h>

#include "common/number.h"
#include "node/library/builtins.h"
#include "node/library/chain.h"
#include "node/machine/measures.h"

enum { STOCK_NAME, STOCK_MEASURE, STOCK_CAPACITY, STOCK_PUTS, STOCK_TAKES, STOCK_FIELDS };

// A ticket's value is the change that it asks for, negative for a take.
enum { TURN_PROCESS = LINK_FIELDS, TURN_STOCK, TURN_RESULT, TURN_FIELDS };

static double level_of(const Native *self)
{
    return ((const Measure *)value_object(self->fields[STOCK_MEASURE]))->level;
}

static Value stock_attribute(Machine *machine, Native *self, Value name)
{
    Bytes wanted = value_bytes(name);
    if (bytes_are(wanted, "level")) {
        watch_read(machine, self);
        return value_of_number(level_of(self));
    }
    if (bytes_are(wanted, "capacity"))
        return self->fields[STOCK_CAPACITY];
    return bytes_are(wanted, "name") ? self->fields[STOCK_NAME] : VALUE_ABSENT;
}

static bool is_sound_stock(Machine *machine, Native *self);

const NativeKind stock_kind = {
    .name = "stock",
    .is_named = true,
    .attribute = stock_attribute,
    .layout = "tmnxx",
    .thaw = is_sound_stock,
};
NATIVE_KIND_REGISTER(stock_kind)

// Gives false if the change does not fit.
static bool try_change(Machine *machine, Native *self, double change)
{
    double level = level_of(self) + change;
    if (level < 0 || level > self->fields[STOCK_CAPACITY].number)
        return false;
    watch_write(machine, self);
    measure_record(machine, value_object(self->fields[STOCK_MEASURE]), value_of_number(level));
    return true;
}

// Gives whether anyone was served.
static bool serve_line(Machine *machine, Native *self, size_t line)
{
    for (bool served = false;; served = true) {
        Native *ticket = chain_next(value_object(self->fields[line]));
        if (!ticket || !try_change(machine, self, ticket->fields[LINK_VALUE].number))
            return served;
        chain_remove(machine, ticket);
        process_grant(machine, value_object(ticket->fields[TURN_PROCESS]),
                      ticket->fields[TURN_RESULT]);
        machine_spend(machine, 16);
    }
}

// Each line may make way for the other.
static void serve(Machine *machine, Native *self)
{
    serve_line(machine, self, STOCK_TAKES);
    while (serve_line(machine, self, STOCK_PUTS) && serve_line(machine, self, STOCK_TAKES))
        continue;
}

static void leave_line(Machine *machine, Native *ticket)
{
    chain_remove(machine, ticket);
    serve(machine, value_object(ticket->fields[TURN_STOCK]));
}

static bool is_sound_turn(Machine *machine, Native *ticket)
{
    return chain_ticket_is_sound(machine, ticket, ticket->fields[TURN_PROCESS]) &&
           value_as_native(ticket->fields[TURN_STOCK], &stock_kind);
}

static const NativeKind putter_kind = {
    .name = "stock putter",
    .cancel = leave_line,
    .awaited = "room in a stock",
    .layout = LINK_LAYOUT "ix.",
    .thaw = is_sound_turn,
};
NATIVE_KIND_REGISTER(putter_kind)

static const NativeKind taker_kind = {
    .name = "stock taker",
    .cancel = leave_line,
    .awaited = "an amount from a stock",
    .layout = LINK_LAYOUT "ix.",
    .thaw = is_sound_turn,
};
NATIVE_KIND_REGISTER(taker_kind)

static bool asks_for_amount(const Native *ticket)
{
    return isfinite(ticket->fields[LINK_VALUE].number);
}

static bool is_sound_stock(Machine *machine, Native *self)
{
    (void)machine;
    return ((const Measure *)value_object(self->fields[STOCK_MEASURE]))->kind == SUBJECT_STOCK &&
           isfinite(level_of(self)) &&
           chain_is_sound(self->fields[STOCK_PUTS], &putter_kind, asks_for_amount) &&
           chain_is_sound(self->fields[STOCK_TAKES], &taker_kind, asks_for_amount);
}

static double check_amount(Machine *machine, const Native *self, Value amount, const char *verb,
                           double patience)
{
    if (value_same(amount, VALUE_HOLE))
        machine_fail(machine, "say how much to %s, as in %s(s, 1)", verb, verb);
    if (!isfinite(amount.number) || amount.number < 0)
        machine_fail(machine, "the amount to %s must be a finite number, 0 or more, not %s", verb,
                     value_describe(machine, amount).text);
    double capacity = self->fields[STOCK_CAPACITY].number;
    if (amount.number > capacity && isinf(patience))
        machine_fail(machine, "this would wait for ever to %s %s: %s holds at most %s", verb,
                     number_text(amount.number).text,
                     value_describe(machine, value_of_object(self)).text,
                     number_text(capacity).text);
    return amount.number;
}

static Value change_in_turn(Machine *machine, Native *self, size_t line, double change,
                            Value result, double patience)
{
    Native *chain = value_object(self->fields[line]);
    if (!chain_next(chain) && try_change(machine, self, change)) {
        serve(machine, self);
        return result;
    }
    if (patience == 0)
        return VALUE_NONE;
    process_before_wait(machine);
    Native *ticket =
        native_new(machine, line == STOCK_PUTS ? &putter_kind : &taker_kind, TURN_FIELDS);
    ticket->fields[LINK_VALUE] = value_of_number(change);
    ticket->fields[TURN_PROCESS] = value_of_object(machine->current);
    ticket->fields[TURN_STOCK] = value_of_object(self);
    ticket->fields[TURN_RESULT] = result;
    chain_append(chain, ticket);
    process_wait(machine, ticket, patience);
    return VALUE_NONE;
}

Value stock_put(Machine *machine, Native *self, Value amount)
{
    double change = check_amount(machine, self, amount, "put", INFINITY);
    return change_in_turn(machine, self, STOCK_PUTS, change, VALUE_NONE, INFINITY);
}

Value stock_take(Machine *machine, Native *self, Value amount, double patience)
{
    double change = -check_amount(machine, self, amount, "take", patience);
    return change_in_turn(machine, self, STOCK_TAKES, change, amount, patience);
}

Value builtin_stock(Machine *machine, const Value *arguments)
{
    Bytes name = argument_text(machine, arguments, 0)->bytes;
    double level = argument_number(machine, arguments, 1);
    double capacity = argument_number_or(machine, arguments, 2, INFINITY);
    if (!isfinite(level) || level < 0)
        argument_refuse(machine, arguments, 1, "a finite number, 0 or more");
    if (capacity < level)
        argument_refuse(machine, arguments, 2, "at least the stock's level");
    if (measure_find(machine, SUBJECT_STOCK, name))
        machine_fail(machine, "there is already a stock named '%.*s'; each needs a name of its own",
                     BYTES_FORMAT(name));

    Measure *measure = measure_get(machine, SUBJECT_STOCK, arguments[0]);
    measure_record(machine, measure, arguments[1]);
    Native *stock = native_new(machine, &stock_kind, STOCK_FIELDS);
    stock->fields[STOCK_NAME] = arguments[0];
    stock->fields[STOCK_MEASURE] = value_of_object(measure);
    stock->fields[STOCK_CAPACITY] = value_of_number(capacity);
    stock->fields[STOCK_PUTS] = value_of_object(chain_new(machine));
    stock->fields[STOCK_TAKES] = value_of_object(chain_new(machine));
    return value_of_object(stock);
}
