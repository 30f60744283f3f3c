#include "executor/program.h"

#include "executor/access.h"
#include "executor/bind/binder.h"
#include "executor/loader.h"
#include "executor/names.h"
#include "executor/run/modify.h"

enum { PARAMETER_LIMIT = 65535 };

static _Atomic uint64_t samples_version;

void programs_note_new_samples(void) {
    atomic_fetch_add(&samples_version, 1);
}

static Binder start_program(Session *session, Arena *arena, const Type *const *types,
                            int type_count, int parameter_count) {
    transaction_start_statement(session->transaction);
    catalog_refresh(session->catalog);
    Program *program = ARENA_NEW(arena, Program);
    program->parameter_count = parameter_count;
    program->parameter_types = ARENA_ARRAY(arena, const Type *, parameter_count);
    for (int i = 0; i < type_count; i++)
        program->parameter_types[i] = types[i] == &type_unknown ? NULL : types[i];
    program->catalog_version = catalog_version(session->catalog);
    program->names_version = names_version(session);
    program->samples_version = atomic_load(&samples_version);
    program->uses_indexes = session->environment.settings->enable_indexscan;
    program->uses_table_scans = session->environment.settings->enable_seqscan;
    return (Binder){session, arena, program};
}

static RowNumber current_row_count(const Object *relation) {
    return relation->class == CLASS_TABLE ? heap_row_estimate(((const Table *)relation)->store.heap)
                                          : 0;
}

/* Returns false if the catalog has changed, perhaps while a lock was awaited. */
static bool take_locks(Session *session, const Program *program) {
    for (int i = 0; i < program->table_locks.count; i++) {
        const TableLock *lock = program->table_locks.items[i];
        table_lock_for_statement(session->transaction, lock->relation->oid, lock->relation->name,
                                 lock->mode, lock->use);
    }
    catalog_refresh(session->catalog);
    return catalog_version(session->catalog) == program->catalog_version;
}

/* The same. */
static bool lock_planned_tables(Session *session, Program *program) {
    for (int i = 0; i < program->table_locks.count; i++) {
        TableLock *lock = program->table_locks.items[i];
        lock->planned_rows = current_row_count(lock->relation);
    }
    return take_locks(session, program);
}

static Program *bind_request(Session *session, Arena *arena, const ProgramRequest *request) {
    int count = request->parameter_count;
    if (request->may_add_parameters)
        count = MAXIMUM(count, MINIMUM(request->statement->parameter_count, PARAMETER_LIMIT));
    Binder binder =
        start_program(session, arena, request->parameter_types, request->parameter_count, count);
    binder.outer_names = request->outer_names;
    binder.makes_variables = request->makes_variables;
    binder.binds_only = binder.keeps_dependencies = request->binds_only;
    binder.needs_no_rights = request->binds_only && request->needs_no_rights;
    binder.ignores_row_security = request->ignores_row_security;
    binder.is_stored_query = request->is_stored;
    Program *program = binder.program;
    program->statement = request->statement;
    program->pins_variables = request->pins_variables;
    program->query = bind_statement(&binder, request->statement);
    finish_parameters(&binder);
    program->returns_rows = program->query->modification
                                ? program->query->column_count > 0
                                : request->statement->kind != STATEMENT_UPDATE;
    if (program->returns_rows)
        program->shape = describe_result(&binder, program->query);
    program->is_sensitive = request->is_sensitive;
    if (request->is_cursor)
        make_updatable_cursor(program->query);
    return program;
}

/* Planning changes what was bound, so a second plan starts from the syntax again. That would
 * repeat any notice, so a statement that gave one keeps its first plan. */
static Program *bind_and_plan(Session *session, Arena *arena, const ProgramRequest *request) {
    unsigned notices = notice_count();
    Program *program = bind_request(session, arena, request);
    if (!plan_program(session, arena, program) || notice_count() != notices)
        return program;
    program = bind_request(session, arena, request);
    program->counts_keys = true;
    program->known_parameters = request->parameter_values;
    plan_program(session, arena, program);
    return program;
}

/* If the catalog changed under the first attempt, the second starts with all its locks in hand, so
 * nothing that it depends on can change again. */
Program *program_build(Session *session, Arena *arena, const ProgramRequest *request) {
    if (request->binds_only)
        return bind_request(session, arena, request);
    Program *program = bind_and_plan(session, arena, request);
    if (lock_planned_tables(session, program))
        return program;
    program = bind_and_plan(session, arena, request);
    lock_planned_tables(session, program);
    return program;
}

static bool has_outgrown_plan(const TableLock *lock) {
    enum { FACTOR = 4, SLACK_ROWS = 100 };
    uint64_t now = current_row_count(lock->relation), planned = lock->planned_rows;
    return now > FACTOR * planned + SLACK_ROWS || planned > FACTOR * now + SLACK_ROWS;
}

bool program_revalidate(Session *session, const Program *program) {
    const Settings *settings = session->environment.settings;
    transaction_start_statement(session->transaction);
    catalog_refresh(session->catalog);
    if (catalog_version(session->catalog) != program->catalog_version ||
        names_version(session) != program->names_version ||
        atomic_load(&samples_version) != program->samples_version ||
        settings->enable_indexscan != program->uses_indexes ||
        settings->enable_seqscan != program->uses_table_scans ||
        (program->reads_spare_rows && transaction_rations_reads(session->transaction)) ||
        !take_locks(session, program))
        return false;
    for (int i = 0; i < program->table_locks.count; i++) {
        const TableLock *lock = program->table_locks.items[i];
        if (has_outgrown_plan(lock))
            return false;
    }
    return true;
}

/* A privilege that is lacking on the relation must be held on each column that is used with it, and
 * on some column even if none is. */
static bool columns_make_up_for(Session *session, Oid role, const TableLock *lock,
                                Privileges lacking) {
    int count;
    object_columns(lock->relation, &count);
    for (int i = 0; i <= count; i++)
        if (lock->column_uses[i] & lacking &
            ~role_column_privileges(session, role, lock->relation, i).privileges)
            return false;
    return !(lacking &
             ~role_column_privileges(session, role, lock->relation, ANY_COLUMN).privileges);
}

void program_require_privileges(Session *session, const Program *program) {
    if (!program->acts_as_owners && session_is_superuser(session))
        return;
    for (int i = 0; i < program->table_locks.count; i++) {
        const TableLock *lock = program->table_locks.items[i];
        Oid role = lock->role ? lock->role : session->current_role;
        Privileges lacking =
            lock->needs & ~role_privileges(session, role, lock->relation).privileges;
        if (lacking && !(lock->column_uses && columns_make_up_for(session, role, lock, lacking)))
            raise_permission_denied(lock->relation);
        if (lock->has_policies && !session->environment.settings->row_security)
            raise_error(SQLSTATE_INSUFFICIENT_PRIVILEGE,
                        "query would be affected by row-level security policy for table \"%s\"",
                        lock->relation->name);
    }
    for (int i = 0; i < program->routines.count; i++)
        require_privilege(session, program->routines.items[i], PRIVILEGE_EXECUTE);
}

/* A load is an INSERT of one row of parameters, which is run again for each row. */
Loader *loader_start(Session *session, Arena *arena, const Table *table, const int *columns,
                     int column_count) {
    const Type **types = ARENA_ARRAY(arena, const Type *, column_count);
    for (int i = 0; i < column_count; i++)
        types[i] = type_base(table->columns[columns[i]].type);
    Binder binder = start_program(session, arena, types, column_count, column_count);
    binder.program->query = bind_load(&binder, table, columns, column_count);
    plan_program(session, arena, binder.program);
    lock_planned_tables(session, binder.program);
    Loader *loader = execution_start(session, arena, binder.program, NULL, (ExecutionOptions){0});
    Modify *modify = (Modify *)loader->root;
    modify->is_loading = true;
    modify_start(modify);
    return loader;
}

bool loader_insert(Loader *loader, const Value *values) {
    loader->parameters = values;
    operator_rewind(loader->root);
    return operator_next(loader->root);
}

void loader_finish(Loader *loader) {
    modify_end((Modify *)loader->root);
    loader->is_exhausted = true;
    execution_finish(loader);
}
