/* executor/explain/explain.h: EXPLAIN, and what its parts share. */
#pragma once
#include "executor/command/command.h"
#include "executor/print/printer.h"
#include "executor/run/measure.h"

void run_explain(Command *command);
bool describe_explain(Command *command);

typedef struct ExplainOptions {
    bool analyzes, is_verbose, shows_estimates, shows_timing, shows_settings, shows_summary;
} ExplainOptions;

typedef struct SourceLabel {
    const Source *source;
    const char *name;
} SourceLabel;

/* The printer holds the line that is being written. */
typedef struct Explainer {
    Printer printer;
    ExplainOptions options;
    Measures *measures; /* NULL unless the plan has been run. */
    RowStore *lines;
    List sources; /* SourceLabels. */
    List shown;   /* The subqueries whose plans have been written. */
    int margin;   /* Of the current step's details. */
} Explainer;

/* tree.c: the lines of a whole plan. */
void explain_query(Explainer *explainer, Query *query);
void start_line(Explainer *explainer, const char *label); /* At the margin. */
void end_line(Explainer *explainer);

/* steps.c: what is said of one step. */
void put_step_name(Explainer *explainer, const Plan *plan);
void put_step_details(Explainer *explainer, const Plan *plan);
void put_output(Explainer *explainer, const Query *query);
/* What the plan calls a source, which differs from every other's name. */
const char *source_label(const Explainer *explainer, const Source *source);
