/* executor/command/stored_text.h: keeps the catalog's SQL text right when what it names is renamed.
 *
 * The defaults, checks, index expressions and views that depend on an object are bound before it
 * gets another name or schema, and printed again afterwards. */
#pragma once
#include "executor/session_state.h"

typedef struct StoredTexts StoredTexts;

/* The object is a relation (also for a change to a column's name), a type (also for a change to an
 * enum's label), or a schema, which stands for all that is in it. */
StoredTexts *stored_texts_bind(Session *session, Arena *arena, Oid object);
/* Call once the catalog shows the change. */
void stored_texts_reprint(Session *session, StoredTexts *texts);
