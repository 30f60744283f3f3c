/* DECLARE, FETCH, MOVE and CLOSE, and the cursor's side of WHERE CURRENT OF.
 *
 * Executions only go forward, so a cursor that can scroll keeps the rows that it has passed. */
#include "executor/command/cursor.h"

#include "executor/command/session_commands.h"
#include "executor/session/portal.h"
#include "executor/session/shape.h"

static void refuse_locking(const DeclareSyntax *declare) {
    List locking = declare->query->select->locking;
    if (locking.count == 0)
        return;
    const char *clause = locking_strength_name(((LockingSyntax *)locking.items[0])->strength);
    Error error = {.sqlstate = SQLSTATE_FEATURE_NOT_SUPPORTED};
    if (declare->hold) {
        error.message = error_format("DECLARE CURSOR WITH HOLD ... %s is not supported", clause);
        error.detail = "Holdable cursors must be READ ONLY.";
    } else if (declare->scroll == CHOICE_YES) {
        error.message = error_format("DECLARE SCROLL CURSOR ... %s is not supported", clause);
        error.detail = "Scrollable cursors must be READ ONLY.";
    } else if (declare->insensitive) {
        error.sqlstate = SQLSTATE_INVALID_CURSOR_DEFINITION;
        error.message = error_format("DECLARE INSENSITIVE CURSOR ... %s is not valid", clause);
        error.detail = "Insensitive cursors must be READ ONLY.";
    }
    if (error.message)
        error_raise(&error);
}

/* Without SCROLL or NO SCROLL, PostgreSQL lets a cursor go back if its plan happens to be able to:
 * a scan or a sort, but not a join or an aggregate. */
static bool scrolls_by_default(const Query *query) {
    stack_check();
    if (query->locked.count > 0 || query->distinct.count > 0)
        return false;
    if (query->order.count > 0)
        return true;
    if (query->kind != QUERY_SELECT)
        return query->kind == QUERY_UNION && query->is_all && scrolls_by_default(query->left) &&
               scrolls_by_default(query->right);
    if (query->is_grouped || query->window_calls.count > 0 || query->set_calls.count > 0 ||
        !query->from)
        return false;
    if (query->from->kind == SOURCE_SUBQUERY)
        return scrolls_by_default(query->from->subquery);
    return query->from->kind != SOURCE_JOIN;
}

static void copy_parameters(Portal *cursor, const Command *command) {
    int count = command->parameter_count;
    Value *values = ARENA_ARRAY(cursor->arena, Value, count);
    for (int i = 0; i < count; i++)
        values[i] = value_copy(cursor->arena, command->parameters[i]);
    cursor->parameters = values;
    cursor->parameter_types =
        arena_copy(cursor->arena, command->parameter_types, (size_t)count * sizeof(const Type *));
    cursor->parameter_count = count;
}

/* The program goes with the execution, since a held cursor outlives the objects that it names. */
static const Program *build_program(Portal *cursor, const Command *command) {
    const DeclareSyntax *declare = command->statement->declare;
    pool_take(&cursor->session->dialogue->pool, 0, &cursor->run_arena);
    ProgramRequest request = {
        .statement = declare->query,
        .parameter_types = cursor->parameter_types,
        .parameter_count = cursor->parameter_count,
        .outer_names = command->outer_names,
        .is_cursor = true,
        .is_sensitive = !declare->hold && !declare->insensitive && !declare->for_read_only,
    };
    const Program *program = program_build(cursor->session, cursor->run_arena, &request);
    if (program->writes)
        raise_error(SQLSTATE_FEATURE_NOT_SUPPORTED,
                    "DECLARE CURSOR must not contain data-modifying statements in WITH");
    return program;
}

void cursor_start(Portal *cursor, const Program *program, Choice scroll) {
    cursor->is_cursor = cursor->is_listed = cursor->returns_rows = true;
    cursor->is_scrollable = cursor->keeps_rows =
        scroll == CHOICE_UNSPECIFIED ? !program->write_name && scrolls_by_default(program->query)
                                     : scroll == CHOICE_YES;
    cursor->shape = shape_copy(cursor->arena, &program->shape);
    portal_start(cursor, program);
    if (program->writes)
        portal_drain(cursor);
    portal_leave(cursor);
}

void run_declare(Command *command) {
    const DeclareSyntax *declare = command->statement->declare;
    refuse_locking(declare);
    if (!declare->hold)
        command_require_block(command, "DECLARE CURSOR", SEVERITY_ERROR);
    Portal *cursor =
        portal_create(command->session, declare->name, command->script, declare->query);
    copy_parameters(cursor, command);
    cursor->is_binary = declare->binary;
    cursor->is_holdable = declare->hold;
    cursor_start(cursor, build_program(cursor, command), declare->scroll);
}

static Portal *require_cursor(Session *session, const char *name) {
    Portal *cursor = portal_find(session, name);
    if (!cursor)
        raise_error(SQLSTATE_INVALID_CURSOR_NAME, "cursor \"%s\" does not exist", name);
    return cursor;
}

static bool is_on_row(const Portal *cursor) {
    return cursor->position > 0 && cursor->position <= cursor->produced;
}

static void require_scrollable(const Portal *cursor) {
    if (!cursor->is_scrollable)
        error_raise(&(Error){.sqlstate = SQLSTATE_OBJECT_NOT_IN_PREREQUISITE_STATE,
                             .message = "cursor can only scan forward",
                             .hint = "Declare it with SCROLL option to enable backward scan."});
}

/* Moves by so many rows, back if that is negative, and returns how many it came to. They go to the
 * store unless that is NULL. */
static int64_t walk(Portal *cursor, int64_t distance, RowStore *store) {
    if (distance < 0)
        require_scrollable(cursor);
    if (cursor->is_cursor && cursor->execution)
        execution_prepare_fetch(cursor->execution, store && distance == 1);
    int64_t count = 0;
    for (; count < imaxabs(distance); count++) {
        const Value *values = distance > 0 ? portal_next(cursor) : portal_previous(cursor);
        if (!values)
            break;
        if (store)
            row_store_append(store, values);
    }
    return count;
}

/* The same, but only the last row counts. */
static int64_t jump(Portal *cursor, int64_t distance, RowStore *store) {
    int64_t step = distance > 0 ? 1 : -1;
    walk(cursor, distance - step, NULL);
    return walk(cursor, step, store);
}

/* The cursor stays where it is, and so does its hold on the row. */
static int64_t fetch_current(Portal *cursor, RowStore *store) {
    if (!is_on_row(cursor))
        return 0;
    if (store) {
        require_scrollable(cursor);
        portal_previous(cursor);
        row_store_append(store, portal_next(cursor));
    }
    return 1;
}

static int64_t fetch_absolute(Portal *cursor, int64_t number, RowStore *store) {
    if (number < 0) {
        walk(cursor, FETCH_ALL, NULL);
        return jump(cursor, number, store);
    }
    if (number > cursor->position)
        return jump(cursor, number - cursor->position, store);
    if (cursor->position > 0)
        require_scrollable(cursor);
    if (number == cursor->position)
        return fetch_current(cursor, store);
    return jump(cursor, number - cursor->position, store);
}

static int64_t fetch(Portal *cursor, const FetchSyntax *syntax, RowStore *store) {
    int64_t count = MAXIMUM(syntax->count, -FETCH_ALL);
    if (syntax->direction == FETCH_ABSOLUTE)
        return fetch_absolute(cursor, count, store);
    if (count == 0 && store && syntax->direction == FETCH_BACKWARD)
        require_scrollable(cursor);
    if (count == 0)
        return fetch_current(cursor, store);
    if (syntax->direction == FETCH_RELATIVE)
        return jump(cursor, count, store);
    if (syntax->direction == FETCH_FORWARD)
        return walk(cursor, count, store);
    bool rewinds_in_place = count == FETCH_ALL && !store && cursor->position == 0;
    return rewinds_in_place ? 0 : walk(cursor, -count, store);
}

bool describe_fetch(Command *command) {
    const Portal *cursor = portal_find(command->session, command->statement->fetch->name);
    if (!cursor || !cursor->returns_rows)
        return false;
    command->shape = shape_copy(command->arena, &cursor->shape);
    shape_use_format(command->arena, &command->shape,
                     cursor->is_binary ? FORMAT_BINARY : FORMAT_TEXT);
    return true;
}

void run_fetch(Command *command) {
    const FetchSyntax *syntax = command->statement->fetch;
    bool returns_rows = command->statement->kind == STATEMENT_FETCH;
    Portal *cursor = require_cursor(command->session, syntax->name);
    portal_enter(cursor);
    portal_ready_to_fetch(cursor);
    if (returns_rows) /* The name may have meant another cursor when this was bound. */
        shape_require_same(&command->shape, &cursor->shape);
    int64_t count = fetch(cursor, syntax, returns_rows ? &command->rows : NULL);
    portal_leave(cursor);
    command->tag = arena_format(command->arena, "%s %" PRId64, command->tag, count);
}

void close_all_cursors(Session *session) {
    for (Portal *portal = session->dialogue->portals, *older; portal; portal = older) {
        older = portal->older;
        if (!portal->is_active)
            portal_drop(portal);
    }
}

void run_close(Command *command) {
    const char *name = command->statement->name;
    if (!name) {
        close_all_cursors(command->session);
        return;
    }
    Portal *cursor = require_cursor(command->session, name);
    if (cursor->is_active)
        raise_error(SQLSTATE_INVALID_CURSOR_STATE, "cannot drop active portal \"%s\"", name);
    portal_drop(cursor);
}

static _Noreturn void raise_not_updatable(const Portal *cursor, const Table *table) {
    int references = 0;
    List locked = cursor->program ? cursor->program->query->locked : (List){0};
    for (int i = 0; i < locked.count; i++)
        references += ((const Source *)locked.items[i])->table->object.oid == table->object.oid;
    const char *problem = "is not a simply updatable scan of";
    if (references > 1)
        problem = "has multiple FOR UPDATE/SHARE references to";
    else if (locked.count > 0 && references == 0)
        problem = "does not have a FOR UPDATE/SHARE reference to";
    raise_error(SQLSTATE_INVALID_CURSOR_STATE, "cursor \"%s\" %s table \"%s\"", cursor->name,
                problem, table->object.name);
}

Row *cursor_current_row(Session *session, const char *cursor_name, const Table *table) {
    const Portal *cursor = require_cursor(session, cursor_name);
    if (!cursor->statement || cursor->statement->kind != STATEMENT_SELECT)
        raise_error(SQLSTATE_INVALID_CURSOR_STATE, "cursor \"%s\" is not a SELECT query",
                    cursor_name);
    if (cursor->is_cursor && !cursor->execution)
        raise_error(SQLSTATE_INVALID_CURSOR_STATE,
                    "cursor \"%s\" is held from a previous transaction", cursor_name);
    Row *row = NULL;
    if (!cursor->execution || !execution_current_row(cursor->execution, table->object.oid, &row))
        raise_not_updatable(cursor, table);
    if (is_on_row(cursor) && cursor->table_rows.count > 0)
        row = cursor->table_rows.items[cursor->position - 1];
    if (!is_on_row(cursor) || !row)
        raise_error(SQLSTATE_INVALID_CURSOR_STATE, "cursor \"%s\" is not positioned on a row",
                    cursor_name);
    return row;
}
