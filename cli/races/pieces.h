/* cli/races/pieces.h: a connection's statements as the application would have run them in service.
 *
 * A test framework may wrap each test in a transaction or savepoint that it rolls back. Inside such
 * a wrapper, a savepoint that is released stands for a transaction, and any other statement for one
 * that commits by itself. */
#pragma once
#include "cli/races/recording.h"

typedef enum PieceKind {
    PIECE_STATEMENT,   /* It commits by itself. */
    PIECE_TRANSACTION, /* Without its BEGIN and COMMIT. Those that were rolled back are left out. */
    PIECE_SCHEMA,      /* Creates, alters, drops or empties something. */
    PIECE_BOUNDARY,    /* A wrapper begins or ends, so what follows is another test's. */
} PieceKind;

typedef struct Piece {
    PieceKind kind;
    List statements;       /* Of Recorded. */
    const Recorded *begin; /* NULL unless the client sent one for it. */
    bool is_wrapped;
} Piece;

/* Gives a list of Piece for each of the recording's connections. */
List pieces_of(Arena *arena, const Recording *recording);

bool piece_writes(const Piece *piece);
/* Not a setting, a savepoint or the like. */
bool recorded_handles_data(const Recorded *statement);
