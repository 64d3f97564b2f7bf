// What can be told of a program without running it: its parameters, layers, tables and measures.
#include "common/memory.h"
#include "node/library/model_state.h"
#include "node/machine/measures.h"
#include "node/machine/show.h"

static const struct {
    const char *builtin;
    SubjectKind kind;
} MAKERS[] = {
    {"resource", SUBJECT_RESOURCE}, {"stock", SUBJECT_STOCK}, {"tally", SUBJECT_TALLY},
    {"track", SUBJECT_TRACK},       {"count", SUBJECT_COUNT}, {"result", SUBJECT_RESULT},
};

static const char *kept(Model *model, Bytes bytes)
{
    return arena_copy(&model->arena, bytes).data;
}

static unsigned kinds_named(const Model *model, Bytes name)
{
    const Field *field = record_find_text(model->mentioned, name);
    return field ? (unsigned)field->value.number : 0;
}

void survey_mention(Model *model, SubjectKind kind, Bytes name)
{
    unsigned kinds = kinds_named(model, name);
    if (kinds & 1U << kind)
        return;
    Text *text = text_new(model->workshop, name);
    record_set(model->workshop, model->mentioned, value_of_object(text),
               value_of_number(kinds | 1U << kind));
    model->mentions = memory_reserve(model->mentions, &model->mention_capacity,
                                     model->mention_count + 1, sizeof(Mention));
    model->mentions[model->mention_count++] = (Mention){kind, text->bytes};
}

static ParameterKind kind_of(Value initial)
{
    if (value_is_number(initial))
        return PARAMETER_NUMBER;
    if (value_is_truth(initial))
        return PARAMETER_TRUTH;
    return value_is(initial, OBJECT_TEXT) ? PARAMETER_TEXT : PARAMETER_OTHER;
}

static Value literal_or_none(Machine *machine, const Node *node)
{
    return node ? literal_value(machine, node) : VALUE_NONE;
}

Parameter *survey_add_parameter(Model *model, Bytes name, ParameterRule rule)
{
    Machine *machine = model->workshop;
    ModelParameter described = {.name = kept(model, name), .kind = kind_of(rule.initial)};
    if (!value_is_absent(rule.initial))
        described.initial = kept(model, value_show(machine, rule.initial));
    buffer_truncate(&machine->scratch, 0);
    parameter_describe_allowed(machine, &rule, &machine->scratch);
    if (machine->scratch.length)
        described.allowed = kept(model, buffer_bytes(&machine->scratch));
    model->parameters = memory_reserve(model->parameters, &model->parameter_capacity,
                                       model->parameter_count + 1, sizeof(Parameter));
    model->parameters[model->parameter_count] = (Parameter){.described = described, .rule = rule};
    return &model->parameters[model->parameter_count++];
}

static void note_parameter(Model *model, const Node *node)
{
    Machine *machine = model->workshop;
    const Node *range = node->allowed && node->allowed->kind == NODE_RANGE ? node->allowed : NULL;
    ParameterRule rule = {
        .initial = literal_value(machine, node->value),
        .choices = literal_or_none(machine, range ? NULL : node->allowed),
        .low = literal_or_none(machine, range ? range->from : NULL),
        .high = literal_or_none(machine, range ? range->last : NULL),
        .step = literal_or_none(machine, range ? range->step : NULL),
    };
    survey_add_parameter(model, node->target->text, rule);
}

void survey_add_layer(Model *model, Bytes name)
{
    model->layers = memory_reserve((void *)model->layers, &model->layer_capacity,
                                   model->layer_count + 1, sizeof(char *));
    model->layers[model->layer_count++] = kept(model, name);
}

void survey_procedure(void *context, const Node *declaration)
{
    if (declaration->kind != NODE_PARAM && declaration->kind != NODE_LAYER)
        survey_mention(context, SUBJECT_PROCEDURE, declaration->target->text);
}

void survey_declaration(void *context, const Node *declaration)
{
    if (declaration->kind == NODE_PARAM)
        note_parameter(context, declaration);
    else if (declaration->kind == NODE_LAYER)
        survey_add_layer(context, declaration->target->text);
    else
        survey_procedure(context, declaration);
}

// Each of the built-ins that matter here has the name as its first parameter.
static const Node *name_argument(const Model *model, Bytes builtin, const Node *call)
{
    const Builtin *callee =
        value_as(record_find_text(model->library, builtin)->value, OBJECT_BUILTIN);
    for (uint32_t i = 0; call && callee && i < call->list.count; i++) {
        const Node *argument = call->list.items[i];
        if (argument->kind != NODE_LABELLED)
            return argument;
        if (bytes_equal(argument->text, callee->parameters[0]))
            return argument->value;
    }
    return NULL;
}

static void note_table(Model *model, const Node *name)
{
    if (!name || (name->kind != NODE_TEXT && name->kind != NODE_NAME) || !name->text.length)
        return;
    const char *text = kept(model, name->text);
    model->tables = memory_reserve(model->tables, &model->table_capacity, model->table_count + 1,
                                   sizeof(TableMention));
    model->tables[model->table_count++] = name->kind == NODE_TEXT
                                              ? (TableMention){.literal = text}
                                              : (TableMention){.parameter = text};
}

void survey_builtin(void *context, Bytes name, const Node *call)
{
    Model *model = context;
    bool is_eval = bytes_are(name, "eval");
    if (is_eval)
        model->computed_kinds = ~0U;
    // A procedure that has been loaded may save.
    model->mentions_load |= is_eval || bytes_are(name, "load");
    model->mentions_save |= model->mentions_load || bytes_are(name, "save");
    if (bytes_are(name, "table"))
        note_table(model, name_argument(model, name, call));
    for (size_t i = 0; i < COUNT_OF(MAKERS); i++) {
        if (!bytes_are(name, MAKERS[i].builtin))
            continue;
        const Node *subject = name_argument(model, name, call);
        // A program that has its own `count` or `result` is mostly using that.
        bool is_hidden = record_find_text(model->globals, name);
        if (subject && subject->kind == NODE_TEXT)
            survey_mention(model, MAKERS[i].kind, subject->text);
        else if (call || !is_hidden)
            model->computed_kinds |= 1U << MAKERS[i].kind;
    }
}

static bool is_parameter(const Model *model, const char *name)
{
    for (size_t i = 0; i < model->parameter_count; i++)
        if (strcmp(model->parameters[i].described.name, name) == 0)
            return true;
    return false;
}

void survey_finish(Model *model)
{
    size_t count = 0;
    for (size_t i = 0; i < model->table_count; i++)
        if (model->tables[i].literal || is_parameter(model, model->tables[i].parameter))
            model->tables[count++] = model->tables[i];
    model->table_count = count;
}

static bool could_report(Bytes name, unsigned (*kinds_for)(const Model *, Bytes),
                         const Model *model, bool *counts)
{
    // The longest suffix is tried first, so that "x.mean" is not taken for a count's whole name.
    for (size_t split = 1; split <= name.length; split++) {
        if (split < name.length && name.data[split] != '.')
            continue;
        unsigned kinds = kinds_for(model, (Bytes){name.data, split});
        for (SubjectKind kind = 0; kind <= SUBJECT_RESULT; kind++)
            if (kinds & 1U << kind &&
                measure_has_suffix(kind, (Bytes){name.data + split, name.length - split}, counts))
                return true;
    }
    return false;
}

static unsigned kinds_computed(const Model *model, Bytes name)
{
    (void)name;
    return model->is_open_ended ? ~0U : model->computed_kinds;
}

bool survey_could_report(const Model *model, Bytes name, bool *counts)
{
    return could_report(name, kinds_named, model, counts) ||
           could_report(name, kinds_computed, model, counts);
}

unsigned survey_kinds_reporting(const Model *model, Bytes name)
{
    unsigned kinds = 0;
    for (size_t i = 0; i < model->mention_count; i++) {
        Mention mention = model->mentions[i];
        size_t split = mention.name.length;
        bool counts;
        if (split <= name.length && bytes_equal(mention.name, (Bytes){name.data, split}) &&
            measure_has_suffix(mention.kind, (Bytes){name.data + split, name.length - split},
                               &counts))
            kinds |= 1U << mention.kind;
    }
    return kinds;
}
