/* executor/run/operator.h: a step of a plan at work.
 *
 * An operator puts each of its rows in slots, where the values stay good until it is called again.
 * It must be rewound before its first row, and may be rewound at any time to start over. */
#pragma once
#include "executor/plan/plan.h"
#include "executor/run/evaluate.h"
#include "types/support.h"

typedef struct Operator Operator;

typedef struct OperatorMethods {
    size_t size;                /* Of the structure that starts with an Operator. */
    void (*open)(Operator *);   /* Optional. The input is open already, and the rest is zero. */
    void (*rewind)(Operator *); /* Optional: by default the input is rewound. */
    bool (*next)(Operator *);
} OperatorMethods;

struct Operator {
    const OperatorMethods *methods;
    const Plan *plan;
    Operator *input;
    Context context; /* Its arena is reset before each row. */
};

Operator *operator_open(Execution *execution, const Plan *plan);

static inline void operator_rewind(Operator *self) {
    while (!self->methods->rewind)
        self = self->input;
    self->methods->rewind(self);
}

static inline bool operator_next(Operator *self) {
    for (;;) {
        arena_reset(self->context.arena);
        interrupt_check();
        if (!self->methods->next(self))
            return false;
        if (evaluate_test(self->plan->filter, &self->context))
            return true;
    }
}

extern const OperatorMethods one_row_methods, table_scan_methods, alternatives_methods,
    system_scan_methods, function_scan_methods, values_scan_methods, common_scan_methods,
    join_methods, lookup_methods, aggregate_methods, window_methods, set_calls_methods,
    project_methods, sort_methods, distinct_methods, lock_rows_methods, limit_methods,
    set_operation_methods, recursion_methods, modify_methods, merge_methods;

/* An arena of the operator's own, which outlives its rows and which it resets itself. */
static inline Arena *operator_new_arena(const Operator *self) {
    return arena_create_child(self->context.execution->arena);
}

Value *slots_save(Arena *arena, const Value *slots, SlotSet set);
void slots_restore(Value *slots, SlotSet set, const Value *saved);
void slots_make_null(Value *slots, SlotSet set);

/* For a hash table, whose keys need no order, so an integer can go in as it is. */
static inline void append_hash_key(Buffer *key, const Type *type, Value value) {
    if (type->methods->append_key != append_integer_key) {
        key_append_column(key, type, value, (KeyOrder){0});
        return;
    }
    int64_t word = value.is_null ? INT64_MIN : value.integer;
    buffer_append(key, &word, sizeof word);
    if (word == INT64_MIN)
        buffer_append_byte(key, value.is_null);
}

/* Appends a hash key of the expressions' values, in which nulls equal each other. Returns whether
 * there was one. */
bool append_key_of(List expressions, Context *context, Buffer *key);
/* The same for targets that are in their output slots. */
void append_key_of_targets(const Query *query, List sort_keys, const Value *slots, Buffer *key);
void project_targets(const Query *query, Context *context);

/* The outer values that something was computed from, to tell when it must be computed again. */
typedef struct Basis {
    Value *values; /* NULL at first. */
} Basis;

bool basis_has_changed(const Basis *basis, List outer_slots, const Value *slots);
void basis_remember(Basis *basis, Arena *arena, List outer_slots, const Value *slots);

/* Evaluates OFFSET and LIMIT. No limit is INT64_MAX. */
void evaluate_limits(const Query *query, Context *context, int64_t *offset, int64_t *limit);

/* table_scan.c: puts a row's version in the slots from `first` on, and its identity before them. */
void load_version(const Table *table, Value *first, int column_count, ScannedRow found);
void load_system_columns(Value *first, ScannedRow found);
ScannedRow loaded_row(const Value *first);
bool table_scan_is_for_increment(const Operator *self);
void table_scan_read_values_instead(Operator *self); /* And from the start. */

/* key_ranges.c: the values that a match allows, unless it is KEY_IS_NULL. */
typedef struct Choices {
    const Type *type;
    const Value *values;
    int count;
} Choices;

Choices evaluate_choices(const KeyMatch *match, Context *context);
/* The ranges of an index scan, in the order of reading. */
const KeyRange *evaluate_key_ranges(const IndexAccess *access, Context *context, int *count);

/* common_table.c: runs a WITH query to its end, whether or not anything reads it. */
void common_table_finish(Execution *execution, const CommonTable *table);
/* Gives a recursive one's reference to itself the rows to read. */
void common_table_show_round(Execution *execution, const CommonTable *table, const RowStore *rows);

/* lock_rows.c: whether the row in the slots still meets the query's joins and WHERE, after one of
 * its tables has been given a newer version. It makes null what an outer join no longer matches. */
bool recheck_conditions(const Query *query, Context *context);

/* What a recheck overwrites, so that the joins below can go on from where they were. */
typedef struct SavedSlots {
    Value *values;
    bool is_in_use;
} SavedSlots;

void saved_slots_keep(SavedSlots *saved, const Query *query, const Context *context);
void saved_slots_put_back(SavedSlots *saved, const Query *query, const Context *context);
