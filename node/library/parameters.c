// `param`: reading a setting, and checking a value against its declaration.
#include <math.h>
#include <strings.h>
#include <unistr.h>

#include "common/memory.h"
#include "common/number.h"
#include "node/library/builtins.h"
#include "node/library/renewal.h"
#include "node/library/simulation_state.h"
#include "node/library/site_hooks.h"
#include "node/library/texts.h"
#include "node/machine/compare.h"
#include "node/machine/layers.h"
#include "node/machine/range.h"

enum { LITERAL_RANGE_LIMIT = 100000 };

// A rule as images hold it.
enum { RULE_INITIAL, RULE_CHOICES, RULE_LOW, RULE_HIGH, RULE_STEP, RULE_PARTS };

static bool splice_literal_range(Machine *machine, Vector *vector, const Node *range)
{
    double from = literal_value(machine, range->from).number;
    double step = range->step ? literal_value(machine, range->step).number : 1;
    double count = range_length(from, literal_value(machine, range->last).number, step);
    if (!isfinite(from) || !isfinite(step) || step == 0 || !(count <= LITERAL_RANGE_LIMIT))
        return false;
    for (int i = 0; i < (int)count; i++)
        vector_push(machine, vector, value_of_number(from + i * step));
    return true;
}

static Value literal_vector(Machine *machine, const Node *node)
{
    Vector *vector = vector_new(machine, node->list.count);
    if (node->kind == NODE_RANGE)
        return splice_literal_range(machine, vector, node) ? value_of_object(vector) : VALUE_ABSENT;
    for (uint32_t i = 0; i < node->list.count; i++) {
        const Node *element = node->list.items[i];
        if (element->kind == NODE_RANGE && !element->parenthesised) {
            if (!splice_literal_range(machine, vector, element))
                return VALUE_ABSENT;
            continue;
        }
        vector_push(machine, vector, literal_value(machine, element));
        if (value_is_absent(vector->items[vector->count - 1]))
            return VALUE_ABSENT;
    }
    return value_of_object(vector);
}

static Value literal_record(Machine *machine, const Node *node)
{
    Record *record = record_new(machine, node->list.count);
    for (uint32_t i = 0; i < node->list.count; i++) {
        Value value = literal_value(machine, node->list.items[i]->value);
        if (value_is_absent(value))
            return VALUE_ABSENT;
        record_set(machine, record, value_of_bytes(machine, node->list.items[i]->text), value);
    }
    return value_of_object(record);
}

// A text stays on one line, so a long one is written as several joined.
static Value literal_join(Machine *machine, const Node *node)
{
    if (node->operation != OPERATOR_JOIN)
        return VALUE_ABSENT;
    Text *left = value_as(literal_value(machine, node->left), OBJECT_TEXT);
    Text *right = left ? value_as(literal_value(machine, node->right), OBJECT_TEXT) : NULL;
    return right ? value_of_object(text_join(machine, left, right)) : VALUE_ABSENT;
}

Value literal_value(Machine *machine, const Node *node)
{
    switch (node->kind) {
    case NODE_NUMBER:
        return value_of_number(node->number);
    case NODE_TEXT:
        return value_of_bytes(machine, node->text);
    case NODE_TRUE:
    case NODE_FALSE:
        return value_of_truth(node->kind == NODE_TRUE);
    case NODE_NONE:
        return VALUE_NONE;
    case NODE_NAME:
        return bytes_are(node->text, "infinity") ? value_of_number(INFINITY) : VALUE_ABSENT;
    case NODE_NEGATE: {
        Value operand = literal_value(machine, node->value);
        return value_is_number(operand) ? value_of_number(-operand.number) : VALUE_ABSENT;
    }
    case NODE_BINARY:
        return literal_join(machine, node);
    case NODE_VECTOR:
    case NODE_RANGE:
        return literal_vector(machine, node);
    case NODE_RECORD:
        return literal_record(machine, node);
    default:
        return VALUE_ABSENT;
    }
}

typedef struct {
    const Node *node;
    Value value;
} Evaluation;

static void evaluate(Machine *machine, void *context)
{
    Evaluation *evaluation = context;
    evaluation->value = literal_value(machine, evaluation->node);
}

// Gives VALUE_ABSENT unless the text is one literal.
static Value parse_literal(Machine *machine, const Text *text)
{
    Arena arena = {0};
    Forms *forms = forms_new();
    ParseRequest request = {.arena = &arena, .forms = forms, .is_eval = true, .keeps_value = true};
    Error error;
    const Node *program = parse_source(&request, "setting", text->bytes, &error).program;
    Evaluation evaluation = {program && program->list.count == 1 ? program->list.items[0] : NULL,
                             VALUE_ABSENT};
    bool had_room = !evaluation.node || machine_protect(machine, evaluate, &evaluation);
    forms_destroy(forms);
    arena_release(&arena);
    if (!had_room)
        heap_exhausted(machine);
    return evaluation.value;
}

// Spreadsheets write TRUE and FALSE.
static Value read_value(Machine *machine, const char *typed)
{
    Text *text = text_new(machine, bytes_of_string(typed));
    Value number = text_read_number(machine, text);
    if (value_is_number(number))
        return number;
    if (strcasecmp(typed, "true") == 0 || strcasecmp(typed, "false") == 0)
        return value_of_truth(strcasecmp(typed, "true") == 0);
    Value literal = parse_literal(machine, text);
    return value_is_absent(literal) ? value_of_object(text) : literal;
}

void parameter_describe_allowed(Machine *machine, const ParameterRule *rule, Buffer *out)
{
    if (value_is(rule->choices, OBJECT_VECTOR))
        buffer_format(out, "%s", value_show(machine, rule->choices).data);
    if (value_is_number(rule->low) && value_is_number(rule->high)) {
        buffer_format(out, "%s to %s", number_text(rule->low.number).text,
                      number_text(rule->high.number).text);
        if (value_is_number(rule->step))
            buffer_format(out, " by %s", number_text(rule->step.number).text);
    }
}

// A bound that only running can tell is NaN here, and lets everything pass.
static bool is_in_range(const ParameterRule *rule, double value)
{
    bool falls = rule->step.number < 0;
    if (value < (falls ? rule->high : rule->low).number ||
        value > (falls ? rule->low : rule->high).number)
        return false;
    double steps = (value - rule->low.number) / rule->step.number;
    return !(fabs(steps - round(steps)) > 1e-9);
}

static void check_allowed(Machine *machine, const ParameterRule *rule, const char *name,
                          Value value)
{
    bool is_allowed = true;
    if (value_is(rule->choices, OBJECT_VECTOR))
        is_allowed = value_contains(machine, rule->choices, value);
    else if (!value_is_none(rule->low))
        is_allowed = value_is_number(value) && is_in_range(rule, value.number);
    if (is_allowed)
        return;
    Buffer *allowed = &machine->scratch;
    buffer_truncate(allowed, 0);
    parameter_describe_allowed(machine, rule, allowed);
    machine_fail(machine, "the param '%s' must be in %s, and %s is not", name,
                 allowed->length ? allowed->data : "its bounds",
                 value_describe(machine, value).text);
}

Value parameter_read_setting(Machine *machine, const ParameterRule *rule, Setting setting)
{
    if (u8_check((const uint8_t *)setting.value, strlen(setting.value)))
        machine_fail(machine, "the value for the param '%s' is not UTF-8 text", setting.name);
    Value verbatim = value_of_string(machine, setting.value);
    bool has_choices = value_is(rule->choices, OBJECT_VECTOR);
    bool is_text = has_choices ? value_contains(machine, rule->choices, verbatim)
                               : value_is(rule->initial, OBJECT_TEXT);
    Value value = is_text ? verbatim : read_value(machine, setting.value);
    const char *kind = value_kind(rule->initial);
    // A default of none, or one not yet known, leaves the kind open.
    if (!has_choices && strcmp(kind, "none") != 0 && strcmp(kind, value_kind(value)) != 0)
        machine_fail(machine, "the param '%s' must be %s%s, not '%s'", setting.name,
                     value_is_truth(rule->initial) ? "" : "a ",
                     value_is_truth(rule->initial) ? "true or false" : kind, setting.value);
    check_allowed(machine, rule, setting.name, value);
    return value;
}

static void check_rule(Machine *machine, const ParameterRule *rule)
{
    bool has_range = !value_is_none(rule->low) || !value_is_none(rule->high);
    bool is_sound = has_range
                        ? value_is_number(rule->low) && value_is_number(rule->high) &&
                              (value_is_none(rule->step) || fabs(rule->step.number) > 0)
                        : value_is_none(rule->choices) || value_is(rule->choices, OBJECT_VECTOR);
    if (!is_sound)
        machine_fail(machine, "after a param's 'in' come its bounds, as in 1 to 20 by 1, or a "
                              "vector of choices");
}

static const Setting *find_setting(const SimulationOptions *options, const char *name)
{
    for (size_t i = options->setting_count; i-- > 0;)
        if (strcmp(options->settings[i].name, name) == 0)
            return &options->settings[i];
    return NULL;
}

static Record *slot_record(Machine *machine, LibrarySlot slot)
{
    if (!value_is(machine->library[slot], OBJECT_RECORD))
        machine->library[slot] = value_of_object(record_new(machine, 0));
    return value_object(machine->library[slot]);
}

// A vector or a record may change later, so what is remembered of one is its shown form.
static void remember_value(Machine *machine, Value name, Value value)
{
    record_set(machine, slot_record(machine, SLOT_PARAMETERS), name,
               value_is_object(value) ? value_of_object(value_text(machine, value)) : value);
}

// A later run in this context may set the parameter, when its declaration is long gone.
static void remember_rule(Machine *machine, const Value *arguments)
{
    Vector *rule = vector_new(machine, RULE_PARTS);
    for (size_t i = 0; i < RULE_PARTS; i++)
        vector_push(machine, rule, arguments[1 + i]);
    record_set(machine, slot_record(machine, SLOT_PARAMETER_RULES), arguments[0],
               value_of_object(rule));
}

static Value parameter(Machine *machine, const Value *arguments)
{
    ParameterRule rule = {arguments[1], arguments[2], arguments[3], arguments[4], arguments[5]};
    check_rule(machine, &rule);
    const Text *name = argument_text(machine, arguments, 0);
    const char *terminated =
        text_join(machine, (Text *)name, text_new(machine, (Bytes){"", 1}))->bytes.data;
    const Setting *setting = find_setting(&simulation_of(machine)->options, terminated);
    if (!setting)
        check_allowed(machine, &rule, terminated, rule.initial);
    Value value = setting ? parameter_read_setting(machine, &rule, *setting) : rule.initial;
    remember_value(machine, arguments[0], value);
    if (!simulation_of(machine)->model->main)
        remember_rule(machine, arguments);
    return value;
}

// The parameters of a context

// Gives VALUE_ABSENT for what no literal can say.
static Value copy_literal(Machine *workshop, Machine *machine, Value value)
{
    if (!value_is_object(value))
        return value;
    if (value_is(value, OBJECT_TEXT))
        return value_of_bytes(workshop, ((Text *)value_object(value))->bytes);
    return parse_literal(workshop, text_new(workshop, value_show_quoted(machine, value)));
}

static bool declares(const Model *model, Bytes name)
{
    for (size_t i = 0; i < model->parameter_count; i++)
        if (bytes_are(name, model->parameters[i].described.name))
            return true;
    return false;
}

// Its default is the value that it has now, unless that is no longer of the declared kind.
static void inherit(Model *model, Machine *machine, Bytes name, Value present, const Value *parts)
{
    Machine *workshop = model->workshop;
    bool is_alike = strcmp(value_kind(present), value_kind(parts[RULE_INITIAL])) == 0;
    ParameterRule rule = {copy_literal(workshop, machine, is_alike ? present : parts[RULE_INITIAL]),
                          copy_literal(workshop, machine, parts[RULE_CHOICES]),
                          copy_literal(workshop, machine, parts[RULE_LOW]),
                          copy_literal(workshop, machine, parts[RULE_HIGH]),
                          copy_literal(workshop, machine, parts[RULE_STEP])};
    survey_add_parameter(model, name, rule)->is_inherited = true;
}

void parameters_inherit(Model *model, Simulation *simulation)
{
    Machine *machine = simulation->machine;
    const Record *rules = value_as(machine->library[SLOT_PARAMETER_RULES], OBJECT_RECORD);
    for (Field *field = NULL; rules && (field = record_next(rules, field));) {
        const Text *name = value_as(field->key, OBJECT_TEXT);
        const Vector *rule = value_as(field->value, OBJECT_VECTOR);
        const Cell *cell = name ? simulation_global(simulation, name->bytes) : NULL;
        if (cell && !value_is_absent(cell->value) && rule && rule->count == RULE_PARTS &&
            !declares(model, name->bytes))
            inherit(model, machine, name->bytes, cell->value, rule->items);
    }
}

// They are assigned together, as one write, so no watcher sees only some of them changed.
static void assign_inherited(Machine *machine)
{
    const Simulation *simulation = simulation_of(machine);
    for (size_t i = 0; i < simulation->model->parameter_count; i++) {
        const Parameter *inherited = &simulation->model->parameters[i];
        if (!inherited->is_inherited)
            continue;
        Value name = value_of_string(machine, inherited->described.name);
        Cell *cell = simulation_global(simulation, bytes_of_string(inherited->described.name));
        const Setting *setting = find_setting(&simulation->options, inherited->described.name);
        if (setting && simulation->sites && sites_have_copied(simulation->sites, value_bytes(name)))
            machine_fail(machine,
                         "cannot set '%s': the context's sites have their own copies of it; have "
                         "the model send them the new value",
                         setting->name);
        if (setting)
            cell_assign(machine, cell, name,
                        parameter_read_setting(machine, &inherited->rule, *setting));
        remember_value(machine, name, cell->value);
    }
}

// A model calls this once its procedures and layers exist, before its first statement.
static Value enter_layer(Machine *machine, const Value *arguments)
{
    (void)arguments;
    const Simulation *simulation = simulation_of(machine);
    const char *name = simulation->options.layer;
    const Cell *cell = name ? simulation_global(simulation, bytes_of_string(name)) : NULL;
    Layer *layer = cell ? value_as(cell->value, OBJECT_LAYER) : NULL;
    if (name && !layer)
        machine_fail(machine, "the model has no layer '%s'", name);
    if (layer && simulation->sites)
        machine_fail(machine,
                     "cannot add the layer '%s': the context's sites have their own copies of the "
                     "procedures; warm up a context for each layer",
                     name);
    bool is_in_context = !simulation->model->main;
    if (layer && is_in_context)
        renewal_add_layer(machine, layer);
    else if (layer)
        machine->current->thread.order = order_push(machine, NULL, layer, false);
    if (is_in_context)
        assign_inherited(machine);
    return VALUE_NONE;
}

static Value replication(Machine *machine, const Value *arguments)
{
    (void)arguments;
    return value_of_number((double)simulation_of(machine)->options.replication);
}

static const BuiltinDefinition BUILTINS[] = {
    {"_parameter(name, initial, choices, low, high, step)", NULL, parameter, 0},
    {"_enter_layer()", NULL, enter_layer, 0},
    {"_replication()", NULL, replication, 0},
};

const LibrarySubject parameters_subject = {"Parameters", BUILTINS, COUNT_OF(BUILTINS), NULL};
