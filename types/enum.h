/* types/enum.h: what the catalog needs to make an enum type.
 *
 * An enum's Type is AS_INTEGER, of size 4, with enum_methods and an EnumDetails. A value is its
 * label's OID, and its key is the label's sort order. Neither changes once given, so adding or
 * renaming a label disturbs no row and no index. */
#pragma once
#include <stdatomic.h>

#include "types/builtin.h"

typedef struct EnumLabel {
    Oid oid;
    double sort_order;
    const char *name;
    bool is_pending; /* Its addition may yet be rolled back, so no value may have it. */
} EnumLabel;

/* Immutable, and never freed, because a reader may still be looking at it. */
typedef struct EnumLabels {
    int count;
    const EnumLabel *labels; /* By rising sort order. */
} EnumLabels;

typedef struct EnumDetails {
    _Atomic(const EnumLabels *) labels; /* The catalog's store pairs with enum_labels' load. */
} EnumDetails;

extern const TypeMethods enum_methods;

const EnumLabels *enum_labels(const Type *type);
