// Arithmetic, comparison, jumps and loops.
#include <math.h>

#include "common/number.h"
#include "node/machine/compare.h"
#include "node/machine/coroutine.h"
#include "node/machine/elementary.h"
#include "node/machine/execute.h"
#include "node/machine/range.h"
#include "node/machine/show.h"
#include "node/machine/watcher.h"

static void check_operands(Machine *machine, const char *sign, Value left, Value right)
{
    if (value_is_number(left) && value_is_number(right))
        return;
    Value wrong = value_is_number(left) ? right : left;
    const char *hint = "";
    if (sign[0] == '+' && (value_is(wrong, OBJECT_TEXT) || value_is(wrong, OBJECT_VECTOR)))
        hint = "; texts and vectors are joined with #";
    else if (value_is(wrong, OBJECT_REFERENCE))
        hint = "; read it with .val";
    machine_fail(machine, "'%s' needs numbers, not %s%s", sign, value_describe(machine, wrong).text,
                 hint);
}

static Value checked(Machine *machine, const char *sign, Value left, Value right, double result)
{
    if (isnan(result)) {
        check_operands(machine, sign, left, right);
        machine_fail(machine, "%s %s %s has no value as a number", number_text(left.number).text,
                     sign, number_text(right.number).text);
    }
    return value_of_number(result);
}

static Value add(Machine *machine, Value left, Value right)
{
    return checked(machine, "+", left, right, left.number + right.number);
}

static Value subtract(Machine *machine, Value left, Value right)
{
    return checked(machine, "-", left, right, left.number - right.number);
}

static Value multiply(Machine *machine, Value left, Value right)
{
    return checked(machine, "*", left, right, left.number * right.number);
}

static void check_divisor(Machine *machine, const char *sign, Value left, Value right)
{
    check_operands(machine, sign, left, right);
    if (right.number == 0)
        machine_fail(machine, "division by zero");
}

static Value divide(Machine *machine, Value left, Value right)
{
    check_divisor(machine, "/", left, right);
    return checked(machine, "/", left, right, left.number / right.number);
}

#define ARITHMETIC(name)                                                      \
    EXECUTOR(name)                                                            \
    {                                                                         \
        registers[in->a] = name(machine, registers[in->b], registers[in->c]); \
    }                                                                         \
    EXECUTOR(name##_constant)                                                 \
    {                                                                         \
        registers[in->a] = name(machine, registers[in->b], in->constant);     \
    }

ARITHMETIC(add)
ARITHMETIC(subtract)
ARITHMETIC(multiply)
ARITHMETIC(divide)

EXECUTOR(mod)
{
    Value left = registers[in->b];
    Value right = registers[in->c];
    check_divisor(machine, "mod", left, right);
    double rest = fmod(left.number, right.number);
    if (rest != 0 && (rest < 0) != (right.number < 0))
        rest += right.number;
    registers[in->a] = checked(machine, "mod", left, right, rest + 0.0);
}

EXECUTOR(power)
{
    Value base = registers[in->b];
    Value exponent = registers[in->c];
    check_operands(machine, "^", base, exponent);
    if (base.number == 0 && exponent.number < 0)
        machine_fail(machine, "division by zero: 0 has no negative powers");
    double power = exponent.number == 2 ? base.number * base.number
                                        : elementary_pow(base.number, exponent.number);
    registers[in->a] = checked(machine, "^", base, exponent, power);
}

EXECUTOR(negate)
{
    check_operands(machine, "-", registers[in->b], registers[in->b]);
    registers[in->a] = value_of_number(-registers[in->b].number);
}

static Value join_vectors(Machine *machine, Vector *left, Vector *right)
{
    watch_read(machine, left);
    watch_read(machine, right);
    Vector *joined = vector_new(machine, left->count + right->count);
    for (size_t i = 0; i < left->count; i++)
        vector_push(machine, joined, left->items[i]);
    for (size_t i = 0; i < right->count; i++)
        vector_push(machine, joined, right->items[i]);
    return value_of_object(joined);
}

EXECUTOR(join)
{
    Value left = registers[in->b];
    Value right = registers[in->c];
    Vector *left_vector = value_as(left, OBJECT_VECTOR);
    Vector *right_vector = value_as(right, OBJECT_VECTOR);
    if (left_vector && right_vector) {
        registers[in->a] = join_vectors(machine, left_vector, right_vector);
        return;
    }
    Value other = left_vector ? right : left;
    if ((left_vector || right_vector) && !value_is(other, OBJECT_TEXT))
        machine_fail(machine,
                     "a vector joins only a vector or a text, not %s; put that in [ ] first",
                     value_describe(machine, other).text);
    Text *first = value_text(machine, left);
    registers[in->a] = value_of_object(text_join(machine, first, value_text(machine, right)));
}

EXECUTOR(in)
{
    registers[in->a] = value_of_truth(value_contains(machine, registers[in->c], registers[in->b]));
}

EXECUTOR(jump)
{
    jump_if(machine, in, true);
}

EXECUTOR(loop)
{
    machine->fuel--;
    jump_if(machine, in, true);
}

static bool truth_of(Machine *machine, Value value)
{
    if (!value_is_truth(value))
        machine_fail(machine, "a condition must be true or false, not %s%s",
                     value_describe(machine, value).text,
                     value_is_procedure(value) ? "; call it with ( )"
                                               : "; compare it with something, as in x > 0");
    return value_same(value, VALUE_TRUE);
}

EXECUTOR(if_true)
{
    jump_if(machine, in, truth_of(machine, registers[in->a]));
}

EXECUTOR(if_false)
{
    jump_if(machine, in, !truth_of(machine, registers[in->a]));
}

EXECUTOR(if_given)
{
    jump_if(machine, in, !value_is_absent(registers[in->a]));
}

// A relation is the set of outcomes that satisfy it.
enum { BELOW = 1, LEVEL = 2, ABOVE = 4 };

static void observe_comparison(Machine *machine, const Instruction *in, const Value *left,
                               const Value *right, unsigned relation)
{
    // As the left side rises, the outcome may change on reaching the right side, or on passing it.
    bool on_reaching = !(relation & BELOW) != !(relation & LEVEL);
    bool on_passing = !(relation & LEVEL) != !(relation & ABOVE);
    if (in->flags & FLAG_LEFT_IS_NOW && !(in->flags & FLAG_RIGHT_IS_NOW))
        watcher_compare_now(machine, right->number, on_reaching, on_passing);
    if (in->flags & FLAG_RIGHT_IS_NOW && !(in->flags & FLAG_LEFT_IS_NOW))
        watcher_compare_now(machine, left->number, on_passing, on_reaching);
    if (in->flags & (FLAG_LEFT_IS_NOW | FLAG_RIGHT_IS_NOW))
        return;
    if (in->flags & FLAG_LEFT_IS_ATTRIBUTE)
        watch_compare_gauge(machine, left, right->number, on_reaching, on_passing);
    if (in->flags & FLAG_RIGHT_IS_ATTRIBUTE)
        watch_compare_gauge(machine, right, left->number, on_passing, on_reaching);
}

static void jump_if_related(Machine *machine, Instruction *in, const Value *left,
                            const Value *right, unsigned relation)
{
    if (machine->observer)
        observe_comparison(machine, in, left, right, relation);
    bool needs_order = !(relation & BELOW) != !(relation & ABOVE);
    int order =
        needs_order ? values_order(machine, *left, *right) : !values_equal(machine, *left, *right);
    jump_if(machine, in, relation & (order < 0 ? BELOW : order > 0 ? ABOVE : LEVEL));
}

#define COMPARISON(name, relation)                                                    \
    EXECUTOR(name)                                                                    \
    {                                                                                 \
        jump_if_related(machine, in, &registers[in->a], &registers[in->d], relation); \
    }                                                                                 \
    EXECUTOR(name##_constant)                                                         \
    {                                                                                 \
        jump_if_related(machine, in, &registers[in->a], &in->constant, relation);     \
    }

COMPARISON(if_equal, LEVEL)
COMPARISON(if_not_equal, BELOW | ABOVE)
COMPARISON(if_less, BELOW)
COMPARISON(if_less_or_equal, BELOW | LEVEL)
COMPARISON(if_greater, ABOVE)
COMPARISON(if_greater_or_equal, LEVEL | ABOVE)

double range_count(Machine *machine, const Value *parts)
{
    for (size_t i = 0; i < 3; i++)
        if (!value_is_number(parts[i]))
            machine_fail(machine, "a range needs numbers, not %s",
                         value_describe(machine, parts[i]).text);
    double from = parts[0].number;
    double step = parts[2].number;
    if (step == 0 || isinf(step))
        machine_fail(machine, "a range cannot go by a step of %s", number_text(step).text);
    if (isinf(from))
        machine_fail(machine, "a range cannot start at %s", number_text(from).text);
    return range_length(from, parts[1].number, step);
}

EXECUTOR(range_start)
{
    Value *state = &registers[in->a];
    state[RANGE_COUNT].number = range_count(machine, state);
    state[RANGE_TURN].number = 0;
}

EXECUTOR(range_next)
{
    Value *state = &registers[in->d];
    double turn = state[RANGE_TURN].number;
    if (turn >= state[RANGE_COUNT].number)
        return;
    registers[in->a].number = state[RANGE_FROM].number + turn * state[RANGE_STEP].number;
    state[RANGE_TURN].number = turn + 1;
    machine->fuel--;
    jump_if(machine, in, true);
}

static Value keys_of(Machine *machine, Record *record)
{
    watch_read(machine, record);
    Vector *keys = vector_new(machine, record->count);
    for (Field *field = NULL; (field = record_next(record, field));)
        vector_push(machine, keys, field->key);
    return value_of_object(keys);
}

EXECUTOR(each_start)
{
    Value *state = &registers[in->a];
    Value subject = state[EACH_SUBJECT];
    if (value_is(subject, OBJECT_RECORD))
        state[EACH_SUBJECT] = keys_of(machine, value_object(subject));
    else if (value_is(subject, OBJECT_VECTOR))
        watch_read(machine, value_object(subject));
    else if (!value_is(subject, OBJECT_TEXT) && !value_is(subject, OBJECT_INSTANCE))
        machine_fail(machine,
                     "a loop steps through a vector, a text, a record or an instance, not %s%s",
                     value_describe(machine, subject).text,
                     value_is_number(subject) ? "; to count, write 1 to n" : "");
    state[EACH_TURN].bits = 0; // A plain integer, which the collector takes for a small number.
}

EXECUTOR(each_next)
{
    Value *state = &registers[in->d];
    Instance *instance = value_as(state[EACH_SUBJECT], OBJECT_INSTANCE);
    if (instance) {
        machine->fuel--;
        if (instance->state != STATE_TERMINATED || instance->object.flags & INSTANCE_IS_PROCESS)
            coroutine_call(machine, instance, VALUE_NONE);
        return;
    }
    const Vector *vector = value_as(state[EACH_SUBJECT], OBJECT_VECTOR);
    Text *text = value_as(state[EACH_SUBJECT], OBJECT_TEXT);
    size_t turn = state[EACH_TURN].bits;
    if (vector && turn < vector->count)
        registers[in->a] = vector->items[turn];
    else if (text && turn < text->characters)
        registers[in->a] = value_of_object(text_slice(machine, text, turn, 1));
    else
        return;
    state[EACH_TURN].bits++;
    machine->fuel--;
    jump_if(machine, in, true);
}
