/* executor/session/plan_cache.h: a session's programs for Query messages, found by their templates.
 *
 * A cached program is the one that the text would have been given afresh: see
 * executor/bind/variable.h. It goes stale as a prepared statement's does. A template is cached only
 * once it has come twice, so a script of statements that all differ pays little and evicts nothing.
 */
#pragma once
#include "executor/program.h"
#include "executor/session/dialogue.h"

/* A script that is one query, and whose template has been seen before. */
typedef struct Recurrence Recurrence;

/* Stands in for parse_statements. The recurrence, which may be NULL, lives in the request's arena.
 */
List plan_cache_parse(Session *session, const Script *script, Recurrence **recurrence);

/* Stands in for program_build, and also gives the parameters that the program must run with. Both
 * last as long as the holder. */
const Program *plan_cache_program(Session *session, Recurrence *recurrence, Arena *holder,
                                  const Value **parameters);

void plan_cache_clear(Session *session);
