/* catalog/row_type.h: keeping types in step with what they are made of, for catalog/ alone.
 *
 * Invariants, which hold whenever catalog_put returns:
 *   1. Every table and view has a row type with its name, schema, owner and live columns.
 *   2. No object points to a Type that its definition has since replaced. */
#pragma once
#include "catalog/catalog.h"

Oid *row_type_member(const Object *relation); /* NULL unless it is a table or a view. */

/* Raises if the draft was made from a Type that has been replaced, or would contain itself. */
void require_sound_types(const CatalogView *view, const Object *draft);
/* Puts what follows from `new` having taken the place of `old`, which may be NULL. */
void put_derived_types(CatalogView *view, const Object *old, const Object *new);
