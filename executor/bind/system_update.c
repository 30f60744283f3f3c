#include "executor/bind/system_update.h"

#include "catalog/edit.h"
#include "executor/access.h"
#include "executor/names.h"

static Value set_validated(const Call *call) {
    Session *session = call->environment->session;
    Oid oid = (Oid)call->arguments[0].integer;
    if (!session_is_superuser(session))
        raise_error(SQLSTATE_INSUFFICIENT_PRIVILEGE, "permission denied for table pg_constraint");
    if (call->arguments[1].is_null || call->arguments[1].integer)
        error_raise(
            &(Error){.sqlstate = SQLSTATE_FEATURE_NOT_SUPPORTED,
                     .message = "setting convalidated to anything but false is not supported",
                     .hint = "Use ALTER TABLE ... VALIDATE CONSTRAINT."});
    const Object *found = catalog_find(session->catalog, oid);
    if (found)
        catalog_lock(session->catalog, catalog_find(session->catalog, found->parent),
                     LOCK_SHARE_UPDATE_EXCLUSIVE);
    found = catalog_find(session->catalog, oid); /* It may have changed during the wait. */
    if (!found)
        return call->arguments[1];
    Constraint *draft = object_edit(call->arena, found);
    if (draft->kind != CONSTRAINT_CHECK && draft->kind != CONSTRAINT_FOREIGN_KEY)
        raise_unsupported(0, "clearing convalidated of key \"%s\"", found->name);
    draft->is_validated = false;
    catalog_put(session->catalog, &draft->object);
    return call->arguments[1];
}

static const Builtin setter = {0,        "set_validated", {TYPE_OID, TYPE_BOOL}, TYPE_BOOL,
                               VOLATILE, SEES_NULLS,      set_validated};

/* The value, if the statement does nothing but assign to that column. */
static Syntax *value_for(const ModifySyntax *syntax, const char *column) {
    if (syntax->assignments.count != 1 || syntax->returning.count || syntax->from.count ||
        syntax->with || syntax->current_of.name)
        return NULL;
    const AssignmentSyntax *assignment = syntax->assignments.items[0];
    const ColumnTarget *target = assignment->columns.items[0];
    return assignment->is_multiple || target->steps.count || strcmp(target->name, column) != 0
               ? NULL
               : assignment->value;
}

Query *bind_system_update(Binder *binder, const ModifySyntax *syntax) {
    Syntax *value = value_for(syntax, "convalidated");
    if (!value || strcmp(syntax->table.name, "pg_constraint") != 0 ||
        !names_find_relation(binder->session, syntax->table).system)
        return NULL;
    Arena *arena = binder->arena;
    FromSyntax *from = ARENA_NEW(arena, FromSyntax);
    *from = (FromSyntax){FROM_TABLE, .alias = {syntax->alias}, .table = syntax->table};
    Syntax *oid = ARENA_NEW(arena, Syntax);
    *oid = (Syntax){.kind = SYNTAX_COLUMN, .column.name = "oid"};
    SelectSyntax *select = ARENA_NEW(arena, SelectSyntax);
    *select = (SelectSyntax){SELECT_PLAIN, .from = list_of(arena, from), .where = syntax->where};
    for (int i = 0; i < 2; i++)
        list_append(arena, &select->targets,
                    arena_copy(arena, &(TargetSyntax){.expression = i ? value : oid},
                               sizeof(TargetSyntax)));
    Query *query = bind_select(binder, select, (SelectOptions){.keeps_unknowns = true});
    Target *result = query_target(query, 1);
    List arguments = list_of(arena, expression_copy(arena, query_target(query, 0)->expression));
    list_append(
        arena, &arguments,
        coerce_to_column(binder, result->expression, "convalidated", &type_bool, NO_TYPMOD));
    result->expression = make_call_of(binder, &setter, arguments);
    binder->program->write_name = "UPDATE";
    return query;
}
