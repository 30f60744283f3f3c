/* executor/system/relation_tables.h: the system relations, by subject. Each ends with {0}. */
#pragma once
#include "executor/system/relation.h"

extern const SystemRelation activity_relations[];
extern const SystemRelation anomaly_relations[];
extern const SystemRelation lock_relations[];
extern const SystemRelation recording_relations[];
extern const SystemRelation weft_relations[];

extern const SystemRelation cluster_relations[];
extern const SystemRelation constraint_relations[];
extern const SystemRelation dependency_relations[];
extern const SystemRelation empty_relations[];
extern const SystemRelation extension_relations[];
extern const SystemRelation policy_relations[];
extern const SystemRelation relation_relations[];
extern const SystemRelation routine_relations[];
extern const SystemRelation sequence_relations[];
extern const SystemRelation standard_column_relations[];
extern const SystemRelation standard_privilege_relations[];
extern const SystemRelation standard_table_relations[];
extern const SystemRelation survey_relations[];
extern const SystemRelation trigger_relations[];
extern const SystemRelation type_relations[];
