/* executor/command/sequence.h: creating and altering sequences. */
#pragma once
#include "executor/command/command.h"

typedef struct SequenceRequest {
    Oid schema, owner;
    const char *name;
    List options;     /* OptionSyntax. sequence_name is the caller's, and is passed over. */
    const Type *type; /* The column's, for a serial or an identity; else NULL. */
    /* That column, from one. The table need not be in the catalog yet. */
    Oid table;
    int column;
    bool is_identity;
} SequenceRequest;

const Sequence *sequence_create(Session *session, Arena *arena, const SequenceRequest *request);

/* These two lock the sequence. The first passes over an identity's option `generated`. */
void sequence_alter(Session *session, Arena *arena, Oid sequence, List options);
void sequence_restart(Session *session, Arena *arena, Oid sequence);
/* Follows an identity column to its new type. */
void sequence_set_type(Session *session, Arena *arena, Oid sequence, const Type *type);

void command_create_sequence(Command *command);
