#include "executor/bind/system_update.h"

#include "catalog/edit.h"
#include "executor/access.h"
#include "executor/names.h"

static Value clear_validated(const Call *call) {
    Session *session = call->environment->session;
    Oid oid = (Oid)call->arguments[0].integer;
    if (!session_is_superuser(session))
        raise_error(SQLSTATE_INSUFFICIENT_PRIVILEGE, "permission denied for table pg_constraint");
    const Object *found = catalog_find(session->catalog, oid);
    if (found)
        catalog_lock(session->catalog, catalog_find(session->catalog, found->parent),
                     LOCK_SHARE_UPDATE_EXCLUSIVE);
    found = catalog_find(session->catalog, oid); /* It may have changed during the wait. */
    if (!found)
        return value_null();
    Constraint *draft = object_edit(call->arena, found);
    if (draft->kind != CONSTRAINT_CHECK && draft->kind != CONSTRAINT_FOREIGN_KEY)
        raise_unsupported(0, "clearing convalidated of key \"%s\"", found->name);
    draft->is_validated = false;
    catalog_put(session->catalog, &draft->object);
    return value_null();
}

static const Builtin clearer = {0,      "clear_validated", {TYPE_OID}, TYPE_BOOL, VOLATILE,
                                STRICT, clear_validated};

static bool only_clears(const ModifySyntax *syntax, const char *column) {
    if (syntax->assignments.count != 1 || syntax->returning.count || syntax->from.count ||
        syntax->with || syntax->current_of.name)
        return false;
    const AssignmentSyntax *assignment = syntax->assignments.items[0];
    const ColumnTarget *target = assignment->columns.items[0];
    return !assignment->is_multiple && !target->steps.count && strcmp(target->name, column) == 0 &&
           assignment->value->kind == SYNTAX_BOOLEAN && !assignment->value->boolean;
}

Query *bind_system_update(Binder *binder, const ModifySyntax *syntax) {
    if (strcmp(syntax->table.name, "pg_constraint") != 0 || !only_clears(syntax, "convalidated") ||
        !names_find_relation(binder->session, syntax->table).system)
        return NULL;
    Arena *arena = binder->arena;
    FromSyntax *from = ARENA_NEW(arena, FromSyntax);
    *from = (FromSyntax){FROM_TABLE, .alias = {syntax->alias}, .table = syntax->table};
    TargetSyntax *oid = ARENA_NEW(arena, TargetSyntax);
    oid->expression = ARENA_NEW(arena, Syntax);
    *oid->expression = (Syntax){
        .kind = SYNTAX_COLUMN,
        .column = {.table = syntax->alias ? syntax->alias : syntax->table.name, .name = "oid"}};
    SelectSyntax *select = ARENA_NEW(arena, SelectSyntax);
    *select = (SelectSyntax){SELECT_PLAIN, .targets = list_of(arena, oid),
                             .from = list_of(arena, from), .where = syntax->where};
    Query *query = bind_select(binder, select, (SelectOptions){0});
    Target *result = query_target(query, 0);
    result->expression = make_call_of(binder, &clearer, list_of(arena, result->expression));
    binder->program->write_name = "UPDATE";
    return query;
}
