/* executor/omissions.h: the types, functions and operators of PostgreSQL that weft leaves out. */
#pragma once

/* For a name that was not found. Raises 0A000 if it belongs to such a feature. */
void refuse_if_omitted(const char *name, int position);
