/* executor/bind/system_update.h: the one change that SQL can make to a system relation.
 *
 * No command makes a constraint NOT VALID again, so whoever has loaded rows with foreign keys
 * turned off clears pg_constraint.convalidated, and then validates. Rails does that after its
 * fixtures. */
#pragma once
#include "executor/bind/binder.h"

/* A query that makes the change as it gives each row, or NULL if this is some other UPDATE. */
Query *bind_system_update(Binder *binder, const ModifySyntax *syntax);
