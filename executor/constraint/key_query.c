#include "executor/constraint/key_query.h"

#include "cc/lock.h"
#include "executor/access.h"
#include "executor/names.h"
#include "executor/program.h"
#include "parser/parser.h"

#define EQUALS " OPERATOR(pg_catalog.=) "

ForeignKey foreign_key_of(const Session *session, const Constraint *constraint) {
    return (ForeignKey){
        constraint,
        (const Table *)catalog_find(session->catalog, constraint->object.parent),
        (const Table *)catalog_find(session->catalog, constraint->referenced_table),
    };
}

static const Column *referencing_column(const ForeignKey *key, int place) {
    return &key->referencing->columns[key->constraint->columns[place]];
}

static const Column *referenced_column(const ForeignKey *key, int place) {
    return &key->referenced->columns[key->constraint->referenced_columns[place]];
}

static bool reads_referenced_table(KeyQuery query) {
    return query == KEY_QUERY_FIND_REFERENCED || query == KEY_QUERY_FIND_REPLACEMENT;
}

static bool only_reads(KeyQuery query) {
    return reads_referenced_table(query) || query == KEY_QUERY_FIND_REFERENCING;
}

static const Table *table_of(const ForeignKey *key, KeyQuery query) {
    return reads_referenced_table(query) ? key->referenced : key->referencing;
}

/* Errors show these statements as their context, so they are spelled as PostgreSQL's are. */
static void write_name(Buffer *sql, const char *name) {
    buffer_append_byte(sql, '"');
    for (; *name; name++) {
        if (*name == '"')
            buffer_append_byte(sql, '"');
        buffer_append_byte(sql, *name);
    }
    buffer_append_byte(sql, '"');
}

static void write_table(Buffer *sql, Session *session, const Table *table) {
    buffer_append_string(sql, "ONLY ");
    write_name(sql, names_schema_name(session, table->object.parent));
    buffer_append_byte(sql, '.');
    write_name(sql, table->object.name);
}

/* Equality is that of the referenced key's type, whichever the usual resolution would prefer. */
static void write_referencing_cast(Buffer *sql, const ForeignKey *key, int place) {
    const Type *from = type_base(referencing_column(key, place)->type);
    const Type *to = type_base(referenced_column(key, place)->type);
    if (from->methods->append_key == to->methods->append_key ||
        (from->category == CATEGORY_DATETIME && to->category == CATEGORY_DATETIME))
        return;
    buffer_append_string(sql, "::pg_catalog.");
    write_name(sql, to->name);
}

static void write_condition(Buffer *sql, const ForeignKey *key, KeyQuery query) {
    int count = key->constraint->column_count;
    for (int i = 0; i < count; i++) {
        buffer_append_string(sql, i == 0 ? " WHERE " : " AND ");
        if (reads_referenced_table(query)) {
            write_name(sql, referenced_column(key, i)->name);
            buffer_format(sql, EQUALS "$%d", i + 1);
        } else {
            buffer_format(sql, "$%d" EQUALS, i + 1 + (query == KEY_QUERY_UPDATE ? count : 0));
            write_name(sql, referencing_column(key, i)->name);
        }
        if (query != KEY_QUERY_FIND_REPLACEMENT)
            write_referencing_cast(sql, key, i);
    }
}

static void write_assignments(Buffer *sql, const ForeignKey *key, KeyQuery query) {
    const Constraint *constraint = key->constraint;
    bool is_deletion =
        query == KEY_QUERY_SET_NULL_ON_DELETE || query == KEY_QUERY_SET_DEFAULT_ON_DELETE;
    bool sets_null = query == KEY_QUERY_SET_NULL_ON_DELETE || query == KEY_QUERY_SET_NULL_ON_UPDATE;
    bool sets_some = is_deletion && constraint->cleared_column_count > 0;
    const int *columns = sets_some ? constraint->cleared_columns : constraint->columns;
    int count = sets_some ? constraint->cleared_column_count : constraint->column_count;
    for (int i = 0; i < count; i++) {
        buffer_append_string(sql, i == 0 ? " SET " : ", ");
        write_name(sql, key->referencing->columns[columns[i]].name);
        if (query == KEY_QUERY_UPDATE)
            buffer_format(sql, " = $%d", i + 1);
        else
            buffer_append_string(sql, sets_null ? " = NULL" : " = DEFAULT");
    }
}

static const char *write_query(Session *session, Arena *arena, const ForeignKey *key,
                               KeyQuery query) {
    Buffer sql = {.arena = arena};
    if (only_reads(query))
        buffer_append_string(&sql, "SELECT 1 FROM ");
    else
        buffer_append_string(&sql, query == KEY_QUERY_DELETE ? "DELETE FROM " : "UPDATE ");
    write_table(&sql, session, table_of(key, query));
    if (only_reads(query))
        buffer_append_string(&sql, " x");
    else if (query != KEY_QUERY_DELETE)
        write_assignments(&sql, key, query);
    write_condition(&sql, key, query);
    if (only_reads(query))
        buffer_append_string(&sql, " FOR KEY SHARE OF x");
    return buffer_string(&sql);
}

static const char *write_orphan_query(Session *session, Arena *arena, const ForeignKey *key) {
    int count = key->constraint->column_count;
    Buffer sql = {.arena = arena};
    for (int i = 0; i < count; i++) {
        buffer_append_string(&sql, i == 0 ? "SELECT fk." : ", fk.");
        write_name(&sql, referencing_column(key, i)->name);
    }
    buffer_append_string(&sql, " FROM ");
    write_table(&sql, session, key->referencing);
    buffer_append_string(&sql, " fk LEFT JOIN ");
    write_table(&sql, session, key->referenced);
    for (int i = 0; i < count; i++) {
        buffer_append_string(&sql, i == 0 ? " pk ON pk." : " AND pk.");
        write_name(&sql, referenced_column(key, i)->name);
        buffer_append_string(&sql, EQUALS "fk.");
        write_name(&sql, referencing_column(key, i)->name);
        write_referencing_cast(&sql, key, i);
    }
    buffer_append_string(&sql, " WHERE pk.");
    write_name(&sql, referenced_column(key, 0)->name);
    const char *connective = key->constraint->is_match_full ? " OR fk." : " AND fk.";
    for (int i = 0; i < count; i++) {
        buffer_append_string(&sql, i == 0 ? " IS NULL AND (fk." : connective);
        write_name(&sql, referencing_column(key, i)->name);
        buffer_append_string(&sql, " IS NOT NULL");
    }
    buffer_append_byte(&sql, ')');
    return buffer_string(&sql);
}

static Program *build(Session *session, Arena *arena, const char *sql, ProgramRequest request) {
    request.statement = parse_statements(arena, sql, strlen(sql)).items[0];
    request.ignores_row_security = true;
    return program_build(session, arena, &request);
}

const Value *key_query_find_orphan(Session *session, Arena *arena, const ForeignKey *key) {
    Arena *run_arena = arena_create_child(arena);
    const char *sql = write_orphan_query(session, run_arena, key);
    const Program *program = build(session, run_arena, sql, (ProgramRequest){0});
    ExecutionOptions options = {.reads_current_state = true, .leaves_events = true};
    const Value *row = execution_next(execution_start(session, run_arena, program, NULL, options));
    Value *orphan = row ? ARENA_ARRAY(arena, Value, key->constraint->column_count) : NULL;
    for (int i = 0; orphan && i < key->constraint->column_count; i++)
        orphan[i] = value_copy(arena, row[i]);
    arena_reset(run_arena);
    return orphan;
}

typedef struct CachedQuery {
    Arena *arena; /* Holds this and its program. */
    const char *sql;
    const Program *program; /* NULL if building it failed. */
} CachedQuery;

static void destroy_cached(void *cached) {
    if (cached)
        arena_destroy(((CachedQuery *)cached)->arena);
}

void key_query_cache_free(KeyQueryCache *cache) {
    for (HashEntry *entry = cache->programs.first; entry; entry = entry->later)
        destroy_cached(entry->value);
    hash_map_free(&cache->programs);
    *cache = (KeyQueryCache){0};
}

/* A statement further up the stack may be running it, so it lasts out the transaction. */
static void retire(Session *session, HashEntry *entry) {
    if (entry->value)
        arena_on_reset(session->transaction->arena, destroy_cached, entry->value);
    entry->value = NULL;
}

/* This is what keeps the programs of dropped constraints from piling up. */
static void forget_if_catalog_changed(Session *session, KeyQueryCache *cache) {
    uint64_t version = catalog_version(session->catalog);
    if (cache->catalog_version == version)
        return;
    while (cache->programs.first) {
        retire(session, cache->programs.first);
        hash_map_remove(&cache->programs, cache->programs.first);
    }
    cache->catalog_version = version;
}

static ProgramRequest request_parameters(Arena *arena, const ForeignKey *key, KeyQuery query) {
    int width = key->constraint->column_count;
    int count = query == KEY_QUERY_UPDATE ? 2 * width : width;
    const Type **types = ARENA_ARRAY(arena, const Type *, count);
    for (int i = 0; i < count; i++) {
        const Column *column = query == KEY_QUERY_FIND_REFERENCED
                                   ? referencing_column(key, i)
                                   : referenced_column(key, i % width);
        types[i] = type_base(column->type);
    }
    return (ProgramRequest){.parameter_types = types, .parameter_count = count};
}

/* The table is locked by its oid before its name is written down, in case it is being renamed. */
static void rebuild(Session *session, HashEntry *entry, const ForeignKey *stale, KeyQuery query) {
    const Object *table = &table_of(stale, query)->object;
    lock_relation(session->transaction, table->oid, table->name,
                  only_reads(query) ? LOCK_ROW_SHARE : LOCK_ROW_EXCLUSIVE);
    catalog_refresh(session->catalog);
    ForeignKey key = foreign_key_of(session, stale->constraint);
    retire(session, entry);
    Arena *arena = arena_create();
    ErrorFrame frame = {arena_destroy_on_error, arena};
    error_frame_push(&frame);
    CachedQuery *cached = entry->value = ARENA_NEW(arena, CachedQuery);
    error_frame_pop(&frame);
    cached->arena = arena;
    cached->sql = write_query(session, arena, &key, query);
    cached->program = build(session, arena, cached->sql, request_parameters(arena, &key, query));
}

static const CachedQuery *prepare(Session *session, KeyQueryCache *cache, const ForeignKey *key,
                                  KeyQuery query) {
    forget_if_catalog_changed(session, cache);
    uint32_t name[] = {key->constraint->object.oid, query};
    HashEntry *entry = hash_map_insert(&cache->programs, name, sizeof name);
    const CachedQuery *cached = entry->value;
    if (!cached || !cached->program || !program_revalidate(session, cached->program))
        rebuild(session, entry, key, query);
    return entry->value;
}

/* The text is NULL until the statement has been prepared. */
static void name_statement(Error *error, void *argument) {
    const char *sql = *(const char **)argument;
    error->position = 0;
    if (sql)
        error_add_context(error, error_format("SQL statement \"%s\"", sql));
}

/* A referenced row that the snapshot cannot see is no parent, but a referencing row that it cannot
 * see would be orphaned all the same. */
bool key_query_run(Session *session, Arena *arena, KeyQueryCache *cache, const ForeignKey *key,
                   KeyQuery query, const Value *parameters) {
    const char *sql = NULL;
    ErrorFrame frame = {name_statement, &sql};
    error_frame_push(&frame);
    RoleLoan loan;
    role_borrow(&loan, session, table_of(key, query)->object.owner);
    const CachedQuery *cached = prepare(session, cache, key, query);
    sql = cached->sql;
    ExecutionOptions options = {.reads_current_state = query != KEY_QUERY_FIND_REFERENCED,
                                .leaves_events = true};
    Execution *execution = execution_start(session, arena, cached->program, parameters, options);
    bool has_row = execution_next(execution) != NULL;
    execution_finish(execution);
    role_give_back(&loan);
    error_frame_pop(&frame);
    return has_row;
}
