/* Targets for the parsers that need nothing but text. */
#include "base/utf8.h"
#include "cli/schedule/graph.h"
#include "cli/schedule/rules.h"
#include "cli/schedule/view.h"
#include "cli/spec/spec.h"
#include "parser/parser.h"
#include "tests/fuzz/target.h"

static void parse_as_statements(void *argument) {
    Input *input = argument;
    parse_statements(input->arena, input->bytes, input->length);
}

static void parse_as_routine(void *argument) {
    Input *input = argument;
    parse_routine_text(input->arena, input_string(*input));
}

static void parse_as_name(void *argument) {
    Input *input = argument;
    parse_name_text(input->arena, input_string(*input));
}

/* Statements, or a name as the reg types read it. */
void fuzz_sql(Input input) {
    utf8_validate(input.bytes, input.length);
    if (!attempt(parse_as_statements, &input) && !attempt(parse_as_routine, &input))
        attempt(parse_as_name, &input);
}

typedef struct Reprint {
    Arena *arena;
    const char *text;
} Reprint;

static void reprint_spec(void *argument) {
    Reprint *reprint = argument;
    reprint->text = spec_format(reprint->arena, spec_parse(reprint->arena, "spec", reprint->text));
}

/* An isolation spec. What is printed from it must read back, and print the same again. */
void fuzz_spec(Input input) {
    Reprint reprint = {input.arena, input_string(input)};
    reprint_spec(&reprint);
    const char *first = reprint.text;
    expect(attempt(reprint_spec, &reprint), "this spec does not read back:\n%s", first);
    expect(strcmp(first, reprint.text) == 0, "this spec:\n%s\nbecame:\n%s", first, reprint.text);
}

/* A tree of items on a line, and then a schedule, whose classes must nest as theory has them. */
void fuzz_schedule(Input input) {
    Arena *arena = input.arena;
    const char *tree = input_string(input_take_line(&input));
    Schedule *schedule = schedule_parse(arena, input_string(input));
    if (*tree)
        schedule_parse_tree(arena, schedule, tree);
    const Precedence *precedence = precedence_build(arena, schedule);
    precedence_format_text(arena, schedule, precedence);
    precedence_format_dot(arena, schedule, precedence);
    rules_why_not_legal(arena, schedule);
    rules_why_not_two_phase(arena, schedule);

    View view = view_as_written(arena, schedule);
    expect(view_serialize(arena, schedule, &view).answer != ANSWER_NO || !precedence->is_acyclic,
           "conflict-serializable, but not view-serializable");
    bool is_cascadeless = !rules_why_not_cascadeless(arena, schedule);
    expect(rules_why_not_strict(arena, schedule) || is_cascadeless, "strict, but not cascadeless");
    expect(!rules_why_not_recoverable(arena, schedule) || !is_cascadeless,
           "cascadeless, but not recoverable");
}
