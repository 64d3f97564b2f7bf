// What the parser promises the compiler and the REPL. What it promises users is tested by the
// scripts in tests/language.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdlib.h>

#include <cmocka.h>

#include "common/memory.h"
#include "common/number.h"
#include "node/language/parser.h"

static const char *const kind_names[] = {
    [NODE_TRUE] = "true",
    [NODE_FALSE] = "false",
    [NODE_NONE] = "none",
    [NODE_HOLE] = "?",
    [NODE_VECTOR] = "vector",
    [NODE_RECORD] = "record",
    [NODE_LABELLED] = ":",
    [NODE_RANGE] = "range",
    [NODE_NEGATE] = "negate",
    [NODE_NOT] = "not",
    [NODE_AND] = "and",
    [NODE_OR] = "or",
    [NODE_COMPARISON] = "compare",
    [NODE_CALL] = "call",
    [NODE_INDEX] = "index",
    [NODE_ATTRIBUTE] = ".",
    [NODE_AT] = "@",
    [NODE_PROCEDURE] = "procedure",
    [NODE_FORMAL] = "formal",
    [NODE_BLOCK] = "block",
    [NODE_SEQUENCE] = "sequence",
    [NODE_NEW] = "new",
    [NODE_ASSIGN] = "<-",
    [NODE_DEFINE] = "to",
    [NODE_PARAM] = "param",
    [NODE_FORMULA] = "formula",
    [NODE_LAYER] = "layer",
    [NODE_IF] = "if",
    [NODE_WHILE] = "while",
    [NODE_FOR] = "for",
    [NODE_SOURCE] = "in",
    [NODE_RETURN] = "return",
    [NODE_TRY] = "try",
    [NODE_HANDLER] = "on",
    [NODE_WITHIN] = "within",
    [NODE_ACT] = "act",
    [NODE_HOLD] = "hold",
    [NODE_LEAVE] = "leave",
    [NODE_USE_FOR] = "use-for",
    [NODE_USE_DO] = "use-do",
};

static const char *const operator_names[] = {"+",  "-", "*",  "/", "mod", "^", "#",
                                             "in", "=", "!=", "<", "<=",  ">", ">="};

// Writes a space and then "(kind first list... second third)". A mark follows its name after "~".
static void describe(Buffer *out, const Node *node)
{
    if (!node)
        return;
    if (node->kind == NODE_NUMBER) {
        buffer_format(out, " %s", number_text(node->number).text);
    } else if (node->kind == NODE_TEXT) {
        buffer_format(out, " \"%.*s\"", BYTES_FORMAT(node->text));
    } else if (node->kind == NODE_NAME || node->kind == NODE_PRIMITIVE) {
        buffer_format(out, " %.*s", BYTES_FORMAT(node->text));
        if (node->mark)
            buffer_format(out, "~%u", node->mark);
    } else {
        bool has_operator = node->kind == NODE_BINARY || node->kind == NODE_RELATION;
        buffer_format(out, " (%s",
                      has_operator ? operator_names[node->operation] : kind_names[node->kind]);
        if (node->text.length > 0)
            buffer_format(out, " %.*s", BYTES_FORMAT(node->text));
        describe(out, node->first);
        for (uint32_t i = 0; i < node->list.count; i++)
            describe(out, node->list.items[i]);
        describe(out, node->second);
        describe(out, node->third);
        buffer_append_byte(out, ')');
    }
}

static bool read_file(void *context, const char *path, Buffer *contents, Error *error)
{
    (void)context;
    static const char *const files[][2] = {
        {"m/a.flex", "import \"sub/b.flex\"; a"},
        {"m/sub/b.flex", "import \"../a.flex\"; import \".././main.flex\"; b"},
        {"m/open.flex", "f("},
        {"up.flex", "up"},
    };
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        if (strcmp(path, files[i][0]) == 0) {
            buffer_append_string(contents, files[i][1]);
            return true;
        }
    }
    return error_set(error, STATUS_USAGE, "cannot read %s", path);
}

typedef struct {
    Forms *forms;
    Buffer outcome; // The statements as `describe` writes them, or the error.
    bool is_incomplete;
    bool is_eval;
} Session;

static int set_up(void **state)
{
    Session *session = memory_new(1, sizeof *session);
    session->forms = forms_new();
    *state = session;
    return 0;
}

static int tear_down(void **state)
{
    Session *session = *state;
    forms_destroy(session->forms);
    buffer_release(&session->outcome);
    free(session);
    return 0;
}

// Each parse has an arena of its own, as each line of the REPL does.
static bool parse(Session *session, const char *text)
{
    Arena arena = {0};
    Error error;
    ParseRequest request = {&arena, session->forms, read_file, .is_eval = session->is_eval,
                            .keeps_value = true};
    ParseResult result = parse_source(&request, "./m/main.flex", bytes_of_string(text), &error);
    buffer_truncate(&session->outcome, 0);
    if (!result.program)
        buffer_append_string(&session->outcome, error.message);
    for (uint32_t i = 0; result.program && i < result.program->list.count; i++)
        describe(&session->outcome, result.program->list.items[i]);
    session->is_incomplete = result.is_incomplete;
    arena_release(&arena);
    return result.program != NULL;
}

static void check(Session *session, const char *text, const char *tree)
{
    if (!parse(session, text))
        fail_msg("%s", buffer_string(&session->outcome));
    assert_string_equal(buffer_string(&session->outcome) + 1, tree);
}

static void check_refused(Session *session, const char *text, const char *part)
{
    if (parse(session, text) || !strstr(buffer_string(&session->outcome), part))
        fail_msg("wanted '%s', got: %.300s", part, buffer_string(&session->outcome));
}

static void operators_bind_in_order(void **state)
{
    check(*state, "a or b and not c = d # e to f + g * -h ^ i",
          "(or a (and b (not (compare c (= (# d (range e (+ f (* g (negate (^ h i)))))))))))");
    check(*state, "a - b - c / d mod e", "(- (- a b) (mod (/ c d) e))");
    check(*state, "2 ^ -3 ^ 4", "(^ 2 (negate (^ 3 4)))");
    check(*state, "a < b ≤ c", "(compare a (< b) (<= c))");
    check(*state, "1 by 2 to 9", "(range 1 9 2)");
    check(*state, "a•to•f(x).b ^ 2", "(^ (. a (. to (. b (call f x)))) 2)");
    check(*state, "@f(1_0, by: .5e1)[2, 3]", "(@ (index (call f 10 (: by 5)) 2 3))");
}

static void brackets_are_a_block_or_a_vector(void **state)
{
    check(*state, "if a then [b] else [c,]", "(if a (block b) (vector c))");
    check(*state, "if a then [\n] else [b\n,c\n+ d]", "(if a (vector) (vector b (+ c d)))");
    check(*state, "if a then [b] # c", "(if a (# (vector b) c))");
    check(*state, "if a then [new b, c]", "(if a (block (sequence (new b) (new c))))");
    check(*state, "':x. [x]'", "(procedure (formal x) (block (vector x)))");
    check(*state, "'new x. ':y.5''",
          "(procedure (formal x) (block (procedure (formal y) (block 5))))");
    check(*state, "'new x; return'", "(procedure (block (new x) (return)))");
}

static void statements_have_their_shapes(void **state)
{
    check(*state, "to f(a, b: 2)\n a", "(to f (procedure f (formal a) (formal b 2) a))");
    check(*state, "param n <- 1 in 1 to 2", "(param n 1 (range 1 2))");
    check(*state, "while x ⇐ a ∧ y ⇐ b ∧ c ∨ d do e", "(for (or c d) (in x a) (in y b) e)");
    check(*state, "try a\non interrupt i b\non error e c", "(try (on e c) a (on i b))");
    check(*state, "act f() after 2; hold p for 3", "(act (call f) 2) (hold p 3)");
    check(*state, "use r with units: 2 for 5\notherwise x", "(use-for r (: units 2) 5 x)");
    check(*state, "layer a inherits b [ to f() 1 ]", "(layer a (to f (procedure f 1)) b)");
    check(*state, "layer <- make; within(x)", "(<- layer make) (call within x)");
}

static void facts_become_calls(void **state)
{
    check(*state, "make son•bob ≡ 1", "(call _make_fact \"son\" bob 1)");
    check(*state, "erase ?.son is (true)", "(call _erase_facts \"son\" (?) (true))");
    check(*state, "bob.? is ?", "(call _match_facts (?) bob (?))");
}

static void files_are_imported_once(void **state)
{
    check_refused(*state, "import \"a.flex\"; import \"gone.flex\"",
                  "main.flex:1:25: error: cannot read m/gone.flex");
    check(*state, "import \"a.flex\"; import \"sub//b.flex\"; import \"../up.flex\"",
          "(sequence (sequence (sequence) (sequence) b) a) (sequence) (sequence up)");
    check(*state, "import \"a.flex\"", "(sequence)");
}

static void each_expansion_has_fresh_marks(void **state)
{
    check(*state, "syntax < \"keep\" expr:x [ new t <- x ] >", "(sequence)");
    check(*state, "keep t; keep t", "(sequence (new t~1 t)) (sequence (new t~2 t))");
    check(*state, "syntax < \"both\" expr:x [ keep t; keep x ] >", "(sequence)");
    check(*state, "both t", "(sequence (sequence (new t~6 t~5)) (sequence (new t~7 t)))");
}

static void only_a_parse_that_succeeds_adds_forms(void **state)
{
    Session *session = *state;
    check_refused(session, "syntax < \"one\" [ 1 ] >; )", "nothing to close");
    check(session, "one", "one");
    FormsCheckpoint checkpoint = forms_checkpoint(session->forms);
    check(session, "syntax < \"one\" [ 1 ] >; one", "(sequence) (sequence 1)");
    check(session, "syntax < \"one\" [ 2 ] >; one", "(sequence) (sequence 2)");
    session->is_eval = true;
    check(session, "one", "(sequence 2)");
    check_refused(session, "syntax < \"two\" [ 2 ] >", "eval");
    forms_roll_back(session->forms, checkpoint);
    check(session, "one", "one");
}

static void unfinished_text_is_told_from_wrong_text(void **state)
{
    Session *session = *state;
    const char *const unfinished[] = {"f(1,\n",
                                      "x <-\n",
                                      "1 +",
                                      "to f()\n",
                                      "to f() [\n a\n",
                                      "if a\n",
                                      "if a then b else\n",
                                      "try a\n",
                                      "':x.\n",
                                      "r <- < a\n",
                                      "{a: 1",
                                      "new a,\n",
                                      "layer a\n"};
    for (size_t i = 0; i < COUNT_OF(unfinished); i++)
        if (parse(session, unfinished[i]) || !session->is_incomplete)
            fail_msg("%s", unfinished[i]);
    const char *const wrong[] = {"hold\n", "\"a\n", "f(1 2", "while a\n", "import \"open.flex\""};
    for (size_t i = 0; i < COUNT_OF(wrong); i++)
        if (parse(session, wrong[i]) || session->is_incomplete)
            fail_msg("%s", wrong[i]);
}

static void append_times(Buffer *text, const char *part, int times)
{
    for (int i = 0; i < times; i++)
        buffer_append_string(text, part);
}

static bool parses_nested(Session *session, const char *open, const char *close, int depth)
{
    Buffer text = {0};
    append_times(&text, open, depth);
    buffer_append_string(&text, "x");
    append_times(&text, close, depth);
    bool parses = parse(session, buffer_string(&text));
    buffer_release(&text);
    return parses;
}

static void nesting_stops_at_200(void **state)
{
    const char *const pairs[][2] = {
        {"(", ")"},    {"[", "]"},     {"{a: ", "}"},        {"f(", ")"},
        {"v[", "]"},   {"':a. ", "'"}, {"if a then [", "]"}, {"to f() ", ""},
        {"not ", ""},  {"-", ""},      {"2 ^ ", ""},         {"a•", ""},
        {"hold ", ""}, {"1 + (", ")"}, {"within a do ", ""}, {"wrap ", ""}};
    assert_true(parse(*state, "syntax < \"wrap\" body:b [ b ] >"));
    for (size_t i = 0; i < COUNT_OF(pairs); i++) {
        if (!parses_nested(*state, pairs[i][0], pairs[i][1], 200))
            fail_msg("%s", buffer_string(&((Session *)*state)->outcome));
        assert_false(parses_nested(*state, pairs[i][0], pairs[i][1], 201));
        assert_false(parses_nested(*state, pairs[i][0], pairs[i][1], 100000));
    }
}

static void chains_stop_at_the_tree_depth_limit(void **state)
{
    const char *const pairs[][2] = {
        {"", " + 1"}, {"", ".a"}, {"", "()"}, {"if a then b else ", ""}};
    for (size_t i = 0; i < COUNT_OF(pairs); i++) {
        assert_true(parses_nested(*state, pairs[i][0], pairs[i][1], TREE_DEPTH_LIMIT - 10));
        assert_false(parses_nested(*state, pairs[i][0], pairs[i][1], TREE_DEPTH_LIMIT));
        assert_false(parses_nested(*state, pairs[i][0], pairs[i][1], 100000));
    }
}

// Each of these would take 2^60 steps if a failed alternative's parts were read again.
static void alternatives_do_not_multiply(void **state)
{
    assert_true(parse(*state, "syntax < \"f\" body:b \"a\" [ b ] | \"f\" expr:e \"b\" [ e ] |"
                              "\"f\" body:b \"c\" [ b ] >"));
    assert_true(parses_nested(*state, "f [", "] c", 60));
    assert_true(parses_nested(*state, "f ':y. ", "' c", 60));
    assert_false(parses_nested(*state, "f [", "] d", 60));
    assert_false(parses_nested(*state, "f (if a then ", ") d", 60));
}

int main(void)
{
#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)
    const struct CMUnitTest tests[] = {
        TEST(operators_bind_in_order),
        TEST(brackets_are_a_block_or_a_vector),
        TEST(statements_have_their_shapes),
        TEST(facts_become_calls),
        TEST(files_are_imported_once),
        TEST(each_expansion_has_fresh_marks),
        TEST(only_a_parse_that_succeeds_adds_forms),
        TEST(unfinished_text_is_told_from_wrong_text),
        TEST(nesting_stops_at_200),
        TEST(chains_stop_at_the_tree_depth_limit),
        TEST(alternatives_do_not_multiply),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
