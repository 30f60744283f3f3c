/* executor/session/prepared.h: prepared statements, from Parse messages and PREPARE alike.
 *
 * A statement and its program have a lease each, so a portal can go on running a program that has
 * been replaced, of a statement that has been closed. */
#pragma once
#include "executor/program.h"
#include "executor/session/plan_cache.h"

typedef struct Prepared {
    Lease *lease;
    const Script *script;
    const Statement *statement; /* NULL if the text held none. */
    const Type **parameter_types;
    int parameter_count;
    bool is_from_sql;
    int64_t prepare_time, run_count;

    /* Of a query. Its shape is fixed, however often the program is rebuilt. */
    ResultShape shape;
    Lease *program_lease; /* NULL while there is no program. */
    const Program *program;
} Prepared;

static inline bool statement_is_query(const Statement *statement) {
    return statement->kind <= STATEMENT_MERGE;
}

/* It lasts as long as the holder, unless it is stored. A NULL or missing type is inferred. The
 * recurrence may be NULL. */
Prepared *prepared_create(Session *session, Arena *holder, const Script *script,
                          const Statement *statement, const Type *const *types, int type_count,
                          Recurrence *recurrence);
/* A query's program, current and with its tables locked. It lasts as long as the holder. If the
 * parameters' values are given, it may be one that was planned for them. */
const Program *prepared_program(Session *session, Prepared *prepared, const Value *values,
                                Arena *holder);
/* Fills in the shape, which lasts as long as the holder, and returns whether there are rows. */
bool prepared_describe(Session *session, Prepared *prepared, Arena *holder, ResultShape *shape);

/* The empty name is the unnamed statement's. */
void prepared_store(Session *session, const char *name, Prepared *prepared);
Prepared *prepared_find(Session *session, const char *name);    /* NULL if there is none. */
Prepared *prepared_require(Session *session, const char *name); /* Raises 26000. */
void prepared_drop(Session *session, const char *name);
void prepared_drop_all_named(Session *session);
void prepared_forget_programs(Session *session);
