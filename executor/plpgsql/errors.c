/* Raising errors, catching them, and asking about them. */
#include <stddef.h>

#include "executor/plpgsql/interpreter.h"

static const char **field_of(Error *error, PlItem item) {
    static const size_t offsets[] = {
        [PL_ITEM_SQLSTATE] = offsetof(Error, sqlstate),
        [PL_ITEM_MESSAGE] = offsetof(Error, message),
        [PL_ITEM_DETAIL] = offsetof(Error, detail),
        [PL_ITEM_HINT] = offsetof(Error, hint),
        [PL_ITEM_COLUMN] = offsetof(Error, column),
        [PL_ITEM_CONSTRAINT] = offsetof(Error, constraint),
        [PL_ITEM_DATA_TYPE] = offsetof(Error, data_type),
        [PL_ITEM_TABLE] = offsetof(Error, table),
        [PL_ITEM_SCHEMA] = offsetof(Error, schema),
    };
    return (const char **)((char *)error + offsets[item]);
}

/* Catching. */

static bool condition_matches(const char *condition, const char *sqlstate) {
    if (!condition)
        return strcmp(sqlstate, SQLSTATE_QUERY_CANCELED) != 0 &&
               strcmp(sqlstate, SQLSTATE_ASSERT_FAILURE) != 0;
    bool is_class = strcmp(condition + 2, "000") == 0;
    return strncmp(condition, sqlstate, is_class ? 2 : 5) == 0;
}

static const PlHandler *find_handler(List handlers, const Error *error) {
    for (int i = 0; i < handlers.count; i++) {
        const PlHandler *handler = handlers.items[i];
        for (int j = 0; j < handler->sqlstates.count; j++)
            if (condition_matches(handler->sqlstates.items[j], error->sqlstate))
                return handler;
    }
    return NULL;
}

typedef struct Guard {
    Frame *frame;
    const PlStatement *block;
    Level *level;
    Flow flow;
} Guard;

/* The context must be taken before the memory of the failed statement goes. */
static void add_context(Error *error, void *argument) {
    Frame *frame = argument;
    frame_add_context(frame, error);
    frame->is_reraising = true;
    frame->sql = NULL;
}

static void run_guarded_body(void *argument) {
    Guard *guard = argument;
    ErrorFrame context = {add_context, guard->frame};
    error_frame_push(&context);
    guard->flow = run_statements(guard->frame, guard->block->block.body);
    error_frame_pop(&context);
}

static void abandon_body(void *argument) {
    const Guard *guard = argument;
    frame_return_to(guard->frame, guard->level);
}

Flow run_guarded(Frame *frame, const PlStatement *block) {
    Transaction *transaction = frame->session->transaction;
    const Caught *outer = frame->caught;
    Guard guard = {frame, block, frame->level};
    const Error *error = block_try(frame->session, run_guarded_body, abandon_body, &guard);
    if (!error)
        return guard.flow;
    const PlHandler *handler = find_handler(block->block.handlers, error);
    if (!handler)
        error_raise(error);
    frame->is_reraising = false;
    frame->caught = outer;
    Caught caught = {error_copy(frame_scratch(frame), error), transaction->abort_cause};
    transaction->abort_cause = ABORT_ERROR;
    assign_text(frame, (PlTarget){block->block.sqlstate}, caught.error.sqlstate);
    assign_text(frame, (PlTarget){block->block.message}, caught.error.message);
    frame->caught = &caught;
    Flow flow = run_statements(frame, handler->body);
    frame->caught = outer;
    return flow;
}

/* Raising. */

static const char *format_message(Frame *frame, const char *format, List arguments) {
    Buffer message = {.arena = frame_scratch(frame)};
    for (int next = 0; *format; format++) {
        if (*format != '%' || format[1] == '%') {
            buffer_append_byte(&message, *format);
            format += *format == '%';
            continue;
        }
        const char *text = text_of(frame, evaluate_sql(frame, arguments.items[next++]));
        buffer_append_string(&message, text ? text : "<NULL>");
    }
    return buffer_string(&message);
}

static void apply_option(Frame *frame, const PlOption *option, Error *error) {
    const char *text = text_of(frame, evaluate_sql(frame, option->value));
    if (!text)
        raise_error(SQLSTATE_NULL_VALUE_NOT_ALLOWED, "RAISE statement option cannot be null");
    if (*field_of(error, option->item))
        raise_error(SQLSTATE_SYNTAX_ERROR, "RAISE option already specified: %s", option->name);
    *field_of(error, option->item) = text;
}

/* Until the end the sqlstate is as it was written, since that stands in for a missing message. */
Flow run_raise(Frame *frame, const PlStatement *statement) {
    Error error = {statement->raise.severity, statement->raise.condition};
    if (statement->raise.format)
        error.message = format_message(frame, statement->raise.format, statement->raise.arguments);
    for (int i = 0; i < statement->raise.options.count; i++)
        apply_option(frame, statement->raise.options.items[i], &error);
    bool is_bare = !error.sqlstate && !error.message && !statement->raise.options.count;
    if (is_bare && !frame->caught)
        raise_error(SQLSTATE_STACKED_DIAGNOSTICS_ACCESSED_WITHOUT_ACTIVE_HANDLER,
                    "RAISE without parameters cannot be used outside an exception handler");
    if (is_bare) {
        frame->is_reraising = true;
        frame->session->transaction->abort_cause = frame->caught->cause;
        error_raise(&frame->caught->error);
    }
    if (!error.sqlstate && error.severity == SEVERITY_ERROR)
        error.sqlstate = SQLSTATE_RAISE_EXCEPTION;
    if (!error.message)
        error.message = error.sqlstate ? error.sqlstate : SQLSTATE_SUCCESSFUL_COMPLETION;
    if (error.sqlstate && !pl_is_sqlstate(error.sqlstate))
        error.sqlstate = pl_condition_sqlstates(frame_scratch(frame), error.sqlstate).items[0];
    if (error.severity == SEVERITY_ERROR)
        error_raise(&error);
    Buffer context = {.arena = frame_scratch(frame)};
    frame_describe_stack(frame, &context);
    error.context = buffer_string(&context);
    notice_send(&error);
    return FLOW_ON;
}

static bool checks_assertions(Frame *frame) {
    const char *value =
        setting_show(frame->session->settings, frame_scratch(frame), "plpgsql.check_asserts", true);
    return !value || !*value ||
           value_is_true(convert_value(frame, (Typed){value_string(value), &type_text, NO_TYPMOD},
                                       &type_bool, NO_TYPMOD));
}

Flow run_assert(Frame *frame, const PlStatement *statement) {
    if (!checks_assertions(frame) || evaluate_condition(frame, statement->assertion.condition))
        return FLOW_ON;
    const PlSql *sql = statement->assertion.message;
    const char *message = sql ? text_of(frame, evaluate_sql(frame, sql)) : NULL;
    raise_error(SQLSTATE_ASSERT_FAILURE, "%s", message ? message : "assertion failed");
}

/* Asking. */

static const char *diagnostic(Frame *frame, PlItem item) {
    Buffer context = {.arena = frame_scratch(frame)};
    if (item < PL_ITEM_ERROR_CONTEXT) {
        Error caught = frame->caught->error;
        const char *text = *field_of(&caught, item);
        return text ? text : "";
    }
    if (item == PL_ITEM_ERROR_CONTEXT)
        buffer_append_string(&context, frame->caught->error.context);
    frame_describe_stack(item == PL_ITEM_CONTEXT ? frame : frame->caller, &context);
    return buffer_string(&context);
}

Flow run_diagnostics(Frame *frame, const PlStatement *statement) {
    if (statement->diagnostics.is_stacked && !frame->caught)
        raise_error(SQLSTATE_STACKED_DIAGNOSTICS_ACCESSED_WITHOUT_ACTIVE_HANDLER,
                    "GET STACKED DIAGNOSTICS cannot be used outside an exception handler");
    for (int i = 0; i < statement->diagnostics.items.count; i++) {
        const PlOption *option = statement->diagnostics.items.items[i];
        if (option->item == PL_ITEM_ROW_COUNT)
            assign_target(frame, option->target,
                          (Typed){value_integer((int64_t)frame->row_count), &type_int8, NO_TYPMOD});
        else
            assign_text(frame, option->target, diagnostic(frame, option->item));
    }
    return FLOW_ON;
}
