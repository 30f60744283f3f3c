/* Changing one element of an array variable without copying the rest, as loops that fill one need.
 *
 * An element is overwritten where it lies. A new last one would move all the others, so it waits in
 * the variable's tail until something reads the array. */
#include "executor/plpgsql/interpreter.h"
#include "types/array/in_place.h"

typedef struct Tail {
    ArrayBuilder elements; /* In an arena of their own. */
    uint32_t length;       /* Of the array's bytes, once it has them. */
} Tail;

static Visit note_if_array(Expression *expression, void *argument) {
    ElementWrite *write = argument;
    write->reads_array |=
        expression->kind == EXPRESSION_PARAMETER && expression->parameter == write->variable;
    return VISIT_ARGUMENTS;
}

ElementWrite element_write_of(const Expression *simple) {
    bool is_append = simple->kind == EXPRESSION_CALL && simple->builtin->function == array_append;
    bool has_subscript = simple->kind == EXPRESSION_SUBSCRIPT && simple->subscripts.is_assignment &&
                         simple->subscripts.count == 1 && !simple->subscripts.is_slice;
    if (!(is_append || has_subscript) || simple->arguments[0]->kind != EXPRESSION_PARAMETER)
        return (ElementWrite){0};
    ElementWrite write = {has_subscript ? simple->arguments[1] : NULL,
                          simple->arguments[simple->argument_count - 1],
                          simple->arguments[0]->parameter};
    for (int i = 1; i < simple->argument_count; i++)
        expression_walk(simple->arguments[i], note_if_array, &write);
    return write;
}

void tail_clear(Tail *tail) {
    arena_reset(tail->elements.arena);
    tail->elements = (ArrayBuilder){tail->elements.arena};
}

void variable_settle(Frame *frame, int number) {
    Tail *tail = frame->holders[number].tail;
    if (!tail || !tail->elements.count)
        return;
    char *bytes = variable_reserve(frame, number, tail->length);
    array_extend(bytes, frame->values[number].length, tail->elements.elements,
                 tail->elements.count);
    frame->values[number].length = tail->length;
    tail_clear(tail);
}

static ArrayShape shape_with_tail(const Frame *frame, int number) {
    const Tail *tail = frame->holders[number].tail;
    ArrayShape shape = array_open_or_empty(frame->values[number]).shape;
    shape.lengths[0] += tail ? tail->elements.count : 0;
    return shape;
}

static void append(Frame *frame, int number, Value element) {
    Holder *holder = &frame->holders[number];
    if (!holder->tail)
        holder->tail =
            arena_copy(frame->arena, &(Tail){{arena_create_child(frame->arena)}}, sizeof(Tail));
    Tail *tail = holder->tail;
    Value array = frame->values[number];
    uint32_t length = array_length_with(shape_with_tail(frame, number),
                                        tail->elements.count ? tail->length : array.length, element,
                                        array_open(array).holds_bytes);
    array_builder_add(&tail->elements, value_copy(tail->elements.arena, element));
    tail->length = length;
}

static void put(Frame *frame, PlTarget target, Value subscript, Value element) {
    int number = target.variable->number;
    if (subscript.is_null)
        raise_error(SQLSTATE_NULL_VALUE_NOT_ALLOWED,
                    "array subscript in assignment must not be null");
    ArrayShape shape = shape_with_tail(frame, number);
    int64_t index = subscript.integer - shape.lower_bounds[0];
    if (index == shape.lengths[0]) {
        append(frame, number, element);
        return;
    }
    variable_settle(frame, number);
    uint32_t length = frame->values[number].length;
    if (index >= 0 && index < shape.lengths[0] &&
        array_overwrite(variable_reserve(frame, number, length), length, (int)index, element))
        return;
    const Declared *declared = &frame->unit->declared[number];
    Value changed =
        array_assign(frame_scratch(frame), declared->type->element, frame->values[number],
                     &(int32_t){(int32_t)subscript.integer}, 1, element);
    assign_target(frame, target, (Typed){changed, declared->type, declared->typmod});
}

/* Whether the expression gives the variable a value of its very type, which needs no check. */
static bool fits(const Declared *declared, const Expression *simple) {
    return simple->type == declared->type &&
           (declared->typmod == NO_TYPMOD || declared->typmod == simple->typmod);
}

bool assign_in_place(Frame *frame, PlTarget target, const PlSql *sql) {
    int number = target.variable->number;
    const Declared *declared = &frame->unit->declared[number];
    if (target.field || !type_is_array(declared->type) ||
        shape_with_tail(frame, number).dimension_count != 1)
        return false;
    SqlPlan *plan = simple_plan(frame, sql);
    if (!plan || !plan->write.element || plan->write.variable != number ||
        !fits(declared, plan->simple))
        return false;
    ElementWrite write = plan->write;
    settle_reads(frame, plan, write.reads_array ? -1 : number);
    if (write.subscript) {
        Value subscript = evaluate_simple(frame, plan, write.subscript);
        put(frame, target, subscript, evaluate_simple(frame, plan, write.element));
    } else {
        append(frame, number, evaluate_simple(frame, plan, write.element));
    }
    return true;
}
