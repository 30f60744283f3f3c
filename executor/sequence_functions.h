/* executor/sequence_functions.h: nextval and its kin. */
#pragma once
#include "executor/session_state.h"

/* nextval for an identity column: it needs no right to the sequence. */
int64_t sequence_next_value(Session *session, Oid sequence);
/* DISCARD SEQUENCES: forgets currval, lastval and cached values. */
void sequences_forget(Session *session);
