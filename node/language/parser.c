#include "node/language/parser.h"

#include "node/language/advice.h"
#include "node/language/forms.h"
#include "node/language/grammar.h"
#include "node/language/mistakes.h"

static Node *parse_and_check(Parser *parser, const void *context)
{
    const Source *saved = context;
    Node *program = parse_main_file(parser, saved->name, saved->text);
    mistakes_check(parser, program);
    return program;
}

static void report(const Failure *failure, Error *error)
{
    Buffer message = {0};
    buffer_append_string(&message, failure->message);
    const char *advice = failure->wants_advice ? advice_for(failure->at) : NULL;
    if (advice)
        buffer_format(&message, "; %s", advice);
    else if (failure->opener.source)
        buffer_format(&message, "; the bracket or quote opened on line %u is still open",
                      position_locate(failure->opener).line);
    Buffer whole = {0};
    position_report(&whole, failure->at, "error", buffer_string(&message));
    error_format(error, STATUS_MODEL_FAILED, "%s", buffer_string(&whole));
    error->located = true;
    buffer_release(&whole);
    buffer_release(&message);
}

ParseResult parse_source(const ParseRequest *request, const char *name, Bytes contents,
                         Error *error)
{
    Forms *forms = request->forms;
    FormsCheckpoint checkpoint = forms_checkpoint(forms);
    Parser parser = {.request = request, .arena = request->arena, .last_mark = forms->last_mark};
    Node *program = parser_attempt(&parser, parse_and_check, &(Source){name, contents});
    parser_release(&parser);
    if (program) {
        if (!request->is_eval)
            forms->last_mark = parser.last_mark;
        return (ParseResult){.program = program};
    }
    forms_roll_back(forms, checkpoint);
    report(&parser.failure, error);
    // No typing can finish an imported file.
    bool is_in_main_file = strcmp(parser.failure.at.source->name, name) == 0;
    return (ParseResult){.is_incomplete = parser.failure.is_incomplete && is_in_main_file};
}
