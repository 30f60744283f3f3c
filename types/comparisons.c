#include "types/comparisons.h"

#include "base/memory.h"

static const struct {
    const char *symbol;
    Comparison comparison;
    const char *description;
} operators[] = {
    {"<", COMPARE_LESS, "sorts before"},   {"<=", COMPARE_LESS_EQUAL, "sorts before or equals"},
    {"=", COMPARE_EQUAL, "equals"},        {">=", COMPARE_GREATER_EQUAL, "sorts after or equals"},
    {">", COMPARE_GREATER, "sorts after"}, {"<>", COMPARE_NOT_EQUAL, "differs from"},
};

/* Two types are paired only if they share their compare method and their keys. A type that is
 * missing here, such as varchar or regclass, is compared through its implicit cast. The commonest
 * come first, because resolution stops at an exact match. */
static const struct {
    Oid left, right;
    Oid oids[COUNT_OF(operators)]; /* Zero if the pair lacks that operator. */
} pairs[] = {
    {TYPE_INT4, TYPE_INT4, {97, 523, 96, 525, 521, 518}},
    {TYPE_INT4, TYPE_INT2, {535, 541, 533, 543, 537, 539}},
    {TYPE_INT4, TYPE_INT8, {37, 80, 15, 82, 76, 36}},
    {TYPE_INT8, TYPE_INT8, {412, 414, 410, 415, 413, 411}},
    {TYPE_INT8, TYPE_INT2, {1870, 1872, 1868, 1873, 1871, 1869}},
    {TYPE_INT8, TYPE_INT4, {418, 420, 416, 430, 419, 417}},
    {TYPE_TEXT, TYPE_TEXT, {664, 665, 98, 667, 666, 531}},
    {TYPE_TEXT, TYPE_NAME, {261, 262, 260, 263, 264, 265}},
    {TYPE_NUMERIC, TYPE_NUMERIC, {1754, 1755, 1752, 1757, 1756, 1753}},
    {TYPE_BOOL, TYPE_BOOL, {58, 1694, 91, 1695, 59, 85}},
    {TYPE_FLOAT8, TYPE_FLOAT8, {672, 673, 670, 675, 674, 671}},
    {TYPE_FLOAT8, TYPE_FLOAT4, {1132, 1134, 1130, 1135, 1133, 1131}},
    {TYPE_OID, TYPE_OID, {609, 611, 607, 612, 610, 608}},
    {TYPE_NAME, TYPE_NAME, {660, 661, 93, 663, 662, 643}},
    {TYPE_NAME, TYPE_TEXT, {255, 256, 254, 257, 258, 259}},
    {TYPE_INT2, TYPE_INT2, {95, 522, 94, 524, 520, 519}},
    {TYPE_INT2, TYPE_INT4, {534, 540, 532, 542, 536, 538}},
    {TYPE_INT2, TYPE_INT8, {1864, 1866, 1862, 1867, 1865, 1863}},
    {TYPE_ACLITEM, TYPE_ACLITEM, {0, 0, 974, 0, 0, 0}},
    {TYPE_ANYARRAY, TYPE_ANYARRAY, {1072, 1074, 1070, 1075, 1073, 1071}},
    {TYPE_ANYENUM, TYPE_ANYENUM, {3518, 3520, 3516, 3521, 3519, 3517}},
    {TYPE_BIT, TYPE_BIT, {1786, 1788, 1784, 1789, 1787, 1785}},
    {TYPE_BPCHAR, TYPE_BPCHAR, {1058, 1059, 1054, 1061, 1060, 1057}},
    {TYPE_BYTEA, TYPE_BYTEA, {1957, 1958, 1955, 1960, 1959, 1956}},
    {TYPE_CHAR, TYPE_CHAR, {631, 632, 92, 634, 633, 630}},
    {TYPE_CID, TYPE_CID, {0, 0, 385, 0, 0, 0}},
    {TYPE_DATE, TYPE_DATE, {1095, 1096, 1093, 1098, 1097, 1094}},
    {TYPE_FLOAT4, TYPE_FLOAT4, {622, 624, 620, 625, 623, 621}},
    {TYPE_FLOAT4, TYPE_FLOAT8, {1122, 1124, 1120, 1125, 1123, 1121}},
    {TYPE_INET, TYPE_INET, {1203, 1204, 1201, 1206, 1205, 1202}},
    {TYPE_INTERVAL, TYPE_INTERVAL, {1332, 1333, 1330, 1335, 1334, 1331}},
    {TYPE_JSONB, TYPE_JSONB, {3242, 3244, 3240, 3245, 3243, 3241}},
    {TYPE_OIDVECTOR, TYPE_OIDVECTOR, {645, 647, 649, 648, 646, 644}},
    {TYPE_RECORD, TYPE_RECORD, {2990, 2992, 2988, 2993, 2991, 2989}},
    {TYPE_TID, TYPE_TID, {2799, 2801, 387, 2802, 2800, 402}},
    {TYPE_TIME, TYPE_TIME, {1110, 1111, 1108, 1113, 1112, 1109}},
    {TYPE_TIMESTAMP, TYPE_TIMESTAMP, {2062, 2063, 2060, 2065, 2064, 2061}},
    {TYPE_TIMESTAMPTZ, TYPE_TIMESTAMPTZ, {1322, 1323, 1320, 1325, 1324, 1321}},
    {TYPE_TIMETZ, TYPE_TIMETZ, {1552, 1553, 1550, 1555, 1554, 1551}},
    {TYPE_UUID, TYPE_UUID, {2974, 2976, 2972, 2977, 2975, 2973}},
    {TYPE_VARBIT, TYPE_VARBIT, {1806, 1808, 1804, 1809, 1807, 1805}},
    {TYPE_XID, TYPE_XID, {0, 0, 352, 0, 0, 3315}},
    {TYPE_XID, TYPE_INT4, {0, 0, 353, 0, 0, 3316}},
    {TYPE_XID8, TYPE_XID8, {5073, 5075, 5068, 5076, 5074, 5072}},
};

const Builtin *comparisons_derive(void) {
    Builtin *rows =
        memory_allocate_critical((COUNT_OF(pairs) * COUNT_OF(operators) + 1) * sizeof(Builtin));
    Builtin *row = rows;
    for (size_t i = 0; i < COUNT_OF(pairs); i++) {
        for (size_t j = 0; j < COUNT_OF(operators); j++) {
            if (!pairs[i].oids[j])
                continue;
            *row++ = (Builtin){
                .oid = pairs[i].oids[j],
                .name = operators[j].symbol,
                .arguments = {pairs[i].left, pairs[i].right},
                .result = TYPE_BOOL,
                .volatility = IMMUTABLE,
                .flags = STRICT,
                .description = operators[j].description,
                .comparison = operators[j].comparison,
            };
        }
    }
    return rows;
}
