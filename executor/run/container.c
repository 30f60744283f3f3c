/* Evaluating rows, arrays, subscripts, and the casts and tests that go through an array's elements.
 */
#include "base/hash_map.h"
#include "executor/run/evaluate.h"
#include "types/array.h"
#include "types/json/jsonb.h"
#include "types/record.h"

static Value *evaluate_all(const Expression *expression, Context *context, bool *has_null) {
    Value *values =
        arena_allocate(context->arena, (size_t)expression->argument_count * sizeof *values);
    *has_null = evaluate_arguments(expression, expression->argument_count, context, values);
    return values;
}

static const Type **argument_types(const Expression *expression, Arena *arena) {
    const Type **types = ARENA_ARRAY(arena, const Type *, expression->argument_count);
    for (int i = 0; i < expression->argument_count; i++)
        types[i] = expression->arguments[i]->type;
    return types;
}

Value evaluate_row(const Expression *expression, Context *context) {
    bool has_null;
    Value *values = evaluate_all(expression, context, &has_null);
    if (expression->type->kind == KIND_COMPOSITE)
        return record_build_composite(context->arena, expression->type, values);
    RecordFields fields = {expression->argument_count, argument_types(expression, context->arena),
                           expression->names};
    return record_build(context->arena, &fields, values);
}

Value evaluate_array(const Expression *expression, Context *context) {
    bool has_null;
    Value *values = evaluate_all(expression, context, &has_null);
    bool is_nested =
        expression->argument_count && expression->arguments[0]->type == expression->type;
    return (is_nested ? array_nest : array_build)(context->arena, expression->type->element, values,
                                                  expression->argument_count);
}

Value evaluate_field(const Expression *expression, Context *context) {
    Value record = evaluate(expression->arguments[0], context);
    return record.is_null ? record : record_field(record, expression->field);
}

static Value subscript_array(const Expression *expression, Arena *arena, const Value *values) {
    Subscripts form = expression->subscripts;
    const Type *element = type_base(expression->arguments[0]->type)->element;
    Value assigned = values[expression->argument_count - 1];
    if (!form.is_slice) {
        int32_t subscripts[ARRAY_MAX_DIMENSIONS];
        for (int i = 0; i < form.count; i++)
            subscripts[i] = (int32_t)values[1 + i].integer;
        return form.is_assignment
                   ? array_assign(arena, element, values[0], subscripts, form.count, assigned)
                   : array_subscript(values[0], subscripts, form.count);
    }
    ArrayRange ranges[ARRAY_MAX_DIMENSIONS];
    for (int i = 0, lower = 1; i < form.count; i++, lower += 2)
        ranges[i] =
            (ArrayRange){(int32_t)values[lower].integer, (int32_t)values[lower + 1].integer,
                         !(form.omitted_bounds >> lower & 1), !(form.omitted_bounds >> lower & 2)};
    if (!form.is_assignment)
        return array_slice(arena, element, values[0], ranges, form.count);
    return assigned.is_null
               ? values[0]
               : array_assign_slice(arena, element, values[0], ranges, form.count, assigned);
}

Value evaluate_subscript(const Expression *expression, Context *context) {
    Subscripts form = expression->subscripts;
    const Type *type = type_base(expression->arguments[0]->type);
    bool has_null;
    Value *values = evaluate_all(expression, context, &has_null);
    if (has_null && !form.is_assignment)
        return value_null();
    for (int i = 1; form.is_assignment && i < expression->argument_count - 1; i++)
        if (values[i].is_null)
            raise_error(SQLSTATE_NULL_VALUE_NOT_ALLOWED,
                        "%s subscript in assignment must not be null",
                        type->element ? "array" : "jsonb");
    if (type->element)
        return subscript_array(expression, context->arena, values);
    if (type == &type_name) {
        int64_t place = values[1].integer;
        if (place < 0 || place > NAME_MAX_BYTES)
            return value_null();
        return value_integer(place < values[0].length ? (uint8_t)values[0].bytes[place] : 0);
    }
    const Type **types = argument_types(expression, context->arena) + 1;
    if (form.is_assignment)
        return jsonb_assign(context->arena, values[0], values + 1, types, form.count,
                            values[form.count + 1]);
    return jsonb_subscript(context->arena, values[0], values + 1, types, form.count);
}

typedef struct ElementCast {
    const Expression *cast;
    Context *context;
} ElementCast;

static Value cast_element(Value element, void *argument) {
    const ElementCast *mapping = argument;
    mapping->context->slots[mapping->cast->slot] = element;
    return evaluate(mapping->cast->arguments[1], mapping->context);
}

Value evaluate_cast(const Expression *expression, Context *context) {
    Value value = evaluate(expression->arguments[0], context);
    if (value.is_null)
        return value;
    if (expression->cast.path.method == CAST_ELEMENTS)
        return array_map(context->arena, value, expression->type->element, cast_element,
                         &(ElementCast){expression, context});
    if (expression->cast.path.method == CAST_FUNCTION) {
        Call call = call_for(expression, context, &value, 1);
        return expression->cast.path.function(&call);
    }
    const Environment *environment = context->execution->environment;
    const char *text =
        value_to_text(context->arena, environment, expression->argument_types[0], value);
    return value_from_text(context->arena, environment, expression->type, text, strlen(text));
}

static Value test_element(const Expression *expression, Context *context, const Value *sides) {
    const Builtin *builtin = expression->builtin;
    if (builtin->flags & STRICT && (sides[0].is_null || sides[1].is_null))
        return value_null();
    const Type *type = expression->argument_types[0];
    if (builtin->comparison)
        return value_bool(comparison_holds(builtin->comparison,
                                           type->methods->compare(type, sides[0], sides[1])));
    Call call = call_for(expression, context, sides, 2);
    return builtin->function(&call);
}

typedef struct Members {
    HashMap keys;
    bool has_null;
} Members;

static const Members *hash_members(const Expression *expression, Execution *execution,
                                   const Array *array) {
    void **state = &execution->states[expression->state];
    if (*state)
        return *state;
    Members *members = ARENA_NEW(execution->arena, Members);
    members->keys.arena = execution->arena;
    const Type *type = expression->argument_types[1];
    Buffer key = {.arena = execution->arena};
    for (int i = 0; i < array->count; i++) {
        Value element = array_element(array, i);
        members->has_null |= element.is_null;
        if (element.is_null)
            continue;
        key.length = 0;
        type->methods->append_key(type, element, &key);
        hash_map_insert(&members->keys, key.bytes, key.length);
    }
    return *state = members;
}

/* A long IN or NOT IN list that cannot change during the statement is hashed. */
static bool is_worth_hashing(const Expression *expression, const Execution *execution,
                             const Array *array) {
    enum { SHORTEST_HASHED = 16 };
    ExpressionKind kind = expression->arguments[1]->kind;
    return array->count >= SHORTEST_HASHED &&
           (kind == EXPRESSION_CONSTANT || (kind == EXPRESSION_PARAMETER && execution->program)) &&
           expression->builtin->comparison ==
               (expression->is_all ? COMPARE_NOT_EQUAL : COMPARE_EQUAL);
}

Value evaluate_quantified(const Expression *expression, Context *context) {
    Value sides[2];
    evaluate_arguments(expression, 2, context, sides);
    if (sides[1].is_null)
        return sides[1];
    Array array = array_open(sides[1]);
    bool decisive = !expression->is_all, has_null = false;
    if (!sides[0].is_null && is_worth_hashing(expression, context->execution, &array)) {
        const Members *members = hash_members(expression, context->execution, &array);
        const Type *type = expression->argument_types[0];
        Buffer key = {.arena = context->arena};
        type->methods->append_key(type, sides[0], &key);
        if (hash_map_find(&members->keys, key.bytes, key.length))
            return value_bool(decisive);
        return members->has_null ? value_null() : value_bool(!decisive);
    }
    for (int i = 0; i < array.count; i++) {
        sides[1] = array_element(&array, i);
        Value verdict = test_element(expression, context, sides);
        if (!verdict.is_null && verdict.integer == decisive)
            return verdict;
        has_null |= verdict.is_null;
    }
    return has_null ? value_null() : value_bool(!decisive);
}

/* The function gets the elements of its last argument, as if each had been written. */
Value evaluate_variadic_call(const Expression *expression, Context *context) {
    const Builtin *builtin = expression->builtin;
    int fixed = expression->argument_count - 1;
    Value written[BUILTIN_MAX_ARGUMENTS];
    evaluate_arguments(expression, fixed + 1, context, written);
    if (written[fixed].is_null && !(builtin->flags & NULL_LIST_IS_EMPTY))
        return value_null();
    Array list = array_open_or_empty(written[fixed]);
    const Type *element = type_base(expression->argument_types[fixed])->element;
    int count = fixed + list.count;
    Value *arguments = ARENA_ARRAY(context->arena, Value, count);
    const Type **types = ARENA_ARRAY(context->arena, const Type *, count);
    for (int i = 0; i < count; i++) {
        arguments[i] = i < fixed ? written[i] : array_element(&list, i - fixed);
        types[i] = i < fixed ? expression->argument_types[i] : element;
        if (arguments[i].is_null && builtin->flags & STRICT)
            return value_null();
    }
    Call call = call_for(expression, context, arguments, count);
    call.argument_types = types;
    return builtin->function(&call);
}
