#include "executor/run/execution.h"

#include "executor/run/operator.h"

Execution *execution_create(Arena *arena, const Environment *environment, int slot_count,
                            int state_count) {
    size_t slots_size = (size_t)slot_count * sizeof(Value);
    Execution *execution =
        arena_zeroed(arena, sizeof *execution + slots_size + (size_t)state_count * sizeof(void *));
    execution->arena = arena;
    execution->environment = environment;
    execution->slots = (Value *)(execution + 1);
    execution->states = (void **)(execution->slots + slot_count);
    return execution;
}

/* It is nearly always the newest, unless it has been taken out already. */
static void unlist(Execution *execution) {
    Execution **link = &execution->session->execution;
    while (*link && *link != execution)
        link = &(*link)->older;
    if (*link)
        *link = execution->older;
}

static void let_go(void *argument) {
    Execution *execution = argument;
    unlist(execution);
    cursor_hold_release(execution->session->transaction, &execution->hold);
    snapshot_release(execution->session->transaction, &execution->snapshot);
}

/* The command has its snapshot already, so it would lose such rows, or never check them. */
static void refuse_writing_altered_table(const Session *session, const Program *program) {
    for (int i = 0; i < program->table_locks.count; i++) {
        const TableLock *lock = program->table_locks.items[i];
        if (lock->mode >= LOCK_ROW_EXCLUSIVE && session_is_altering(session, lock->relation->oid))
            raise_error(SQLSTATE_OBJECT_IN_USE,
                        "cannot write to \"%s\" because it is being altered in this session",
                        lock->relation->name);
    }
}

Execution *execution_start(Session *session, Arena *arena, const Program *program,
                           const Value *parameters, ExecutionOptions options) {
    Transaction *transaction = session->transaction;
    if (program->write_name && transaction->modes.is_read_only)
        raise_error(SQLSTATE_READ_ONLY_SQL_TRANSACTION,
                    "cannot execute %s in a read-only transaction", program->write_name);
    if (session->altered_table)
        refuse_writing_altered_table(session, program);
    program_require_privileges(session, program);
    Execution *execution =
        execution_create(arena, &session->environment, program->slot_count, program->state_count);
    execution->parameters = parameters;
    execution->session = session;
    execution->program = program;
    execution->options = options;
    execution->events = events_open_level(session, arena, &execution->snapshot);
    arena_on_reset(arena, let_go, execution);
    execution->older = session->execution;
    session->execution = execution;
    if (options.snapshot)
        execution->snapshot = (Snapshot){options.snapshot->time, options.snapshot->command};
    else
        (options.reads_current_state ? snapshot_take_current : snapshot_take)(transaction,
                                                                              &execution->snapshot);
    execution->root = operator_open(execution, program->query->plan);
    operator_rewind(execution->root);
    return execution;
}

const Value *execution_next(Execution *execution) {
    const Program *program = execution->program;
    while (!execution->is_exhausted) {
        execution->is_exhausted = !operator_next(execution->root);
        execution->row_count += !execution->is_exhausted;
        if (!execution->is_exhausted && program->returns_rows)
            return execution->slots + program->query->output_slot;
    }
    return NULL;
}

void execution_finish(Execution *execution) {
    const Program *program = execution->program;
    while (program->query->modification && execution_next(execution))
        continue;
    for (int i = program->writing_tables.count; i-- > 0;)
        common_table_finish(execution, program->writing_tables.items[i]);
    if (program->writes && !execution->options.leaves_events)
        events_fire(execution->session, &execution->events);
    unlist(execution);
}

uint64_t execution_row_count(const Execution *execution) {
    return execution->row_count;
}

void execution_prepare_fetch(Execution *execution, bool fetches_one_row) {
    Transaction *transaction = execution->session->transaction;
    cursor_hold_release(transaction, &execution->hold);
    execution->holds_next_row =
        fetches_one_row && execution->program->is_sensitive && cursor_hold_is_wanted(transaction);
}

bool execution_current_row(const Execution *execution, Oid table, Row **row) {
    const Query *query = execution->program->query;
    const Source *found = query->locked.count ? NULL : query->cursor_source;
    for (int i = 0; i < query->locked.count; i++) {
        const Source *source = query->locked.items[i];
        if (source->table->object.oid == table && found)
            return false;
        found = source->table->object.oid == table ? source : found;
    }
    if (!found || found->table->object.oid != table)
        return false;
    *row = loaded_row(execution->slots + found->first_slot).row;
    return true;
}
