/* Making an expression have a given type. */
#include "executor/bind/binder.h"
#include "executor/bind/variable.h"

const char *describe_type(Binder *binder, const Type *type) {
    return type_format(binder->arena, type, NO_TYPMOD);
}

/* A stored literal met its domains' constraints when it was written. One that is added later must
 * not keep its view or table from being used, or dumped. */
static const Environment *environment_for_literals(Binder *binder) {
    Environment *environment = &binder->session->environment;
    if (binder->is_in_stored_text || binder->is_stored_query || binder->open_views.count ||
        binder->needs_no_rights) {
        environment = arena_copy(binder->arena, environment, sizeof *environment);
        environment->fit_to_domain = NULL;
    }
    return environment;
}

static Expression *read_literal(Binder *binder, Expression *literal, const Type *type,
                                int32_t typmod) {
    Value value = literal->constant;
    if (!value.is_null) {
        Conversion conversion = {type, binder->arena, environment_for_literals(binder)};
        value = literal_read(&conversion, value, typmod, literal->position);
        if (type == &type_regclass)
            note_dependency(binder, (Oid)value.integer, 0);
    }
    Expression *constant = expression_constant(binder->arena, type, value);
    constant->position = literal->position;
    if (literal->variable)
        variable_add(binder->arena, &binder->program->variables, constant,
                     (Variable){.literal = literal->variable->literal, .typmod = typmod});
    return constant;
}

static Expression *infer_parameter(Binder *binder, Expression *use, const Type *type) {
    const Type **known = &binder->program->parameter_types[use->parameter];
    if (*known && *known != type)
        error_raise(&(Error){.sqlstate = SQLSTATE_AMBIGUOUS_PARAMETER,
                             .message = error_format("inconsistent types deduced for parameter $%d",
                                                     use->parameter + 1),
                             .detail = error_format("%s versus %s", describe_type(binder, *known),
                                                    describe_type(binder, type)),
                             .position = use->position});
    *known = use->type = type;
    return use;
}

static Expression *cast_row(Binder *binder, Expression *row, const Type *type,
                            CastContext context) {
    const RecordFields *fields = type->details;
    if (fields->count != row->argument_count)
        raise_error_at(row->position, SQLSTATE_CANNOT_COERCE, "cannot cast type record to %s",
                       describe_type(binder, type));
    Expression *composite = expression_new(binder->arena, EXPRESSION_ROW, type, fields->count);
    composite->names = fields->names;
    for (int i = 0; i < fields->count; i++) {
        int32_t typmod = fields->typmods ? fields->typmods[i] : NO_TYPMOD;
        composite->arguments[i] =
            try_coerce(binder, row->arguments[i], fields->types[i], typmod, context);
        if (!composite->arguments[i])
            return NULL;
    }
    return composite;
}

static Expression *make_cast(Binder *binder, Expression *value, const Type *type, CastPath path,
                             CastContext context) {
    bool has_elements = path.method == CAST_ELEMENTS;
    Expression *cast = expression_new(binder->arena, EXPRESSION_CAST, type, 1 + has_elements);
    cast->arguments[0] = value;
    cast->position = value->position;
    cast->cast.path = path;
    cast->cast.is_explicit = context == CAST_EXPLICIT;
    cast->state = binder_new_state(binder);
    const Type *source = type_base(value->type);
    cast->argument_types = arena_copy(binder->arena, &source, sizeof(const Type *));
    if (has_elements) {
        Expression *element =
            make_temporary(binder, &(Expression){.type = source->element, .typmod = NO_TYPMOD});
        cast->slot = element->slot;
        cast->arguments[1] = try_coerce(binder, element, type->element, NO_TYPMOD, context);
    }
    return cast;
}

static Expression *change_type(Binder *binder, Expression *value, const Type *type, int32_t typmod,
                               CastContext context) {
    if (value->type == type)
        return value;
    if (value->type == &type_unknown && value->kind == EXPRESSION_PARAMETER)
        return infer_parameter(binder, value, type);
    if (value->type == &type_unknown && value->kind == EXPRESSION_CONSTANT)
        return read_literal(binder, value, type, typmod);
    if (value->kind == EXPRESSION_ROW && value->type == &type_record &&
        type->kind == KIND_COMPOSITE)
        return cast_row(binder, value, type, context);
    if (value->kind == EXPRESSION_ROW && value->is_whole_row && type == &type_record) {
        Expression *anonymous = arena_copy(binder->arena, value, sizeof *value);
        anonymous->type = type;
        return anonymous;
    }
    CastPath path = cast_find(value->type, type, context);
    if (path.method == CAST_RELABEL && type->element && type->element->base)
        path.method = CAST_ELEMENTS;
    return path.method == CAST_IMPOSSIBLE ? NULL : make_cast(binder, value, type, path, context);
}

static Expression *fit_typmod(Binder *binder, Expression *value, int32_t typmod,
                              CastContext context) {
    if (typmod == NO_TYPMOD || typmod == value->typmod || !value->type->methods->apply_typmod)
        return value;
    Expression *fitted = make_unary(binder, EXPRESSION_TYPMOD, value->type, value);
    fitted->typmod = typmod;
    fitted->cast.is_explicit = context == CAST_EXPLICIT;
    return fitted;
}

static Expression *check_domain(Binder *binder, Expression *value, const UserType *domain,
                                CastContext context) {
    List constraints = {0};
    if (!binder->binds_only)
        constraints = catalog_dependents(binder->session->catalog, binder->arena,
                                         domain->object.oid, CLASS_CONSTRAINT);
    Expression *checked =
        expression_new(binder->arena, EXPRESSION_DOMAIN, domain->type, 1 + constraints.count);
    const char **names = ARENA_ARRAY(binder->arena, const char *, constraints.count);
    checked->arguments[0] = value;
    checked->argument_count = 1;
    checked->position = value->position;
    checked->slot = binder_new_slots(binder, 1);
    checked->cast.is_explicit = context == CAST_EXPLICIT;
    checked->cast.is_not_null = domain->is_not_null;
    checked->cast.check_names = names;
    Binder inner = *binder;
    inner.value_type = value->type;
    inner.value_slot = checked->slot;
    for (int i = 0; i < constraints.count; i++) {
        const Constraint *constraint = constraints.items[i];
        if (constraint->object.parent != domain->object.oid)
            continue;
        names[checked->argument_count - 1] =
            arena_copy_string(binder->arena, constraint->object.name);
        checked->arguments[checked->argument_count++] =
            bind_stored_text(&inner, constraint->check_text, CLAUSE_DOMAIN_CHECK, NULL);
    }
    return checked;
}

Expression *try_coerce(Binder *binder, Expression *value, const Type *type, int32_t typmod,
                       CastContext context) {
    if (value->type != type) /* Printed text names the type, whether or not the source did. */
        note_dependency(binder, (type->element ? type->element : type)->oid, 0);
    if (!type->base || value->type == type) {
        value = change_type(binder, value, type, typmod, context);
        return value ? fit_typmod(binder, value, typmod, context) : NULL;
    }
    stack_check();
    const UserType *domain = (const UserType *)catalog_find(binder->session->catalog, type->oid);
    if (!domain)
        raise_error(SQLSTATE_UNDEFINED_OBJECT, "type \"%s\" does not exist", type->name);
    value = try_coerce(binder, value, type->base, domain->base_typmod, context);
    return value ? check_domain(binder, value, domain, context) : NULL;
}

Expression *coerce_implicitly(Binder *binder, Expression *value, const Type *type) {
    if (value->type == type)
        return value;
    Expression *coerced = try_coerce(binder, value, type, NO_TYPMOD, CAST_IMPLICIT);
    if (!coerced)
        raise_error_at(value->position, SQLSTATE_CANNOT_COERCE, "could not convert type %s to %s",
                       describe_type(binder, value->type), describe_type(binder, type));
    return coerced;
}

Expression *coerce_explicitly(Binder *binder, Expression *value, const Type *type, int32_t typmod,
                              int position) {
    if (value->type == type && typmod == NO_TYPMOD && value->typmod != NO_TYPMOD)
        return make_cast(binder, value, type, (CastPath){CAST_RELABEL, NULL, IMMUTABLE},
                         CAST_EXPLICIT);
    Expression *coerced = try_coerce(binder, value, type, typmod, CAST_EXPLICIT);
    if (!coerced)
        raise_error_at(position, SQLSTATE_CANNOT_COERCE, "cannot cast type %s to %s",
                       describe_type(binder, value->type), describe_type(binder, type));
    return coerced;
}

Expression *coerce_argument(Binder *binder, Expression *value, const Type *type,
                            const char *construct) {
    Expression *coerced = try_coerce(binder, value, type, NO_TYPMOD, CAST_ASSIGNMENT);
    if (!coerced)
        raise_error_at(value->position, SQLSTATE_DATATYPE_MISMATCH,
                       "argument of %s must be type %s, not type %s", construct,
                       describe_type(binder, type), describe_type(binder, value->type));
    return coerced;
}

Expression *coerce_to_column(Binder *binder, Expression *value, const char *name, const Type *type,
                             int32_t typmod) {
    Expression *coerced = try_coerce(binder, value, type, typmod, CAST_ASSIGNMENT);
    if (!coerced && binder->assigns_through_text) {
        value = make_cast(binder, value, &type_unknown, (CastPath){CAST_THROUGH_TEXT, NULL, STABLE},
                          CAST_ASSIGNMENT);
        coerced = try_coerce(binder, value, type, typmod, CAST_ASSIGNMENT);
    }
    if (coerced)
        return coerced;
    const char *what =
        binder->scope->clause == CLAUSE_DEFAULT ? "default expression" : "expression";
    error_raise(&(Error){.sqlstate = SQLSTATE_DATATYPE_MISMATCH,
                         .message = error_format("column \"%s\" is of type %s but %s is of type %s",
                                                 name, describe_type(binder, type), what,
                                                 describe_type(binder, value->type)),
                         .hint = "You will need to rewrite or cast the expression.",
                         .position = value->position});
}

Expression *coerce_unknown_to_text(Binder *binder, Expression *value) {
    if (value->type != &type_unknown)
        return value;
    const Type *known = value->kind == EXPRESSION_PARAMETER
                            ? binder->program->parameter_types[value->parameter]
                            : NULL;
    return coerce_implicitly(binder, value, known ? known : &type_text);
}

const Type *coerce_to_common_type(Binder *binder, Expression **values, int count,
                                  const char *construct, int32_t *typmod) {
    const Type **types = arena_allocate(binder->arena, (size_t)count * sizeof(const Type *));
    int *positions = arena_allocate(binder->arena, (size_t)count * sizeof *positions);
    for (int i = 0; i < count; i++) {
        types[i] = values[i]->type;
        positions[i] = values[i]->position;
    }
    const Type *common = resolve_common_type(types, positions, count, construct);
    for (int i = 0; i < count; i++) {
        values[i] = coerce_implicitly(binder, values[i], common);
        *typmod = i == 0 || values[i]->typmod == *typmod ? values[i]->typmod : NO_TYPMOD;
    }
    return common;
}
