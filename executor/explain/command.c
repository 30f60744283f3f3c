/* The EXPLAIN statement: its options, and the run that ANALYZE asks for. */
#include "base/clock.h"
#include "executor/command/option.h"
#include "executor/command/session_commands.h"
#include "executor/explain/explain.h"
#include "executor/session/prepared.h"
#include "types/builtin_types.h"

static void require_text_format(const OptionSyntax *option) {
    const char *format = option->value ? option->value : "";
    if (strcmp(format, "json") == 0 || strcmp(format, "xml") == 0 || strcmp(format, "yaml") == 0)
        raise_unsupported(option->position, "EXPLAIN in the format %s", format);
    if (strcmp(format, "text") != 0)
        raise_error_at(option->position, SQLSTATE_INVALID_PARAMETER_VALUE,
                       "unrecognized value for EXPLAIN option \"format\": \"%s\"", format);
}

/* No step reads a buffer or writes the log, so BUFFERS and WAL have only zeros, which are never
 * shown. */
typedef enum Switch { ANALYZE, VERBOSE, COSTS, TIMING, SUMMARY, BUFFERS, WAL, SETTINGS } Switch;
static const char *const switch_names[] = {"analyze", "verbose", "costs", "timing",
                                           "summary", "buffers", "wal",   "settings"};

static Switch find_switch(const OptionSyntax *option) {
    for (size_t i = 0; i < COUNT_OF(switch_names); i++)
        if (strcmp(switch_names[i], option->name) == 0)
            return (Switch)i;
    raise_error_at(option->position, SQLSTATE_SYNTAX_ERROR, "unrecognized EXPLAIN option \"%s\"",
                   option->name);
}

static ExplainOptions read_options(List options) {
    bool is_on[COUNT_OF(switch_names)] = {0}, is_off[COUNT_OF(switch_names)] = {0};
    for (int i = 0; i < options.count; i++) {
        const OptionSyntax *option = options.items[i];
        if (strcmp(option->name, "format") == 0) {
            require_text_format(option);
            continue;
        }
        Switch which = find_switch(option);
        is_on[which] = option_boolean(option);
        is_off[which] = !is_on[which];
    }
    if (!is_on[ANALYZE] && (is_on[TIMING] || is_on[WAL]))
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE, "EXPLAIN option %s requires ANALYZE",
                    is_on[WAL] ? "WAL" : "TIMING");
    return (ExplainOptions){.analyzes = is_on[ANALYZE],
                            .is_verbose = is_on[VERBOSE],
                            .shows_estimates = !is_off[COSTS],
                            .shows_timing = !is_off[TIMING],
                            .shows_settings = is_on[SETTINGS],
                            .shows_summary = is_on[ANALYZE] ? !is_off[SUMMARY] : is_on[SUMMARY]};
}

static const Program *program_to_explain(Command *command, const Statement *statement,
                                         bool analyzes, const Value **parameters) {
    if (statement->kind == STATEMENT_CREATE_TABLE_AS && !analyzes)
        statement = statement->table->query;
    if (statement->kind == STATEMENT_EXECUTE)
        return prepared_query(command, statement->prepare, parameters);
    bool is_cursor = statement->kind == STATEMENT_DECLARE;
    if (!is_cursor && !statement_is_query(statement))
        raise_unsupported(0, "EXPLAIN%s of %s", analyzes ? " ANALYZE" : "",
                          statement_tag(statement));
    ProgramRequest request = {is_cursor ? statement->declare->query : statement,
                              command->parameter_types, command->parameter_count,
                              .outer_names = command->outer_names,
                              .parameter_values = command->parameters};
    Program *program = program_build(command->session, command->arena, &request);
    program_require_privileges(command->session, program);
    return program;
}

static Measures *run_measured(Command *command, const Program *program, const Value *parameters,
                              bool reads_clock) {
    Measures *measures = ARENA_NEW(command->arena, Measures);
    *measures = (Measures){{command->arena}, reads_clock};
    Arena *arena = arena_create_child(command->arena);
    Execution *execution = execution_start(command->session, arena, program, parameters,
                                           (ExecutionOptions){.measures = measures});
    while (execution_next(execution))
        continue;
    execution_finish(execution);
    arena_reset(arena);
    return measures;
}

static void put_settings(Explainer *explainer, const Program *program) {
    if (program->uses_indexes && program->uses_table_scans)
        return;
    buffer_format(&explainer->printer.out, "Settings: %s%s%s",
                  program->uses_indexes ? "" : "enable_indexscan = 'off'",
                  program->uses_indexes || program->uses_table_scans ? "" : ", ",
                  program->uses_table_scans ? "" : "enable_seqscan = 'off'");
    end_line(explainer);
}

static void put_time(Explainer *explainer, const char *phase, int64_t time_us) {
    buffer_format(&explainer->printer.out, "%s Time: %.3f ms", phase, (double)time_us / 1000);
    end_line(explainer);
}

bool describe_explain(Command *command) {
    static const ResultColumn column = {"QUERY PLAN", &type_text, NO_TYPMOD};
    command->shape = (ResultShape){&column, 1};
    return true;
}

void run_explain(Command *command) {
    const ExplainSyntax *syntax = command->statement->explain;
    ExplainOptions options = read_options(syntax->options);
    const Value *parameters = command->parameters;
    int64_t start_us = clock_monotonic_us();
    const Program *program =
        program_to_explain(command, syntax->statement, options.analyzes, &parameters);
    int64_t planned_us = clock_monotonic_us();
    Measures *measures =
        options.analyzes ? run_measured(command, program, parameters, options.shows_timing) : NULL;
    int64_t end_us = clock_monotonic_us();

    describe_explain(command);
    command->rows = (RowStore){command->arena, 1};
    Explainer explainer = {
        printer_start(command->session, command->arena, (PrintOptions){0}, program->slot_count),
        options, measures, &command->rows};
    explain_query(&explainer, program->query);
    if (options.shows_settings)
        put_settings(&explainer, program);
    if (options.shows_summary)
        put_time(&explainer, "Planning", planned_us - start_us);
    if (options.shows_summary && options.analyzes)
        put_time(&explainer, "Execution", end_us - planned_us);
}
