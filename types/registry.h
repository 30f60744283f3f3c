/* types/registry.h: the families of this layer, and the lookups that the other headers lack. */
#pragma once
#include "types/builtin.h"

/* types/ */
extern const Family bool_family, bit_family, pseudo_family, aggregate_family, enum_family,
    record_family, uuid_family;

/* types/array/ */
extern const Family array_resize_family, array_dimension_family, array_search_family,
    array_expand_family, vector_family, array_aggregate_family;

/* types/json/ */
extern const Family json_family, json_access_family, json_build_family, json_populate_family,
    jsonb_containment_family, jsonb_edit_family;

/* types/jsonpath/ */
extern const Family jsonpath_family, jsonpath_query_family;

/* types/network/ */
extern const Family network_family, network_operation_family;

/* types/number/ */
extern const Family integer_family, float_family, float_math_family, random_family,
    statistics_family, identifier_family;

/* types/numeric/ */
extern const Family numeric_family, numeric_cast_family, numeric_arithmetic_family,
    numeric_powers_family, numeric_sums_family, number_to_char_family, to_number_family;

/* types/regex/ */
extern const Family regex_family, similar_family;

/* types/text/ */
extern const Family bytea_family, codec_family, format_family, substring_family, padding_family,
    like_family, hash_family, split_family, text_family, convert_family, character_family;

/* types/time/ */
extern const Family datetime_family, interval_family, time_conversion_family,
    time_arithmetic_family, time_construction_family, time_field_family, time_template_input_family,
    time_template_output_family;

/* The row for exactly these two types, or NULL. */
const Cast *cast_lookup(Oid source, Oid target);
List casts_all(void); /* Of const Cast *, not to be changed. */
