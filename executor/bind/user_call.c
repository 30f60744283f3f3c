/* Calls of the catalog's functions, whose arguments may be named, left out or variadic.
 *
 * Each function that a call could mean is first given a form that takes the arguments as they were
 * written, so that resolution needs to know nothing of all that. */
#include "executor/access.h"
#include "executor/bind/binder.h"
#include "executor/routine/function.h"

typedef struct CallForm {
    Builtin builtin;
    UserFunction user;
    const Builtin *declared;
    List inputs;    /* For a procedure, the OUT parameters too. */
    int *places;    /* Which input each written argument is for. */
    bool is_spread; /* The last input is an array of the arguments that have its place. */
} CallForm;

static const RoutineParameter *input_at(const CallForm *form, int place) {
    return form->inputs.items[place];
}

static int place_of_input(const CallForm *form, const char *name) {
    for (int i = 0; i < form->inputs.count; i++)
        if (input_at(form, i)->name && strcmp(input_at(form, i)->name, name) == 0)
            return i;
    return -1;
}

static bool place_arguments(Binder *binder, CallForm *form, int count) {
    const char *const *names = form->user.written_names;
    int last = form->inputs.count - 1;
    bool *is_given = ARENA_ARRAY(binder->arena, bool, form->inputs.count);
    for (int i = 0; i < count; i++) {
        int place = names[i]          ? place_of_input(form, names[i])
                    : form->is_spread ? MINIMUM(i, last)
                                      : i;
        if (place < 0 || place > last || (names[i] && (is_given[place] || form->is_spread)))
            return false;
        is_given[place] = true;
        form->places[i] = place;
    }
    for (int i = 0; i <= last; i++)
        if (!is_given[i] && !input_at(form, i)->default_text)
            return false;
    return true;
}

static List written_parameters(Arena *arena, const Routine *routine) {
    List parameters = {0};
    for (int i = 0; i < routine->parameter_count; i++)
        if (routine->is_procedure || parameter_is_input(&routine->parameters[i]))
            list_append(arena, &parameters, &routine->parameters[i]);
    return parameters;
}

static const Builtin *form_for(Binder *binder, const Builtin *declared, const CallSyntax *syntax,
                               const char *const *names) {
    int count = syntax->arguments.count;
    CallForm *form = ARENA_NEW(binder->arena, CallForm);
    *form = (CallForm){*declared, *declared->user, declared,
                       written_parameters(binder->arena, declared->user->routine),
                       ARENA_ARRAY(binder->arena, int, count)};
    int last = form->inputs.count - 1;
    form->is_spread = last >= 0 && input_at(form, last)->mode == PARAMETER_VARIADIC &&
                      !syntax->variadic && count > last;
    form->user.written_names = names;
    if (!place_arguments(binder, form, count))
        return NULL;
    const Type **types = ARENA_ARRAY(binder->arena, const Type *, count);
    for (int i = 0; i < count; i++) {
        const Type *type = input_at(form, form->places[i])->type;
        types[i] = form->is_spread && form->places[i] == last ? variadic_element(type) : type;
        if (i < BUILTIN_MAX_ARGUMENTS)
            form->builtin.arguments[i] = types[i]->oid;
    }
    form->user.argument_count = count;
    form->user.argument_types = types;
    form->builtin.user = &form->user;
    form->builtin.flags |= form->is_spread ? VARIADIC : 0;
    return &form->builtin;
}

static const char *const *written_names(Binder *binder, List arguments) {
    const char **names = ARENA_ARRAY(binder->arena, const char *, arguments.count);
    for (int i = 0; i < arguments.count; i++) {
        const Syntax *argument = arguments.items[i];
        names[i] = argument->kind == SYNTAX_NAMED_ARGUMENT ? argument->named.name : NULL;
    }
    return names;
}

bool has_user_function(List candidates) {
    return candidates.count && ((const Builtin *)list_last(candidates))->user;
}

List forms_for_call(Binder *binder, const CallSyntax *syntax, List candidates) {
    int count = syntax->arguments.count;
    const char *const *names = written_names(binder, syntax->arguments);
    bool is_plain = !syntax->variadic && !(count && names[count - 1]);
    List forms = {0};
    for (int i = 0; i < candidates.count; i++) {
        const Builtin *candidate = candidates.items[i];
        const Builtin *form = candidate->user ? form_for(binder, candidate, syntax, names)
                              : is_plain      ? candidate
                                              : NULL;
        if (form)
            list_append(binder->arena, &forms, form);
    }
    return forms;
}

bool form_has_rival(const Builtin *chosen, List forms) {
    for (int i = 0; chosen->user && i < forms.count; i++) {
        const Builtin *other = forms.items[i];
        if (other != chosen && other->user && other->user->schema == chosen->user->schema &&
            (other->flags & VARIADIC) == (chosen->flags & VARIADIC) &&
            functions_take_same_types(other, chosen))
            return true;
    }
    return false;
}

static const Type *actual_type(const CallForm *form, const Expression *call, const Type *declared) {
    return resolve_polymorphic(declared, form->user.argument_types, call->argument_types,
                               call->argument_count);
}

static Expression *declared_argument(Binder *binder, const CallForm *form, const Expression *call,
                                     int place) {
    const RoutineParameter *input = input_at(form, place);
    List given = {0};
    for (int i = 0; i < call->argument_count; i++)
        if (form->places[i] == place)
            list_append(binder->arena, &given, call->arguments[i]);
    if (given.count)
        return form->is_spread && place == form->inputs.count - 1
                   ? make_node(binder, EXPRESSION_ARRAY, actual_type(form, call, input->type),
                               given)
                   : given.items[0];
    Expression *value = bind_stored_text(binder, input->default_text, CLAUSE_DEFAULT, NULL);
    bool is_open = type_is_polymorphic(input->type) && value->type != &type_unknown;
    for (int i = 0; i < call->argument_count; i++)
        is_open &= !type_is_polymorphic(form->user.argument_types[i]);
    return is_open ? value
                   : coerce_to_column(binder, value, input->name ? input->name : "?column?",
                                      actual_type(form, call, input->type), NO_TYPMOD);
}

static const RecordFields *actual_fields(Binder *binder, const CallForm *form,
                                         const Expression *call) {
    const RecordFields *declared = form->user.result_fields;
    if (!declared)
        return NULL;
    const Type **types = ARENA_ARRAY(binder->arena, const Type *, declared->count);
    for (int i = 0; i < declared->count; i++)
        types[i] = actual_type(form, call, declared->types[i]);
    RecordFields fields = {declared->count, types, declared->names, declared->typmods};
    return arena_copy(binder->arena, &fields, sizeof fields);
}

/* The function as this call sees it, with no polymorphic type left. */
static const Builtin *actual_function(Binder *binder, const CallForm *form,
                                      const Expression *call) {
    UserFunction user = *form->declared->user;
    user.argument_types = call->argument_types;
    user.result_type = call->type;
    user.result_fields = form->user.result_fields;
    Builtin *builtin = arena_copy(binder->arena, form->declared, sizeof *builtin);
    builtin->user = arena_copy(binder->arena, &user, sizeof user);
    return builtin;
}

static void use_declared_arguments(Binder *binder, const CallForm *form, Expression *call) {
    List inputs = {0}, outputs = {0};
    const Type **types = ARENA_ARRAY(binder->arena, const Type *, form->inputs.count);
    for (int i = 0; i < form->inputs.count; i++) {
        Expression *argument = declared_argument(binder, form, call, i);
        if (parameter_is_output(input_at(form, i)))
            list_append(binder->arena, &outputs, argument);
        if (!parameter_is_input(input_at(form, i)))
            continue;
        types[inputs.count] = argument->type;
        list_append(binder->arena, &inputs, argument);
    }
    call->arguments = (Expression **)inputs.items;
    call->argument_count = inputs.count;
    call->argument_types = types;
    call->builtin = actual_function(binder, form, call);
    if (form->user.routine->is_procedure)
        binder->program->call = arena_copy(binder->arena, &(ProcedureCall){call->builtin, outputs},
                                           sizeof(ProcedureCall));
}

/* Any thread may compute an index's key, with no session to run SQL in. Written calls have been
 * expanded, so one that is left has come from a domain. */
static void require_session(Binder *binder, const Expression *call) {
    if (binder->runs_without_session && !binder->binds_only && calls_routine(call))
        raise_unsupported(call->position,
                          "an index that casts to a domain whose check calls a function");
}

/* A bare name is found only in schemas that the role may use. */
static void require_schema_usage(Binder *binder, const Expression *call) {
    Session *session = binder->session;
    if (binder->is_in_stored_text || binder->open_views.count || binder->needs_no_rights)
        return;
    const Object *schema = catalog_find(session->catalog, call->builtin->user->schema);
    if (schema && !session_may(session, schema, PRIVILEGE_USAGE))
        raise_error_at(call->position, SQLSTATE_INSUFFICIENT_PRIVILEGE,
                       "permission denied for schema %s", schema->name);
}

void finish_user_call(Binder *binder, const CallSyntax *syntax, Expression *call) {
    CallForm *form = (CallForm *)call->builtin;
    stack_check();
    require_session(binder, call);
    if (syntax->name.schema)
        require_schema_usage(binder, call);
    note_dependency(binder, form->declared->oid, 0);
    if (form->user.routine->object.acl.is_set)
        list_append(binder->arena, &binder->program->routines, form->user.routine);
    call->is_variadic = binder->binds_only && syntax->variadic;
    form->user.result_fields = actual_fields(binder, form, call);
    bool expands = binder->expands_routines && calls_routine(call);
    if (!binder->binds_only || expands)
        use_declared_arguments(binder, form, call);
    if (expands)
        *call = *expand_routine_call(binder, call);
}

Query *bind_procedure_call(Binder *binder, const Syntax *syntax) {
    Query *query = ARENA_NEW(binder->arena, Query);
    Scope scope;
    scope_enter(binder, &scope, query);
    binder->procedure_call = syntax;
    const Expression *call = bind_in_clause(binder, syntax, CLAUSE_CALL_ARGUMENT);
    for (int i = 0; i < call->argument_count; i++)
        add_target(binder, call->arguments[i], "?column?");
    query->column_count = call->argument_count;
    finish_query(binder);
    return query;
}
