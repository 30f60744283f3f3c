#include "executor/system/catalogs/type_facts.h"

#include <pthread.h>

#include "base/hash_map.h"
#include "base/memory.h"
#include "executor/system/catalogs/rows.h"

/* The first three stand for every type of their kind. */
enum { ARRAY_FACTS, ENUM_FACTS, DOMAIN_FACTS };

static const TypeFacts facts[] = {
    {TYPE_ANYARRAY, 'i', 'x', 0, "array_", {750, 751, 2400, 2401}},
    {TYPE_ANYENUM, 'i', 'p', 0, "enum_", {3506, 3507, 3532, 3533}},
    {TYPE_ANY, 'i', 'p', 0, "domain_", {2597, 0, 2598, 0}},
    {TYPE_BOOL, 'c', 'p', 0, "bool", {1242, 1243, 2436, 2437}},
    {TYPE_BYTEA, 'i', 'x', 0, "bytea", {1244, 31, 2412, 2413}},
    {TYPE_CHAR, 'c', 'p', 0, "char", {1245, 33, 2434, 2435}},
    {TYPE_NAME, 'c', 'p', COLLATION_C, "name", {34, 35, 2422, 2423}},
    {TYPE_INT8, 'd', 'p', 0, "int8", {460, 461, 2408, 2409}},
    {TYPE_INT2, 's', 'p', 0, "int2", {38, 39, 2404, 2405}},
    {TYPE_INT2VECTOR, 'i', 'p', 0, "int2vector", {40, 41, 2410, 2411}},
    {TYPE_INT4, 'i', 'p', 0, "int4", {42, 43, 2406, 2407}},
    {TYPE_REGPROC, 'i', 'p', 0, "regproc", {44, 45, 2444, 2445}},
    {TYPE_TEXT, 'i', 'x', COLLATION_DEFAULT, "text", {46, 47, 2414, 2415}},
    {TYPE_OID, 'i', 'p', 0, "oid", {1798, 1799, 2418, 2419}},
    {TYPE_TID, 's', 'p', 0, "tid", {48, 49, 2438, 2439}},
    {TYPE_XID, 'i', 'p', 0, "xid", {50, 51, 2440, 2441}},
    {TYPE_CID, 'i', 'p', 0, "cid", {52, 53, 2442, 2443}},
    {TYPE_OIDVECTOR, 'i', 'p', 0, "oidvector", {54, 55, 2420, 2421}},
    {TYPE_JSON, 'i', 'x', 0, "json_", {321, 322, 323, 324}},
    {TYPE_PG_NODE_TREE, 'i', 'x', COLLATION_DEFAULT, "pg_node_tree_", {195, 196, 197, 198}},
    {TYPE_CIDR, 'i', 'm', 0, "cidr_", {1267, 1427, 2498, 2499}},
    {TYPE_FLOAT4, 'i', 'p', 0, "float4", {200, 201, 2424, 2425}},
    {TYPE_FLOAT8, 'd', 'p', 0, "float8", {214, 215, 2426, 2427}},
    {TYPE_UNKNOWN, 'c', 'p', 0, "unknown", {109, 110, 2416, 2417}},
    {TYPE_INET, 'i', 'm', 0, "inet_", {910, 911, 2496, 2497}},
    {TYPE_ACLITEM, 'i', 'p', 0, "aclitem", {1031, 1032, 0, 0}},
    {TYPE_BPCHAR, 'i', 'x', COLLATION_DEFAULT, "bpchar", {1044, 1045, 2430, 2431}},
    {TYPE_VARCHAR, 'i', 'x', COLLATION_DEFAULT, "varchar", {1046, 1047, 2432, 2433}},
    {TYPE_DATE, 'i', 'p', 0, "date_", {1084, 1085, 2468, 2469}},
    {TYPE_TIME, 'd', 'p', 0, "time_", {1143, 1144, 2470, 2471}},
    {TYPE_TIMESTAMP, 'd', 'p', 0, "timestamp_", {1312, 1313, 2474, 2475}},
    {TYPE_TIMESTAMPTZ, 'd', 'p', 0, "timestamptz_", {1150, 1151, 2476, 2477}},
    {TYPE_INTERVAL, 'd', 'p', 0, "interval_", {1160, 1161, 2478, 2479}},
    {TYPE_TIMETZ, 'd', 'p', 0, "timetz_", {1350, 1351, 2472, 2473}},
    {TYPE_NUMERIC, 'i', 'm', 0, "numeric_", {1701, 1702, 2460, 2461}},
    {TYPE_REGPROCEDURE, 'i', 'p', 0, "regprocedure", {2212, 2213, 2446, 2447}},
    {TYPE_REGCLASS, 'i', 'p', 0, "regclass", {2218, 2219, 2452, 2453}},
    {TYPE_REGTYPE, 'i', 'p', 0, "regtype", {2220, 2221, 2454, 2455}},
    {TYPE_RECORD, 'd', 'x', 0, "record_", {2290, 2291, 2402, 2403}},
    {TYPE_CSTRING, 'c', 'p', 0, "cstring_", {2292, 2293, 2500, 2501}},
    {TYPE_ANY, 'i', 'p', 0, "any_", {2294, 2295, 0, 0}},
    {TYPE_ANYARRAY, 'd', 'x', 0, "anyarray_", {2296, 2297, 2502, 2503}},
    {TYPE_VOID, 'i', 'p', 0, "void_", {2298, 2299, 3120, 3121}},
    {TYPE_TRIGGER, 'i', 'p', 0, "trigger_", {2300, 2301, 0, 0}},
    {TYPE_INTERNAL, 'd', 'p', 0, "internal_", {2304, 2305, 0, 0}},
    {TYPE_ANYELEMENT, 'i', 'p', 0, "anyelement_", {2312, 2313, 0, 0}},
    {TYPE_ANYNONARRAY, 'i', 'p', 0, "anynonarray_", {2777, 2778, 0, 0}},
    {TYPE_UUID, 'c', 'p', 0, "uuid_", {2952, 2953, 2961, 2962}},
    {TYPE_ANYENUM, 'i', 'p', 0, "anyenum_", {3504, 3505, 0, 0}},
    {TYPE_BIT, 'i', 'x', 0, "bit_", {1564, 1565, 2456, 2457}},
    {TYPE_VARBIT, 'i', 'x', 0, "varbit_", {1579, 1580, 2458, 2459}},
    {TYPE_JSONB, 'i', 'x', 0, "jsonb_", {3806, 3804, 3805, 3803}},
    {TYPE_JSONPATH, 'i', 'x', 0, "jsonpath_", {4001, 4003, 4002, 4004}},
    {TYPE_REGNAMESPACE, 'i', 'p', 0, "regnamespace", {4084, 4085, 4087, 4088}},
    {TYPE_REGROLE, 'i', 'p', 0, "regrole", {4098, 4092, 4094, 4095}},
    {TYPE_XID8, 'd', 'p', 0, "xid8", {5070, 5081, 5082, 5083}},
    {TYPE_ANYCOMPATIBLE, 'i', 'p', 0, "anycompatible_", {5086, 5087, 0, 0}},
    {TYPE_ANYCOMPATIBLEARRAY, 'd', 'x', 0, "anycompatiblearray_", {5088, 5089, 5090, 5091}},
};

TypeFacts type_facts(const Type *type) {
    if (type->base) {
        TypeFacts base = type_facts(type->base);
        for (int i = 0; i < TYPE_ROUTINE_COUNT; i++)
            if (facts[DOMAIN_FACTS].routines[i])
                base.routines[i] = facts[DOMAIN_FACTS].routines[i];
        return base;
    }
    if (type_is_array(type)) {
        TypeFacts array = facts[ARRAY_FACTS], element = type_facts(type->element);
        array.alignment = element.alignment == 'd' ? 'd' : 'i';
        array.collation = element.collation;
        return array;
    }
    if (type->kind == KIND_ENUM)
        return facts[ENUM_FACTS];
    Oid oid = type->kind == KIND_COMPOSITE ? TYPE_RECORD : type->oid;
    for (size_t i = DOMAIN_FACTS + 1; i < COUNT_OF(facts); i++)
        if (facts[i].type == oid)
            return facts[i];
    return (TypeFacts){oid, 'i', type->size < 0 ? 'x' : 'p'};
}

bool type_is_by_value(const Type *type) {
    return type->size == 1 || type->size == 2 || type->size == 4 || type->size == 8;
}

static HashMap routines_by_oid;
static List routines;
static pthread_once_t are_routines_indexed = PTHREAD_ONCE_INIT;

/* Rows that differ only in their optional arguments share an oid. The longest stands for all. */
static void index_routine(const Builtin *routine) {
    HashEntry *entry = hash_map_insert(&routines_by_oid, &routine->oid, sizeof routine->oid);
    if (!entry->value || builtin_argument_count(routine) > builtin_argument_count(entry->value))
        entry->value = (void *)routine;
}

/* Whether its input routines also take the oid of a type, and a modifier. */
static bool input_is_modified(const TypeFacts *type) {
    static const Oid modified[] = {TYPE_BPCHAR,      TYPE_VARCHAR,  TYPE_NUMERIC,
                                   TYPE_TIME,        TYPE_TIMETZ,   TYPE_TIMESTAMP,
                                   TYPE_TIMESTAMPTZ, TYPE_INTERVAL, TYPE_RECORD};
    for (size_t i = 0; i < COUNT_OF(modified); i++)
        if (type->type == modified[i])
            return true;
    return type == &facts[ARRAY_FACTS] || type == &facts[DOMAIN_FACTS];
}

static void index_type_routines(Arena *arena, const TypeFacts *type) {
    Oid modifier = input_is_modified(type) ? TYPE_INT4 : 0;
    Oid target = modifier || type == &facts[ENUM_FACTS] ? TYPE_OID : 0;
    const Builtin shapes[TYPE_ROUTINE_COUNT] = {
        {0, "in", {TYPE_CSTRING, target, modifier}, type->type},
        {0, "out", {type->type}, TYPE_CSTRING},
        {0, "recv", {TYPE_BYTEA, target, modifier}, type->type},
        {0, "send", {type->type}, TYPE_BYTEA}};
    for (int i = 0; i < TYPE_ROUTINE_COUNT; i++) {
        if (!type->routines[i])
            continue;
        Builtin *routine = arena_copy(arena, &shapes[i], sizeof(Builtin));
        routine->oid = type->routines[i];
        routine->name = arena_format(arena, "%s%s", type->routine_prefix, shapes[i].name);
        routine->volatility = STABLE;
        routine->flags = STRICT;
        index_routine(routine);
    }
}

static void index_routines(void) {
    bool was_unlimited = memory_set_unlimited(true);
    Arena *arena = routines_by_oid.arena = arena_create();
    List builtins = builtins_all();
    for (int i = 0; i < builtins.count; i++)
        if (((const Builtin *)builtins.items[i])->oid && !builtin_is_operator(builtins.items[i]))
            index_routine(builtins.items[i]);
    for (size_t i = 0; i < COUNT_OF(facts); i++)
        index_type_routines(arena, &facts[i]);
    for (const HashEntry *entry = routines_by_oid.first; entry; entry = entry->later)
        list_append(arena, &routines, entry->value);
    memory_set_unlimited(was_unlimited);
}

List routines_all(void) {
    pthread_once(&are_routines_indexed, index_routines);
    return routines;
}

const Builtin *routine_by_oid(Oid oid) {
    pthread_once(&are_routines_indexed, index_routines);
    const HashEntry *entry = hash_map_find(&routines_by_oid, &oid, sizeof oid);
    return entry ? entry->value : NULL;
}

const OperatorClass operator_classes[] = {
    {10000, "array_ops", 397, TYPE_ANYARRAY, true},
    {10003, "bool_ops", 424, TYPE_BOOL, true},
    {10004, "bpchar_ops", 426, TYPE_BPCHAR, true},
    {4219, "bpchar_pattern_ops", 2097, TYPE_BPCHAR, false},
    {10006, "bytea_ops", 428, TYPE_BYTEA, true},
    {10007, "char_ops", 429, TYPE_CHAR, true},
    {10009, "cidr_ops", 1974, TYPE_INET, false},
    {3122, "date_ops", 434, TYPE_DATE, true},
    {10069, "enum_ops", 3522, TYPE_ANYENUM, true},
    {10012, "float4_ops", 1970, TYPE_FLOAT4, true},
    {3123, "float8_ops", 1970, TYPE_FLOAT8, true},
    {10015, "inet_ops", 1974, TYPE_INET, true},
    {1979, "int2_ops", 1976, TYPE_INT2, true},
    {1978, "int4_ops", 1976, TYPE_INT4, true},
    {3124, "int8_ops", 1976, TYPE_INT8, true},
    {10022, "interval_ops", 1982, TYPE_INTERVAL, true},
    {10088, "jsonb_ops", 4033, TYPE_JSONB, true},
    {10028, "name_ops", 1994, TYPE_NAME, true},
    {3125, "numeric_ops", 1988, TYPE_NUMERIC, true},
    {1981, "oid_ops", 1989, TYPE_OID, true},
    {10032, "oidvector_ops", 1991, TYPE_OIDVECTOR, true},
    {10034, "record_ops", 2994, TYPE_RECORD, true},
    {3126, "text_ops", 1994, TYPE_TEXT, true},
    {4217, "text_pattern_ops", 2095, TYPE_TEXT, false},
    {10050, "tid_ops", 2789, TYPE_TID, true},
    {10038, "time_ops", 1996, TYPE_TIME, true},
    {3128, "timestamp_ops", 434, TYPE_TIMESTAMP, true},
    {3127, "timestamptz_ops", 434, TYPE_TIMESTAMPTZ, true},
    {10041, "timetz_ops", 2000, TYPE_TIMETZ, true},
    {10065, "uuid_ops", 2968, TYPE_UUID, true},
    {10044, "varchar_ops", 1994, TYPE_TEXT, false},
    {4218, "varchar_pattern_ops", 2095, TYPE_TEXT, false},
    {10053, "xid8_ops", 5067, TYPE_XID8, true},
    {0},
};

/* The type whose operators order this one. */
static Oid ordering_type(const Type *type) {
    type = type_base(type);
    if (type->element && type != &type_oidvector)
        return TYPE_ANYARRAY;
    if (type->kind == KIND_ENUM || type->kind == KIND_COMPOSITE)
        return type->kind == KIND_ENUM ? TYPE_ANYENUM : TYPE_RECORD;
    if (type == &type_varchar || type == &type_cidr)
        return type == &type_varchar ? TYPE_TEXT : TYPE_INET;
    return strncmp(type->name, "reg", 3) == 0 ? TYPE_OID : type->oid;
}

Oid operator_class_find(const Type *type, const char *name) {
    Oid ordering = ordering_type(type);
    for (const OperatorClass *class = operator_classes; class->oid; class ++)
        if (name ? strcmp(class->name, name) == 0 : class->is_default && class->type == ordering)
            return class->oid;
    return 0;
}
