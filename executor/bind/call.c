/* Calls of functions. */
#include "executor/bind/binder.h"
#include "executor/names.h"
#include "executor/omissions.h"

enum { ARGUMENT_LIMIT = 100 };

Expression *make_resolved_call(Binder *binder, Resolution resolution, List arguments,
                               int position) {
    const Builtin *builtin = resolution.builtin;
    ExpressionKind kind = builtin->comparison  ? EXPRESSION_COMPARE
                          : builtin->aggregate ? EXPRESSION_AGGREGATE
                          : builtin->set       ? EXPRESSION_SET_CALL
                                               : EXPRESSION_CALL;
    Expression *call = expression_new(binder->arena, kind, resolution.result_type, arguments.count);
    for (int i = 0; i < arguments.count; i++) {
        Expression *argument =
            coerce_implicitly(binder, arguments.items[i], resolution.argument_types[i]);
        if (argument->kind == EXPRESSION_PARAMETER) /* One passed as "any" is still unknown. */
            argument = coerce_unknown_to_text(binder, argument);
        call->arguments[i] = argument;
        resolution.argument_types[i] = argument->type;
    }
    /* Rows are told apart by their first fields, so they fail only on reaching such a field. */
    if (kind == EXPRESSION_COMPARE && !type_has_order(call->arguments[0]->type) &&
        !type_is_record(call->arguments[0]->type))
        raise_error_at(position, SQLSTATE_UNDEFINED_FUNCTION,
                       "could not identify an equality operator for type %s",
                       describe_type(binder, call->arguments[0]->type));
    call->builtin = builtin;
    call->argument_types = resolution.argument_types;
    call->position = position;
    if (kind != EXPRESSION_COMPARE)
        call->state = binder_new_state(binder);
    return call;
}

static Resolution resolve_among(Binder *binder, List candidates, List arguments) {
    const Type **types = ARENA_ARRAY(binder->arena, const Type *, arguments.count);
    for (int i = 0; i < arguments.count; i++)
        types[i] = ((const Expression *)arguments.items[i])->type;
    return resolve_call(binder->arena, candidates, types, arguments.count, false);
}

/* The last argument is an array of those that the function would take one by one. */
static Resolution resolve_variadic(Binder *binder, List candidates, List arguments) {
    List fitting = {0};
    for (int i = 0; i < candidates.count; i++) {
        const Builtin *builtin = candidates.items[i];
        if (builtin->flags & VARIADIC && builtin->function &&
            builtin_argument_count(builtin) == arguments.count)
            list_append(binder->arena, &fitting, builtin);
    }
    if (!fitting.count || !arguments.count)
        return (Resolution){NO_CANDIDATE};
    int last = arguments.count - 1;
    const Expression *array = arguments.items[last];
    const Type *element = type_base(array->type)->element;
    List spread = list_copy(binder->arena, arguments);
    spread.items[last] =
        expression_constant(binder->arena, element ? element : &type_unknown, value_null());
    Resolution resolution = resolve_among(binder, fitting, spread);
    if (resolution.status != RESOLVED)
        return resolution;
    bool takes_any = resolution.builtin->arguments[last] == TYPE_ANY;
    if (!element && takes_any)
        raise_error_at(array->position, SQLSTATE_DATATYPE_MISMATCH,
                       "VARIADIC argument must be an array");
    if (!element && array->type != &type_unknown)
        return (Resolution){NO_CANDIDATE};
    resolution.argument_types[last] =
        takes_any ? array->type : array_type_of(resolution.argument_types[last], array->position);
    return resolution;
}

static const char *describe_call(Binder *binder, const CallSyntax *syntax, List arguments) {
    Buffer signature = {.arena = binder->arena};
    buffer_format(&signature, "%s(", names_dotted(syntax->name));
    for (int i = 0; i < arguments.count; i++) {
        const Syntax *written = i < syntax->arguments.count ? syntax->arguments.items[i] : NULL;
        buffer_append_string(&signature, i ? ", " : "");
        if (written && written->kind == SYNTAX_NAMED_ARGUMENT)
            buffer_format(&signature, "%s => ", written->named.name);
        buffer_append_string(&signature,
                             describe_type(binder, ((const Expression *)arguments.items[i])->type));
    }
    buffer_append_byte(&signature, ')');
    return buffer_string(&signature);
}

static bool wants_procedure(const Binder *binder, const CallSyntax *syntax) {
    return binder->procedure_call && binder->procedure_call->call == syntax;
}

static _Noreturn void raise_unresolved(Binder *binder, const CallSyntax *syntax, List arguments,
                                       ResolutionStatus status) {
    refuse_if_omitted(syntax->name.name, syntax->name.position);
    const char *kind = wants_procedure(binder, syntax) ? "procedure" : "function";
    bool is_missing = status == NO_CANDIDATE;
    error_raise(&(Error){
        .sqlstate = is_missing ? SQLSTATE_UNDEFINED_FUNCTION : SQLSTATE_AMBIGUOUS_FUNCTION,
        .message = error_format("%s %s %s", kind, describe_call(binder, syntax, arguments),
                                is_missing ? "does not exist" : "is not unique"),
        .hint = error_format(is_missing ? "No %s matches the given name and argument types. You "
                                          "might need to add explicit type casts."
                                        : "Could not choose a best candidate %s. You might need "
                                          "to add explicit type casts.",
                             kind),
        .position = syntax->name.position});
}

static void require_wanted_kind(Binder *binder, const CallSyntax *syntax, List arguments,
                                const Builtin *found) {
    bool is_procedure = found->user && found->user->routine->is_procedure;
    if (is_procedure != wants_procedure(binder, syntax))
        error_raise(&(Error){.sqlstate = SQLSTATE_WRONG_OBJECT_TYPE,
                             .message = error_format("%s is %sa procedure",
                                                     describe_call(binder, syntax, arguments),
                                                     is_procedure ? "" : "not "),
                             .hint = is_procedure ? "To call a procedure, use CALL."
                                                  : "To call a function, use SELECT.",
                             .position = syntax->name.position});
}

Expression *make_call_of(Binder *binder, const Builtin *builtin, List arguments) {
    Resolution resolution = resolve_among(binder, list_of(binder->arena, builtin), arguments);
    assert(resolution.status == RESOLVED);
    return make_resolved_call(binder, resolution, arguments, 0);
}

static Expression *make_builtin_call(Binder *binder, const char *name, List arguments) {
    Resolution resolution = resolve_among(binder, builtins_named(name), arguments);
    if (resolution.status != RESOLVED)
        raise_unresolved(binder, &(CallSyntax){.name.name = name}, arguments, resolution.status);
    return make_resolved_call(binder, resolution, arguments, 0);
}

static int place_of_name(const char *names, const char *name) {
    size_t length = strlen(name);
    for (int place = 0; names; place++) {
        names += strspn(names, " ");
        if (strncmp(names, name, length) == 0 && (names[length] == ',' || !names[length]))
            return place;
        names = strchr(names, ',');
        names = names ? names + 1 : NULL;
    }
    return -1;
}

/* What stands for an argument that is left out before a named one: zero, or no variables. */
static Expression *omitted_argument(Binder *binder, List candidates, int place) {
    for (int i = 0; i < candidates.count; i++) {
        const Builtin *builtin = candidates.items[i];
        if (place_of_name(builtin->argument_names, "vars") == place)
            return expression_constant(binder->arena, &type_unknown, value_string("{}"));
    }
    return expression_constant(binder->arena, &type_int4, value_integer(0));
}

static void place_named_argument(Binder *binder, const Syntax *syntax, List candidates,
                                 List *arguments) {
    const Builtin *named = NULL;
    for (int i = 0; !named && i < candidates.count; i++)
        if (((const Builtin *)candidates.items[i])->argument_names)
            named = candidates.items[i];
    int place = named ? place_of_name(named->argument_names, syntax->named.name) : -1;
    if (place < 0)
        raise_error_at(syntax->position, SQLSTATE_UNDEFINED_FUNCTION,
                       "function has no parameter named \"%s\"", syntax->named.name);
    while (arguments->count <= place)
        list_append(binder->arena, arguments, NULL);
    if (arguments->items[place])
        raise_error_at(syntax->position, SQLSTATE_SYNTAX_ERROR,
                       "argument name \"%s\" used more than once", syntax->named.name);
    arguments->items[place] = bind_expression(binder, syntax->named.value);
}

static void check_argument_names(List arguments) {
    for (int i = 1; i < arguments.count; i++) {
        const Syntax *argument = arguments.items[i];
        for (int j = 0; j < i; j++) {
            const Syntax *earlier = arguments.items[j];
            if (earlier->kind != SYNTAX_NAMED_ARGUMENT)
                continue;
            if (argument->kind != SYNTAX_NAMED_ARGUMENT)
                raise_error_at(syntax_start(argument), SQLSTATE_SYNTAX_ERROR,
                               "positional argument cannot follow named argument");
            if (strcmp(earlier->named.name, argument->named.name) == 0)
                raise_error_at(argument->position, SQLSTATE_SYNTAX_ERROR,
                               "argument name \"%s\" used more than once", argument->named.name);
        }
    }
}

static List bind_arguments(Binder *binder, const CallSyntax *syntax, List candidates) {
    if (syntax->arguments.count > ARGUMENT_LIMIT)
        raise_error_at(syntax->name.position, SQLSTATE_TOO_MANY_ARGUMENTS,
                       "cannot pass more than %d arguments to a function", ARGUMENT_LIMIT);
    check_argument_names(syntax->arguments);
    List arguments = {0};
    for (int i = 0; i < syntax->arguments.count; i++) {
        const Syntax *argument = syntax->arguments.items[i];
        if (argument->kind == SYNTAX_NAMED_ARGUMENT && has_user_function(candidates))
            list_append(binder->arena, &arguments, bind_expression(binder, argument->named.value));
        else if (argument->kind == SYNTAX_NAMED_ARGUMENT)
            place_named_argument(binder, argument, candidates, &arguments);
        else
            list_append(binder->arena, &arguments, bind_expression(binder, argument));
    }
    for (int i = 0; syntax->within_group && i < syntax->order_by.count; i++) {
        const SortSyntax *sort = syntax->order_by.items[i];
        list_append(binder->arena, &arguments, bind_expression(binder, sort->expression));
    }
    for (int i = 0; i < arguments.count; i++)
        if (!arguments.items[i])
            arguments.items[i] = omitted_argument(binder, candidates, i);
    return arguments;
}

/* int4(x) and date(x) are casts. */
static Expression *try_as_cast(Binder *binder, QualifiedName name, List arguments) {
    if (arguments.count != 1 || type_is_record(((const Expression *)arguments.items[0])->type))
        return NULL;
    const Type *type = names_find_type(binder->session, &(TypeName){.name = name}, true).type;
    return type ? try_coerce(binder, arguments.items[0], type, NO_TYPMOD, CAST_EXPLICIT) : NULL;
}

static void refuse_aggregate_syntax(const CallSyntax *syntax) {
    const char *name = syntax->name.name;
    const char *written = syntax->star             ? error_format("%s(*)", name)
                          : syntax->distinct       ? "DISTINCT"
                          : syntax->order_by.count ? "ORDER BY"
                          : syntax->filter         ? "FILTER"
                                                   : NULL;
    if (written)
        raise_error_at(syntax->name.position, SQLSTATE_WRONG_OBJECT_TYPE,
                       "%s specified, but %s is not an aggregate function", written, name);
}

static void finish_set_call(Binder *binder, Expression *call) {
    Scope *scope = binder->scope;
    if (!clause_rules(scope->clause)->allows_set_calls)
        raise_error_at(call->position, SQLSTATE_FEATURE_NOT_SUPPORTED,
                       "set-returning functions are not allowed in %s",
                       clause_rules(scope->clause)->name);
    scope->has_set_calls = true;
    call->slot = binder_new_slots(binder, 1);
}

static Resolution resolve_written(Binder *binder, const CallSyntax *syntax, List candidates,
                                  List arguments) {
    if (!has_user_function(candidates))
        return (syntax->variadic ? resolve_variadic : resolve_among)(binder, candidates, arguments);
    List forms = forms_for_call(binder, syntax, candidates);
    Resolution resolution = resolve_among(binder, forms, arguments);
    if (resolution.status == RESOLVED && form_has_rival(resolution.builtin, forms))
        resolution.status = AMBIGUOUS_CANDIDATES;
    return resolution;
}

static Expression *finish_call(Binder *binder, const CallSyntax *syntax, Resolution resolution,
                               List arguments, int position, int earlier_column_uses) {
    require_wanted_kind(binder, syntax, arguments, resolution.builtin);
    Expression *call = make_resolved_call(binder, resolution, arguments, position);
    check_within_group(syntax, call);
    if (syntax->over || call->builtin->window)
        return finish_window_call(binder, syntax, call);
    if (call->kind == EXPRESSION_AGGREGATE)
        return finish_aggregate(binder, syntax, call, earlier_column_uses);
    refuse_aggregate_syntax(syntax);
    call->is_sql_syntax = syntax->is_sql_syntax;
    call->is_variadic = syntax->variadic && call->builtin->flags & VARIADIC;
    if (call->builtin->user)
        finish_user_call(binder, syntax, call);
    if (call->kind == EXPRESSION_SET_CALL)
        finish_set_call(binder, call);
    return call;
}

/* f(t) is t.f, if it is written with nothing that only a call can have. */
static Expression *try_as_field(Binder *binder, const CallSyntax *syntax, List arguments) {
    if (arguments.count != 1 || syntax->name.schema || syntax->over || syntax->filter ||
        syntax->distinct || syntax->order_by.count || syntax->variadic ||
        ((const Syntax *)syntax->arguments.items[0])->kind == SYNTAX_NAMED_ARGUMENT ||
        wants_procedure(binder, syntax))
        return NULL;
    const RecordFields *fields = fields_of_record(binder, arguments.items[0]);
    int field = fields ? record_find_field(fields, syntax->name.name) : -1;
    return field < 0 ? NULL : make_field(binder, arguments.items[0], fields, field);
}

static bool is_void_parameter(const Program *program, const Syntax *syntax) {
    if (syntax->kind != SYNTAX_PARAMETER || syntax->parameter < 1 ||
        syntax->parameter > program->parameter_count)
        return false;
    const Type *type = program->parameter_types[syntax->parameter - 1];
    return type && type->oid == TYPE_VOID;
}

/* A driver's {? = call f(?)} holds the place of each OUT argument with a parameter of type void.
 * To a procedure that is a null, and to a function it is no argument at all. */
static const Syntax *without_void_parameters(Binder *binder, const Syntax *node) {
    static const Syntax null = {SYNTAX_NULL};
    List written = node->call->arguments, kept = {0};
    bool is_procedure = wants_procedure(binder, node->call), has_void = false;
    for (int i = 0; i < written.count; i++) {
        bool is_void = is_void_parameter(binder->program, written.items[i]);
        has_void |= is_void;
        if (!is_void || is_procedure)
            list_append(binder->arena, &kept, is_void ? (Syntax *)&null : written.items[i]);
    }
    if (!has_void)
        return node;
    CallSyntax *call = arena_copy(binder->arena, node->call, sizeof *call);
    Syntax *copy = arena_copy(binder->arena, node, sizeof *copy);
    call->arguments = kept;
    copy->call = call;
    if (is_procedure)
        binder->procedure_call = copy;
    return copy;
}

Expression *bind_call(Binder *binder, const Syntax *node) {
    node = without_void_parameters(binder, node);
    const CallSyntax *syntax = node->call;
    QualifiedName name = syntax->name;
    if (name.database)
        names_check_database(binder->session, name);
    int earlier_column_uses = binder->column_uses;
    List candidates = names_find_functions(binder->session, binder->arena, name.schema, name.name);
    List arguments = bind_arguments(binder, syntax, candidates);
    Resolution resolution = resolve_written(binder, syntax, candidates, arguments);
    if (resolution.status == RESOLVED && !fits_within_group(syntax, resolution.builtin))
        resolution.status = NO_CANDIDATE;
    if (resolution.status != RESOLVED) {
        Expression *other = try_as_field(binder, syntax, arguments);
        if (!other && !wants_procedure(binder, syntax))
            other = try_as_cast(binder, name, arguments);
        if (!other)
            raise_unresolved(binder, syntax, arguments, resolution.status);
        if (syntax->over)
            raise_not_for_windows(name.name, node->position);
        refuse_aggregate_syntax(syntax);
        return other;
    }
    return finish_call(binder, syntax, resolution, arguments, node->position, earlier_column_uses);
}

Expression *bind_field_call(Binder *binder, const char *name, Expression *argument,
                            int earlier_column_uses) {
    List written = {0}, arguments = {0};
    list_append(binder->arena, &written, &(Syntax){.kind = SYNTAX_COLUMN});
    list_append(binder->arena, &arguments, argument);
    CallSyntax syntax = {{.name = name, .position = argument->position}, written};
    List candidates = names_find_functions(binder->session, binder->arena, NULL, name);
    Resolution resolution = resolve_written(binder, &syntax, candidates, arguments);
    if (resolution.status != RESOLVED || !fits_within_group(&syntax, resolution.builtin))
        return try_as_cast(binder, syntax.name, arguments);
    return finish_call(binder, &syntax, resolution, arguments, argument->position,
                       earlier_column_uses);
}

Expression *bind_sql_value(Binder *binder, const Syntax *syntax) {
    Expression *call = make_builtin_call(binder, syntax->sql_value.name, (List){0});
    call->is_sql_syntax = true;
    int32_t precision = syntax->sql_value.precision;
    if (precision < 0)
        return call;
    int32_t typmod = call->type->methods->pack_typmod(call->type, &precision, 1);
    return coerce_explicitly(binder, call, call->type, typmod, syntax->position);
}
