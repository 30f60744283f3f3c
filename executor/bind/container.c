/* Rows and arrays: building them, and reaching into them. */
#include "executor/bind/binder.h"
#include "types/array.h"

const Type *array_type_of(const Type *element, int position) {
    if (!element->array)
        raise_error_at(position, SQLSTATE_UNDEFINED_OBJECT,
                       "could not find array type for data type %s", element->sql_name);
    return element->array;
}

Expression *bind_row(Binder *binder, const Syntax *syntax) {
    List values = {0};
    for (int i = 0; i < syntax->list.count; i++) {
        List columns = {0};
        if (!expand_star(binder, syntax->list.items[i], &columns))
            list_append(binder->arena, &values, bind_expression(binder, syntax->list.items[i]));
        for (int j = 0; j < columns.count; j++)
            list_append(binder->arena, &values, ((Target *)columns.items[j])->expression);
    }
    return make_node(binder, EXPRESSION_ROW, &type_record, values);
}

static Expression *bind_elements(Binder *binder, const Syntax *syntax, const Type *type,
                                 int32_t typmod) {
    Expression *array = expression_new(binder->arena, EXPRESSION_ARRAY, type, syntax->list.count);
    array->position = syntax->position;
    for (int i = 0; i < array->argument_count; i++) {
        const Syntax *element = syntax->list.items[i];
        array->arguments[i] = type && element->kind == SYNTAX_ARRAY
                                  ? bind_array_as(binder, element, type, typmod)
                                  : bind_expression(binder, element);
    }
    return array;
}

Expression *bind_array_as(Binder *binder, const Syntax *syntax, const Type *type, int32_t typmod) {
    stack_check();
    Expression *array = bind_elements(binder, syntax, type, typmod);
    bool is_nested = false;
    for (int i = 0; i < array->argument_count; i++)
        is_nested |= type_is_array(type_base(array->arguments[i]->type)) &&
                     array->arguments[i]->type != type->element;
    for (int i = 0; i < array->argument_count; i++)
        array->arguments[i] =
            coerce_explicitly(binder, array->arguments[i], is_nested ? type : type->element, typmod,
                              array->arguments[i]->position);
    array->typmod = typmod;
    return array;
}

Expression *bind_array(Binder *binder, const Syntax *syntax) {
    if (syntax->list.count == 0)
        error_raise(
            &(Error){.sqlstate = SQLSTATE_INDETERMINATE_DATATYPE,
                     .message = "cannot determine type of empty array",
                     .hint = "Explicitly cast to the desired type, for example ARRAY[]::integer[].",
                     .position = syntax->position});
    Expression *array = bind_elements(binder, syntax, NULL, NO_TYPMOD);
    const Type *common = coerce_to_common_type(binder, array->arguments, array->argument_count,
                                               "ARRAY", &array->typmod);
    array->type = type_is_array(common) ? common : array_type_of(common, syntax->position);
    return array;
}

static RecordFields fields_of_row(Arena *arena, const Expression *row) {
    const Type **types = ARENA_ARRAY(arena, const Type *, row->argument_count);
    const char **names = ARENA_ARRAY(arena, const char *, row->argument_count);
    for (int i = 0; i < row->argument_count; i++) {
        types[i] = row->arguments[i]->type;
        names[i] = row->names ? row->names[i] : arena_format(arena, "f%d", i + 1);
    }
    return (RecordFields){row->argument_count, types, names};
}

RecordFields set_call_fields(Arena *arena, const Expression *call) {
    const SetColumn *columns = call->builtin->set->columns;
    int count = 0;
    while (columns[count].name)
        count++;
    const Type **types = ARENA_ARRAY(arena, const Type *, count);
    const char **names = ARENA_ARRAY(arena, const char *, count);
    for (int i = 0; i < count; i++) {
        bool is_element = columns[i].type == TYPE_ANYELEMENT;
        types[i] =
            is_element ? type_base(call->argument_types[0])->element : type_by_oid(columns[i].type);
        names[i] = columns[i].name;
    }
    return (RecordFields){count, types, names};
}

const RecordFields *fields_of_record(Binder *binder, const Expression *record) {
    const Type *type = type_base(record->type);
    if (type->kind == KIND_COMPOSITE)
        return type->details;
    if (type != &type_record)
        return NULL;
    if (record->kind == EXPRESSION_PARAMETER)
        return record->parameter_fields;
    if (record->builtin && record->builtin->user)
        return record->builtin->user->result_fields;
    bool is_row = record->kind == EXPRESSION_ROW;
    if (is_row || (record->builtin && record->builtin->set && record->builtin->set->columns)) {
        RecordFields fields = (is_row ? fields_of_row : set_call_fields)(binder->arena, record);
        return arena_copy(binder->arena, &fields, sizeof fields);
    }
    if (record->kind == EXPRESSION_CASE && record->argument_count == 3 &&
        record->arguments[1]->kind == EXPRESSION_CONSTANT)
        return fields_of_record(binder, record->arguments[2]);
    const Source *source = record->kind == EXPRESSION_SLOT ? record->column.source : NULL;
    const Query *query = !source                ? NULL
                         : source->common_table ? source->common_table->query
                                                : source->subquery;
    if (record->kind == EXPRESSION_SUBQUERY)
        query = record->subquery->query;
    return query ? fields_of_record(
                       binder, query_target(query, source ? record->column.index : 0)->expression)
                 : NULL;
}

/* A field of a row type is a column of its relation. */
static void note_field(Binder *binder, const Type *type, const char *name) {
    const CatalogView *catalog = binder->session->catalog;
    const UserType *definition = (const UserType *)catalog_find(catalog, type->oid);
    const Object *relation = definition ? catalog_find(catalog, definition->relation) : NULL;
    int count = 0;
    const Column *columns = relation ? object_columns(relation, &count) : NULL;
    for (int i = 0; i < count; i++)
        if (strcmp(columns[i].name, name) == 0)
            note_dependency(binder, relation->oid, i + 1);
}

Expression *make_field(Binder *binder, Expression *record, const RecordFields *fields, int field) {
    if (record->kind == EXPRESSION_ROW)
        return record->arguments[field];
    if (binder->keeps_dependencies && type_base(record->type)->kind == KIND_COMPOSITE)
        note_field(binder, type_base(record->type), fields->names[field]);
    Expression *selected = make_unary(binder, EXPRESSION_FIELD, fields->types[field], record);
    selected->field = field;
    selected->typmod = fields->typmods ? fields->typmods[field] : NO_TYPMOD;
    return selected;
}

static int find_field(Binder *binder, const Expression *record, const StepSyntax *step,
                      const RecordFields **fields) {
    *fields = fields_of_record(binder, record);
    if (!*fields && record->type != &type_record)
        raise_error_at(record->position, SQLSTATE_WRONG_OBJECT_TYPE,
                       "column notation .%s applied to type %s, which is not a composite type",
                       step->field, describe_type(binder, record->type));
    for (int i = 0; *fields && i < (*fields)->count; i++)
        if (strcmp((*fields)->names[i], step->field) == 0)
            return i;
    raise_error_at(record->position, SQLSTATE_UNDEFINED_COLUMN,
                   "column \"%s\" not found in data type %s", step->field,
                   describe_type(binder, record->type));
}

static Expression *bind_subscript_value(Binder *binder, const Syntax *syntax, bool is_json) {
    if (!syntax)
        return expression_constant(binder->arena, &type_int4, value_integer(1));
    Expression *value = bind_expression(binder, syntax);
    Expression *coerced = NULL;
    if (is_json && (value->type == &type_unknown || value->type->category == CATEGORY_STRING))
        coerced = coerce_implicitly(binder, value, &type_text);
    else
        coerced = try_coerce(binder, value, &type_int4, NO_TYPMOD,
                             is_json ? CAST_IMPLICIT : CAST_ASSIGNMENT);
    if (!coerced)
        raise_error_at(value->position, SQLSTATE_DATATYPE_MISMATCH,
                       "array subscript must have type integer");
    return coerced;
}

static bool is_subscript(const StepSyntax *step) {
    return step->kind == STEP_SUBSCRIPT || step->kind == STEP_SLICE;
}

/* Takes the run of subscripts that starts at *next. It leaves room for a value to be assigned. */
static Expression *bind_subscripts(Binder *binder, Expression *container, List steps, int *next) {
    const Type *type = type_base(container->type);
    bool is_json = type == &type_jsonb;
    if (!type->element && !is_json && type != &type_name)
        raise_error_at(container->position, SQLSTATE_DATATYPE_MISMATCH,
                       "cannot subscript type %s because it does not support subscripting",
                       describe_type(binder, type));
    Subscripts form = {0};
    for (int i = *next; i < steps.count && is_subscript(steps.items[i]); i++, form.count++)
        form.is_slice |= ((const StepSyntax *)steps.items[i])->kind == STEP_SLICE;
    if (form.is_slice && !type->element)
        raise_error_at(container->position, SQLSTATE_DATATYPE_MISMATCH,
                       "%s subscript does not support slices", type->name);
    if (!is_json && form.count > ARRAY_MAX_DIMENSIONS)
        raise_too_many_dimensions(form.count);
    const Type *result = form.is_slice || is_json ? type
                         : type->element          ? type->element
                                                  : &type_char;
    Expression *node =
        expression_new(binder->arena, EXPRESSION_SUBSCRIPT, result, 2 * form.count + 2);
    node->typmod = container->typmod;
    node->position = container->position;
    node->arguments[0] = container;
    node->argument_count = 1;
    for (int i = 0; i < form.count; i++) {
        const StepSyntax *step = steps.items[(*next)++];
        if (step->kind == STEP_SLICE)
            form.omitted_bounds |= (unsigned)((step->lower ? 0 : 1) | (step->upper ? 0 : 2))
                                   << node->argument_count;
        if (form.is_slice)
            node->arguments[node->argument_count++] =
                bind_subscript_value(binder, step->lower, false);
        node->arguments[node->argument_count++] =
            bind_subscript_value(binder, step->upper, is_json);
    }
    node->subscripts = form;
    return node;
}

static Expression *bind_field(Binder *binder, Expression *base, const StepSyntax *step,
                              int earlier_column_uses) {
    const RecordFields *fields = fields_of_record(binder, base);
    Expression *call = fields && record_find_field(fields, step->field) >= 0
                           ? NULL
                           : bind_field_call(binder, step->field, base, earlier_column_uses);
    if (call)
        return call;
    int field = find_field(binder, base, step, &fields);
    return make_field(binder, base, fields, field);
}

static Expression *take_steps(Binder *binder, Expression *base, List steps,
                              int earlier_column_uses) {
    for (int next = 0; next < steps.count;) {
        const StepSyntax *step = steps.items[next];
        if (is_subscript(step)) {
            base = bind_subscripts(binder, base, steps, &next);
            continue;
        }
        if (step->kind == STEP_STAR)
            raise_error_at(step->position, SQLSTATE_FEATURE_NOT_SUPPORTED,
                           "row expansion via \"*\" is not supported here");
        base = bind_field(binder, base, step, earlier_column_uses);
        next++;
    }
    return base;
}

Expression *apply_steps(Binder *binder, Expression *base, List steps, int step_count) {
    steps.count = step_count;
    return take_steps(binder, base, steps, binder->column_uses);
}

Expression *bind_steps(Binder *binder, const Syntax *syntax) {
    int earlier_column_uses = binder->column_uses;
    return take_steps(binder, bind_expression(binder, syntax->steps.base), syntax->steps.list,
                      earlier_column_uses);
}

static Expression *assign_field(Binder *binder, Expression *record, const ColumnTarget *target,
                                int step, Expression *value) {
    if (!type_is_record(record->type))
        raise_error_at(target->position, SQLSTATE_DATATYPE_MISMATCH,
                       "cannot assign to field \"%s\" of column \"%s\" because its type %s is not "
                       "a composite type",
                       ((const StepSyntax *)target->steps.items[step])->field, target->name,
                       describe_type(binder, record->type));
    const RecordFields *fields;
    int assigned = find_field(binder, record, target->steps.items[step], &fields);
    Expression *row =
        expression_new(binder->arena, EXPRESSION_ROW, type_base(record->type), fields->count);
    row->names = fields->names;
    for (int i = 0; i < fields->count; i++)
        row->arguments[i] = make_field(binder, expression_copy(binder->arena, record), fields, i);
    row->arguments[assigned] =
        assign_through_steps(binder, row->arguments[assigned], target, step + 1, value);
    return row;
}

Expression *assign_through_steps(Binder *binder, Expression *container, const ColumnTarget *target,
                                 int first_step, Expression *value) {
    stack_check();
    if (first_step < target->steps.count && !is_subscript(target->steps.items[first_step])) {
        value = assign_field(binder, container, target, first_step, value);
    } else if (first_step < target->steps.count) {
        if (type_base(container->type) == &type_name)
            raise_unsupported(target->position, "assignment to part of a name");
        Expression *node = bind_subscripts(binder, container, target->steps, &first_step);
        bool is_last = first_step == target->steps.count;
        Expression *part = is_last ? node : expression_copy(binder->arena, node);
        part = assign_through_steps(binder, part, target, first_step, value);
        node->arguments[node->argument_count++] = part;
        node->subscripts.is_assignment = true;
        node->type = type_base(container->type);
        value = node;
    }
    return coerce_to_column(binder, value, target->name, container->type, container->typmod);
}

Expression *bind_assigned(Binder *binder, const Syntax *syntax) {
    const Syntax *base = syntax->steps.base;
    Expression *container = binder->outer_names->find(binder->outer_names, binder, base, true);
    Expression *value = bind_expression(binder, syntax->steps.value);
    ColumnTarget target = {.name = base->column.name, .steps = syntax->steps.list};
    binder->assigns_through_text = true;
    value = assign_through_steps(binder, container, &target, 0, value);
    binder->assigns_through_text = false;
    return value;
}
