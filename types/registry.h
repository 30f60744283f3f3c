/* types/registry.h: the families of this layer, and the lookups that the other headers lack. */
#pragma once
#include "types/builtin.h"

extern const Family integer_family;
extern const Family float_family;
extern const Family numeric_family;
extern const Family numeric_arithmetic_family;
extern const Family numeric_powers_family;
extern const Family numeric_sums_family;
extern const Family float_math_family;
extern const Family random_family;
extern const Family statistics_family;
extern const Family number_to_char_family;
extern const Family to_number_family;
extern const Family bool_family;
extern const Family bit_family;
extern const Family identifier_family;
extern const Family pseudo_family;
extern const Family aggregate_family;
extern const Family array_family;
extern const Family vector_family;
extern const Family enum_family;
extern const Family record_family;
extern const Family bytea_family;
extern const Family format_family;
extern const Family string_family;
extern const Family like_family;
extern const Family hash_family;
extern const Family split_family;
extern const Family text_family;
extern const Family uuid_family;
extern const Family inet_family;
extern const Family regex_family;
extern const Family convert_family;
extern const Family datetime_family;
extern const Family interval_family;
extern const Family time_conversion_family;
extern const Family time_arithmetic_family;
extern const Family time_construction_family;
extern const Family time_field_family;
extern const Family time_template_input_family;
extern const Family time_template_output_family;
extern const Family array_aggregate_family;
extern const Family character_family;
extern const Family json_family;
extern const Family json_access_family;
extern const Family json_build_family;
extern const Family json_populate_family;
extern const Family jsonb_containment_family;
extern const Family jsonb_edit_family;
extern const Family jsonpath_family;

/* The row for exactly these two types, or NULL. */
const Cast *cast_lookup(Oid source, Oid target);
List casts_all(void); /* Of const Cast *, not to be changed. */
