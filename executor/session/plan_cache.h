/* executor/session/plan_cache.h: a session's programs for the texts that it is sent again and
 * again.
 *
 * A Query is found by its template, and a Parse by its very text and its parameters' types. A
 * cached program is the one that the text would have been given afresh: see
 * executor/bind/variable.h. It goes stale as a prepared statement's does. Nothing is cached until
 * it has come twice, so a script of statements that all differ pays little and evicts nothing. */
#pragma once
#include "executor/program.h"
#include "executor/session/dialogue.h"

/* A script that is one query, and has been seen before. It lives in the request's arena. */
typedef struct Recurrence Recurrence;

/* These parse the dialogue's script, or spare it that, and give a recurrence or NULL. The second
 * may replace the script with an earlier one of the same text. */
List plan_cache_parse_query(Session *session, Recurrence **recurrence);
List plan_cache_parse_prepared(Session *session, const Oid *parameter_types, int parameter_count,
                               Recurrence **recurrence);

/* All of it lasts as long as the holder. */
typedef struct ReadyProgram {
    const Program *program;
    Lease *lease;
    const Value *parameters; /* What a Query's program must run with. */
} ReadyProgram;

/* Stands in for program_build. The recurrence supplies the request's statement. */
ReadyProgram plan_cache_program(Session *session, Recurrence *recurrence, ProgramRequest request,
                                Arena *holder);

void plan_cache_clear(Session *session);
