/* The loops. Each runs its turns one level down, so that a long one takes no more memory. */
#include "executor/plpgsql/interpreter.h"
#include "types/array.h"

/* Returns whether there may be another turn. If not, *flow is how the loop as a whole ends. */
static bool run_turn(Frame *frame, const PlStatement *loop, Flow *flow) {
    *flow = run_statements(frame, loop->loop.body);
    if (*flow == FLOW_ON)
        return true;
    if (*flow == FLOW_RETURN || frame->leaving != loop)
        return false;
    bool continues = *flow == FLOW_CONTINUE;
    *flow = FLOW_ON;
    return continues;
}

Flow run_while(Frame *frame, const PlStatement *statement) {
    Flow flow = FLOW_ON;
    while (evaluate_condition(frame, statement->loop.condition) &&
           run_turn(frame, statement, &flow))
        arena_reset(frame_scratch(frame));
    return flow;
}

static int64_t evaluate_bound(Frame *frame, const PlSql *sql, const char *name) {
    Value value = evaluate_as(frame, sql, &type_int4);
    if (value.is_null)
        raise_error(SQLSTATE_NULL_VALUE_NOT_ALLOWED, "%s of FOR loop cannot be null", name);
    return value.integer;
}

Flow run_for_integer(Frame *frame, const PlStatement *statement) {
    int64_t from = evaluate_bound(frame, statement->loop.from, "lower bound");
    int64_t to = evaluate_bound(frame, statement->loop.to, "upper bound");
    int64_t step =
        statement->loop.step ? evaluate_bound(frame, statement->loop.step, "BY value") : 1;
    if (step <= 0)
        raise_error(SQLSTATE_INVALID_PARAMETER_VALUE,
                    "BY value of FOR loop must be greater than zero");
    int sign = statement->loop.is_reverse ? -1 : 1;
    int number = ((const PlTarget *)statement->loop.targets.items[0])->variable->number;
    Flow flow = FLOW_ON;
    for (int64_t i = from; sign * i <= sign * to; i += sign * step) {
        frame->values[number] = value_integer(i);
        if (!run_turn(frame, statement, &flow))
            break;
    }
    set_found(frame, sign * from <= sign * to);
    return flow;
}

static void assign_for_turn(Frame *frame, const Destination *destination, const Value *row) {
    frame_descend(frame);
    assign_row(frame, destination, row);
    frame_ascend(frame);
}

Flow run_for_rows(Frame *frame, const PlStatement *statement, Stream *rows) {
    Destination destination = destination_of(frame, statement->loop.targets, rows->shape);
    const Value *row = stream_next(rows);
    bool is_found = row != NULL;
    Flow flow = FLOW_ON;
    do
        assign_for_turn(frame, &destination, row);
    while (row && run_turn(frame, statement, &flow) && (row = stream_next(rows)));
    stream_close(rows);
    set_found(frame, is_found);
    return flow;
}

Flow run_for_query(Frame *frame, const PlStatement *statement) {
    return run_for_rows(frame, statement, stream_open(frame, &statement->loop.query, FOR_LOOP));
}

static void check_foreach(const Frame *frame, const PlStatement *statement, Typed array) {
    if (array.value.is_null)
        raise_error(SQLSTATE_NULL_VALUE_NOT_ALLOWED, "FOREACH expression must not be null");
    if (!array.type->element)
        raise_error(SQLSTATE_DATATYPE_MISMATCH,
                    "FOREACH expression must yield an array, not type %s", array.type->sql_name);
    int slice = statement->loop.slice, dimensions = array_open(array.value).shape.dimension_count;
    if (slice > dimensions)
        raise_error(SQLSTATE_ARRAY_SUBSCRIPT_ERROR,
                    "slice dimension (%d) is out of the valid range 0..%d", slice, dimensions);
    const PlTarget *target = statement->loop.targets.items[0];
    if (target->field)
        return;
    bool takes_array = statement->loop.targets.count == 1 &&
                       type_base(frame->types[target->variable->number])->element;
    if (takes_array != (slice > 0))
        raise_error(SQLSTATE_DATATYPE_MISMATCH,
                    takes_array ? "FOREACH loop variable must not be of an array type"
                                : "FOREACH ... SLICE loop variable must be of an array type");
}

/* Several targets take the fields of an element. */
static void assign_element(Frame *frame, List targets, Typed element) {
    if (targets.count == 1) {
        assign_target(frame, *(const PlTarget *)targets.items[0], element);
        return;
    }
    if (!type_is_record(element.type))
        raise_error(SQLSTATE_DATATYPE_MISMATCH,
                    "cannot assign non-composite value to a row variable");
    Record record = element.value.is_null
                        ? (Record){0}
                        : record_unpack(frame_scratch(frame), element.type, element.value);
    for (int i = 0; i < targets.count; i++)
        assign_target(frame, *(const PlTarget *)targets.items[i],
                      i < record.count ? (Typed){record.values[i], record.types[i], NO_TYPMOD}
                                       : (Typed){value_null(), &type_text, NO_TYPMOD});
}

static ArrayShape last_dimensions(const ArrayShape *shape, int count) {
    ArrayShape last = {count};
    for (int i = 0; i < count; i++) {
        last.lengths[i] = shape->lengths[shape->dimension_count - count + i];
        last.lower_bounds[i] = shape->lower_bounds[shape->dimension_count - count + i];
    }
    return last;
}

Flow run_foreach(Frame *frame, const PlStatement *statement) {
    Typed array = evaluate_sql(frame, statement->loop.array);
    array.type = type_base(array.type);
    array.value = value_copy(frame_scratch(frame), array.value);
    check_foreach(frame, statement, array);
    int count, slice = statement->loop.slice;
    const Value *elements = array_unpack(frame_scratch(frame), array.value, &count);
    ArrayShape whole = array_open(array.value).shape, part = last_dimensions(&whole, slice);
    Flow flow = FLOW_ON;
    for (int i = 0, stride = slice ? array_shape_count(&part) : 1; i < count; i += stride) {
        frame_descend(frame);
        Typed element = {elements[i], array.type->element, array.typmod};
        if (slice)
            element =
                (Typed){array_build_shaped(frame_scratch(frame), element.type, &part, elements + i),
                        array.type, array.typmod};
        assign_element(frame, statement->loop.targets, element);
        frame_ascend(frame);
        if (!run_turn(frame, statement, &flow))
            break;
    }
    set_found(frame, count > 0);
    return flow;
}
