/* executor/sequence_functions.h: nextval and its kin. */
#pragma once
#include "executor/session_state.h"
#include "types/builtin.h"

/* nextval for an identity column: it needs no right to the sequence, so SQL cannot name it. */
extern const Builtin identity_nextval;
/* DISCARD SEQUENCES: forgets currval, lastval and cached values. */
void sequences_forget(Session *session);
