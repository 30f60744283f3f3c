/* Functions in FROM. */
#include "executor/bind/binder.h"
#include "executor/names.h"

typedef struct Outputs {
    List names, types;
} Outputs;

static void add_output(Binder *binder, Outputs *outputs, const char *name, const Type *type) {
    list_append(binder->arena, &outputs->names, name);
    list_append(binder->arena, &outputs->types, type);
}

/* A function that returns `record` learns its columns from the type that it is asked for. */
static void define_columns(Binder *binder, Expression *call, const AliasSyntax *definitions) {
    if (call->type != &type_record || fields_of_record(binder, call) || !call->builtin)
        raise_error_at(
            call->position, SQLSTATE_SYNTAX_ERROR,
            "a column definition list is only allowed for functions returning \"record\"");
    int count = definitions->columns.count;
    if (count > COLUMN_LIMIT)
        raise_error(SQLSTATE_TOO_MANY_COLUMNS,
                    "column definition lists can have at most %d entries", COLUMN_LIMIT);
    const char **names = ARENA_ARRAY(binder->arena, const char *, count);
    const Type **types = ARENA_ARRAY(binder->arena, const Type *, count);
    int32_t *typmods = ARENA_ARRAY(binder->arena, int32_t, count);
    for (int i = 0; i < count; i++) {
        ResolvedType resolved =
            names_find_type(binder->session, definitions->column_types.items[i], false);
        names[i] = ((const Identifier *)definitions->columns.items[i])->name;
        for (int j = 0; j < i; j++)
            if (strcmp(names[j], names[i]) == 0)
                raise_error(SQLSTATE_DUPLICATE_COLUMN,
                            "column name \"%s\" specified more than once", names[i]);
        types[i] = resolved.type;
        typmods[i] = resolved.typmod;
    }
    Type *type = arena_copy(binder->arena, &type_record, sizeof *type);
    type->kind = KIND_COMPOSITE;
    type->details = arena_copy(binder->arena, &(RecordFields){count, types, names, typmods},
                               sizeof(RecordFields));
    call->type = type;
}

static void add_function(Binder *binder, Source *source, Outputs *outputs, const Syntax *syntax,
                         const AliasSyntax *definitions, const char *column_name) {
    Expression *call =
        coerce_unknown_to_text(binder, bind_in_clause(binder, syntax, CLAUSE_FROM_FUNCTION));
    for (int i = 0; i < call->argument_count; i++)
        if (expression_contains(call->arguments[i], EXPRESSION_SET_CALL))
            raise_error_at(call->arguments[i]->position, SQLSTATE_FEATURE_NOT_SUPPORTED,
                           "set-returning functions must appear at top level of FROM");
    if (definitions->column_types.count)
        define_columns(binder, call, definitions);
    const RecordFields *fields = fields_of_record(binder, call);
    if (!fields && call->type == &type_record)
        raise_error_at(call->position, SQLSTATE_SYNTAX_ERROR,
                       "a column definition list is required for functions returning \"record\"");
    const SetColumn *named = call->kind == EXPRESSION_SET_CALL ? call->builtin->set->columns : NULL;
    if (call->builtin && call->builtin->user && call->builtin->user->result_name)
        column_name = call->builtin->user->result_name;
    if (!fields)
        add_output(binder, outputs,
                   named         ? named->name
                   : column_name ? column_name
                                 : column_name_for(syntax),
                   call->type);
    /* A view's text lists them all, so it depends on each as if it had selected that field. */
    for (int i = 0; fields && i < fields->count; i++)
        add_output(binder, outputs, fields->names[i],
                   binder->keeps_dependencies ? make_field(binder, call, fields, i)->type
                                              : fields->types[i]);
    list_append(binder->arena, &source->functions, call);
    int *width = ARENA_NEW(binder->arena, int);
    *width = fields ? fields->count : 1;
    list_append(binder->arena, &source->function_widths, width);
}

/* unnest(a, b) is unnest(a) and unnest(b), side by side. */
static bool add_unnests(Binder *binder, Source *source, Outputs *outputs, const Syntax *syntax,
                        const AliasSyntax *definitions) {
    if (syntax->kind != SYNTAX_CALL || syntax->call->arguments.count < 2 ||
        strcmp(syntax->call->name.name, "unnest") != 0)
        return false;
    if (definitions->column_types.count)
        raise_error_at(syntax->position, SQLSTATE_SYNTAX_ERROR,
                       "UNNEST() with multiple arguments cannot have a column definition list");
    for (int i = 0; i < syntax->call->arguments.count; i++) {
        CallSyntax call = *syntax->call;
        call.arguments = (List){call.arguments.items + i, 1};
        Syntax single = {.kind = SYNTAX_CALL, .position = syntax->position, .call = &call};
        add_function(binder, source, outputs, &single, &(AliasSyntax){0}, NULL);
    }
    return true;
}

Range *bind_function_source(Binder *binder, const FromSyntax *syntax) {
    List functions = syntax->functions.list;
    Source *source = source_new(binder, SOURCE_FUNCTIONS, NULL, 0);
    source->name = column_name_for(((const FromFunction *)functions.items[0])->call);
    Outputs outputs = {0};
    bool had_set_calls = binder->scope->has_set_calls;
    for (int i = 0; i < functions.count; i++) {
        const FromFunction *function = functions.items[i];
        bool is_alone = functions.count == 1;
        const AliasSyntax *definitions =
            is_alone && syntax->alias.column_types.count ? &syntax->alias : &function->columns;
        if (!add_unnests(binder, source, &outputs, function->call, definitions))
            add_function(binder, source, &outputs, function->call, definitions,
                         is_alone ? syntax->alias.name : NULL);
    }
    binder->scope->has_set_calls = had_set_calls;
    source->has_ordinality = syntax->functions.with_ordinality;
    if (source->has_ordinality)
        add_output(binder, &outputs, "ordinality", &type_int8);
    source->column_count = outputs.names.count;
    source->first_slot = binder_new_slots(binder, source->column_count);
    return range_of_source(binder, source, (const char *const *)outputs.names.items,
                           (const Type *const *)outputs.types.items, NULL);
}
