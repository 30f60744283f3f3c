#include "executor/updatable.h"

#include <strings.h>

#include "base/interrupt.h"
#include "catalog/edit.h"
#include "executor/families.h"
#include "executor/trigger/catalog.h"
#include "parser/parser.h"

static const char *obstacle_in(const SelectSyntax *syntax, const Query *query) {
    const Source *from = query->from;
    bool has_one_base =
        from && from->kind != SOURCE_JOIN && from->relation &&
        (from->relation->class == CLASS_VIEW || (from->table && !from->table->query_text));
    const struct {
        bool applies;
        const char *views;
    } obstacles[] = {
        {syntax->distinct, "containing DISTINCT"},
        {syntax->group_by.count, "containing GROUP BY"},
        {syntax->having, "containing HAVING"},
        {query->kind != QUERY_SELECT, "containing UNION, INTERSECT, or EXCEPT"},
        {syntax->with, "containing WITH"},
        {syntax->limit || syntax->offset, "containing LIMIT or OFFSET"},
        {query->is_grouped, "that return aggregate functions"},
        {query->window_calls.count, "that return window functions"},
        {query->set_calls.count, "that return set-returning functions"},
        {!has_one_base, "that do not select from a single table or view"},
    };
    for (size_t i = 0; i < COUNT_OF(obstacles); i++)
        if (obstacles[i].applies)
            return obstacles[i].views;
    return NULL;
}

static ViewColumn column_of(const Expression *value, const Source *base) {
    bool is_column = value->kind == EXPRESSION_SLOT && value->column.source == base;
    if (is_column && value->column.index >= 0)
        return (ViewColumn){value->column.index};
    if (is_column)
        return (ViewColumn){-1, "View columns that refer to system columns are not updatable."};
    if (value->kind == EXPRESSION_ROW && value->is_whole_row)
        return (ViewColumn){-1, "View columns that return whole-row references are not updatable."};
    return (ViewColumn){
        -1, "View columns that are not columns of their base relation are not updatable."};
}

ViewWriting view_writing(Session *session, Arena *arena, const View *view) {
    const Statement *statement =
        parse_statements(arena, view->query_text, strlen(view->query_text)).items[0];
    ProgramRequest request = {statement, .binds_only = true, .needs_no_rights = true};
    const Query *query = program_build(session, arena, &request)->query;
    const char *views = obstacle_in(statement->select, query);
    if (views)
        return (ViewWriting){
            arena_format(arena, "Views %s are not automatically updatable.", views)};
    ViewWriting writing = {NULL, query->from->relation, statement->select,
                           ARENA_ARRAY(arena, ViewColumn, view->column_count)};
    for (int i = 0; i < view->column_count; i++) {
        writing.columns[i] = column_of(query_target(query, i)->expression, query->from);
        writing.has_updatable_column |= !writing.columns[i].obstacle;
    }
    return writing;
}

const char *view_writing_obstacle(const ViewWriting *writing) {
    return writing->obstacle || writing->has_updatable_column
               ? writing->obstacle
               : "Views that have no updatable columns are not automatically updatable.";
}

Writability relation_writability(Session *session, Arena *arena, const Object *relation) {
    stack_check();
    if (relation && relation->class == CLASS_VIEW)
        relation = catalog_lock(session->catalog, relation, LOCK_ACCESS_SHARE);
    Writability own = {0};
    if (!relation || !relation_row_type_oid(relation) || is_materialized_view(relation))
        return own;
    object_columns(relation, &own.column_count);
    own.columns = ARENA_ARRAY(arena, bool, own.column_count);
    if (relation->class == CLASS_TABLE) {
        memset(own.columns, true, (size_t)own.column_count);
        own.deletes = own.writes = true;
        return own;
    }
    ViewWriting writing = view_writing(session, arena, (const View *)relation);
    Writability base = relation_writability(session, arena, writing.base);
    own.deletes = base.deletes;
    for (int i = 0; base.writes && i < own.column_count; i++) {
        own.columns[i] = !writing.columns[i].obstacle && base.columns[writing.columns[i].base];
        own.writes |= own.columns[i];
    }
    return own;
}

CheckOption view_check_option(const View *view) {
    static const char name[] = "check_option=";
    const char *option = view->options ? strstr(view->options, name) : NULL;
    if (!option)
        return CHECK_NONE;
    return strncasecmp(option + strlen(name), "local", strlen("local")) ? CHECK_CASCADED
                                                                        : CHECK_LOCAL;
}

void view_require_checkable(Session *session, Arena *arena, const View *draft) {
    if (view_check_option(draft) == CHECK_NONE)
        return;
    ViewWriting writing = view_writing(session, arena, draft);
    if (view_writing_obstacle(&writing))
        error_raise(&(Error){
            .sqlstate = SQLSTATE_FEATURE_NOT_SUPPORTED,
            .message = "WITH CHECK OPTION is supported only on automatically updatable views",
            .hint = view_writing_obstacle(&writing)});
}

static Writability asked_about(const Call *call) {
    Session *session = call->environment->session;
    return relation_writability(session, call->arena,
                                catalog_find(session->catalog, (Oid)call->arguments[0].integer));
}

/* Whether the command reaches an INSTEAD OF trigger, through this column or, given -1, any. */
static bool reaches_trigger(Session *session, Arena *arena, const Object *relation,
                            WriteCommand command, int column) {
    stack_check();
    if (!relation || relation->class != CLASS_VIEW)
        return false;
    if (trigger_stands_in(session, arena, relation, command))
        return true;
    ViewWriting writing = view_writing(session, arena, (const View *)relation);
    if (command == WRITE_DELETE ? writing.obstacle : view_writing_obstacle(&writing))
        return false;
    if (column >= 0 && writing.columns[column].obstacle)
        return false;
    return reaches_trigger(session, arena, writing.base, command,
                           column >= 0 ? writing.columns[column].base : -1);
}

/* The last argument says whether triggers count. */
static bool is_done_by_trigger(const Call *call, WriteCommand command, int column) {
    Session *session = call->environment->session;
    const Object *relation = catalog_find(session->catalog, (Oid)call->arguments[0].integer);
    return call->arguments[call->argument_count - 1].integer &&
           reaches_trigger(session, call->arena, relation, command, column);
}

static Value relation_is_updatable(const Call *call) {
    static const int bits[] = {[WRITE_UPDATE] = 4, [WRITE_INSERT] = 8, [WRITE_DELETE] = 16};
    Writability can = asked_about(call);
    int commands = 0;
    for (WriteCommand command = WRITE_INSERT; command <= WRITE_DELETE; command++)
        if ((command == WRITE_DELETE ? can.deletes : can.writes) ||
            is_done_by_trigger(call, command, -1))
            commands |= bits[command];
    return value_integer(commands);
}

static Value column_is_updatable(const Call *call) {
    Writability can = asked_about(call);
    int column = (int)call->arguments[1].integer - 1;
    if (column < 0 || column >= can.column_count)
        return value_bool(false);
    return value_bool(can.columns[column] ||
                      (is_done_by_trigger(call, WRITE_UPDATE, column) &&
                       (can.deletes || is_done_by_trigger(call, WRITE_DELETE, -1))));
}

/* clang-format off */
static const Builtin builtins[] = {
    {3842, "pg_relation_is_updatable", {TYPE_REGCLASS, TYPE_BOOL}, TYPE_INT4, STABLE, STRICT,
     relation_is_updatable, "the commands that can write to a relation"},
    {3843, "pg_column_is_updatable", {TYPE_REGCLASS, TYPE_INT2, TYPE_BOOL}, TYPE_BOOL,
     STABLE, STRICT, column_is_updatable, "whether a column can be updated"},
    {0},
};
/* clang-format on */

const Family updatable_family = {NULL, builtins};
