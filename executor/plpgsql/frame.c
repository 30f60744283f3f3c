/* The life of a call, and how it shows in the context of an error. */
#include "executor/plpgsql/interpreter.h"

static void release(Frame *frame) {
    frame->session->interpreter->frame = frame->caller;
    pool_give_back(&frame->session->dialogue->pool, frame->arena);
}

static void unwind(Error *error, void *frame) {
    frame_add_context(frame, error);
    abandon_evaluation(frame);
    release(frame);
}

void frame_enter(Frame *frame, Session *session, Invocation invocation) {
    Interpreter *interpreter = interpreter_of(session);
    *frame =
        (Frame){session, invocation, .caller = interpreter->frame, .error_frame = {unwind, frame}};
    frame->level = pool_take(&session->dialogue->pool, sizeof(Level), &frame->arena);
    interpreter->frame = frame;
    error_frame_push(&frame->error_frame);
}

void frame_use_unit(Frame *frame, Unit *unit) {
    size_t count = (size_t)unit->body->variables.count;
    frame->unit = unit;
    frame->level->arena = arena_create_child(frame->arena);
    frame->values = arena_allocate(frame->arena, count * sizeof(Value));
    frame->types = arena_allocate(frame->arena, count * sizeof(const Type *));
    frame->holders = ARENA_ARRAY(frame->arena, Holder, count);
    for (size_t i = 0; i < count; i++) {
        frame->values[i] = value_null();
        frame->types[i] = unit->declared[i].type;
    }
    set_found(frame, false);
}

void frame_leave(Frame *frame) {
    error_frame_pop(&frame->error_frame);
    release(frame);
}

void frame_descend(Frame *frame) {
    Level *level = frame->level;
    if (!level->inner)
        level->inner = arena_copy(frame->arena, &(Level){arena_create_child(frame->arena), level},
                                  sizeof(Level));
    frame->level = level->inner;
}

void frame_ascend(Frame *frame) {
    arena_reset(frame->level->arena);
    frame->level = frame->level->outer;
}

void frame_return_to(Frame *frame, Level *level) {
    abandon_evaluation(frame);
    while (frame->level != level)
        frame_ascend(frame);
}

void frame_set_activity(Frame *frame, int line, const char *activity) {
    frame->line = line;
    frame->title = NULL;
    frame->activity = activity;
}

static const char *describe_sql(const PlSql *sql) {
    static const char *const kinds[] = {[PL_SQL_STATEMENT] = "SQL statement",
                                        [PL_SQL_EXPRESSION] = "SQL expression",
                                        [PL_SQL_ASSIGNMENT] = "PL/pgSQL assignment"};
    return error_format("%s \"%s\"", kinds[sql->kind], sql->text);
}

static const char *describe_place(const Frame *frame) {
    const char *doing = frame->title ? frame->title : frame->activity;
    return error_format("PL/pgSQL function %s%s%s%s", frame->unit->title,
                        frame->line ? error_format(" line %d", frame->line) : "",
                        frame->title ? " at "
                        : doing      ? " "
                                     : "",
                        doing ? doing : "");
}

/* The text is copied, since the frame's memory goes before the error is saved. */
void frame_add_context(Frame *frame, Error *error) {
    if (!frame->unit || frame->is_reraising)
        return;
    const PlSql *sql = frame->sql;
    if (error->position && !error->query) {
        error->position = sql ? MAXIMUM(error->position + sql->shift, 1) : 0;
        error->query = sql ? error_format("%s", sql->text) : NULL;
    } else if (sql) {
        error_add_context(error, describe_sql(sql));
    }
    error_add_context(error, describe_place(frame));
}

void frame_describe_stack(const Frame *frame, Buffer *text) {
    for (; frame; frame = frame->caller) {
        if (frame->sql)
            buffer_format(text, "%s%s", text->length ? "\n" : "", describe_sql(frame->sql));
        buffer_format(text, "%s%s", text->length ? "\n" : "", describe_place(frame));
    }
}
