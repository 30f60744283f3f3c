/* executor/system/relation_tables.h: the system relations, by subject. Each ends with {0}. */
#pragma once
#include "executor/system/relation.h"

extern const SystemRelation activity_relations[];
extern const SystemRelation lock_relations[];
extern const SystemRelation weft_relations[];
