/* Tables, views, sequences and system relations in FROM. */
#include "catalog/acl.h"
#include "catalog/edit.h"
#include "executor/access.h"
#include "executor/bind/binder.h"
#include "executor/names.h"
#include "executor/parts.h"
#include "executor/trigger/catalog.h"
#include "parser/parser.h"

static void lock_for_printing(Session *session, const Object *relation, void *mode) {
    table_lock_for_statement(session->transaction, relation->oid, relation->name, *(LockMode *)mode,
                             TABLE_NAMED);
}

static void lock_for_binding(Session *session, const Object *relation, void *mode) {
    require_reachable(session, relation);
    lock_for_printing(session, relation, mode);
}

const Object *lock_named_relation(Binder *binder, QualifiedName name, LockMode mode,
                                  const SystemRelation **system) {
    RelationLocker lock = binder->needs_no_rights ? lock_for_printing : lock_for_binding;
    FoundRelation found =
        binder->needs_no_rights || binder->is_stored_query || binder->open_views.count
            ? names_lock_stored_relation(binder->session, name, lock, &mode)
            : names_lock_relation_with(binder->session, name, lock, &mode);
    if (!found.object && !found.system)
        raise_undefined_relation(binder->session, name);
    *system = found.system;
    return found.object;
}

/* The planner says later how a table is read, and the program takes the full lock then. */
TableLock *note_lock(Binder *binder, const Object *relation, LockMode mode) {
    TableLock *lock = ARENA_NEW(binder->arena, TableLock);
    *lock = (TableLock){relation, mode,
                        relation->class == CLASS_TABLE ? TABLE_READ_BY_KEY : TABLE_NAMED,
                        .role = binder->checked_role};
    if (mode != LOCK_ROW_EXCLUSIVE) /* A target's needs are known once it has been bound. */
        lock->needs = PRIVILEGE_SELECT | (mode == LOCK_ROW_SHARE ? PRIVILEGE_UPDATE : 0);
    int count;
    object_columns(relation, &count);
    if (object_has_column_grants(relation))
        lock->column_uses = ARENA_ARRAY(binder->arena, Privileges, count + 1);
    binder->program->acts_as_owners |= lock->role != 0;
    list_append(binder->arena, &binder->program->table_locks, lock);
    note_dependency(binder, relation->oid, 0);
    return lock;
}

void note_column_use(TableLock *lock, int column, Privileges use) {
    if (!lock || !lock->column_uses)
        return;
    int count;
    object_columns(lock->relation, &count);
    lock->column_uses[column < 0 ? count : column] |= use;
}

static Source *source_of_definition(Binder *binder, const Table *table, const char *name) {
    binder_new_slots(binder, SYSTEM_COLUMN_COUNT);
    Source *source = source_new(binder, SOURCE_TABLE, name, table->column_count);
    const char **names = arena_allocate(binder->arena, (size_t)table->column_count * sizeof *names);
    for (int i = 0; i < table->column_count; i++)
        names[i] = table->columns[i].is_dropped ? NULL : table->columns[i].name;
    source->table = table;
    source->relation = &table->object;
    source->column_names = names;
    return source;
}

Range *range_for_formula(Binder *binder, const Table *table, const char *name) {
    Source *source = source_of_definition(binder, table, name);
    return range_of_table(binder, source, source->name, source->first_slot);
}

static Expression *bind_index_text(Binder *binder, Source *source, const char *text,
                                   Clause clause) {
    const char *name = source->table->object.name;
    return bind_stored_text(binder, text, clause,
                            range_of_table(binder, source, name, source->first_slot));
}

static SourceIndex *bind_index(Binder *binder, Source *source, const Index *index) {
    SourceIndex *bound = ARENA_NEW(binder->arena, SourceIndex);
    bound->index = index;
    for (int i = 0; i < index->key_count; i++) {
        const char *text = index->columns[i].expression_text;
        if (!text)
            continue;
        if (!bound->keys)
            bound->keys = ARENA_ARRAY(binder->arena, Expression *, index->key_count);
        bound->keys[i] = bind_index_text(binder, source, text, CLAUSE_INDEX_EXPRESSION);
    }
    if (index->predicate_text)
        bound->predicate =
            bind_index_text(binder, source, index->predicate_text, CLAUSE_INDEX_PREDICATE);
    return bound;
}

static Source *source_of_table(Binder *binder, const Table *table, const char *name,
                               LockMode mode) {
    Source *source = source_of_definition(binder, table, name);
    source->table_lock = note_lock(binder, &table->object, mode);
    List indexes = table_indexes(binder->session, binder->arena, table->object.oid);
    for (int i = 0; i < indexes.count; i++) {
        const Index *index = indexes.items[i];
        if (index->is_valid)
            list_append(binder->arena, &source->indexes, bind_index(binder, source, index));
    }
    return source;
}

void require_no_view_recursion(const Binder *binder, const void *view, const char *name) {
    if (list_find(binder->open_views, view) >= 0)
        raise_error(SQLSTATE_INVALID_OBJECT_DEFINITION,
                    "infinite recursion detected in rules for relation \"%s\"", name);
}

/* A view's query sees nothing of the statement around it. */
static Query *bind_definition(Binder *binder, const void *view, const char *name, const char *text,
                              RowLocking locking) {
    require_no_view_recursion(binder, view, name);
    ErrorFrame frame = {forget_position};
    error_frame_push(&frame);
    const Statement *statement = parse_statements(binder->arena, text, strlen(text)).items[0];
    Binder inner = *binder;
    inner.scope = NULL;
    inner.open_views = list_copy(binder->arena, binder->open_views);
    list_append(binder->arena, &inner.open_views, view);
    Query *query = bind_select(&inner, statement->select, (SelectOptions){.locking = locking});
    error_frame_pop(&frame);
    return query;
}

/* Renaming a relation rewrites the text of the views over it. So the text is current, and stays so,
 * only once the relations have been locked by their oids. */
const Object *relation_with_names_settled(CatalogView *catalog, const Object *view) {
    for (int i = 0; i < view->dependency_count; i++) {
        const Object *named = catalog_find(catalog, view->dependencies[i].object);
        if (named && (named->class == CLASS_TABLE || named->class == CLASS_VIEW))
            catalog_lock(catalog, named, LOCK_ACCESS_SHARE);
    }
    return catalog_find(catalog, view->oid);
}

static Query *bind_view_query(Binder *binder, const View *view, RowLocking locking) {
    Binder as_owner = *binder;
    as_owner.checked_role = view_checked_role(view);
    Query *query = bind_definition(&as_owner, view, view->object.name, view->query_text, locking);
    for (int i = 0; i < view->column_count; i++)
        query_target(query, i)->name = view->columns[i].name;
    return query;
}

/* The view's query gives the old rows, of which an INSERT has none. */
Source *source_of_target(Binder *binder, const Object *relation, const char *name,
                         WriteCommand command) {
    if (relation->class == CLASS_TABLE)
        return source_of_table(binder, (const Table *)relation, name, LOCK_ROW_EXCLUSIVE);
    const View *view =
        (const View *)relation_with_names_settled(binder->session->catalog, relation);
    const Table *shape = view_as_table(binder->arena, view);
    TableLock *lock = note_lock(binder, &view->object, LOCK_ROW_EXCLUSIVE);
    Source *source =
        command == WRITE_INSERT
            ? source_of_definition(binder, shape, name)
            : range_of_subquery(binder, bind_view_query(binder, view, (RowLocking){0}), name)
                  ->source;
    source->kind = SOURCE_SUBQUERY;
    source->table = shape;
    source->relation = &view->object;
    source->table_lock = lock;
    return source;
}

static Range *bind_view(Binder *binder, const View *view, RowLocking locking, bool is_nullable) {
    view = (const View *)relation_with_names_settled(binder->session->catalog, &view->object);
    const char *name = view->object.name;
    TableLock *lock = note_lock(binder, &view->object, LOCK_ACCESS_SHARE);
    lock->needs |= locking.applies ? PRIVILEGE_UPDATE : 0;
    Query *query = bind_view_query(binder, view, locking);
    /* Once it was merged, nothing would tell which of its columns are named. */
    Range *range = view_is_barrier(view) || lock->column_uses
                       ? range_of_subquery(binder, query, name)
                       : range_of_query(binder, query, name, is_nullable);
    range->source->table_lock = lock;
    range->source->relation = &view->object;
    range->relation = view->object.oid;
    range->schema = view->object.parent;
    return range;
}

static Range *range_of_listed_columns(Binder *binder, SourceKind kind, const char *name,
                                      const SystemColumn *columns) {
    int count = 0;
    while (columns[count].name)
        count++;
    const char **names = ARENA_ARRAY(binder->arena, const char *, count);
    const Type **types = ARENA_ARRAY(binder->arena, const Type *, count);
    for (int i = 0; i < count; i++) {
        names[i] = columns[i].name;
        types[i] = type_by_oid(columns[i].type);
    }
    return range_of_source(binder, source_new(binder, kind, name, count), names, types, NULL);
}

static Range *bind_system_relation(Binder *binder, const SystemRelation *system, bool is_nullable) {
    Range *range;
    if (system->query_text) {
        Query *query =
            bind_definition(binder, system, system->name, system->query_text, (RowLocking){0});
        range = range_of_query(binder, query, system->name, is_nullable);
    } else {
        range = range_of_listed_columns(binder, SOURCE_SYSTEM, system->name, system->columns);
    }
    range->source->system = system;
    range->relation = system->oid;
    range->schema = system->schema;
    return range;
}

static Range *bind_sequence(Binder *binder, const Object *sequence) {
    static const SystemColumn columns[] = {
        {"last_value", TYPE_INT8}, {"log_cnt", TYPE_INT8}, {"is_called", TYPE_BOOL}, {0}};
    note_lock(binder, sequence, LOCK_ACCESS_SHARE);
    Range *range = range_of_listed_columns(binder, SOURCE_SEQUENCE, sequence->name, columns);
    range->source->relation = sequence;
    range->relation = sequence->oid;
    range->schema = sequence->parent;
    return range;
}

static void require_readable(const Binder *binder, const Table *table, RowLocking locking) {
    if (table->query_text && locking.applies && !binder->binds_only)
        raise_error(SQLSTATE_WRONG_OBJECT_TYPE, "cannot lock rows in materialized view \"%s\"",
                    table->object.name);
    if (table->is_unpopulated && !binder->binds_only)
        error_raise(
            &(Error){.sqlstate = SQLSTATE_OBJECT_NOT_IN_PREREQUISITE_STATE,
                     .message = error_format("materialized view \"%s\" has not been populated",
                                             table->object.name),
                     .hint = "Use the REFRESH MATERIALIZED VIEW command."});
}

static Range *bind_transition(Binder *binder, TransitionName transition, const char *name) {
    const Table *table = binder->outer_names->transitions->table;
    const char **names = ARENA_ARRAY(binder->arena, const char *, table->column_count);
    const Type **types = ARENA_ARRAY(binder->arena, const Type *, table->column_count);
    int32_t *typmods = ARENA_ARRAY(binder->arena, int32_t, table->column_count);
    for (int i = 0; i < table->column_count; i++) {
        names[i] = table->columns[i].is_dropped ? NULL : table->columns[i].name;
        types[i] = table->columns[i].type;
        typmods[i] = table->columns[i].typmod;
    }
    Source *source = source_new(binder, SOURCE_TRANSITION, name, table->column_count);
    source->transition = transition;
    return range_of_source(binder, source, names, types, typmods);
}

Range *bind_relation(Binder *binder, const FromSyntax *syntax, bool is_nullable) {
    TransitionName transition = find_transition(binder, syntax->table);
    if (transition.trigger)
        return bind_transition(binder, transition, syntax->table.name);
    RowLocking locking =
        locking_for(binder->scope, syntax->alias.name ? syntax->alias.name : syntax->table.name);
    LockMode mode = locking.applies ? LOCK_ROW_SHARE : LOCK_ACCESS_SHARE;
    const SystemRelation *system;
    const Object *relation = lock_named_relation(binder, syntax->table, mode, &system);
    if (system)
        return bind_system_relation(binder, system, is_nullable);
    if (relation->class == CLASS_VIEW)
        return bind_view(binder, (const View *)relation, locking, is_nullable);
    if (relation->class == CLASS_SEQUENCE)
        return bind_sequence(binder, relation);
    if (relation->class != CLASS_TABLE)
        raise_error_at(syntax->position, SQLSTATE_WRONG_OBJECT_TYPE, "\"%s\" is an index",
                       relation->name);
    require_readable(binder, (const Table *)relation, locking);
    Source *source = source_of_table(binder, (const Table *)relation, relation->name, mode);
    source->is_locked = locking.applies;
    source->lock_mode = locking.mode;
    source->lock_wait = locking.wait;
    bind_read_policies(binder, source);
    return range_of_table(binder, source, relation->name, source->first_slot);
}
