/* types/builtin_types.h: the built-in types by name, each defined by its family. */
#pragma once
#include "types/type.h"

extern const Type type_bool, type_bool_array;
extern const Type type_bytea, type_bytea_array;
extern const Type type_char, type_char_array;
extern const Type type_name, type_name_array;
extern const Type type_int8, type_int8_array;
extern const Type type_int2, type_int2_array;
extern const Type type_int2vector, type_int2vector_array;
extern const Type type_int4, type_int4_array;
extern const Type type_regproc, type_regproc_array;
extern const Type type_text, type_text_array;
extern const Type type_refcursor, type_refcursor_array;
extern const Type type_oid, type_oid_array;
extern const Type type_tid, type_tid_array;
extern const Type type_xid, type_xid_array;
extern const Type type_cid, type_cid_array;
extern const Type type_oidvector, type_oidvector_array;
extern const Type type_json, type_json_array;
extern const Type type_pg_node_tree;
extern const Type type_cidr, type_cidr_array;
extern const Type type_float4, type_float4_array;
extern const Type type_float8, type_float8_array;
extern const Type type_unknown;
extern const Type type_inet, type_inet_array;
extern const Type type_aclitem, type_aclitem_array;
extern const Type type_bpchar, type_bpchar_array;
extern const Type type_varchar, type_varchar_array;
extern const Type type_date, type_date_array;
extern const Type type_time, type_time_array;
extern const Type type_timestamp, type_timestamp_array;
extern const Type type_timestamptz, type_timestamptz_array;
extern const Type type_interval, type_interval_array;
extern const Type type_timetz, type_timetz_array;
extern const Type type_numeric, type_numeric_array;
extern const Type type_regprocedure, type_regprocedure_array;
extern const Type type_regclass, type_regclass_array;
extern const Type type_regtype, type_regtype_array;
extern const Type type_record, type_record_array;
extern const Type type_cstring, type_cstring_array;
extern const Type type_any;
extern const Type type_anyarray;
extern const Type type_void;
extern const Type type_trigger;
extern const Type type_anyelement;
extern const Type type_anynonarray;
extern const Type type_uuid, type_uuid_array;
extern const Type type_anyenum;
extern const Type type_bit, type_bit_array, type_varbit, type_varbit_array;
extern const Type type_jsonb, type_jsonb_array;
extern const Type type_jsonpath, type_jsonpath_array;
extern const Type type_regnamespace, type_regnamespace_array;
extern const Type type_regrole, type_regrole_array;
extern const Type type_xid8, type_xid8_array;
extern const Type type_anycompatible;
extern const Type type_anycompatiblearray;

extern const TypeMethods array_methods;

/* const Type type_int4_array = ARRAY_TYPE(TYPE_INT4_ARRAY, "_int4", "integer[]", &type_int4); */
#define ARRAY_TYPE(array_oid, array_name, array_sql_name, element_type)                            \
    {                                                                                              \
        .oid = (array_oid), .name = (array_name), .sql_name = (array_sql_name),                    \
        .representation = AS_BYTES, .size = -1, .kind = KIND_BASE, .category = CATEGORY_ARRAY,     \
        .methods = &array_methods, .element = (element_type)                                       \
    }
