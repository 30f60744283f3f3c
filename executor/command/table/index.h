/* executor/command/table/index.h: from the definition of an index to a draft of it. */
#pragma once
#include "executor/command/command.h"

enum { INDEX_COLUMN_LIMIT = 32 };

/* The draft has the definition's name, which may be NULL, and no storage. */
Index *index_draft(Command *command, const Table *table, const IndexDefinition *definition);
/* Works out a draft's types, texts and Dependencies again, for the table as it is now. */
void index_rebind(Command *command, const Table *table, Index *draft);

/* Reserves the draft's name, or else chooses one that ends with the label. */
void index_claim_name(Command *command, const Table *table, Index *draft, const char *label);
/* "a_b", for default names. */
const char *join_names(Arena *arena, List names);
