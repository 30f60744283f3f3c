/* RETURN in its three forms, and fitting what it gives to the routine's result. */
#include "executor/plpgsql/interpreter.h"
#include "executor/session/shape.h"

/* Unlike an assignment, a returned row must have the very types, though a literal has none yet. */
static void require_structure(Frame *frame, const Type *const *types, int count,
                              const RecordFields *wanted, const char *message) {
    Error error = {.sqlstate = SQLSTATE_DATATYPE_MISMATCH, .message = message};
    for (int i = 0; i < MINIMUM(count, wanted->count); i++) {
        if (types[i]->oid == wanted->types[i]->oid || types[i] == &type_unknown)
            continue;
        error.detail = error_format(
            "Returned type %s does not match expected type %s in column %d.", types[i]->sql_name,
            type_format(frame_scratch(frame), wanted->types[i],
                        wanted->typmods ? wanted->typmods[i] : NO_TYPMOD),
            i + 1);
        error_raise(&error);
    }
    if (count == wanted->count)
        return;
    error.detail =
        error_format("Number of returned columns (%d) does not match expected column count (%d).",
                     count, wanted->count);
    error_raise(&error);
}

static Value *fit_fields(Frame *frame, const Type *const *types, const Value *values,
                         const RecordFields *wanted) {
    Value *fitted = ARENA_ARRAY(frame_scratch(frame), Value, wanted->count);
    for (int i = 0; i < wanted->count; i++)
        fitted[i] = convert_value(frame, (Typed){values[i], types[i], NO_TYPMOD}, wanted->types[i],
                                  wanted->typmods ? wanted->typmods[i] : NO_TYPMOD);
    return fitted;
}

Value *fields_of_returned_row(Frame *frame, Typed row, const RecordFields *wanted,
                              const char *message) {
    if (!type_is_record(row.type))
        raise_error(SQLSTATE_DATATYPE_MISMATCH,
                    "cannot return non-composite value from function returning composite type");
    Record record = record_unpack(frame_scratch(frame), row.type, row.value);
    if (type_base(row.type)->details == wanted)
        return record.values;
    require_structure(frame, record.types, record.count, wanted, message);
    return fit_fields(frame, record.types, record.values, wanted);
}

/* NULL for a result that is no row, or is a row of any structure. */
static const RecordFields *result_fields(const Call *call) {
    const Type *type = type_base(call->result_type);
    return type->kind == KIND_COMPOSITE ? type->details : call->builtin->user->result_fields;
}

static Value result_of_fields(Frame *frame, const RecordFields *fields, const Value *values) {
    const Type *type = frame->invocation.call->result_type;
    if (type == &type_record)
        return record_build(frame_scratch(frame), fields, values);
    Value record = record_build_composite(frame_scratch(frame), type, values);
    return convert_value(frame, (Typed){record, type_base(type), NO_TYPMOD}, type, NO_TYPMOD);
}

static Value result_of_value(Frame *frame, Typed value) {
    const Call *call = frame->invocation.call;
    const RecordFields *fields = result_fields(call);
    bool is_any_row = call->result_type == &type_record && !fields && type_is_record(value.type);
    if (!type_is_record(call->result_type) || value.value.is_null || is_any_row ||
        (value.type == call->result_type && value.type != &type_record))
        return convert_value(frame, value, call->result_type, NO_TYPMOD);
    const char *message = call->builtin->set
                              ? "wrong record type supplied in RETURN NEXT"
                              : "returned record type does not match expected record type";
    return result_of_fields(frame, fields, fields_of_returned_row(frame, value, fields, message));
}

static Value result_of_outputs(Frame *frame) {
    List outputs = frame->unit->outputs;
    const RecordFields *fields = frame->invocation.call->builtin->user->result_fields;
    Value *values = ARENA_ARRAY(frame_scratch(frame), Value, outputs.count);
    for (int i = 0; i < outputs.count; i++) {
        int number = ((const PlVariable *)outputs.items[i])->number;
        variable_settle(frame, number);
        Typed output = {frame->values[number], frame->types[number], NO_TYPMOD};
        if (!fields)
            return result_of_value(frame, output);
        values[i] = convert_value(frame, output, fields->types[i], NO_TYPMOD);
    }
    return record_build(frame_scratch(frame), fields, values);
}

void add_result(Frame *frame, const Typed *value) {
    Value result = value ? result_of_value(frame, *value) : result_of_outputs(frame);
    row_store_append(frame->invocation.results, &result);
}

/* It is converted once the body has ended, where no handler of the body can see that fail. */
Flow run_return(Frame *frame, const PlStatement *statement) {
    if (statement->value) {
        frame->returned = evaluate_sql(frame, statement->value);
        frame->returned.value = value_copy(frame->arena, frame->returned.value);
    }
    return FLOW_RETURN;
}

Flow run_return_next(Frame *frame, const PlStatement *statement) {
    Typed value = statement->value ? evaluate_sql(frame, statement->value) : (Typed){0};
    add_result(frame, statement->value ? &value : NULL);
    return FLOW_ON;
}

Flow run_return_query(Frame *frame, const PlStatement *statement) {
    const Call *call = frame->invocation.call;
    Stream *rows = stream_open(frame, &statement->run.query, FOR_STATEMENT);
    if (!rows->returns_rows)
        raise_error(SQLSTATE_SYNTAX_ERROR, "%s query does not return tuples",
                    rows->statement ? statement_tag(rows->statement) : "empty");
    RecordFields given = shape_fields(frame_scratch(frame), &rows->shape);
    bool gives_rows = type_is_record(call->result_type);
    const RecordFields *wanted = !gives_rows           ? &(RecordFields){1, &call->result_type}
                                 : result_fields(call) ? result_fields(call)
                                                       : &given;
    frame->sql = rows->sql;
    require_structure(frame, given.types, given.count, wanted,
                      "structure of query does not match function result type");
    frame->sql = NULL;
    for (const Value *row; (row = stream_next(rows)); frame_ascend(frame)) {
        frame_descend(frame);
        const Value *values = fit_fields(frame, given.types, row, wanted);
        Value result = gives_rows ? result_of_fields(frame, wanted, values) : values[0];
        row_store_append(frame->invocation.results, &result);
    }
    stream_close(rows);
    frame->row_count = rows->count;
    set_found(frame, rows->count > 0);
    return FLOW_ON;
}
