/* executor/record/recorder.h: with weft.record on, keeps what every statement of every connection
 * sent, returned, read and wrote, and a way back to the database as it stood just before.
 *
 * The calls that take a session need session->recorder, which is NULL unless the setting is on. */
#pragma once
#include "executor/session_state.h"

struct Operator;
struct Portal;

void recorder_open(Session *session); /* Leaves session->recorder NULL if nothing is recorded. */

/* These bracket a client's statement. The tag is NULL if it stopped at a row limit. */
void record_start(Session *session, const struct Portal *portal);
void record_finish(Session *session, const char *tag);
void record_failure(Session *session, const char *sqlstate); /* Never raises. */

void record_result_row(Session *session, const ResultShape *shape, const Value *values);
void record_sequence(Session *session, const Sequence *sequence);
/* Makes a table scan report the rows that pass its filter. */
void record_scan(struct Operator *scan);

/* Whether each write must make a version at once, unlike an increment. Takes any session. */
bool record_needs_versions(const Session *session);

/* Deferred triggers may have written since the last statement. */
void record_before_commit(Session *session);
void record_end_transaction(Session *session, bool has_committed); /* Never raises. */

/* Fills a database that the session's transaction has just put with what the statement of this
 * number started from: all that was committed, and its own transaction's work. */
void recording_restore(Session *session, int64_t statement, const Database *database);
